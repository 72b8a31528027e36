"""The figures by which a simulated run is judged."""

import numpy as np

from machines.loop import Cause
from machines.series import Column, Series
from machines.work import SinkerWork, WireWork, Work

SETTLING_BAND = 0.05
SMOOTHING_S = 3.0
_MEANS = (
    "speed_mm2_min",
    "power_w",
    "short_ratio",
    "abnormal_ratio",
    "arc_ratio",
    "delay_pct",
    "on_time_us",
    "off_time_us",
    "arc_off_time_us",
    "gap_voltage_v",
)


def of_run(work: Work, series: Series, ending: Cause, steady: bool) -> dict[str, float | None]:
    """With `steady`, means cover the last third of the run, and settling and ripple are given."""
    simulated_s, last = float(series.time[-1]), series.newest()
    judged = series.where(slice(len(series) * 2 // 3, None)) if steady else series
    figures: dict[str, float | None] = {
        "simulated_s": simulated_s,
        "finished": ending is Cause.FINISHED,
        **{name: _mean(judged.columns[name]) for name in _MEANS if name in series.columns},
        "advance_mm": last["position_mm"],
    }
    if isinstance(work, SinkerWork):
        figures["advance_mm"] = last["position_mm"] - work.start_depth_mm
        figures["jumps"] = int(last["jumps"])
    if isinstance(work, WireWork):
        figures["wire_breaks"] = int(ending is Cause.FAULTED)
        figures["retractions"] = int((np.diff(series.columns["retracting"], prepend=0) > 0).sum())
        if work.corners:
            figures |= _corners(series)
    if steady:
        feed = series.columns["feed_mm_min"]
        broke = ending is Cause.FAULTED
        figures["settle_s"] = None if broke else settling_time_s(feed, simulated_s / len(feed))
        figures["feed_ripple_mm_min"] = float(judged.columns["feed_mm_min"].std())
    return figures


def _mean(column: Column) -> float | None:
    known = column[np.isfinite(column)]
    return float(known.mean()) if len(known) else None


def _corners(series: Series) -> dict[str, float | None]:
    """Means over the corners that the run reached."""
    passed = series.where(np.isfinite(series.column("corner_error_um")))
    errors_um = passed.column("corner_error_um")
    return {
        "corner_error_um": _mean(errors_um),
        "worst_corner_error_um": float(errors_um.max()) if len(passed) else None,
        "corner_reduction_pct": _mean(np.nan_to_num(passed.column("reduction_pct"))),
    }


def settling_time_s(feed: Column, period_s: float) -> float | None:
    """When the feed's trailing mean last enters the band around its mean over the last third.

    None where that is in the last third itself: then the run shows no steady state.
    """
    steady_from = len(feed) * 2 // 3
    final = feed[steady_from:].mean()
    width = round(SMOOTHING_S / period_s)
    smooth = np.convolve(feed, np.full(width, 1 / width))[: len(feed)]
    outside = np.flatnonzero(np.abs(smooth - final) > SETTLING_BAND * final)
    settled_at = int(outside[-1]) + 1 if len(outside) else 0
    return round(settled_at * period_s, 6) if settled_at <= steady_from else None
