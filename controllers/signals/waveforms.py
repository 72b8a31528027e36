"""Synthetic gap voltage and current with known classes, for tests, benchmarks and the example."""

from typing import NamedTuple

import numpy as np

from controllers.signals.pulses import Indices, Samples

OPEN_V, SPARK_V, ARC_V, SHORT_V = 110.0, 25.0, 20.0, 2.0


class Waveform(NamedTuple):
    voltage: Samples
    current: Samples
    period_s: float
    kind: Indices
    delay_us: Samples


def synthesise(
    pulses: int,
    seed: int = 0,
    shares: tuple[float, float, float] = (0.6, 0.25, 0.15),
    noise: float = 0.02,
    ringing: float = 0.3,
    rate_mhz: float = 50.0,
    spark_us: float = 1.2,
    off_us: float = 8.0,
    peak_a: float = 200.0,
    square: bool = False,
) -> Waveform:
    """`noise` is a standard deviation and `ringing` an overshoot, as shares of the full scale.

    The current is a triangle, as on a wire machine, or `square`, as on a sinker.
    """
    random = np.random.default_rng(seed)
    kinds = random.choice(3, pulses, p=shares)
    waits = np.round((1 + random.exponential(4, pulses)) * (kinds == 0) * rate_mhz).astype(int)
    spark, off = round(spark_us * rate_mhz), round(off_us * rate_mhz)
    shape = np.ones(spark) if square else np.bartlett(spark + 2)[1:-1]
    starts = np.cumsum(waits + spark + off) - spark
    voltage, current = np.zeros((2, starts[-1] + spark + off))
    for start, wait, kind in zip(starts, waits, kinds, strict=True):
        voltage[start - wait : start] = OPEN_V
        voltage[start : start + spark] = (SPARK_V, ARC_V, SHORT_V)[kind]
        current[start : start + spark] = peak_a * shape

    # Every edge sets off an oscillation of 6 MHz that dies away in a few tenths of a µs.
    after_us = np.arange(max(round(rate_mhz), 1)) / rate_mhz
    ring = ringing * np.exp(-after_us / 0.15) * np.cos(2 * np.pi * 6 * after_us)
    for signal, scale in ((voltage, OPEN_V), (current, peak_a)):
        signal += np.convolve(np.diff(signal, prepend=0), ring)[: len(signal)]
        signal += random.normal(0, noise * scale, len(signal))
    return Waveform(
        voltage.astype(np.float32),
        current.astype(np.float32),
        1e-6 / rate_mhz,
        kinds,
        waits / rate_mhz,
    )
