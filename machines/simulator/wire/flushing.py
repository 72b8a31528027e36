"""The dielectric carries debris away and cools the wire. A step in the part spoils its jet."""

import math

from machines.simulator.wire.constants import WireConstants

_REFERENCE_MM2_MIN = 100.0
_REFERENCE_THICKNESS_MM = 50.0


class Flushing:
    def __init__(self, constants: WireConstants, window_s: float) -> None:
        self.strength = constants.flushing
        self.debris_um = 0.0
        """Debris bridges the gap, which sparks as if it were this much narrower."""
        self._constants = constants
        self._window_s = window_s
        self._disturbance = 0.0

    def follow(
        self, erosion_mm2_min: float, advance_mm: float, before_mm: float, now_mm: float
    ) -> None:
        """One window, in which the thickness went from `before_mm` to `now_mm`."""
        constants = self._constants
        self._disturbance *= math.exp(-max(advance_mm, 0.0) / constants.step_fade_mm)
        self._disturbance += abs(now_mm - before_mm) / now_mm
        self.strength = constants.flushing / (1 + constants.step_flush_loss * self._disturbance)

        steady_um = constants.debris_um * erosion_mm2_min / _REFERENCE_MM2_MIN / self.strength
        clearing_s = constants.debris_clearing_s * now_mm / _REFERENCE_THICKNESS_MM / self.strength
        self.debris_um += (steady_um - self.debris_um) * min(self._window_s / clearing_s, 1.0)
