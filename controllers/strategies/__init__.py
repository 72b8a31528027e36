"""The control laws. A new one is a file here and an entry in `STRATEGIES`."""

from controllers.errors import InputError
from controllers.fuzzy import RuleSet
from controllers.quantities import Values
from controllers.strategies.base import FuzzyStrategy, Strategy
from controllers.strategies.power import Power
from controllers.strategies.servo import VoltageServo

STRATEGIES: dict[str, type[Strategy]] = {each.name: each for each in (Power, VoltageServo)}


def create(name: str, chosen: Values, rules: RuleSet | None = None) -> Strategy:
    if name not in STRATEGIES:
        raise InputError(f"unknown strategy {name}; known: {', '.join(STRATEGIES)}")
    kind = STRATEGIES[name]
    if issubclass(kind, FuzzyStrategy):
        return kind(chosen, rules)
    if rules:
        raise InputError(f"the {name} strategy takes no rule set")
    return kind(chosen)
