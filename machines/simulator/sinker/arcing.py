"""Arcs start in debris, keep their spot hot, and leave carbon that starts more of them."""

import math

from machines.simulator.sinker.constants import SinkerConstants
from machines.simulator.sinker.discharges import Pulses


class Arcing:
    def __init__(self, constants: SinkerConstants, window_s: float) -> None:
        self.carbon = 0.0
        """The share of the face that is covered, and so does not erode."""
        self._hot_spot = 0.0
        self._constants = constants
        self._window_s = window_s

    def probability(self, debris: float) -> float:
        constants = self._constants
        drive = (
            debris
            + constants.hot_spot_gain * self._hot_spot
            + constants.carbon_arcing * self.carbon
        )
        return 1 / (1 + math.exp((constants.arc_debris - drive) / constants.arc_transition))

    def follow(self, pulses: Pulses, relative_current: float) -> None:
        """The spot heats during arcs and cools between pulses. Strong sparks blast carbon off."""
        constants, window_s = self._constants, self._window_s
        share = min(window_s * 1e6 / constants.hot_spot_cooling_us, 1.0)
        self._hot_spot += share * (pulses.arcing - self._hot_spot)
        laid = constants.carbon_per_s * pulses.arcing * (1 - self.carbon)
        cleaned = (
            constants.carbon_cleaning_per_s * pulses.sparking * relative_current**2 * self.carbon
        )
        self.carbon += (laid - cleaned) * window_s

    def wash(self, relative_current: float) -> None:
        """A jump cools the spot, and lifts off carbon where the craters are coarse enough."""
        self._hot_spot = 0.0
        self.carbon *= math.exp(-self._constants.carbon_washing * relative_current**2)
