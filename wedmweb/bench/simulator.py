"""How many times faster than real time each scenario runs."""

from statistics import median
from typing import Any

from machines.simulator.scenarios import SCENARIOS, simulate

SEEDS = 5
LONGEST_S = {"sinker": 60.0, "sinker-servo": 60.0}


def measure() -> dict[str, Any]:
    return {"runs_each": SEEDS, "times_real_time": {name: _speed(name) for name in SCENARIOS}}


def _speed(scenario: str) -> float:
    chosen = {"duration_s": LONGEST_S.get(scenario, 360.0)}
    runs = [simulate(scenario, chosen, seed).figures for seed in range(SEEDS)]
    return median((run["simulated_s"] or 0.0) / (run["wall_s"] or 1.0) for run in runs)
