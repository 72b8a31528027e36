"""The dozen or so pulses of one window."""

import math
from random import Random
from typing import NamedTuple

from machines.simulator.sinker.constants import SinkerConstants


class Pulses(NamedTuple):
    """Shares of the window's time, except for `arc_ratio`, which is a share of its pulses."""

    waiting: float
    sparking: float
    arcing: float
    arc_ratio: float
    gap_voltage_v: float


def draw_pulses(
    constants: SinkerConstants,
    relative_gap: float,
    p_arc: float,
    on_us: float,
    off_us: float,
    window_us: float,
    random: Random,
) -> Pulses:
    """`relative_gap` is 1 at the current's usual gap, and 0 in contact.

    A normal pulse waits an exponentially distributed time to ignite, whose mean grows
    exponentially with the gap. An arc does not wait.
    """
    if relative_gap <= 0:
        return Pulses(0.0, 0.0, 0.0, 1.0, 0.0)
    growth = min((relative_gap - 1) / constants.delay_growth, 20.0)
    mean_delay_us = constants.ignition_delay_us * math.exp(growth)
    count = max(1, round(window_us / ((1 - p_arc) * mean_delay_us + on_us + off_us)))
    arcs = _binomial(count, p_arc, random)
    normal = count - arcs
    delay_us = random.gammavariate(normal, mean_delay_us) if normal else 0.0
    whole_us = delay_us + count * (on_us + off_us)
    waiting, sparking, arcing = (
        delay_us / whole_us,
        normal * on_us / whole_us,
        arcs * on_us / whole_us,
    )
    volts = (
        constants.open_voltage_v * waiting
        + constants.spark_voltage_v * sparking
        + constants.arc_voltage_v * arcing
    )
    return Pulses(waiting, sparking, arcing, arcs / count, volts)


def _binomial(count: int, p: float, random: Random) -> int:
    """By inversion: one draw, and for a rare event no loop, where NumPy's call costs more."""
    if p > 0.5:
        return count - _binomial(count, 1 - p, random)
    left, chance, hits = random.random(), (1 - p) ** count, 0
    while left > chance and hits < count:
        left -= chance
        hits += 1
        chance *= (count - hits + 1) / hits * p / (1 - p)
    return hits
