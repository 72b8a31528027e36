"""What each kind of rule set can be tuned for, on which cuts, and what it may not give up."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import NamedTuple

from controllers.errors import InputError
from machines.simulator.runs import Setup
from machines.simulator.scenarios import setup_of

Figures = Mapping[str, float]


class Goal(NamedTuple):
    """`figure` is averaged over `cuts`; `guards` are only run to see that the wire holds.

    `cost` is how far a run's other figures are out of bounds, given the starting set's.
    """

    label: str
    unit: str
    figure: str
    higher_is_better: bool
    cuts: Callable[[], list[Setup]]
    cost: Callable[[Figures, Figures], float]
    guards: Callable[[], list[Setup]] = list


def _over(value: float, limit: float) -> float:
    return max(value / limit - 1, 0.0)


def _power_cuts() -> list[Setup]:
    """Tests 1 and 2, for three minutes."""
    return [setup_of("power", {"on_time_us": us, "duration_s": 180}) for us in (0.5, 0.7)]


def _power_cost(ours: Figures, start: Figures) -> float:
    """Speed bought with more power than was asked for is no gain."""
    return (
        _over(abs(ours["power_w"] / 1672 - 1), max(0.02, abs(start["power_w"] / 1672 - 1)))
        + _over(abs(ours["short_ratio"] - 0.3), max(0.03, abs(start["short_ratio"] - 0.3)))
        + _over(ours["feed_ripple_mm_min"], max(0.02, 1.25 * start["feed_ripple_mm_min"]))
    )


def _step_cuts() -> list[Setup]:
    return [setup_of("thickness")]


def _plain_cuts() -> list[Setup]:
    """From the strategy's own cautious start, with no step."""
    chosen = {"feed_mm_min": 1.0, "arc_off_time_us": 22, "duration_s": 120}
    plain = (
        setup_of("thickness", {**chosen, "thickness_mm": mm, "step_to_mm": mm}) for mm in (25, 35)
    )
    return [replace(setup, steady=True) for setup in plain]


def _keeps_speed(ours: Figures, start: Figures) -> float:
    return 20 * _over(0.98 * start["speed_mm2_min"], max(ours["speed_mm2_min"], 1.0))


def _corner_cuts() -> list[Setup]:
    conditions = ((50, 160, 30), (21, 175, 90), (40, 100, 60), (30, 60, 135))
    names = ("thickness_mm", "speed_mm2_min", "angle_deg")
    return [setup_of("corner", dict(zip(names, each, strict=True))) for each in conditions]


def _corner_cost(ours: Figures, start: Figures) -> float:
    """With a corner every 12 mm, as on the test part, the cut may take 10 % longer than plain."""
    extra_mm = ours["simulated_s"] * ours["programmed_mm_min"] / 60 - ours["advance_mm"]
    return _over(extra_mm, 1.2)


def _holes() -> list[Setup]:
    rows = ((15, 3), (6, 5))
    return [
        setup_of("sinker", {"current_a": a, "start_depth_mm": mm, "duration_s": 15})
        for a, mm in rows
    ]


_SINKER = {"speed": Goal("Sinking rate", "µm/min", "whole_rate", True, _holes, lambda *_: 0.0)}
GOALS: dict[str, dict[str, Goal]] = {
    "power": {
        "settling": Goal("Settling time", "s", "settle_s", False, _power_cuts, _power_cost),
        "speed": Goal(
            "Speed over the whole cut", "mm²/min", "whole_rate", True, _power_cuts, _power_cost
        ),
    },
    "thickness": {
        "settling": Goal(
            "Settling time", "s", "settle_s", False, _plain_cuts, _keeps_speed, _step_cuts
        ),
        "speed": Goal(
            "Speed over the whole cut", "mm²/min", "whole_rate", True, _step_cuts, _keeps_speed
        ),
    },
    "corner": {
        "error": Goal("Corner error", "µm", "corner_error_um", False, _corner_cuts, _corner_cost)
    },
    "sinker-gap": _SINKER,
    "sinker-off-time": _SINKER,
}


def goal_of(kind: str, aim: str) -> Goal:
    if kind not in GOALS:
        raise InputError("no strategy takes this rule set")
    if aim not in GOALS[kind]:
        raise InputError(f"it can be tuned for {' or '.join(GOALS[kind])}")
    return GOALS[kind][aim]
