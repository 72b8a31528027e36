"""The parts of a rule set: terms, variables, rules and methods."""

from dataclasses import dataclass
from typing import NamedTuple

from controllers.errors import InputError
from controllers.fuzzy.shapes import VALUES

ANY = "*"
"""As a condition, any value. As a conclusion, nothing about that output."""
NOT = "not "
"""Before a term's name, its complement."""

Corners = tuple[float, float, float, float]


class Problem(NamedTuple):
    """`where` is a part's kind and places, counting inputs and then outputs: ("rule", 3, 1)."""

    text: str
    where: tuple[str | int, ...] = ()


class RuleSetError(InputError):
    """Everything that is wrong with a rule set, not only the first thing."""

    def __init__(self, *problems: Problem | str) -> None:
        self.problems = [Problem(each) if isinstance(each, str) else each for each in problems]
        more = [f"and {len(problems) - 20} more"] if len(problems) > 20 else []
        super().__init__("; ".join([each.text for each in self.problems[:20]] + more))


@dataclass(frozen=True)
class Term:
    name: str
    shape: str
    points: tuple[float, ...]

    @property
    def corners(self) -> Corners:
        """A straight term as a trapezoid: left foot, left shoulder, right shoulder, right foot."""
        points = self.points
        if self.shape == "bar":
            return points[0], points[0], points[0], points[0]
        return points[0], points[1], points[-2], points[-1]

    @property
    def centre(self) -> float:
        """Of a straight term, the middle of where membership is 1."""
        _, left, right, _ = self.corners
        return (left + right) / 2


@dataclass(frozen=True)
class Variable:
    """An input, clamped to `low` and `high`, or an output, `default` when no rule fires."""

    name: str
    low: float
    high: float
    terms: tuple[Term, ...]
    default: float = 0.0

    @property
    def names(self) -> list[str]:
        return [term.name for term in self.terms]

    @property
    def has_values(self) -> bool:
        """Its terms are values, as in a Sugeno system, and not fuzzy sets."""
        return any(term.shape in VALUES for term in self.terms)


@dataclass(frozen=True)
class Rule:
    """IF every input (or with `any_of`, any) is its term in `when`, THEN each output is `then`."""

    when: tuple[str, ...]
    then: tuple[str, ...]
    weight: float = 1.0
    any_of: bool = False

    @property
    def is_plain(self) -> bool:
        negated = any(name.startswith(NOT) for name in (*self.when, *self.then))
        return self.weight == 1 and not self.any_of and not negated


class Methods(NamedTuple):
    conjunction: str = "min"
    disjunction: str = "max"
    implication: str = "min"
    aggregation: str = "max"
    defuzzifier: str = "centre-of-area"


METHOD_CHOICES = {
    "conjunction": ("min", "product"),
    "disjunction": ("max", "probor"),
    "implication": ("min", "product"),
    "aggregation": ("max", "sum", "probor"),
    "defuzzifier": (
        "centre-of-area",
        "centre-average",
        "weighted-sum",
        "bisector",
        "mean-of-maxima",
        "smallest-of-maxima",
        "largest-of-maxima",
    ),
}
BY_RULE = ("centre-average", "weighted-sum")
"""The defuzzifiers that weigh each rule's value, and so need no implication or aggregation."""
