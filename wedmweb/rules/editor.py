"""The workbench page: one form that shows any version, and saves a draft."""

import json
from collections.abc import Mapping
from typing import Any

from django.contrib import messages
from django.core.exceptions import BadRequest
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from controllers import fuzzy
from controllers.fuzzy.differences import differences
from controllers.fuzzy.documents import from_text
from controllers.strategies.base import kind_of
from machines.files.rule_files import FORMATS
from machines.tuning import GOALS, MINUTES
from wedmweb.core.access import requires, user_of
from wedmweb.core.models import Role
from wedmweb.jobs.models import Job
from wedmweb.rules import tables, versions
from wedmweb.rules.forms import LONGEST_REASON
from wedmweb.rules.models import RuleSet, RuleSetVersion
from wedmweb.rules.preview import preview
from wedmweb.rules.sheet import Sheet, fields_of

JOBS_OFFERED = 30


def version_page(request: HttpRequest, pk: int) -> HttpResponse:
    version = get_object_or_404(RuleSetVersion, pk=pk)
    rules = version.load()
    fields = fields_of(rules) | {"reason": version.reason, "revision": str(version.revision)}
    return _render(
        request, version, Sheet(rules, version.rule_set.kind, fields), editable=version.is_draft
    )


@require_POST
def preview_edit(request: HttpRequest, pk: int) -> HttpResponse:
    """Stores nothing, so anyone may explore a rule set."""
    return JsonResponse(
        preview(_posted(request, get_object_or_404(RuleSetVersion, pk=pk).rule_set.kind))
    )


@require_POST
@requires(Role.ENGINEER)
def save(request: HttpRequest, pk: int) -> HttpResponse:
    # Where someone has discarded the draft meanwhile, what was typed becomes a new one.
    version = RuleSetVersion.objects.filter(pk=pk).first()
    sheet, user = _posted(request, version.rule_set.kind if version else ""), user_of(request)
    reason, revision = sheet.fields.get("reason", "").strip(), sheet.fields.get("revision", "")
    if len(reason) > LONGEST_REASON:
        sheet.errors[""].append(f"the reason may have at most {LONGEST_REASON} characters")
    if version is None:
        return _rescue(request, sheet, reason)
    if sheet.rule_set is None or sheet.errors:
        messages.error(request, "Not saved. Correct the marked fields.")
        return _render(request, version, sheet, editable=True)
    if "as-new" in request.POST:
        line = version.rule_set
        line = (
            RuleSet(name=versions.free_name(f"{line} copy"), kind=line.kind)
            if line.built_in
            else line
        )
        return redirect(versions.new_draft(line, sheet.rule_set, user, reason, version))
    try:
        versions.save_draft(
            pk, int(revision) if revision.isdecimal() else 0, sheet.rule_set, user, reason
        )
    except versions.EditedMeanwhileError as error:
        version.refresh_from_db()
        clash = {"text": str(error), "changes": differences(sheet.base, version.load())}
        return _render(request, version, sheet, editable=True, clash=clash)
    messages.success(request, f"Saved {version}.")
    return redirect(version)


def _rescue(request: HttpRequest, sheet: Sheet, reason: str) -> HttpResponse:
    rules = sheet.rule_set or sheet.base
    name = sheet.base.name
    line = RuleSet.objects.filter(name=name, built_in=False).first()
    line = line or RuleSet(name=versions.free_name(name), kind=kind_of(rules))
    draft = versions.new_draft(line, rules, user_of(request), reason[:LONGEST_REASON])
    messages.warning(
        request, f"Someone discarded the draft while you edited it. Yours is now {draft}."
    )
    if sheet.rule_set:
        return redirect(draft)
    fields = {**sheet.fields, "revision": str(draft.revision)}
    return _render(request, draft, Sheet(sheet.base, line.kind, fields), editable=True)


def _posted(request: HttpRequest, kind: str) -> Sheet:
    try:
        base = from_text(request.POST.get("base", ""))
    except fuzzy.RuleSetError:
        raise BadRequest("the form lacks the rule set that it was made from") from None
    fields: Mapping[str, Any] = request.POST.dict()
    return Sheet(base, kind, fields)


def _render(
    request: HttpRequest,
    version: RuleSetVersion,
    sheet: Sheet,
    editable: bool,
    clash: object = None,
) -> HttpResponse:
    kind = version.rule_set.kind
    of_kind = Job.objects.recorded_with(kind)
    context = {
        "version": version,
        "editable": editable and Role.ENGINEER in user_of(request).roles,
        "unsaved": request.method == "POST",
        "clash": clash,
        "sheet": sheet,
        "base": json.dumps(fuzzy.to_document(sheet.base), separators=(",", ":")),
        "editor": tables.editor(sheet),
        "formats": FORMATS,
        "goals": GOALS.get(kind, {}),
        "minutes": MINUTES,
        "recorded": of_kind.select_related("machine")[:JOBS_OFFERED],
        "running": [
            (job, job.versions_in_use().get(rule_set__kind=kind)) for job in of_kind.active()
        ],
        "studies": version.studies.all()[:10],
    }
    return render(request, "rules/version.html", context)
