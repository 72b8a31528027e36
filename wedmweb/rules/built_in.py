"""The papers' rule sets, as stored versions that a job can name."""

from django.db import transaction

from controllers import fuzzy
from wedmweb.rules.models import RuleSet, RuleSetVersion


@transaction.atomic
def store_built_in() -> None:
    """A release that changes a built-in set adds a version. Jobs keep the one they name."""
    for name in fuzzy.BUILT_IN:
        rule_set, _ = RuleSet.objects.get_or_create(name=name, kind=name, built_in=True)
        document = fuzzy.to_document(fuzzy.load(name))
        newest = rule_set.versions.order_by("-number").first()
        if newest is None or newest.document != document:
            rule_set.versions.create(
                number=newest.number + 1 if newest else 1,
                state=RuleSetVersion.State.APPROVED,
                document=document,
                reason="As shipped.",
            )
