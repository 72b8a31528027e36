"""Reproduces the fitted constants of the wire plant and of its voltage servo.

The plant is fitted to tests 1 and 2 of Liao and Woo (2000), in steady state and with no
controller. Test 3 is left out, so that it stays a prediction. The servo is then fitted to the
paper's PI run, and separately tuned for the best that it can do.
"""

import math
from statistics import fmean

import numpy as np
from scipy.optimize import least_squares

from machines.simulator.published import POWER_SERVO, POWER_TESTS, PowerTest
from machines.simulator.scenarios import simulate
from machines.simulator.wire.constants import WireConstants
from machines.simulator.wire.erosion import erosion_mm2_min
from machines.simulator.wire.steady_state import usual_pulses
from machines.simulator.workpieces import straight
from machines.work import WireWork

SERVO_NAMES = ("gap_voltage_ref_v", "servo_kp", "servo_ki")
PLANT_NAMES = ("specific_energy_j_mm3", "overcut_per_on_time_mm_us", "ignition_delay_us")


def steady_misses(constants: WireConstants, test: PowerTest) -> tuple[float, float]:
    """In off-time and speed, where the plant draws the test's power at the usual short ratio."""
    pulses = usual_pulses(constants, {"on_time_us": test.on_time_us, "off_time_us": 0.0})
    off_time_us = 1e3 / pulses.frequency_khz * (pulses.power_w / test.power_w - 1)
    pulses = pulses._replace(power_w=test.power_w)
    speed = erosion_mm2_min(constants, WireWork(straight(1)), pulses, test.on_time_us)
    return off_time_us - test.off_time_us, speed - test.speed_mm2_min


def fit_plant() -> dict[str, float]:
    def misses(values: np.ndarray) -> list[float]:
        constants = WireConstants(**dict(zip(PLANT_NAMES, values, strict=True)))
        tests = (POWER_TESTS["Test 1"], POWER_TESTS["Test 2"])
        return [miss for test in tests for miss in steady_misses(constants, test)]

    start = [2000.0, 0.1, 1.0]
    fitted = least_squares(misses, start, x_scale=start, diff_step=1e-3).x
    return dict(zip(PLANT_NAMES, map(float, fitted), strict=True))


def servo_figures(*values: float) -> dict[str, float]:
    chosen = dict(zip(SERVO_NAMES, values, strict=True))
    runs = [simulate("power-servo", chosen, seed).figures for seed in range(100, 105)]
    unsettled = {"settle_s": 360.0}
    return {
        name: fmean(run[name] or unsettled.get(name, 0.0) for run in runs)
        for name in (*POWER_SERVO, "short_ratio", "wire_breaks")
    }


def fit_servo() -> list[float]:
    def misses(logs: np.ndarray) -> list[float]:
        ours = servo_figures(*np.exp(logs))
        return [math.log(ours[name] / theirs) for name, theirs in POWER_SERVO.items()]

    fitted = least_squares(misses, np.log([38, 0.14, 0.008]), diff_step=0.02, max_nfev=12).x
    return [float(f"{value:.3g}") for value in np.exp(fitted)]


def tune_servo() -> list[float]:
    """The fastest voltage, then the quickest settling within the fuzzy ripple of 0.02 mm/min."""
    volts = max(range(12, 42, 2), key=lambda v: _speed_unbroken(servo_figures(v, 0.02, 0.005)))
    tried = {
        (volts, kp, ki): servo_figures(volts, kp, ki)
        for kp in (0.002, 0.005, 0.01, 0.02)
        for ki in (0.002, 0.005, 0.008, 0.012, 0.018)
    }
    calm = [
        key
        for key, ours in tried.items()
        if not ours["wire_breaks"] and ours["feed_ripple_mm_min"] <= 0.02
    ]
    return list(min(calm, key=lambda key: tried[key]["settle_s"]))


def _speed_unbroken(figures: dict[str, float]) -> float:
    return 0.0 if figures["wire_breaks"] else figures["speed_mm2_min"]


def main() -> None:
    for name, value in fit_plant().items():
        print(f"{name} = {value:.4g}")
    for title, values in (("fitted", fit_servo()), ("tuned", tune_servo())):
        print(f"servo, {title}:", dict(zip(SERVO_NAMES, values, strict=True)))
        print("   ", {name: round(value, 3) for name, value in servo_figures(*values).items()})


if __name__ == "__main__":
    main()
