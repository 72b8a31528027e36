"""Recorded samples through the one loop again, to see which commands a cut's rules would give."""

from collections.abc import Callable

from controllers.quantities import Values
from machines.cuts import Cut
from machines.link import Execution, Link, Sample
from machines.loop import Loop, State
from machines.work import Work

SENT, WAS, LOADED = "_sent", "_was", "loaded"
"""Suffixes of a command and of the settings that control engaged from; and a fresh strategy."""


def trail(loop: Loop) -> dict[str, float]:
    """What to record of the last tick, beside its signals, for it to be replayed."""
    found = {name + SENT: value for name, value in loop.sent.items()}
    if loop.engaged_from:
        found |= {name + WAS: value for name, value in loop.engaged_from.items()}
        found[LOADED] = float(loop.engagements == 1)
    return found


def with_suffix(row: Values, suffix: str) -> dict[str, float]:
    return {
        name.removesuffix(suffix): value for name, value in row.items() if name.endswith(suffix)
    }


class Replay(Link):
    """The machine cannot answer other commands, so this is open loop."""

    def __init__(self, new_cut: Callable[[], Cut]) -> None:
        self.cut: Cut | None = None
        self._new_cut = new_cut
        self._loop = Loop(self)
        self._sample = Sample(0, Execution.CUTTING, "", {}, {})

    def command_for(self, row: Values) -> Values:
        settings = with_suffix(row, WAS) if LOADED in row else {}
        if row.get(LOADED):
            self.cut, self._loop = self._new_cut(), Loop(self)
            self._loop.load(self.cut)
        if settings and self.cut:
            if self._loop.state is State.CUTTING:
                self._loop.hold("")
            self._loop.resume()
        self._sample = Sample(self._sample.sequence + 1, Execution.CUTTING, "", row, settings)
        self._loop.tick()
        return self._loop.sent

    def read(self) -> Sample:
        return self._sample

    # A recording takes no orders.
    def load(self, work: Work, settings: Values, period_s: float, place: Values) -> None: ...
    def unload(self) -> None: ...
    def write(self, command: Values) -> None: ...
    def run(self) -> None: ...
    def hold(self) -> None: ...
