"""A rule set as a few numbers that an optimiser can turn. All zeros leave it as it is."""

import math
from collections.abc import Sequence
from dataclasses import replace

from controllers.fuzzy import RuleSet, Term, Variable
from controllers.fuzzy.shapes import SHAPES

LIMIT = 1.5
"""A gain moves by at most e to this power, and so does a variable's warp by half of it."""
_HIGHEST_GAIN = {"alpha": 1.0}


def count(rule_set: RuleSet) -> int:
    return len(rule_set.gains) + len(rule_set.variables)


def turned(rule_set: RuleSet, knobs: Sequence[float]) -> RuleSet:
    of_gains, of_variables = knobs[: len(rule_set.gains)], knobs[len(rule_set.gains) :]
    gains = {
        name: min(_tidy(gain * math.exp(knob)), _HIGHEST_GAIN.get(name, math.inf)) if knob else gain
        for (name, gain), knob in zip(rule_set.gains.items(), of_gains, strict=True)
    }
    variables = tuple(map(_warped, rule_set.variables, of_variables))
    inputs = len(rule_set.inputs)
    return replace(rule_set, inputs=variables[:inputs], outputs=variables[inputs:], gains=gains)


def _warped(variable: Variable, knob: float) -> Variable:
    """Points crowd towards zero or away from it, in their order. Zero itself stays, so a
    controller still rests at its reference, and the range's ends stay, so no hole opens."""
    power, anchor = math.exp(knob / 2), min(max(0.0, variable.low), variable.high)

    def warp(x: float) -> float:
        end = variable.high if x > anchor else variable.low
        if not knob or not variable.low < x < variable.high or x == anchor:
            return x
        moved = _tidy(anchor + (end - anchor) * ((x - anchor) / (end - anchor)) ** power)
        return min(max(moved, variable.low), variable.high)

    def moved(term: Term) -> Term:
        all_places = SHAPES[term.shape].ordered or term.shape == "bar"
        return replace(term, points=tuple(map(warp, term.points))) if all_places else term

    return replace(variable, terms=tuple(map(moved, variable.terms)))


def _tidy(value: float) -> float:
    return float(f"{value:.3g}")
