"""The wire process, put together from its effects. It never learns which strategy drives it."""

from array import array

import numpy as np

from controllers.quantities import Values
from machines.simulator.discharges import Pulses, draw_pulses
from machines.simulator.erosion import erosion_mm2_min
from machines.simulator.gap import Gap
from machines.simulator.profile import WireProfile
from machines.simulator.wire_heat import WireHeat
from machines.work import Work

_MEASURED = (*Pulses._fields, "feed_mm_min", "speed_mm2_min")


class WirePlant:
    def __init__(
        self,
        profile: WireProfile,
        work: Work,
        window_s: float,
        position_mm: float = 0.0,
        seed: int | None = None,
    ) -> None:
        self.position_mm = position_mm
        self._profile = profile
        self._work = work
        self._window_s = window_s
        self._random = np.random.default_rng(seed)
        self._thread()

    @property
    def wire_broken(self) -> bool:
        return self._heat.level >= 1

    def prepare(self) -> None:
        """What the operator does before cutting on: thread a new wire, if it broke."""
        if self.wire_broken:
            self._thread()

    def step(self, settings: Values, until_mm: float) -> dict[str, float]:
        """Cut for one window, no further than `until_mm`. Returns what a machine would report."""
        profile, work, window_s = self._profile, self._work, self._window_s
        on_time_us, off_time_us = settings["on_time_us"], settings["off_time_us"]
        gap_um = self._gap.sparking_width_um()
        pulses = draw_pulses(profile, gap_um, on_time_us, off_time_us, window_s, self._random)
        front_mm_min = erosion_mm2_min(profile, work, pulses, on_time_us) / work.thickness_mm
        feed_mm_min = self._gap.advance(front_mm_min, settings["feed_mm_min"])
        self._heat.absorb(pulses)
        self.position_mm = min(self.position_mm + feed_mm_min * window_s / 60, until_mm)

        # Single precision, as in a machine's registers.
        measured = array("f", (*pulses, feed_mm_min, feed_mm_min * work.thickness_mm))
        signals = dict(zip(_MEASURED, measured, strict=True))
        signals["on_time_us"], signals["off_time_us"] = on_time_us, off_time_us
        signals["position_mm"] = self.position_mm
        return signals

    def at_rest(self, settings: Values) -> dict[str, float]:
        """With the generator off there are no pulses, so no ratios and no ignition delay."""
        zero = ("power_w", "frequency_khz", "gap_voltage_v", "feed_mm_min", "speed_mm2_min")
        return {**settings, **dict.fromkeys(zero, 0.0), "position_mm": self.position_mm}

    def _thread(self) -> None:
        self._gap = Gap(self._profile, self._window_s, self._random)
        self._heat = WireHeat(self._profile, self._work.wire_diameter_mm, self._window_s)
