"""One published figure beside ours."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Literal, NamedTuple

Kind = Literal["fitted", "predicted", "tuned"]
"""Fitted: a constant was set by this figure. Tuned: our best baseline, with none published."""


class Target(NamedTuple):
    text: str
    low: float = float("-inf")
    high: float = float("inf")


def within(published: float, percent: float) -> Target:
    return Target(
        f"within {percent:g} %", published * (1 - percent / 100), published * (1 + percent / 100)
    )


def around(published: float, by: float) -> Target:
    return Target(f"within {by:g}", published - by, published + by)


def at_most(limit: float) -> Target:
    return Target(f"at most {limit:g}", high=limit)


def at_least(limit: float) -> Target:
    return Target(f"at least {limit:g}", low=limit)


@dataclass(frozen=True)
class Figure:
    """`ours` is the mean of `runs` values from `low` to `high`. `met` needs all of them to pass.

    A `detail` is one of many that a figure above it sums up.
    """

    name: str
    unit: str
    published: float | str | None
    ours: float
    low: float
    high: float
    runs: int
    kind: Kind
    target: str
    met: bool | None
    detail: bool = False


def figure(
    name: str,
    unit: str,
    published: float | str | None,
    values: Sequence[float],
    kind: Kind,
    target: Target | None = None,
    detail: bool = False,
) -> Figure:
    low, high = min(values), max(values)
    met = bool(target.low <= low and high <= target.high) if target else None
    ours, low, high = (float(f"{value:.4g}") for value in (fmean(values), low, high))
    text = target.text if target else ""
    return Figure(name, unit, published, ours, low, high, len(values), kind, text, met, detail)
