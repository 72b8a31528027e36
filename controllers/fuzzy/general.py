"""Inference with any shapes, rules and methods. It visits every rule, and samples fuzzy outputs."""

import math
from collections.abc import Sequence

import numpy as np

from controllers.errors import InputError
from controllers.fuzzy.defuzzifiers import Fired
from controllers.fuzzy.shapes import Array, membership
from controllers.fuzzy.terms import ANY, BY_RULE, NOT, Methods, Rule, Variable

SAMPLES = 2000


def clamped(inputs: Sequence[Variable], values: Sequence[float]) -> list[float]:
    if len(values) != len(inputs):
        raise InputError(f"the rule set takes {len(inputs)} inputs, not {len(values)}")
    for variable, value in zip(inputs, values, strict=True):
        if math.isnan(value):
            raise InputError(f"input {variable.name} is not a number")
    return [min(max(x, each.low), each.high) for each, x in zip(inputs, values, strict=True)]


class EveryRule:
    """Finds the rules that fire, as `Matcher` does for plain rules on straight terms."""

    def __init__(self, inputs: Sequence[Variable], rules: Sequence[Rule], methods: Methods) -> None:
        self._inputs = inputs
        self._rules = rules
        self._methods = methods

    def match(self, values: Sequence[float]) -> Fired:
        degrees = [
            {name: float(degree) for name, degree in _with_complements(variable, x).items()}
            for variable, x in zip(self._inputs, clamped(self._inputs, values), strict=True)
        ]
        fired = []
        for index, rule in enumerate(self._rules):
            own = [of[name] for of, name in zip(degrees, rule.when, strict=True) if name != ANY]
            if strength := rule.weight * self._join(own, rule.any_of):
                fired.append(([index], strength))
        return fired

    def _join(self, degrees: list[float], any_of: bool) -> float:
        if not any_of:
            return (
                min(degrees, default=1.0)
                if self._methods.conjunction == "min"
                else math.prod(degrees)
            )
        if self._methods.disjunction == "max":
            return max(degrees, default=0.0)
        return 1 - math.prod(1 - degree for degree in degrees)


class AnyOutput:
    def __init__(self, output: Variable, conclusions: Sequence[str], methods: Methods) -> None:
        self._output = output
        self._conclusions = conclusions
        self._methods = methods
        self._terms = {term.name: term for term in output.terms}
        if methods.defuzzifier not in BY_RULE and not output.has_values:
            edges = np.linspace(output.low, output.high, SAMPLES + 1)
            self._grid = (edges[:-1] + edges[1:]) / 2
            self._sets = _with_complements(output, self._grid)

    def defuzzify(self, fired: Fired, inputs: Sequence[float]) -> float:
        spoken = [
            (self._conclusions[rule], strength) for rules, strength in fired for rule in rules
        ]
        spoken = [(name, strength) for name, strength in spoken if name != ANY]
        if not spoken:
            return self._output.default
        if self._methods.defuzzifier in BY_RULE:
            total = sum(strength * self._value(name, inputs) for name, strength in spoken)
            averaged = self._methods.defuzzifier == "centre-average"
            return total / sum(strength for _, strength in spoken) if averaged else total
        if self._output.has_values:
            at = np.array([term.centre for term in self._output.terms])
            shapes = [
                strength * (np.array(self._output.names) == name) for name, strength in spoken
            ]
        else:
            imply = np.minimum if self._methods.implication == "min" else np.multiply
            at, shapes = (
                self._grid,
                [imply(self._sets[name], strength) for name, strength in spoken],
            )
        heights = self._aggregate(np.array(shapes))
        return float(self._locate(at, heights)) if heights.any() else self._output.default

    def _value(self, name: str, inputs: Sequence[float]) -> float:
        term = self._terms[name.removeprefix(NOT)]
        if term.shape != "linear":
            return term.centre
        return sum(factor * x for factor, x in zip(term.points, (*inputs, 1.0), strict=True))

    def _aggregate(self, shapes: Array) -> Array:
        if self._methods.aggregation == "probor":
            return np.asarray(1 - (1 - shapes).prod(axis=0))
        return np.asarray(
            shapes.max(axis=0) if self._methods.aggregation == "max" else shapes.sum(axis=0)
        )

    def _locate(self, at: Array, heights: Array) -> float:
        method = self._methods.defuzzifier
        if method == "centre-of-area":
            return float(at @ heights / heights.sum())
        if method == "bisector":
            # Between two separate halves, every point bisects: take the middle of them.
            running, half = heights.cumsum(), heights.sum() / 2
            first, last = np.searchsorted(running, [half * (1 - 1e-9), half * (1 + 1e-9)])
            return float(at[first] + at[min(last, len(at) - 1)]) / 2
        tops = at[heights >= heights.max() * (1 - 1e-9)]
        return float(
            {"mean": tops.mean(), "smallest": tops[0], "largest": tops[-1]}[
                method.partition("-")[0]
            ]
        )


def _with_complements(variable: Variable, x: Array | float) -> dict[str, Array]:
    degrees = {term.name: membership(term.shape, term.points, x) for term in variable.terms}
    return degrees | {NOT + name: 1 - degree for name, degree in degrees.items()}
