"""The wire heats up, and breaks when it is too hot."""

import math

from machines.simulator.wire.constants import WireConstants
from machines.simulator.wire.discharges import Pulses

_LONGEST_RUN = 20.0


class WireHeat:
    """A first-order lag on the heat at the wire's hottest spot. `level` is 1 where it breaks."""

    def __init__(self, constants: WireConstants, diameter_mm: float, window_s: float) -> None:
        self.level = 0.0
        self._limit_w = constants.wire_limit_w_per_mm * diameter_mm
        self._share = 1 - math.exp(-window_s / constants.wire_cooling_s)

    def absorb(self, pulses: Pulses, flushing: float) -> None:
        # An abnormal pulse strikes where the last one did, so heat gathers in runs of them.
        run = 1 / max(1 - pulses.abnormal_ratio, 1 / _LONGEST_RUN)
        self.level += (pulses.power_w * run / (flushing * self._limit_w) - self.level) * self._share
