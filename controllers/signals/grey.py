"""The grey model GM(1,1): an exponential fitted to the running sum of a few samples."""

import math
from collections.abc import Sequence

_LARGEST_EXPONENT = 50.0


def predict(series: Sequence[float], steps: int) -> float:
    """ŷ(k+p) = (1 − eᶜ)(y(0) − b/c)·e^(−c(k+p)), for p `steps` after the last sample k.

    c and b are the least-squares solution of y(i) + c·z(i) = b, where z(i) is the mean of
    the running sums at i − 1 and i. A series too short or too near zero predicts its last value.
    """
    first, *rest = series
    count, total = len(rest), first
    sum_z = sum_zz = sum_zy = 0.0
    for y in rest:
        z = total + y / 2
        total += y
        sum_z += z
        sum_zz += z * z
        sum_zy += z * y
    spread = count * sum_zz - sum_z * sum_z
    if spread < 1e-12:
        return series[-1]
    sum_y = total - first
    c = (sum_z * sum_y - count * sum_zy) / spread
    b = (sum_y + c * sum_z) / count
    c = min(max(c, -_LARGEST_EXPONENT / (count + steps)), _LARGEST_EXPONENT / (count + steps))
    # The same formula, arranged so that it passes smoothly through c = 0, a flat series.
    return (b - c * first) * (math.expm1(c) / c if c else 1.0) * math.exp(-c * (count + steps))
