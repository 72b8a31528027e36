"""The wire process, put together from its effects, on a CNC that follows the job's path."""

from array import array
from collections import deque

import numpy as np

from controllers.quantities import Values
from machines.link import Execution
from machines.simulator.plant import Halt
from machines.simulator.wire.constants import WireConstants
from machines.simulator.wire.corner_error import CornerApproach, corner_error_um
from machines.simulator.wire.discharges import Pulses, draw_pulses
from machines.simulator.wire.erosion import erosion_mm2_min
from machines.simulator.wire.flushing import Flushing
from machines.simulator.wire.gap import Gap
from machines.simulator.wire.heat import WireHeat
from machines.simulator.wire.retraction import Retraction
from machines.work import WireWork

_MEASURED = (*Pulses._fields, "feed_mm_min", "speed_mm2_min", "thickness_mm")
_TIMES = ("on_time_us", "off_time_us", "arc_on_time_us", "arc_off_time_us")


class WirePlant:
    idle_settings: Values = {"feed_mm_min": 0.0}

    def __init__(
        self,
        constants: WireConstants,
        work: WireWork,
        window_s: float,
        place: Values,
        seed: int | None,
    ) -> None:
        self.halt: Halt | None = None
        self._constants = constants
        self._work = work
        self._window_s = window_s
        self._random = np.random.default_rng(seed)
        self._position_mm = at_mm = place.get("position_mm", 0.0)
        self._stops = deque(stop for stop in work.path.stops if stop.distance_mm > at_mm)
        self._corners = deque(
            (number, corner)
            for number, corner in enumerate(work.corners, start=1)
            if corner.distance_mm > at_mm
        )
        self._front_mm = work.wire_diameter_mm / 2 + constants.abnormal_gap_um / 1000
        self._thickness_mm = self._thickness_in_front()
        self._flushing = Flushing(constants, window_s)
        self._approach = CornerApproach(constants, window_s)
        self._thread()

    def prepare(self) -> None:
        if self._heat.level >= 1:
            self._thread()
        self.halt = None

    def step(self, settings: Values) -> Values:
        constants, work, flushing = self._constants, self._work, self._flushing
        thickness_mm = self._thickness_mm
        gap_um = self._gap.sparking_width_um() - flushing.debris_um
        pulses = draw_pulses(constants, gap_um, settings, self._window_s, self._random)
        erosion = erosion_mm2_min(constants, work, pulses, settings["on_time_us"])
        feed_mm_min = self._retraction.feed_mm_min(pulses.short_ratio, settings["feed_mm_min"])
        feed_mm_min = self._gap.advance(erosion / thickness_mm, feed_mm_min)
        advance_mm = feed_mm_min * self._window_s / 60
        self._move(advance_mm)
        flushing.follow(erosion, advance_mm, thickness_mm, self._thickness_mm)
        self._approach.follow(erosion, pulses.duty)
        self._heat.absorb(pulses, flushing.strength)
        if self._heat.level >= 1:
            self.halt = Halt(Execution.FAULT, "Wire break")

        # Single precision, as in a machine's registers.
        measured = array("f", (*pulses, feed_mm_min, feed_mm_min * thickness_mm, thickness_mm))
        signals = dict(zip(_MEASURED, measured, strict=True))
        for name in _TIMES:
            if name in settings:
                signals[name] = settings[name]
        signals["position_mm"] = self._position_mm
        signals["retracting"] = float(feed_mm_min < 0)
        if self._corners and self._position_mm >= self._corners[0][1].distance_mm:
            signals |= self._pass_corner()
        return signals

    def at_rest(self, settings: Values) -> Values:
        """There are no pulses, so no ratios and no ignition delay."""
        zero = ("power_w", "frequency_khz", "gap_voltage_v", "feed_mm_min", "speed_mm2_min")
        where = {"position_mm": self._position_mm, "thickness_mm": self._thickness_mm}
        return {**settings, **dict.fromkeys(zero, 0.0), **where}

    def _move(self, advance_mm: float) -> None:
        end_mm = self._work.path.length_mm
        until_mm = self._stops[0].distance_mm if self._stops else end_mm
        self._position_mm = min(self._position_mm + advance_mm, until_mm)
        if self._work.thickness.steps:
            self._thickness_mm = self._thickness_in_front()
        if self._position_mm >= end_mm:
            self.halt = Halt(Execution.DONE)
        elif self._position_mm >= until_mm:
            self.halt = Halt(
                Execution.HOLD, f"Program stop (M00) at line {self._stops.popleft().line}"
            )

    def _thickness_in_front(self) -> float:
        """A step comes in over the wire's radius plus the gap, as the round front meets it."""
        here_mm, ahead_mm = self._position_mm, self._position_mm + self._front_mm
        return self._work.thickness.mean_mm(here_mm, ahead_mm)

    def _pass_corner(self) -> Values:
        """Reported once, in the window that reaches it. A real corner is measured afterwards."""
        (number, corner), approach = self._corners.popleft(), self._approach
        error_um = corner_error_um(
            self._constants,
            corner.angle_deg,
            self._thickness_mm,
            approach.speed_mm2_min,
            approach.duty,
        )
        return {"corner_number": number, "corner_error_um": error_um}

    def _thread(self) -> None:
        constants, window_s = self._constants, self._window_s
        self._gap = Gap(constants, window_s, self._random)
        self._heat = WireHeat(constants, self._work.wire_diameter_mm, window_s)
        self._retraction = Retraction(constants, window_s)
