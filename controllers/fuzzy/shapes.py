"""Membership functions, with MATLAB's parameters in MATLAB's order."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


def _trapezoid(x: Array, a: float, b: float, c: float, d: float) -> Array:
    rising = np.clip((x - a) / (b - a), 0, 1) if b > a else x >= b
    falling = np.clip((d - x) / (d - c), 0, 1) if d > c else x <= c
    return np.minimum(rising, falling).astype(float)


def _gaussian(x: Array, sigma: float, centre: float) -> Array:
    return np.exp(-0.5 * ((x - centre) / sigma) ** 2)


def _two_gaussians(x: Array, sigma1: float, left: float, sigma2: float, right: float) -> Array:
    return _gaussian(np.minimum(x, left), sigma1, left) * _gaussian(
        np.maximum(x, right), sigma2, right
    )


def _s(x: Array, a: float, b: float) -> Array:
    if a >= b:
        return (x >= (a + b) / 2).astype(float)
    share = np.clip((x - a) / (b - a), 0, 1)
    return np.where(share < 0.5, 2 * share**2, 1 - 2 * (1 - share) ** 2)


class Shape(NamedTuple):
    """`points` names the parameters. `ordered` ones must not fall, and `width` ones not be 0."""

    points: str
    membership: Callable[..., Any] | None
    ordered: bool = False
    widths: tuple[int, ...] = ()


SHAPES = {
    "triangle": Shape("foot peak foot", lambda x, a, b, c: _trapezoid(x, a, b, b, c), ordered=True),
    "trapezoid": Shape("foot shoulder shoulder foot", _trapezoid, ordered=True),
    "gaussian": Shape("sigma centre", _gaussian, widths=(0,)),
    "two-gaussians": Shape("sigma centre sigma centre", _two_gaussians, widths=(0, 2)),
    "bell": Shape(
        "width slope centre",
        lambda x, a, b, c: 1 / (1 + np.abs((x - c) / a) ** (2 * b)),
        widths=(0,),
    ),
    "sigmoid": Shape("slope centre", lambda x, a, c: 1 / (1 + np.exp(-a * (x - c)))),
    "s": Shape("foot shoulder", _s, ordered=True),
    "z": Shape("shoulder foot", lambda x, a, b: 1 - _s(x, a, b), ordered=True),
    "pi": Shape(
        "foot shoulder shoulder foot", lambda x, a, b, c, d: _s(x, a, b) * (1 - _s(x, c, d))
    ),
    # These two are values, for outputs only. A linear term has a factor to each input first.
    "bar": Shape("value", None),
    "linear": Shape("constant", None),
}
STRAIGHT = ("triangle", "trapezoid", "bar")
VALUES = ("bar", "linear")


def membership(shape: str, points: tuple[float, ...], x: Any) -> Array:
    function = SHAPES[shape].membership
    if function is None:
        raise TypeError(f"a {shape} term has a value, not a membership")
    with np.errstate(over="ignore", divide="ignore"):  # Both give the right limit.
        return np.asarray(function(np.asarray(x, dtype=float), *points))
