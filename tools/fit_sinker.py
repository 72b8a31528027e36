"""Reproduces the fitted constants of the sinker plant, and its baseline's jump timer.

Four numbers are fitted to the four of the paper's 15 A and 6 A rows. The fuzzy controller's lead
in each row gives the debris rate and the timer; the rows' sizes then give the removal rate and
how it falls with current. The 3 A and 1 A rows are left out.
"""

import math
from dataclasses import replace
from itertools import product

from machines.simulator import published
from machines.simulator.sinker.constants import SinkerConstants
from machines.simulator.sinker_windows import Experiments

SEED = 100
START = SinkerConstants(removal_um_s=3.0, removal_current_power=2.5)
AT_6_A = published.SINKER_TESTS[0]


def log_misses(scenario: str, constants: SinkerConstants, **chosen: float) -> tuple[float, float]:
    """Our rate over the paper's, at 15 A and at 6 A."""
    ours = Experiments(scenario, SEED, chosen, constants)
    hour_mm = AT_6_A.fuzzy_mm if scenario == "sinker" else AT_6_A.servo_mm
    return (
        math.log(published.SINKER_ROUGH_S[scenario] / ours.roughing_s()),
        math.log(ours.hour_mm(AT_6_A) / hour_mm),
    )


def fit_sinker() -> dict[str, float]:
    plants = {rate: replace(START, debris_per_s=rate) for rate in (0.4, 0.45, 0.5, 0.55, 0.6, 0.65)}
    fuzzy = {rate: log_misses("sinker", plant) for rate, plant in plants.items()}
    servo = {
        (rate, timer_s): log_misses("sinker-servo", plants[rate], jump_every_s=timer_s)
        for rate, timer_s in product(plants, (1.6, 2.0, 2.4))
    }
    rate, timer_s = min(servo, key=lambda key: math.dist(servo[key], fuzzy[key[0]]))
    rough, fine = ((a + b) / 2 for a, b in zip(fuzzy[rate], servo[rate, timer_s], strict=True))
    currents = math.log(published.SINKER_ROUGH_A / AT_6_A.current_a)
    return {
        "removal_um_s": START.removal_um_s / math.exp(rough),
        "removal_current_power": START.removal_current_power + (fine - rough) / currents,
        "debris_per_s": rate,
        "jump_every_s": timer_s,
    }


if __name__ == "__main__":
    for name, value in fit_sinker().items():
        print(f"{name} = {value:.4g}")
