"""Every change to a version's rules or state: draft, save, approve, retire and roll back."""

from dataclasses import replace

from django.db import transaction
from django.db.models import Max
from django.utils import timezone

from controllers import fuzzy
from controllers.fuzzy.differences import differences
from controllers.fuzzy.review import doubts
from controllers.strategies.base import misfits
from machines.loop import RefusedError
from wedmweb.core import audit
from wedmweb.core.models import User
from wedmweb.jobs import rule_use
from wedmweb.rules.models import RuleSet, RuleSetVersion

State = RuleSetVersion.State


class EditedMeanwhileError(RefusedError):
    """The draft is no longer the one that this person had in front of them."""


def obstacles(kind: str, rules: fuzzy.RuleSet) -> list[fuzzy.Problem]:
    """What a draft may have, but a set that runs a machine may not."""
    inputs, outputs = rules.inputs, rules.outputs
    return [*misfits(kind, inputs, outputs, rules.gains), *doubts(inputs, outputs, rules.rules)]


def free_name(wanted: str) -> str:
    taken = set(RuleSet.objects.values_list("name", flat=True))
    names = (wanted[:70] + f" {number}" * (number > 1) for number in range(1, len(taken) + 2))
    return next(name for name in names if name not in taken)


@transaction.atomic
def new_draft(
    line: RuleSet,
    rules: fuzzy.RuleSet,
    author: User,
    reason: str,
    based_on: RuleSetVersion | None = None,
) -> RuleSetVersion:
    """`line` is saved too, if it is new."""
    if line.built_in:
        raise RefusedError(f"{line} is a paper's original; copy it under another name")
    line.save()
    draft = line.versions.create(
        number=(line.versions.aggregate(last=Max("number"))["last"] or 0) + 1,
        document=fuzzy.to_document(replace(rules, name=line.name)),
        author=author,
        reason=reason,
        based_on=based_on,
    )
    audit.record(author, "create", draft, {"reason": reason})
    return draft


@transaction.atomic
def save_draft(pk: int, revision: int, rules: fuzzy.RuleSet, author: User, reason: str) -> None:
    draft = _unchanged_draft(pk, revision)
    changes = differences(draft.load(), rules)
    draft.document = fuzzy.to_document(replace(rules, name=draft.rule_set.name))
    draft.revision, draft.author, draft.reason = revision + 1, author, reason
    draft.save()
    audit.record(author, "edit", draft, {each.what: [each.old, each.new] for each in changes})


@transaction.atomic
def approve(pk: int, revision: int, author: User) -> int:
    """Retires the line's approved version. Returns how many queued jobs moved over from it."""
    draft = _unchanged_draft(pk, revision)
    line = RuleSet.objects.select_for_update().get(pk=draft.rule_set_id)
    if line.kind and (found := obstacles(line.kind, draft.load())):
        raise RefusedError(f"{draft} has {len(found)} open problems, such as: {found[0].text}")
    if not draft.reason.strip():
        raise RefusedError("give the draft a reason first")
    earlier = list(line.versions.filter(state=State.APPROVED))
    draft.state, draft.approved_by, draft.approved = State.APPROVED, author, timezone.now()
    draft.save()
    audit.record(author, "approve", draft)
    for version in earlier:
        retire(version.pk, author)
    return sum(rule_use.move_queued(version, draft, author.username) for version in earlier)


@transaction.atomic
def retire(pk: int, author: User) -> None:
    """A running job keeps it. A queued one that names it will not start."""
    version = RuleSetVersion.objects.select_for_update().get(pk=pk)
    if version.rule_set.built_in or version.state != State.APPROVED:
        raise RefusedError("only an approved version of your own can be retired")
    version.state = State.RETIRED
    version.save()
    audit.record(author, "retire", version)


@transaction.atomic
def roll_back(old: RuleSetVersion, author: User) -> RuleSetVersion:
    """History only grows: the old rules come back as a new, approved version."""
    if old.state != State.RETIRED:
        raise RefusedError("only a retired version can be rolled back to")
    draft = new_draft(old.rule_set, old.load(), author, f"Rolled back to v{old.number}.", old)
    approve(draft.pk, draft.revision, author)
    return draft


@transaction.atomic
def discard(pk: int, revision: int, author: User) -> None:
    draft = _unchanged_draft(pk, revision)
    line = draft.rule_set
    audit.record(author, "discard", draft, draft.document)
    draft.delete()
    if not line.versions.exists():
        line.delete()


def _unchanged_draft(pk: int, revision: int) -> RuleSetVersion:
    draft = RuleSetVersion.objects.select_for_update().get(pk=pk)
    if not draft.is_draft:
        raise EditedMeanwhileError(f"{draft} is {draft.state}, and cannot change")
    if draft.revision != revision:
        raise EditedMeanwhileError(f"{draft.author} has saved {draft} since you opened it")
    return draft
