"""The papers' experiments, as named setups for the simulator."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from controllers.errors import InputError
from controllers.quantities import Parameter, Values, resolve
from controllers.strategies import STRATEGIES
from controllers.strategies.base import RuleSets
from controllers.strategies.corner import CornerControl
from machines.cuts import Control
from machines.simulator import workpieces
from machines.simulator.profiles import FINE_WIRE, PROFILES
from machines.simulator.runs import Run, Setup, run
from machines.simulator.wire.steady_state import on_time_for
from machines.thickness import THICKNESS, Thickness
from machines.work import START_DEPTH, SinkerWork, Stage, WireWork

DURATION = Parameter("duration_s", "Duration", "s", 1, 36_000, 36_000)

BEFORE_STEP_MM, AFTER_STEP_MM = 6.0, 4.0
CORNER_OFF_TIME_US = 8.0
CORNER_RUN_UP_S = 25.0
# Table 3 of Lee and Liao: a reference, and the arc off-time and speed that its cut starts with.
_TABLE_3 = {"abnormal_ref": (0.42, 0.55), "arc_off_time_us": (30.0, 16.0), "speed": (48.0, 66.0)}


@dataclass(frozen=True)
class Scenario:
    """`build` takes the scenario's own values, and whichever of the strategy's were set."""

    strategy: str
    parameters: tuple[Parameter, ...]
    build: Callable[[dict[str, float], Control], Setup]


def _power(own: dict[str, float], control: Control) -> Setup:
    work = WireWork(workpieces.straight(100_000), Thickness(own["thickness_mm"]))
    return Setup(PROFILES["wire"], work, control, own["duration_s"], steady=True)


def _thickness(own: dict[str, float], control: Control) -> Setup:
    thickness_mm, steps = own["thickness_mm"], ((BEFORE_STEP_MM, own["step_to_mm"]),)
    work = WireWork(
        workpieces.straight(BEFORE_STEP_MM + AFTER_STEP_MM), Thickness(thickness_mm, steps)
    )
    arc_off_us, speed = (
        float(np.interp(own["abnormal_ref"], _TABLE_3["abnormal_ref"], _TABLE_3[name]))
        for name in ("arc_off_time_us", "speed")
    )
    values = {"on_time_us": 0.6, "off_time_us": 15.0, "arc_on_time_us": 0.4}
    if control.strategy == "servo":
        values |= {
            "arc_off_time_us": 29,
            "gap_voltage_ref_v": 63,
            "servo_kp": 0.05,
            "servo_ki": 0.01,
        }
    else:
        values |= {"arc_off_time_us": arc_off_us, "feed_mm_min": min(speed / thickness_mm, 20.0)}
    if control.strategy.startswith("thickness"):
        values["abnormal_ref"] = own["abnormal_ref"]
    control = control._replace(values=values | dict(control.values))
    return Setup(PROFILES["wire-low-flush"], work, control, own["duration_s"])


def _corner(own: dict[str, float], control: Control, controlled: bool, whole_part: bool) -> Setup:
    """At a programmed feed, as in the paper, with the on-time that suits the speed."""
    profile, feed_mm_min = PROFILES["wire-fine"], own["speed_mm2_min"] / own["thickness_mm"]
    if feed_mm_min > (fastest := profile.limits["feed_mm_min"].high):
        raise InputError(
            f"speed_mm2_min = {own['speed_mm2_min']:g} at thickness_mm = {own['thickness_mm']:g} "
            f"is outside the machine's range: it feeds at most {fastest:g} mm/min"
        )
    if whole_part:
        path = workpieces.five_angles()
    else:
        run_up_mm = own["zone_before_mm"] + feed_mm_min * CORNER_RUN_UP_S / 60
        path = workpieces.polyline(
            [run_up_mm, own["zone_after_mm"] + 0.1], [180 - own["angle_deg"]]
        )
    work = WireWork(path, Thickness(own["thickness_mm"]), least_turn_deg=0.5)
    on_time_us = on_time_for(FINE_WIRE, work, own["speed_mm2_min"], CORNER_OFF_TIME_US)
    values = {
        "feed_mm_min": feed_mm_min,
        "on_time_us": on_time_us,
        "off_time_us": CORNER_OFF_TIME_US,
    }
    corner = (
        {each.name: own[each.name] for each in CornerControl.parameters} if controlled else None
    )
    control = Control(control.strategy, values | dict(control.values), corner)
    return Setup(profile, work, control, own["duration_s"])


def _sinker(own: dict[str, float], control: Control) -> Setup:
    start_mm = own["start_depth_mm"]
    stage = Stage(own["current_a"], own.get("depth_mm", start_mm + 5))
    return Setup(PROFILES["sinker"], SinkerWork((stage,), start_mm), control, own["duration_s"])


_POWER = (replace(DURATION, default=360), THICKNESS)
_CORNER_PART = (
    DURATION,
    THICKNESS,
    Parameter("speed_mm2_min", "Cutting speed", "mm²/min", 10, 200, 160),
    *CornerControl.parameters,
)
_CORNER = (*_CORNER_PART, Parameter("angle_deg", "Corner angle", "°", 1, 179, 90))
_SINKER = (
    replace(DURATION, default=3600),
    Parameter("current_a", "Current", "A", 0, 1000, 15),
    START_DEPTH,
    Parameter("depth_mm", "Final depth", "mm", 0.001, 105, None),
)


def _stepped(abnormal_ref: float) -> tuple[Parameter, ...]:
    return (
        DURATION,
        replace(THICKNESS, default=30),
        replace(THICKNESS, name="step_to_mm"),
        Parameter("abnormal_ref", "Abnormal ratio reference", "", 0.1, 0.7, abnormal_ref),
    )


SCENARIOS = {
    "power": Scenario("power", _POWER, _power),
    "power-servo": Scenario("servo", _POWER, _power),
    "thickness": Scenario("thickness", _stepped(0.55), _thickness),
    "thickness-constant": Scenario("thickness-constant", _stepped(0.42), _thickness),
    "thickness-servo": Scenario("servo", _stepped(0.42), _thickness),
    "thickness-fixed": Scenario("fixed", _stepped(0.42), _thickness),
    "corner": Scenario("fixed", _CORNER, partial(_corner, controlled=True, whole_part=False)),
    "corner-plain": Scenario(
        "fixed", _CORNER, partial(_corner, controlled=False, whole_part=False)
    ),
    "corner-part": Scenario(
        "fixed", _CORNER_PART, partial(_corner, controlled=True, whole_part=True)
    ),
    "corner-part-plain": Scenario(
        "fixed", _CORNER_PART, partial(_corner, controlled=False, whole_part=True)
    ),
    "sinker": Scenario("sinker", _SINKER, _sinker),
    "sinker-servo": Scenario("sinker-servo", _SINKER, _sinker),
}


def setup_of(name: str, chosen: Values | None = None) -> Setup:
    """`chosen` may set the scenario's own parameters and any of its strategy's."""
    if name not in SCENARIOS:
        raise InputError(f"unknown scenario {name}; known: {', '.join(SCENARIOS)}")
    scenario, chosen = SCENARIOS[name], chosen or {}
    own_names = {parameter.name for parameter in scenario.parameters}
    values = resolve((*STRATEGIES[scenario.strategy].parameters, *scenario.parameters), chosen)
    own = {key: value for key, value in values.items() if key in own_names}
    of_strategy = {key: value for key, value in chosen.items() if key not in own_names}
    return scenario.build(own, Control(scenario.strategy, of_strategy))


def simulate(
    name: str, chosen: Values | None = None, seed: int = 0, rule_sets: RuleSets | None = None
) -> Run:
    return run(setup_of(name, chosen), seed, rule_sets)
