"""The CNC's own short-circuit protection: it backs the wire away, whatever the feed is set to."""

from machines.simulator.wire.constants import WireConstants


class Retraction:
    def __init__(self, constants: WireConstants, window_s: float) -> None:
        self._constants = constants
        self._window_s = window_s
        self._shorted_s = 0.0
        self._left_mm = 0.0

    def feed_mm_min(self, short_ratio: float, wanted_mm_min: float) -> float:
        constants = self._constants
        shorted = short_ratio > constants.retract_short_ratio
        self._shorted_s = self._shorted_s + self._window_s if shorted else 0.0
        if self._left_mm <= 0 and self._shorted_s >= constants.retract_after_s:
            self._left_mm = constants.retract_mm
        if self._left_mm <= 0:
            return wanted_mm_min
        self._left_mm -= constants.retract_mm_min * self._window_s / 60
        return -constants.retract_mm_min
