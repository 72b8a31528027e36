"""The plant at rest in its usual gap, worked out without running it."""

import math

import numpy as np

from controllers.quantities import Values
from machines.simulator.wire.constants import WireConstants
from machines.simulator.wire.discharges import Pulses, draw_pulses
from machines.simulator.wire.erosion import erosion_mm2_min
from machines.work import WireWork

USUAL_SHORT_RATIO = 0.3


def usual_pulses(constants: WireConstants, settings: Values) -> Pulses:
    odds = 1 / USUAL_SHORT_RATIO - 1
    gap_um = constants.short_gap_um + constants.transition_um * math.log(odds)
    # A window this long holds so many pulses that the draw equals its expectation.
    return draw_pulses(constants, gap_um, settings, 1e9, np.random.default_rng(0))


def on_time_for(
    constants: WireConstants, work: WireWork, speed_mm2_min: float, off_time_us: float
) -> float:
    """The on-time at which the usual gap cuts at this speed. Speed goes nearly as its square."""
    on_time_us = 0.5
    for _ in range(12):
        pulses = usual_pulses(constants, {"on_time_us": on_time_us, "off_time_us": off_time_us})
        on_time_us *= math.sqrt(
            speed_mm2_min / erosion_mm2_min(constants, work, pulses, on_time_us)
        )
    return on_time_us
