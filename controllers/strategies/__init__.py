"""The control laws. A new one is a file here and an entry in `STRATEGIES`.

Corner control is not among them, because it runs on top of any of the wire ones.
"""

from controllers.errors import InputError
from controllers.quantities import Values
from controllers.strategies.base import Plot, RuleSets, Strategy
from controllers.strategies.corner import CornerControl
from controllers.strategies.fixed import Fixed
from controllers.strategies.power import Power
from controllers.strategies.servo import VoltageServo
from controllers.strategies.sinker import Sinker
from controllers.strategies.sinker_servo import SinkerServo
from controllers.strategies.thickness import ConstantThickness, Thickness

STRATEGIES: dict[str, type[Strategy]] = {
    each.name: each
    for each in (Power, Thickness, ConstantThickness, VoltageServo, Fixed, Sinker, SinkerServo)
}


def create(name: str, chosen: Values, rule_sets: RuleSets | None = None) -> Strategy:
    if name not in STRATEGIES:
        raise InputError(f"unknown strategy {name}; known: {', '.join(STRATEGIES)}")
    return STRATEGIES[name](chosen, rule_sets)


def label(name: str, corners: bool) -> str:
    return STRATEGIES[name].label + (", with corner control" if corners else "")


def plots(name: str, corners: bool) -> list[Plot]:
    declared = (*STRATEGIES[name].plots, *(CornerControl.plots if corners else ()))
    return list(dict.fromkeys(declared))
