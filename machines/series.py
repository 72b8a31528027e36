"""Signals over time, as columns."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from controllers.quantities import Values

Column = NDArray[np.float64]


@dataclass(frozen=True)
class Series:
    """`time` is in seconds, and rises. A value that was not measured is NaN."""

    time: Column
    columns: dict[str, Column]

    def __len__(self) -> int:
        return len(self.time)

    @classmethod
    def from_rows(cls, rows: Sequence[tuple[float, Values]]) -> "Series":
        names = dict.fromkeys(name for _, signals in rows for name in signals)
        return cls(
            np.array([time for time, _ in rows], dtype=float),
            {
                name: np.array([signals.get(name, np.nan) for _, signals in rows], dtype=float)
                for name in names
            },
        )

    @classmethod
    def join(cls, parts: Iterable["Series"]) -> "Series":
        parts = list(parts) or [cls(np.empty(0), {})]
        names = dict.fromkeys(name for part in parts for name in part.columns)
        return cls(
            np.concatenate([part.time for part in parts]),
            {name: np.concatenate([part.column(name) for part in parts]) for name in names},
        )

    def column(self, name: str) -> Column:
        return self.columns[name] if name in self.columns else np.full(len(self), np.nan)

    def newest(self) -> dict[str, float]:
        """The last value that was measured of each signal."""
        known = {name: column[np.isfinite(column)] for name, column in self.columns.items()}
        return {name: float(values[-1]) for name, values in known.items() if len(values)}

    def where(self, keep: Any) -> "Series":
        return Series(self.time[keep], {name: each[keep] for name, each in self.columns.items()})

    def between(self, start: float, end: float) -> "Series":
        """After `start`, up to and including `end`."""
        return self.where((self.time > start) & (self.time <= end))

    def bucket_starts(self, step_s: float) -> NDArray[np.intp]:
        """The index of the first sample in each step of time that has one."""
        return np.flatnonzero(np.diff(self.time // step_s, prepend=-np.inf))

    def thinned(self, step_s: float) -> "Series":
        return self.where(self.bucket_starts(step_s))

    def as_json(self) -> dict[str, Any]:
        signals = {name: as_list(column) for name, column in self.columns.items()}
        return {"time": as_list(self.time), "signals": signals}


def as_list(column: Column) -> list[float | None]:
    """For JSON, which has null but no NaN."""
    return np.where(np.isfinite(column), column.round(4), np.array(None)).tolist()
