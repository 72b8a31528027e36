"""A tuning run, which ends in a draft or in nothing. It never touches what machines run."""

from collections.abc import Callable
from typing import Any

from controllers import fuzzy
from machines.tuning import tune
from wedmweb.rules import versions
from wedmweb.rules.models import RuleSet
from wedmweb.studies.models import Trial


def run_trial(trial: Trial, on_progress: Callable[[float], None]) -> dict[str, Any]:
    study, spec = trial.study, trial.study.spec
    tuned = tune(
        spec["kind"],
        fuzzy.from_document(spec["document"]),
        spec["aim"],
        spec["minutes"],
        on_progress,
    )
    if tuned.rule_set is None:
        return tuned.verdict
    study.refresh_from_db()
    line = study.version.rule_set if study.version else None
    if line is None or line.built_in:
        line = RuleSet(name=versions.free_name(f"{spec['kind']} tuned"), kind=spec["kind"])
    reason = "Tuned from {}. {figure}: {before:.4g} to {after:.4g} {unit}, simulated.".format(
        spec["label"], **tuned.verdict
    )
    draft = versions.new_draft(line, tuned.rule_set, study.author, reason, study.version)
    return tuned.verdict | {"draft": draft.pk}
