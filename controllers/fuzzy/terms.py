"""The parts of a rule set: terms, variables and rules."""

from dataclasses import dataclass

from controllers.errors import InputError

ANY = "*"
"""As a condition, any value. As a conclusion, nothing about that output."""

POINTS_OF_SHAPE = {"bar": 1, "triangle": 3, "trapezoid": 4}

Corners = tuple[float, float, float, float]


class RuleSetError(InputError):
    """Everything that is wrong with a rule set, not only the first thing."""

    def __init__(self, problems: list[str]) -> None:
        super().__init__("; ".join(problems))
        self.problems = problems


@dataclass(frozen=True)
class Term:
    """A named membership function. A bar is a singleton, for outputs only."""

    name: str
    shape: str
    points: tuple[float, ...]

    @property
    def corners(self) -> Corners:
        """The term as a trapezoid: left foot, left shoulder, right shoulder, right foot."""
        points = self.points
        if self.shape == "bar":
            return points[0], points[0], points[0], points[0]
        return points[0], points[1], points[-2], points[-1]

    @property
    def centre(self) -> float:
        """The middle of where membership is 1."""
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


@dataclass(frozen=True)
class Rule:
    """IF every input is its term in `when`, THEN every output is its term in `then`."""

    when: tuple[str, ...]
    then: tuple[str, ...]
