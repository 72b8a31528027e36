"""The figures by which a simulated run is judged."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

SETTLING_BAND = 0.05
SMOOTHING_S = 3.0
_MEANS = (
    "speed_mm2_min",
    "power_w",
    "short_ratio",
    "abnormal_ratio",
    "on_time_us",
    "off_time_us",
    "gap_voltage_v",
)


def of_steady_cut(
    signals: Mapping[str, NDArray[np.float64]], period_s: float, wire_broke: bool
) -> dict[str, float | None]:
    """Means and ripple (a standard deviation) cover the last third of the run."""
    feed = signals["feed_mm_min"]
    steady = slice(len(feed) * 2 // 3, None)
    return {
        "simulated_s": round(len(feed) * period_s, 9),
        "wire_breaks": int(wire_broke),
        **{name: float(signals[name][steady].mean()) for name in _MEANS},
        "settle_s": None if wire_broke else settling_time_s(feed, period_s),
        "feed_ripple_mm_min": float(feed[steady].std()),
        "advance_mm": float(signals["position_mm"][-1]),
    }


def settling_time_s(feed: NDArray[np.float64], period_s: float) -> float | None:
    """When the feed's trailing mean last enters the band around its mean over the last third.

    None where that is in the last third itself: then the run shows no steady state.
    """
    steady_from = len(feed) * 2 // 3
    final = feed[steady_from:].mean()
    width = round(SMOOTHING_S / period_s)
    smooth = np.convolve(feed, np.full(width, 1 / width))[: len(feed)]
    outside = np.flatnonzero(np.abs(smooth - final) > SETTLING_BAND * final)
    settled_at = int(outside[-1]) + 1 if len(outside) else 0
    return round(settled_at * period_s, 9) if settled_at <= steady_from else None
