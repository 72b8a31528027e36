"""Reproduces the flushing of the `wire-low-flush` profile.

Lee and Liao give no heat or pressure that could be used, only which cuts broke the wire. The
flushing is put midway between the least that the adaptive reference survives and the most at
which the constant 0.55 still breaks, on seeds that the validation does not use.
"""

import math
from dataclasses import replace

from machines.simulator.runs import run
from machines.simulator.scenarios import setup_of

SEEDS = range(100, 110)


def least_flushing(scenario: str, seed: int) -> float:
    setup, low, high = setup_of(scenario, {"abnormal_ref": 0.55}), 0.3, 0.7
    for _ in range(7):
        middle = (low + high) / 2
        constants = replace(setup.profile.constants, flushing=middle)
        result = run(setup.with_constants(constants), seed)
        low, high = (middle, high) if result.figures["wire_breaks"] else (low, middle)
    return high


def fit_flushing() -> dict[str, float]:
    survives = max(least_flushing("thickness", seed) for seed in SEEDS)
    breaks = min(least_flushing("thickness-constant", seed) for seed in SEEDS)
    return {
        "flushing": math.sqrt(survives * breaks),
        "adaptive needs": survives,
        "constant needs": breaks,
    }


if __name__ == "__main__":
    for name, value in fit_flushing().items():
        print(f"{name} = {value:.3g}")
