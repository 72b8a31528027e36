from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from controllers.errors import InputError
from machines import validation as validating
from machines.simulator.profiles import PROFILES
from machines.validation.tables import HEADINGS, tables
from wedmweb.core import audit
from wedmweb.core.access import requires, user_of
from wedmweb.core.editing import save_if_valid
from wedmweb.core.forms import sentence
from wedmweb.core.models import Role
from wedmweb.history.charts import chart_settings
from wedmweb.jobs.models import Job
from wedmweb.studies import comparing, running, starting_points
from wedmweb.studies.forms import ComparisonForm
from wedmweb.studies.models import Comparison, Study

PER_PAGE = 30


def comparisons(request: HttpRequest) -> HttpResponse:
    listed = Comparison.objects.select_related("study__author").order_by("-pk")
    page = Paginator(listed, PER_PAGE).get_page(request.GET.get("page"))
    context = {
        "listed": page,
        "rows": [(each, comparing.labels(each)) for each in page],
        "examples": {name: example[0] for name, example in starting_points.EXAMPLES.items()},
    }
    return render(request, "studies/comparisons.html", context)


@requires(Role.SUPERVISOR)
def new_comparison(request: HttpRequest) -> HttpResponse:
    form = ComparisonForm(
        request.POST or None,
        request.FILES or None,
        initial=_starting_point(request),
        author=user_of(request),
    )
    form.read_uploads()
    if save_if_valid(request, form):
        return redirect(form.instance.study)
    processes = {name: profile.process for name, profile in PROFILES.items()}
    context = {
        "form": form,
        "title": "New comparison",
        "page": form.page_settings("type", processes),
    }
    return render(request, "studies/comparison_form.html", context)


def _starting_point(request: HttpRequest) -> dict[str, Any]:
    job, earlier, example = (request.GET.get(name, "") for name in ("job", "like", "example"))
    if job.isdecimal():
        return starting_points.from_job(get_object_or_404(Job, pk=job))
    if earlier.isdecimal():
        return starting_points.from_comparison(
            get_object_or_404(Study, pk=earlier, kind="comparison").comparison
        )
    return starting_points.from_example(example if example in starting_points.EXAMPLES else "power")


def comparison(request: HttpRequest, pk: int) -> HttpResponse:
    study = get_object_or_404(Study, pk=pk, kind=Study.Kind.COMPARISON)
    labels = comparing.labels(study.comparison)
    signals = comparing.PLOTTED[PROFILES[study.comparison.type].process]
    context = {
        "study": study,
        "comparison": study.comparison,
        "labels": labels,
        "page": {"labels": labels, "signals": signals, **chart_settings()},
        **comparing.results(study.comparison),
    }
    return render(request, "studies/comparison.html", context)


def validation(request: HttpRequest) -> HttpResponse:
    """The figures of the last run made here, else those that came with this version."""
    runs = Study.objects.filter(kind=Study.Kind.VALIDATION)
    done = runs.filter(state=Study.State.DONE).first()
    figures = (
        [figure for trial in done.trials.all() for figure in trial.result or ()]
        if done
        else validating.shipped()
    )
    context = {
        "study": runs.first(),
        "done": done,
        "headings": HEADINGS,
        "tables": list(tables(figures)),
        "met": sum(figure["met"] is True for figure in figures),
        "missed": sum(figure["met"] is False for figure in figures),
    }
    return render(request, "studies/validation.html", context)


@require_POST
@requires(Role.SUPERVISOR)
def validate(request: HttpRequest) -> HttpResponse:
    user, kind = user_of(request), Study.Kind.VALIDATION
    try:
        with transaction.atomic():
            if not Study.objects.filter(kind=kind, state=Study.State.RUNNING).exists():
                audit.record(
                    user,
                    "create",
                    running.start(kind, user, ((part, 0) for part in validating.PARTS)),
                )
    except InputError as error:
        messages.error(request, sentence(error))
    return redirect("validation")


@require_POST
@requires(Role.SUPERVISOR)
def cancel(request: HttpRequest, pk: int) -> HttpResponse:
    study = get_object_or_404(Study, pk=pk)
    running.cancel(study, user_of(request))
    return redirect(study)
