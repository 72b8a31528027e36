"""Work and its control, checked against a machine and put together for the loop."""

from dataclasses import dataclass
from typing import NamedTuple

from controllers import strategies
from controllers.errors import InputError
from controllers.quantities import Values
from controllers.strategies.base import RuleSets, Strategy
from controllers.strategies.corner import CornerControl, Turn
from machines.guard import Limits, starting_settings
from machines.work import SinkerWork, WireWork, Work


class Control(NamedTuple):
    """A strategy with its parameters. `corner` holds corner control's, where that is on."""

    strategy: str
    values: Values = {}
    corner: Values | None = None


@dataclass(frozen=True)
class Cut:
    work: Work
    strategy: Strategy
    limits: Limits
    settings: Values
    """What the machine starts with."""


def plan_cut(
    work: Work, control: Control, limits: Limits, rule_sets: RuleSets | None = None
) -> Cut:
    """Raises `InputError`, naming whatever does not fit."""
    strategy = strategies.create(control.strategy, control.values, rule_sets)
    if strategy.process != work.process:
        raise InputError(f"the {strategy.name} strategy is not for a {work.process} machine")
    if control.corner is not None:
        if not isinstance(work, WireWork):
            raise InputError("corner control is for wire machines")
        strategy = CornerControl(strategy, turns_of(work), control.corner, rule_sets)
    if unused := set(rule_sets or ()) - set(strategy.rules):
        raise InputError(f"the {control.strategy} strategy takes no {', '.join(unused)} rule set")
    if isinstance(work, SinkerWork):
        for stage in work.stages:
            starting_settings(limits, {"current_a": stage.current_a})
    return Cut(work, strategy, limits, starting_settings(limits, strategy.values))


def turns_of(work: WireWork) -> list[Turn]:
    return [
        Turn(corner.distance_mm, corner.angle_deg, work.thickness.at(corner.distance_mm))
        for corner in work.corners
    ]
