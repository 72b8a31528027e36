"""The pulse train that a gap of a given width produces in one sampling window."""

import math
from typing import NamedTuple

from numpy.random import Generator

from machines.simulator.profile import WireProfile


class Pulses(NamedTuple):
    short_ratio: float
    abnormal_ratio: float
    ignition_delay_us: float
    frequency_khz: float
    power_w: float
    gap_voltage_v: float


def draw_pulses(
    profile: WireProfile,
    gap_um: float,
    on_time_us: float,
    off_time_us: float,
    window_s: float,
    random: Generator,
) -> Pulses:
    """Counts of normal, arcing and shorted pulses are drawn; single pulses are not simulated."""
    p_short = _falling(gap_um, profile.short_gap_um, profile.transition_um)
    p_abnormal = _falling(gap_um, profile.abnormal_gap_um, profile.transition_um)
    normal_delay_us = profile.ignition_delay_us * math.exp(gap_um / profile.delay_growth_um)
    # The current is a triangle, so a pulse lasts twice its on-time.
    spark_us = 2 * on_time_us
    expected_us = (1 - p_abnormal) * normal_delay_us + spark_us + off_time_us

    count = max(1, round(window_s * 1e6 / expected_us))
    abnormal = random.binomial(count, p_abnormal)
    short_ratio = random.binomial(abnormal, p_short / p_abnormal) / count
    abnormal_ratio = abnormal / count

    delay_us = (1 - abnormal_ratio) * normal_delay_us
    cycle_us = delay_us + spark_us + off_time_us
    peak_a = profile.current_slope_a_us * on_time_us
    power_w = profile.supply_voltage_v * peak_a * on_time_us / cycle_us  # Liao and Woo, Eq. 1
    volt_us = profile.open_voltage_v * delay_us
    volt_us += profile.spark_voltage_v * spark_us * (1 - short_ratio)
    return Pulses(
        short_ratio, abnormal_ratio, delay_us, 1e3 / cycle_us, power_w, volt_us / cycle_us
    )


def _falling(x: float, midpoint: float, width: float) -> float:
    return 1 / (1 + math.exp((x - midpoint) / width))
