"""What makes a rule set unusable."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from controllers.fuzzy.terms import ANY, POINTS_OF_SHAPE, Rule, Variable

LARGEST_NUMBER = 1e12


def is_usable(number: float) -> bool:
    """Finite, and small enough that sums and products of such numbers stay finite."""
    return math.isfinite(number) and abs(number) <= LARGEST_NUMBER


def variable_problems(inputs: Sequence[Variable], outputs: Sequence[Variable]) -> Iterator[str]:
    if not inputs or not outputs:
        yield "a rule set needs at least one input and one output"
    for name in _repeated(variable.name for variable in (*inputs, *outputs)):
        yield f"two variables are named {name}"
    for variable in (*inputs, *outputs):
        yield from (f"{variable.name}: {problem}" for problem in _problems_within(variable))
    for variable in inputs:
        if any(term.shape == "bar" for term in variable.terms):
            yield f"{variable.name}: an input cannot have bar terms"
    for variable in outputs:
        if len({term.shape == "bar" for term in variable.terms}) > 1:
            yield f"{variable.name}: bars cannot be mixed with other shapes"
        if not variable.low <= variable.default <= variable.high:
            yield f"{variable.name}: the default {variable.default:g} is outside the range"
        for term in variable.terms:
            well_formed = len(term.points) == POINTS_OF_SHAPE.get(term.shape)
            if well_formed and not variable.low <= term.centre <= variable.high:
                yield f"{variable.name}: the centre of term {term.name} is outside the range"


def rule_problems(
    rules: Sequence[Rule], inputs: Sequence[Variable], outputs: Sequence[Variable]
) -> Iterator[str]:
    if not rules:
        yield "there are no rules"
    for number, rule in enumerate(rules, start=1):
        for names, variables, side in (
            (rule.when, inputs, "conditions"),
            (rule.then, outputs, "conclusions"),
        ):
            if len(names) != len(variables):
                yield f"rule {number}: {len(names)} {side} where {len(variables)} are needed"
                continue
            for name, variable in zip(names, variables, strict=True):
                if name != ANY and all(term.name != name for term in variable.terms):
                    yield f"rule {number}: {variable.name} has no term {name}"


def _problems_within(variable: Variable) -> Iterator[str]:
    if not (is_usable(variable.low) and is_usable(variable.high) and variable.low < variable.high):
        yield "the range must be two finite numbers, the lower first"
    if not variable.terms:
        yield "there are no terms"
    for name in _repeated(term.name for term in variable.terms):
        yield f"two terms are named {name}"
    for term in variable.terms:
        if term.name in ("", ANY):
            yield f"a term cannot be named '{term.name}'"
        if term.shape not in POINTS_OF_SHAPE:
            yield f"term {term.name} has the unknown shape {term.shape}"
        elif len(term.points) != POINTS_OF_SHAPE[term.shape]:
            yield f"term {term.name} needs {POINTS_OF_SHAPE[term.shape]} points"
        elif not all(map(is_usable, term.points)):
            yield f"term {term.name} has a point that is not finite, or beyond ±{LARGEST_NUMBER:g}"
        elif list(term.points) != sorted(term.points):
            yield f"the points of term {term.name} are not in rising order"
        elif term.shape != "bar" and term.points[0] == term.points[-1]:
            yield f"term {term.name} has no width"


def _repeated(names: Iterable[str]) -> list[str]:
    return [name for name, count in Counter(names).items() if count > 1]
