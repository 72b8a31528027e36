"""Named closed-loop runs on the simulator, as fast as they can go."""

import time
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from controllers import strategies
from controllers.errors import InputError
from controllers.fuzzy import RuleSet
from controllers.quantities import Parameter, Values, resolve
from machines.links.simulated import SimulatedLink
from machines.loop import Cause, Cut, Loop, State
from machines.programs.path import Move, Toolpath
from machines.simulator import figures
from machines.simulator.profile import WIRE_MACHINE, WireProfile
from machines.work import THICKNESS, Work

DURATION = Parameter("duration_s", "Duration", "s", 1, 36_000, 360)
SCENARIOS = {"power": "power", "power-servo": "servo"}
"""Each scenario's strategy. Both make the straight cut of Liao and Woo's test 1."""

_STRAIGHT = Toolpath([Move(line=1, x0=0.0, y0=0.0, x1=100_000.0, y1=0.0)])


@dataclass(frozen=True)
class Run:
    signals: dict[str, NDArray[np.float64]]
    figures: dict[str, float | None]


def simulate(
    scenario: str,
    chosen: Values | None = None,
    seed: int = 0,
    rules: RuleSet | None = None,
    profile: WireProfile = WIRE_MACHINE,
) -> Run:
    if scenario not in SCENARIOS:
        raise InputError(f"unknown scenario {scenario}; known: {', '.join(SCENARIOS)}")
    if seed < 0:
        raise InputError(f"the seed must be 0 or more, not {seed}")
    parameters = strategies.STRATEGIES[SCENARIOS[scenario]].parameters
    values = resolve((DURATION, THICKNESS, *parameters), chosen or {})
    duration_s = values.pop(DURATION.name)
    work = Work(_STRAIGHT, thickness_mm=values.pop(THICKNESS.name))
    cut = Cut(work, strategies.create(SCENARIOS[scenario], values, rules), profile.limits)
    return _run(cut, duration_s, seed, profile)


def _run(cut: Cut, duration_s: float, seed: int, profile: WireProfile) -> Run:
    started = time.perf_counter()
    period_s = cut.strategy.period_s
    rows: list[Values] = []
    loop = Loop(SimulatedLink(seed, clock=lambda: len(rows) * period_s, profile=profile))
    loop.load(cut)
    loop.resume()
    for _ in range(int(duration_s / period_s + 1e-9)):
        if row := loop.tick():
            rows.append(row)
        if loop.state is not State.CUTTING:
            break
    last = loop.changes[-1]
    if last.cause is Cause.TRIPPED:
        raise InputError(f"the run stopped after {len(rows) * period_s:g} s. {last.reason}")

    signals = {"time_s": np.arange(1, len(rows) + 1, dtype=np.float64) * period_s}
    signals |= {name: np.array([row[name] for row in rows]) for name in rows[0]}
    results = figures.of_steady_cut(signals, period_s, wire_broke=last.cause is Cause.FAULTED)
    return Run(signals, {**results, "wall_s": time.perf_counter() - started})
