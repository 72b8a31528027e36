"""Classes each discharge in sampled gap voltage and current as normal, arc or short.

Every pass over the samples is one NumPy operation; the rest works on the pulses' edges.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from controllers.errors import InputError
from controllers.quantities import Parameter, Values, resolve

Samples = NDArray[np.floating]
Indices = NDArray[np.intp]

CLASSES = ("normal", "arc", "short")
THRESHOLDS = (
    Parameter("open_v", "Open above", "V", 1, 1000, 70, "Time above this is ignition delay."),
    Parameter("short_v", "Short below", "V", 0, 1000, 10, "The mean voltage in mid-pulse."),
    Parameter("arc_delay_us", "Arc below", "µs", 0, 1000, 0.5, "Of ignition delay."),
    Parameter(
        "current_a", "Pulse above", "A", 0.001, 10_000, None, "Empty: a quarter of the peak."
    ),
    Parameter(
        "settle_us", "Ringing lasts", "µs", 0, 100, 0.4, "Shorter breaks and blips are ringing."
    ),
)
_NOISE_MARGIN = 8.0
_LEVEL_SAMPLES = 200_000


@dataclass(frozen=True)
class Classified:
    """One entry to a pulse. `start` and `end` are sample numbers; `kind` indexes CLASSES."""

    start: Indices
    end: Indices
    kind: Indices
    delay_us: Samples
    summary: dict[str, float | None]
    warnings: list[str]


def classify(
    voltage: Samples, current: Samples, period_s: float, chosen: Values | None = None
) -> Classified:
    limits = resolve(THRESHOLDS, chosen or {})
    if limits["short_v"] >= limits["open_v"]:
        raise InputError("short_v must be less than open_v")
    if len(voltage) != len(current) or len(voltage) < 10:
        raise InputError("a capture needs at least 10 samples of both voltage and current")
    period_us = period_s * 1e6
    settle = round(limits["settle_us"] / period_us)
    voltage, (current, noise_a) = _upright(voltage), _from_zero(current)

    least_a = limits.get("current_a") or max(float(current.max()) / 4, _NOISE_MARGIN * noise_a)
    start, end = _pulses(current, least_a, settle)
    is_open = voltage > limits["open_v"]
    delay_us = _delays(is_open, start, end, settle) * period_us
    quarter = (end - start) // 4
    spark_v = _sums(voltage, start + quarter, end - quarter) / (end - start - 2 * quarter)
    kind = np.where(
        spark_v < limits["short_v"], 2, np.where(delay_us < limits["arc_delay_us"], 1, 0)
    )

    count, duration_s = len(start), len(voltage) * period_s
    shares = np.bincount(kind, minlength=3) / count if count else [None] * 3
    summary = {
        "duration_s": duration_s,
        "pulses": count,
        **{
            f"{name}_ratio": share and float(share)
            for name, share in zip(CLASSES, shares, strict=True)
        },
        "ignition_delay_us": float(delay_us.mean()) if count else None,
        "delay_pct": 100 * np.count_nonzero(is_open) / len(voltage),
        "frequency_khz": count / duration_s / 1000,
        "power_w": float((voltage * current).mean(dtype=np.float64)),
    }
    warnings = []
    if not count:
        warnings.append(f"No whole pulse rises above {least_a:.3g} A.")
    elif np.median(end - start) < 4:
        warnings.append("Most pulses have fewer than 4 samples: capture at a higher rate.")
    if not is_open.any():
        warnings.append(
            f"The voltage never passes {limits['open_v']:g} V: check the probe's scale."
        )
    return Classified(start, end, kind, delay_us, summary, warnings)


def _upright(signal: Samples) -> Samples:
    """Either polarity will do: pulses lie on the side that the signal's mean is on."""
    return -signal if signal.mean() < 0 else signal


def _from_zero(current: Samples) -> tuple[Samples, float]:
    """The current without its probe's offset and polarity, and the noise on it."""
    some = current[:_LEVEL_SAMPLES]
    noise_a = float(np.median(np.abs(np.diff(some))))  # About one standard deviation.
    if -current.min() > current.max():
        current, some = -current, -some
    # Ringing undershoots, so the resting level is the middle of the low samples, not the lowest.
    offset = np.median(some[some <= (some.min() + some.max()) / 2])
    return current - offset, noise_a


def _runs(mask: NDArray[np.bool_], settle: int) -> tuple[Indices, Indices]:
    """Where stretches of True start and end, with breaks of up to `settle` samples bridged."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    start, end = edges[0::2], edges[1::2]
    apart = start[1:] - end[:-1] > settle
    return np.append(start[:1], start[1:][apart]), np.append(end[:-1][apart], end[-1:])


def _pulses(current: Samples, least_a: float, settle: int) -> tuple[Indices, Indices]:
    """A pulse reaches `least_a`, and lasts while it stays above half of that."""
    start, end = _runs(current > least_a / 2, settle)
    whole = (start > settle) & (end < len(current) - settle) & (end - start > settle // 2)
    start, end = start[whole], end[whole]
    if not len(start):
        return start, end
    tall = np.maximum.reduceat(current, np.column_stack([start, end]).ravel())[0::2] >= least_a
    return start[tall], end[tall]


def _delays(is_open: NDArray[np.bool_], start: Indices, end: Indices, settle: int) -> Indices:
    """Samples of open voltage that lead straight into each pulse, after the one before."""
    open_start, open_end = _runs(is_open, settle)
    if not len(open_start):
        return np.zeros_like(start)
    last = np.maximum(np.searchsorted(open_start, start) - 1, 0)
    # The current needs a moment to reach its threshold, and a longer one on a slow rise.
    leads_in = start - open_end[last] <= settle + (end - start) // 2
    since = np.maximum(open_start[last], np.append(0, end[:-1]))
    return np.maximum(np.minimum(open_end[last], start) - since, 0) * leads_in


def _sums(signal: Samples, start: Indices, end: Indices) -> Samples:
    if not len(start):
        return signal[:0]
    return np.add.reduceat(signal, np.column_stack([start, end]).ravel())[0::2]
