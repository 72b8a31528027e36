"""One closed-loop run on the simulator, as fast as it can go."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

from controllers.errors import InputError
from controllers.quantities import Values
from controllers.strategies.base import RuleSets
from machines.cuts import Control, plan_cut
from machines.links.simulated import SimulatedLink
from machines.loop import Cause, Loop, State
from machines.series import Series
from machines.simulator import figures
from machines.simulator.profiles import Profile
from machines.simulator.sinker.constants import SinkerConstants
from machines.simulator.wire.constants import WireConstants
from machines.work import Work

KEPT_EVERY_S = 0.04
"""A faster loop's samples are thinned to this, so that an hour of them fits in memory."""
_ROWS_PER_PART = 2000


@dataclass(frozen=True)
class Setup:
    """`steady` takes the means over the last third of the run, and not over the whole."""

    profile: Profile
    work: Work
    control: Control
    duration_s: float
    steady: bool = False

    def with_constants(self, constants: WireConstants | SinkerConstants) -> "Setup":
        return replace(self, profile=replace(self.profile, constants=constants))


@dataclass(frozen=True)
class Run:
    series: Series
    figures: dict[str, float | None]


def run(
    setup: Setup,
    seed: int = 0,
    rule_sets: RuleSets | None = None,
    on_progress: Callable[[float], None] = lambda share: None,
) -> Run:
    """Ends with the work, a broken wire or `duration_s`. `on_progress` may raise, to cancel."""
    if seed < 0:
        raise InputError(f"the seed must be 0 or more, not {seed}")
    started = time.perf_counter()
    cut = plan_cut(setup.work, setup.control, setup.profile.limits, rule_sets)
    period_s = cut.strategy.period_s
    last_tick, kept_every = (
        int(setup.duration_s / period_s + 1e-9),
        math.ceil(KEPT_EVERY_S / period_s - 1e-9),
    )
    tick, parts = 0, []
    rows: list[tuple[float, Values]] = []
    loop = Loop(SimulatedLink(setup.profile, seed, clock=lambda: tick * period_s))
    loop.load(cut)
    loop.resume()
    while tick < last_tick and loop.state is State.CUTTING:
        tick += 1
        signals = loop.tick() or {}
        if loop.state is not State.CUTTING:
            _operate(loop, tick * period_s)
        if tick % kept_every == 0 or tick == last_tick or loop.state is not State.CUTTING:
            rows.append((round(tick * period_s, 9), signals))
            if len(rows) == _ROWS_PER_PART:
                parts.append(Series.from_rows(rows))
                rows = []
                on_progress(max(tick / last_tick, setup.work.progress(signals).share))

    series = Series.join([*parts, Series.from_rows(rows)])
    results = figures.of_run(setup.work, series, loop.changes[-1].cause, setup.steady)
    return Run(series, {**results, "wall_s": time.perf_counter() - started})


def _operate(loop: Loop, time_s: float) -> None:
    """Stands in for the operator, who is taken to resume at once after a program stop."""
    cause, reason = loop.changes[-1]
    if cause is Cause.TRIPPED:
        raise InputError(f"the run stopped after {time_s:g} s. {reason}")
    if cause is Cause.HELD:
        loop.resume()
