"""The die-sinking process, on a CNC that works through the job's stages and makes the jumps."""

from array import array
from random import Random

from controllers.quantities import Values
from controllers.strategies.sinker import COUNTER_SIZE
from machines.link import Execution
from machines.simulator.plant import Halt
from machines.simulator.sinker.arcing import Arcing
from machines.simulator.sinker.constants import SinkerConstants
from machines.simulator.sinker.debris import Debris
from machines.simulator.sinker.discharges import Pulses, draw_pulses
from machines.work import MATERIALS, SinkerWork

_NO_PULSES = Pulses(0.0, 0.0, 0.0, 0.0, 0.0)
_START_GAP = 1.5
_RATE_SMOOTHING_S = 5.0


class SinkerPlant:
    """`position_mm` is the depth of the hole: the electrode's place plus the gap."""

    idle_settings: Values = {"feed_mm_min": 0.0, "jump": 0.0}

    def __init__(
        self,
        constants: SinkerConstants,
        work: SinkerWork,
        window_s: float,
        place: Values,
        seed: int | None,
    ) -> None:
        self.halt: Halt | None = None
        self._constants = constants
        self._work = work
        self._window_s = window_s
        self._random = Random(seed)
        self._debris = Debris(constants, window_s)
        self._arcing = Arcing(constants, window_s)
        self._depth_mm = place.get("position_mm", work.start_depth_mm)
        self._begin_stage(int(place.get("stage", 1)))
        self._stage_time_s = place.get("stage_time_s", 0.0)
        self._stage_start_mm = place.get("stage_start_mm", self._depth_mm)
        self._jumps = place.get("jumps", 0.0)
        self._gap_um = _START_GAP * self._usual_gap_um
        self._feed_mm_min = self._sinking_um_min = self._counter_us = 0.0
        self._lift_mm, self._rising = 0.0, False

    def prepare(self) -> None:
        self.halt = None

    def step(self, settings: Values) -> Values:
        window_s = self._window_s
        jumping = self._rising or self._lift_mm > 0
        if not jumping and settings["jump"]:
            jumping = self._rising = True
            self._jumps += 1
        if jumping:
            pulses, removed_um = _NO_PULSES, 0.0
            self._jump(settings["jump_mm"])
        else:
            pulses, removed_um = self._spark(settings)
        self._debris.follow(pulses.sparking + pulses.arcing, self._width, self._depth_mm)
        self._counter_us = (self._counter_us + pulses.waiting * window_s * 1e6) % COUNTER_SIZE
        self._sinking_um_min += (
            60 * removed_um - self._sinking_um_min * window_s
        ) / _RATE_SMOOTHING_S
        self._stage_time_s += window_s
        if self._stage.share_done(self._stage_start_mm, self._depth_mm, self._stage_time_s) >= 1:
            if self._number < len(self._work.stages):
                self._begin_stage(self._number + 1)
            else:
                self.halt = Halt(Execution.DONE)

        # Single precision, as in a machine's registers.
        volts, feed, sinking = array(
            "f", (pulses.gap_voltage_v, self._feed_mm_min, self._sinking_um_min)
        )
        return {
            "delay_counter_us": int(self._counter_us),
            "arc_ratio": pulses.arc_ratio,
            "gap_voltage_v": volts,
            "feed_mm_min": feed,
            "sinking_um_min": sinking,
            "off_time_us": settings["off_time_us"],
            "jumping": float(jumping),
            "lift_mm": self._lift_mm,
            **self._place(),
        }

    def at_rest(self, settings: Values) -> Values:
        zero = dict.fromkeys(("gap_voltage_v", "feed_mm_min", "sinking_um_min"), 0.0)
        return {**zero, "off_time_us": settings["off_time_us"], **self._place()}

    def _place(self) -> Values:
        return {
            "position_mm": self._depth_mm,
            "current_a": self._stage.current_a,
            "stage": self._number,
            "stage_time_s": self._stage_time_s,
            "stage_start_mm": self._stage_start_mm,
            "jumps": self._jumps,
        }

    def _spark(self, settings: Values) -> tuple[Pulses, float]:
        constants, window_s, debris = self._constants, self._window_s, self._debris.level
        # Debris lets sparks cross a wider gap.
        relative_gap = self._gap_um / (self._usual_gap_um * (1 + constants.debris_reach * debris))
        pulses = draw_pulses(
            constants,
            relative_gap,
            self._arcing.probability(debris),
            settings["on_time_us"],
            settings["off_time_us"],
            window_s * 1e6,
            self._random,
        )
        self._arcing.follow(pulses, self._current)
        removed_um = self._removal_um_s * pulses.sparking * (1 - self._arcing.carbon) * window_s
        self._depth_mm += removed_um / 1000
        wanted_mm_min = settings["feed_mm_min"]
        self._feed_mm_min += (wanted_mm_min - self._feed_mm_min) * window_s / constants.drive_lag_s
        self._gap_um = max(
            self._gap_um + removed_um - self._feed_mm_min * window_s * 1000 / 60, 0.0
        )
        return pulses, removed_um

    def _jump(self, height_mm: float) -> None:
        """Up, and back down to where it left."""
        travel_mm = self._constants.jump_mm_min * self._window_s / 60
        self._feed_mm_min = 0.0
        self._lift_mm = max(
            round(self._lift_mm + (travel_mm if self._rising else -travel_mm), 6), 0.0
        )
        if self._rising and self._lift_mm >= height_mm:
            self._rising = False
            self._debris.pump(height_mm, self._width, self._depth_mm)
            self._arcing.wash(self._current)

    def _begin_stage(self, number: int) -> None:
        constants = self._constants
        self._number, self._stage = number, self._work.stages[number - 1]
        self._stage_time_s, self._stage_start_mm = 0.0, self._depth_mm
        self._current = self._stage.current_a / constants.reference_current_a
        self._width = self._current**constants.gap_current_power
        self._usual_gap_um = constants.spark_gap_um * self._width
        self._removal_um_s = (
            constants.removal_um_s
            * self._current**constants.removal_current_power
            / MATERIALS[self._work.material].relative_energy
        )
