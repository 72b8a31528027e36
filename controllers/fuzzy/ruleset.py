"""A checked, immutable rule set that can be evaluated."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from controllers.fuzzy import checks
from controllers.fuzzy.defuzzifiers import DEFUZZIFIERS, Defuzzifier
from controllers.fuzzy.matching import Matcher
from controllers.fuzzy.terms import Rule, RuleSetError, Variable

INFERENCES = ("min", "product")


@dataclass(frozen=True)
class RuleSet:
    """Variables, rules and methods.

    `inference` joins a rule's conditions and shapes its conclusion. `gains` are the scaling
    factors that a strategy applies around `evaluate`; they are kept and versioned with the rules.
    """

    name: str
    inputs: tuple[Variable, ...]
    outputs: tuple[Variable, ...]
    rules: tuple[Rule, ...]
    inference: str = "min"
    defuzzifier: str = "centre-of-area"
    gains: Mapping[str, float] = field(default_factory=dict)
    source: str = ""

    def __post_init__(self) -> None:
        if problems := list(self._problems()):
            raise RuleSetError(problems)

    def evaluate(self, *inputs: float) -> tuple[float, ...]:
        """The outputs, in order. Inputs are clamped to their ranges; NaN is an error."""
        fired = self._matcher.match(inputs)
        return tuple([defuzzify(fired) for defuzzify in self._defuzzifiers])

    def firing(self, *inputs: float) -> dict[int, float]:
        """The strength of each rule that fires, by its index in `rules`."""
        return {rule: strength for rules, strength in self._matcher.match(inputs) for rule in rules}

    @cached_property
    def _matcher(self) -> Matcher:
        return Matcher(self.inputs, self.rules, self.inference == "product")

    @cached_property
    def _defuzzifiers(self) -> list[Defuzzifier]:
        build = DEFUZZIFIERS[self.defuzzifier]
        return [
            build(output, [rule.then[place] for rule in self.rules], self.inference == "product")
            for place, output in enumerate(self.outputs)
        ]

    def _problems(self) -> Iterator[str]:
        if self.inference not in INFERENCES:
            yield f"unknown inference {self.inference}; use {' or '.join(INFERENCES)}"
        if self.defuzzifier not in DEFUZZIFIERS:
            yield f"unknown defuzzifier {self.defuzzifier}; use {' or '.join(DEFUZZIFIERS)}"
        for name, gain in self.gains.items():
            if not checks.is_usable(gain):
                yield f"gain {name} is not a finite number"
        yield from checks.variable_problems(self.inputs, self.outputs)
        yield from checks.rule_problems(self.rules, self.inputs, self.outputs)
