"""Lowest, mean and highest per step of time, so that a spike survives zooming out.

A roll-up is a series with the columns `count`, and `NAME:low`, `NAME:mean` and `NAME:high`.
"""

from collections.abc import Sequence

import numpy as np

from machines.series import Series

PARTS = ("low", "mean", "high")


def from_samples(series: Series) -> Series:
    columns = {f"{name}:{part}": each for name, each in series.columns.items() for part in PARTS}
    return Series(series.time, {"count": np.ones(len(series)), **columns})


def coarsen(rollup: Series, step_s: float) -> Series:
    """A step with no samples has no row, so a gap stays a gap."""
    if not len(rollup):
        return rollup
    starts, count = rollup.bucket_starts(step_s), rollup.columns["count"]
    columns = {"count": np.add.reduceat(count, starts)}
    for name, column in rollup.columns.items():
        if name.endswith(":low"):
            columns[name] = np.fmin.reduceat(column, starts)
        elif name.endswith(":high"):
            columns[name] = np.fmax.reduceat(column, starts)
        elif name.endswith(":mean"):
            weight = np.add.reduceat(count * np.isfinite(column), starts)
            total = np.add.reduceat(count * np.nan_to_num(column), starts)
            columns[name] = total / np.where(weight > 0, weight, np.nan)
    since_first = np.add.reduceat(count * (rollup.time - rollup.time[0]), starts)
    return Series(rollup.time[0] + since_first / columns["count"], columns)


def means(series: Series, names: Sequence[str], step_s: float) -> Series:
    rollup = coarsen(
        from_samples(Series(series.time, {name: series.column(name) for name in names})), step_s
    )
    return Series(rollup.time, {name: rollup.columns[f"{name}:mean"] for name in names})
