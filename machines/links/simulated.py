"""A simulated wire machine, in lock-step with its loop: each read is one more window."""

import time
from collections.abc import Callable

from controllers.quantities import Values
from machines.link import Execution, Link, Sample
from machines.simulator.profile import WIRE_MACHINE, WireProfile
from machines.simulator.wire_plant import WirePlant
from machines.work import Work

WATCHDOG_S = 1.0


class SimulatedLink(Link):
    """The CNC around the plant: it follows the path, stops at M00 and has a watchdog."""

    def __init__(
        self,
        seed: int | None = None,
        clock: Callable[[], float] = time.monotonic,
        profile: WireProfile = WIRE_MACHINE,
    ) -> None:
        self._seed = seed
        self._clock = clock
        self._profile = profile
        self._plant: WirePlant | None = None
        self._sequence = 0
        self._heartbeat = 0.0
        self.unload()

    def load(self, work: Work, settings: Values, period_s: float, position_mm: float) -> None:
        self._plant = WirePlant(self._profile, work, period_s, position_mm, self._seed)
        self._settings = dict(settings)
        self._stops = [stop for stop in work.path.stops if stop.distance_mm > position_mm]
        self._end_mm = work.path.length_mm
        self._enter(Execution.HOLD)

    def unload(self) -> None:
        self._plant = None
        self._settings = {}
        self._enter(Execution.IDLE)

    def read(self) -> Sample:
        self._sequence += 1
        self._watch()
        if self._plant is None:
            signals: Values = {}
        elif self._execution is Execution.CUTTING:
            signals = self._cut(self._plant)
        else:
            signals = self._plant.at_rest(self._settings)
        return Sample(self._sequence, self._execution, self._reason, signals, self._settings)

    def write(self, command: Values) -> None:
        self._watch()
        if self._execution is Execution.CUTTING:
            self._settings = {**self._settings, **command}
            self._heartbeat = self._clock()

    def run(self) -> None:
        if self._plant is not None:
            self._plant.prepare()
            self._heartbeat = self._clock()
            self._enter(Execution.CUTTING)

    def hold(self) -> None:
        if self._execution is Execution.CUTTING:
            self._enter(Execution.HOLD)

    def _cut(self, plant: WirePlant) -> Values:
        until_mm = self._stops[0].distance_mm if self._stops else self._end_mm
        signals = plant.step(self._settings, until_mm)
        if plant.wire_broken:
            self._enter(Execution.FAULT, "Wire break")
        elif plant.position_mm >= self._end_mm:
            self._enter(Execution.DONE)
        elif plant.position_mm >= until_mm:
            self._enter(Execution.HOLD, f"Program stop (M00) at line {self._stops.pop(0).line}")
        return signals

    def _watch(self) -> None:
        if self._execution is Execution.CUTTING and self._clock() - self._heartbeat > WATCHDOG_S:
            self._enter(Execution.HOLD, f"The machine held itself: no command for {WATCHDOG_S:g} s")

    def _enter(self, execution: Execution, reason: str = "") -> None:
        self._execution, self._reason = execution, reason
