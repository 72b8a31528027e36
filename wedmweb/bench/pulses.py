"""Samples a second through the pulse classifier, from arrays in memory."""

import time
from statistics import median
from typing import Any

from controllers.signals.pulses import classify
from controllers.signals.waveforms import synthesise

PULSES = 16_000
RUNS = 9


def measure() -> dict[str, Any]:
    waveform, times_s = synthesise(PULSES), []
    for _ in range(RUNS):
        started = time.perf_counter()
        found = classify(waveform.voltage, waveform.current, waveform.period_s)
        times_s.append(time.perf_counter() - started)
    return {
        "samples": len(waveform.voltage),
        "pulses_made": PULSES,
        "pulses_found": len(found.kind),
        "million_samples_per_s": len(waveform.voltage) / median(times_s) / 1e6,
    }
