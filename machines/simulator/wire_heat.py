"""The wire heats up, and breaks when it is too hot."""

import math

from machines.simulator.discharges import Pulses
from machines.simulator.profile import WireProfile


class WireHeat:
    """A first-order lag on the heat load. `level` is 1 where the wire breaks."""

    def __init__(self, profile: WireProfile, diameter_mm: float, window_s: float) -> None:
        self.level = 0.0
        self._limit_w = profile.wire_limit_w_per_mm * diameter_mm
        self._share = 1 - math.exp(-window_s / profile.wire_cooling_s)

    def absorb(self, pulses: Pulses) -> None:
        # Shorts that follow each other strike one spot, so they count for more.
        load_w = pulses.power_w * (1 + 2 * pulses.short_ratio**2)
        self.level += (load_w / self._limit_w - self.level) * self._share
