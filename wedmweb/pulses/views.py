from django.core.paginator import Paginator
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from controllers.signals.pulses import classify
from controllers.signals.waveforms import synthesise
from machines.files import captures
from wedmweb.core import audit
from wedmweb.core.access import requires, user_of
from wedmweb.core.models import Role
from wedmweb.pulses.forms import ThresholdForm, UploadForm
from wedmweb.pulses.models import Capture
from wedmweb.reports.summary import Line

PER_PAGE = 30
EXAMPLE_PULSES = 60
_SUMMARY = (
    Line("pulses", "Pulses", None, "", 0),
    Line("normal_ratio", "Normal ratio", None, "", 3),
    Line("arc_ratio", "Arc ratio", None, "", 3),
    Line("short_ratio", "Short ratio", None, "", 3),
    Line("ignition_delay_us", "Mean ignition delay", None, "µs", 2),
    Line("delay_pct", "Td%", None, "%", 1),
    Line("frequency_khz", "Frequency", None, "kHz", 2),
    Line("power_w", "Power in the gap", None, "W", 1),
)


def capture_list(request: HttpRequest, form: UploadForm | None = None) -> HttpResponse:
    listed = Capture.objects.defer("data").select_related("uploaded_by")
    page = Paginator(listed, PER_PAGE).get_page(request.GET.get("page"))
    return render(request, "pulses/captures.html", {"listed": page, "form": form or UploadForm()})


@require_POST
@requires(Role.SUPERVISOR)
def upload(request: HttpRequest) -> HttpResponse:
    if "example" in request.POST:
        made = synthesise(EXAMPLE_PULSES)
        example = captures.Capture(made.voltage, made.current, made.period_s)
        capture = Capture(simulated=True).fill("Example", example)
    elif (form := UploadForm(request.POST, request.FILES)).is_valid():
        capture = form.capture
    else:
        return capture_list(request, form)
    capture.uploaded_by = user_of(request)
    with transaction.atomic():
        capture.save()
        audit.record(capture.uploaded_by, "upload", capture)
    return redirect(capture)


def capture(request: HttpRequest, pk: int) -> HttpResponse:
    capture, form = get_object_or_404(Capture, pk=pk), ThresholdForm(request.GET)
    found = classify(*capture.signals(), form.chosen)
    context = {
        "capture": capture,
        "form": form,
        "lines": [line._replace(value=found.summary[line.key]) for line in _SUMMARY],
        "warnings": found.warnings,
        "page": {"capture_id": pk, "thresholds": form.chosen},
    }
    return render(request, "pulses/capture.html", context)


@require_POST
@requires(Role.SUPERVISOR)
def delete(request: HttpRequest, pk: int) -> HttpResponse:
    with transaction.atomic():
        capture = get_object_or_404(Capture, pk=pk)
        audit.record(user_of(request), "delete", capture)
        capture.delete()
    return redirect("captures")
