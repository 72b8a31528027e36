"""Trying, replaying and tuning a rule set. Each works on the rules as they are when it is asked."""

from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from controllers import fuzzy
from controllers.errors import InputError
from controllers.quantities import QUANTITIES
from controllers.strategies.base import misfits
from machines.simulator.scenarios import setup_of
from machines.tuning import MINUTES, goal_of
from wedmweb.core import audit
from wedmweb.core.access import requires, user_of
from wedmweb.core.forms import sentence
from wedmweb.core.models import Role, User
from wedmweb.history.charts import chart_settings
from wedmweb.jobs.models import Job
from wedmweb.rules.models import RuleSetVersion
from wedmweb.studies import running
from wedmweb.studies.models import Comparison, Study
from wedmweb.studies.starting_points import EXAMPLES

Spec = dict[str, Any]


def _start(
    request: HttpRequest, pk: int, start: Callable[[RuleSetVersion, Spec, User], Study]
) -> HttpResponse:
    version, user = get_object_or_404(RuleSetVersion, pk=pk), user_of(request)
    kind, rules = version.rule_set.kind, version.load()
    label = f"{version} ({version.state})"
    try:
        if not kind:
            raise InputError("no strategy takes this rule set")
        if found := misfits(kind, rules.inputs, rules.outputs, rules.gains):
            raise fuzzy.RuleSetError(*found)
        with transaction.atomic():
            study = start(
                version, {"kind": kind, "document": version.document, "label": label}, user
            )
            audit.record(user, "create", study, {"of": label})
    except InputError as error:
        messages.error(request, sentence(error))
        return redirect(version)
    return redirect(study)


@require_POST
@requires(Role.ENGINEER)
def try_out(request: HttpRequest, pk: int) -> HttpResponse:
    """Against the approved version, on the experiment of the paper that the kind comes from."""

    def start(version: RuleSetVersion, spec: Spec, user: User) -> Study:
        if (baseline := version.baseline()) is None:
            raise InputError("this is the original, so there is nothing to try it against")
        paper = spec["kind"].partition("-")[0]
        control = setup_of("corner-part" if paper == "corner" else paper).control
        comparison = Comparison(**EXAMPLES[paper][1])
        comparison.entries = [
            {
                "control": control,
                "rule_versions": [baseline.pk],
                "label": f"{baseline} ({baseline.state})",
            },
            {
                "control": control,
                "rule_versions": [],
                "documents": {spec["kind"]: spec["document"]},
                "label": spec["label"],
            },
        ]
        comparison.study = running.start(
            Study.Kind.COMPARISON, user, comparison.trials(), version=version
        )
        comparison.save()
        return comparison.study

    return _start(request, pk, start)


@require_POST
@requires(Role.ENGINEER)
def replay(request: HttpRequest, pk: int) -> HttpResponse:
    def start(version: RuleSetVersion, spec: Spec, user: User) -> Study:
        chosen = request.POST.get("job", "")
        of_kind = Job.objects.recorded_with(spec["kind"])
        if (job := of_kind.filter(pk=chosen).first() if chosen.isdecimal() else None) is None:
            raise InputError("choose a job that ran with this kind of rule set")
        return running.start(
            Study.Kind.REPLAY, user, [("", 0)], version=version, spec=spec | {"job": job.pk}
        )

    return _start(request, pk, start)


@require_POST
@requires(Role.ENGINEER)
def tune(request: HttpRequest, pk: int) -> HttpResponse:
    def start(version: RuleSetVersion, spec: Spec, user: User) -> Study:
        aim = request.POST.get("aim", "")
        goal_of(spec["kind"], aim)
        try:
            minutes = float(request.POST.get("minutes", ""))
        except ValueError:
            raise InputError("the time allowed must be a number of minutes") from None
        spec |= {"aim": aim, "minutes": MINUTES.check(minutes)}
        return running.start(Study.Kind.TUNING, user, [("", 0)], version=version, spec=spec)

    return _start(request, pk, start)


def study(request: HttpRequest, pk: int) -> HttpResponse:
    study = get_object_or_404(Study, pk=pk, kind__in=[Study.Kind.REPLAY, Study.Kind.TUNING])
    result = study.trials.get().result or {}
    context: dict[str, Any] = {"study": study, "result": result}
    if study.kind == Study.Kind.TUNING:
        context["draft"] = RuleSetVersion.objects.filter(pk=result.get("draft", 0)).first()
        context["goal"] = goal_of(study.spec["kind"], study.spec["aim"])
    else:
        context["job"] = job = Job.objects.get(pk=study.spec["job"])
        context["largest"] = [
            (QUANTITIES[name], most) for name, most in result.get("largest", {}).items()
        ]
        context["plotted"] = result.get("plotted", [])
        labels = ["As recorded", study.spec["label"]]
        context["page"] = {"labels": labels, "signals": job.written_settings, **chart_settings()}
    return render(request, f"studies/{study.kind}.html", context)
