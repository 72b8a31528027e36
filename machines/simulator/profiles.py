"""The machines that can be simulated: one to each paper, with its own limits and constants."""

from dataclasses import dataclass

from controllers.quantities import Values
from controllers.strategies.base import Process
from machines.guard import Limit, Limits
from machines.simulator.plant import Plant
from machines.simulator.sinker.constants import SinkerConstants
from machines.simulator.sinker.plant import SinkerPlant
from machines.simulator.wire.constants import WireConstants
from machines.simulator.wire.plant import WirePlant
from machines.work import SinkerWork, WireWork, Work


@dataclass(frozen=True)
class Profile:
    label: str
    limits: Limits
    constants: WireConstants | SinkerConstants
    fastest_time_factor: int = 100

    @property
    def process(self) -> Process:
        return Process.WIRE if isinstance(self.constants, WireConstants) else Process.SINKER

    def build(self, work: Work, window_s: float, place: Values, seed: int | None) -> Plant:
        if isinstance(self.constants, WireConstants) and isinstance(work, WireWork):
            return WirePlant(self.constants, work, window_s, place, seed)
        if isinstance(self.constants, SinkerConstants) and isinstance(work, SinkerWork):
            return SinkerPlant(self.constants, work, window_s, place, seed)
        raise TypeError(f"a {self.process} machine cannot do {work.process} work")


def _wire_limits(on_time: Limit, off_time: Limit, **others: Limit) -> Limits:
    return {
        "feed_mm_min": Limit(low=0.0, high=20.0, step=0.001, slew_per_s=20.0),
        "off_time_us": off_time,
        "on_time_us": on_time,
        "arc_off_time_us": off_time,
        "arc_on_time_us": on_time,
        **others,
    }


FINE_WIRE = WireConstants(flushing=1.25)

PROFILES = {
    "wire": Profile(
        "Wire, high speed",
        _wire_limits(Limit(0.1, 0.9, 0.1, 1.0), Limit(3.2, 80.0, 1.6, 100.0)),
        WireConstants(),
    ),
    "wire-low-flush": Profile(
        "Wire, low flushing pressure",
        _wire_limits(
            Limit(0.1, 0.9, 0.1, 1.0),
            Limit(8.0, 50.0, 1.0, 100.0),
            arc_on_time_us=Limit(0.1, 0.5, 0.1, 1.0),
            arc_off_time_us=Limit(9.0, 50.0, 1.0, 100.0),
        ),
        WireConstants(flushing=0.468),  # Fitted by tools/fit_flushing.py.
    ),
    "wire-fine": Profile(
        "Wire, fine generator steps",
        _wire_limits(Limit(0.1, 0.9, 0.01, 1.0), Limit(3.0, 250.0, 0.5, 400.0)),
        FINE_WIRE,
    ),
    "sinker": Profile(
        "Die sinker",
        {
            "feed_mm_min": Limit(-100.0, 100.0, 0.01, 50_000.0),
            "off_time_us": Limit(5.0, 2000.0, 1.0, 1e6),
            "on_time_us": Limit(10.0, 1000.0, 1.0, 1000.0),
            "current_a": Limit(1.0, 30.0, 0.1, 100.0),
            "jump_mm": Limit(0.2, 10.0, 0.1, 10.0),
            "jump": Limit(0.0, 1.0, 1.0, 1000.0),
        },
        SinkerConstants(),
        fastest_time_factor=10,
    ),
}
