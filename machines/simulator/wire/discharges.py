"""The pulse train that a gap of a given width produces in one sampling window."""

import math
from typing import NamedTuple

from numpy.random import Generator

from controllers.quantities import Values
from machines.simulator.wire.constants import WireConstants


class Pulses(NamedTuple):
    short_ratio: float
    abnormal_ratio: float
    ignition_delay_us: float
    frequency_khz: float
    power_w: float
    gap_voltage_v: float
    duty: float
    """The share of the time that the generator is on: waiting to ignite, or sparking."""


def draw_pulses(
    constants: WireConstants, gap_um: float, settings: Values, window_s: float, random: Generator
) -> Pulses:
    """Counts of normal, arcing and shorted pulses are drawn; single pulses are not simulated.

    An abnormal pulse has no ignition delay, and takes the arc on- and off-times where set.
    """
    on_us, off_us = settings["on_time_us"], settings["off_time_us"]
    arc_on_us = settings.get("arc_on_time_us", on_us)
    arc_off_us = settings.get("arc_off_time_us", off_us)
    p_short = _falling(gap_um, constants.short_gap_um, constants.transition_um)
    p_abnormal = _falling(gap_um, constants.abnormal_gap_um, constants.transition_um)
    normal_delay_us = constants.ignition_delay_us * math.exp(gap_um / constants.delay_growth_um)
    # The current is a triangle, so a pulse lasts twice its on-time.
    normal_us, abnormal_us = normal_delay_us + 2 * on_us + off_us, 2 * arc_on_us + arc_off_us

    count = max(1, round(window_s * 1e6 / (normal_us + p_abnormal * (abnormal_us - normal_us))))
    abnormal_count = random.binomial(count, p_abnormal)
    short = random.binomial(abnormal_count, p_short / p_abnormal) / count
    abnormal = abnormal_count / count
    normal = 1 - abnormal

    cycle_us = normal * normal_us + abnormal * abnormal_us
    delay_us = normal * normal_delay_us
    # Liao and Woo's Eq. 1, W = V·I·T·F, where the peak current I is the slope times T.
    mean_square_on = normal * on_us**2 + abnormal * arc_on_us**2
    power_w = constants.supply_voltage_v * constants.current_slope_a_us * mean_square_on / cycle_us
    spark_us = 2 * (normal * on_us + (abnormal - short) * arc_on_us)
    volts = (constants.open_voltage_v * delay_us + constants.spark_voltage_v * spark_us) / cycle_us
    duty = 1 - (normal * off_us + abnormal * arc_off_us) / cycle_us
    return Pulses(short, abnormal, delay_us, 1e3 / cycle_us, power_w, volts, duty)


def _falling(x: float, midpoint: float, width: float) -> float:
    return 1 / (1 + math.exp((x - midpoint) / width))
