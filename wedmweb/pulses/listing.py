"""Pulses and waveforms as plain lists."""

from typing import Any

import numpy as np

from controllers.signals.pulses import CLASSES, Classified, Samples


def each_pulse(
    found: Classified, period_s: float, which: slice = slice(None)
) -> list[dict[str, Any]]:
    columns = (
        each[which].tolist() for each in (found.start, found.end, found.kind, found.delay_us)
    )
    return [
        {
            "start_us": round(start * period_s * 1e6, 4),
            "end_us": round(end * period_s * 1e6, 4),
            "kind": CLASSES[kind],
            "delay_us": round(delay_us, 4),
        }
        for start, end, kind, delay_us in zip(*columns, strict=True)
    ]


def envelope(
    signal: Samples, first: int, last: int, period_s: float, points: int
) -> dict[str, list[float]]:
    """The samples themselves where they are few, else the lowest and highest of each stretch."""
    part, step = signal[first:last], max((last - first) // points, 1)
    starts = np.arange(0, len(part), step)
    if step > 1:
        part = np.column_stack(
            [np.minimum.reduceat(part, starts), np.maximum.reduceat(part, starts)]
        ).ravel()
        starts = starts.repeat(2)
    return {
        "time_us": ((first + starts) * period_s * 1e6).round(5).tolist(),
        "values": part.astype(float).round(3).tolist(),
    }
