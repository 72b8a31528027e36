"""Debris gathers in the gap, and clears more slowly the deeper and narrower that is."""

import math

from machines.simulator.sinker.constants import SinkerConstants


class Debris:
    """`level` is 1 where half the pulses on a clean, cool surface would arc."""

    def __init__(self, constants: SinkerConstants, window_s: float) -> None:
        self.level = 0.0
        self._constants = constants
        self._window_s = window_s

    def follow(self, discharging: float, width: float, depth_mm: float) -> None:
        """`width` is the current's usual gap over the reference one. Flow goes as its square."""
        constants = self._constants
        clearing = (
            constants.clearing_per_s * width**2 / (1 + depth_mm / constants.clearing_depth_mm)
        )
        self.level += (
            constants.debris_per_s * discharging - clearing * self.level
        ) * self._window_s

    def pump(self, lift_mm: float, width: float, depth_mm: float) -> None:
        """A jump draws in clean dielectric, by the ratio of its height to the hole's depth."""
        constants = self._constants
        exchanged = (
            constants.jump_pumping * width * lift_mm / (depth_mm + constants.clearing_depth_mm)
        )
        self.level *= math.exp(-exchanged)
