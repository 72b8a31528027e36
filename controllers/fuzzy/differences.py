"""What changed from one rule set to another, cell by cell."""

from collections import defaultdict
from typing import NamedTuple

from controllers.fuzzy.ruleset import RuleSet
from controllers.fuzzy.terms import ANY


class Difference(NamedTuple):
    what: str
    old: str
    new: str


def differences(old: RuleSet, new: RuleSet) -> list[Difference]:
    before, after = _facts(old), _facts(new)
    changed = (what for what in before | after if before.get(what) != after.get(what))
    return [Difference(what, before.get(what, ""), after.get(what, "")) for what in changed]


def _facts(rule_set: RuleSet) -> dict[str, str]:
    """Rules go by their conditions, so putting them in another order changes nothing."""
    said = defaultdict(list)
    for rule in rule_set.rules:
        conditions = [
            f"{v.name} is {name}"
            for v, name in zip(rule_set.inputs, rule.when, strict=True)
            if name != ANY
        ]
        when = (" or " if rule.any_of else ", ").join(conditions) or "always"
        for output, name in zip(rule_set.outputs, rule.then, strict=True):
            if name != ANY:
                said[f"{output.name} where {when}"].append(
                    name + f" × {rule.weight:g}" * (rule.weight != 1)
                )
    facts = {what: ", ".join(sorted(names)) for what, names in said.items()}
    facts |= {f"Gain {name}": f"{gain:.10g}" for name, gain in rule_set.gains.items()}
    facts |= {name.capitalize(): method for name, method in rule_set.methods._asdict().items()}
    facts |= {f"Default of {each.name}": f"{each.default:.10g}" for each in rule_set.outputs}
    for variable in rule_set.variables:
        facts[f"Range of {variable.name}"] = f"{variable.low:.10g} to {variable.high:.10g}"
        for term in variable.terms:
            points = " ".join(f"{point:.10g}" for point in term.points)
            facts[f"Term {term.name} of {variable.name}"] = f"{term.shape} {points}"
    return facts
