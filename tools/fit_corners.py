"""Reproduces the fitted constants of corner error.

They are fitted to the plain cuts at 50 and 21 mm and the controlled ones at 50 mm in Lin, Chung
and Huang (2001). Plain cuts at 43 and 30 mm, and controlled ones at 21 mm, stay predictions.
"""

import math
from dataclasses import replace

import numpy as np
from scipy.optimize import least_squares

from machines.simulator.profiles import FINE_WIRE
from machines.simulator.published import CORNER_TESTS, CornerTest
from machines.simulator.scenarios import simulate
from machines.simulator.wire.corner_error import CornerApproach, corner_error_um
from machines.simulator.wire.discharges import Pulses
from machines.simulator.wire.erosion import erosion_mm2_min
from machines.simulator.workpieces import straight
from machines.work import WireWork

SEED = 100
START = {
    "lag_um": 50.0,
    "lag_speed_power": 1.0,
    "lag_thickness_power": 0.3,
    "lag_angle_power": 2.0,
    "edge_um": 12.0,
    "tip_um": 6.0,
    "tip_power": 2.0,
    "edge_duty_power": 0.6,
}


def reached(scenario: str, test: CornerTest) -> tuple[float, float]:
    """The speed and duty that the closed loop brings to the corner. No fitted constant acts."""
    chosen = {name: getattr(test, name) for name in ("thickness_mm", "speed_mm2_min", "angle_deg")}
    series = simulate(scenario, chosen, SEED).series
    columns, work = series.columns, WireWork(straight(1))
    approach = CornerApproach(FINE_WIRE, series.time[0])
    for row in range(np.flatnonzero(np.isfinite(columns["corner_error_um"]))[0] + 1):
        pulses = Pulses(*(columns[name][row] for name in Pulses._fields))
        approach.follow(
            erosion_mm2_min(FINE_WIRE, work, pulses, columns["on_time_us"][row]), pulses.duty
        )
    return approach.speed_mm2_min, approach.duty


def fit_corners() -> dict[str, float]:
    cases = [
        (test, reached("corner-plain", test), test.plain_um)
        for test in CORNER_TESTS
        if test.thickness_mm in (50, 21)
    ] + [
        (test, reached("corner", test), test.controlled_um)
        for test in CORNER_TESTS
        if test.thickness_mm == 50
    ]

    def misses(values: np.ndarray) -> list[float]:
        constants = replace(FINE_WIRE, **dict(zip(START, values, strict=True)))
        return [
            math.log(
                corner_error_um(constants, test.angle_deg, test.thickness_mm, *state) / error_um
            )
            for test, state, error_um in cases
        ]

    fitted = least_squares(misses, list(START.values()), bounds=(0, np.inf)).x
    return dict(zip(START, map(float, fitted), strict=True))


if __name__ == "__main__":
    for name, value in fit_corners().items():
        print(f"{name} = {value:.4g}")
