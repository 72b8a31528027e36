"""What the compare form can start from: a paper's experiment, a job or an earlier comparison."""

from collections.abc import Sequence
from typing import Any

from machines.cuts import Control
from machines.simulator import scenarios
from wedmweb.jobs.forms.control import initial_of_control
from wedmweb.jobs.forms.workpiece import initial_of
from wedmweb.jobs.models import Job
from wedmweb.studies.models import Comparison

_STEP = [[scenarios.BEFORE_STEP_MM, 50.0]]
_STEPPED_MM = scenarios.BEFORE_STEP_MM + scenarios.AFTER_STEP_MM
EXAMPLES: dict[str, tuple[str, dict[str, Any], tuple[str, ...]]] = {
    "power": ("Power control against the servo", {"type": "wire"}, ("power", "power-servo")),
    "thickness": (
        "A step from 30 to 50 mm",
        {
            "type": "wire-low-flush",
            "thickness_mm": 30.0,
            "thickness_steps": _STEP,
            "straight_mm": _STEPPED_MM,
        },
        ("thickness", "thickness-constant", "thickness-servo", "thickness-fixed"),
    ),
    "corner": (
        "Corners without and with control",
        {"type": "wire-fine", "shape": "five-angles", "seeds": 3},
        ("corner-part-plain", "corner-part"),
    ),
    "sinker": (
        "A deep hole on the sinker",
        {
            "type": "sinker",
            "start_depth_mm": 5.0,
            "stages": [[15, 5.1, None], [3, None, 60]],
            "duration_min": 5.0,
            "seeds": 3,
        },
        ("sinker", "sinker-servo"),
    ),
}


def from_example(name: str) -> dict[str, Any]:
    _, fields, scenario_names = EXAMPLES[name]
    return _initial(
        Comparison(**fields), [scenarios.setup_of(each).control for each in scenario_names]
    )


def from_comparison(comparison: Comparison) -> dict[str, Any]:
    return _initial(comparison, [Control(*entry["control"]) for entry in comparison.entries])


def from_job(job: Job) -> dict[str, Any]:
    piece = Comparison(type=job.machine.type, shape=Comparison.Shape.PROGRAM, seeds=3)
    return _initial(piece, [job.control]) | initial_of(job)


def _initial(comparison: Comparison, controls: Sequence[Control]) -> dict[str, Any]:
    names = ("type", "shape", "straight_mm", "duration_min", "seeds")
    initial = initial_of(comparison) | {name: getattr(comparison, name) for name in names}
    for control in controls:
        rounded = {
            name: round(value, 2 if name == "on_time_us" else 5)
            for name, value in control.values.items()
        }
        initial |= initial_of_control(control._replace(values=rounded))
    corners = {control.corner is not None for control in controls}
    initial["corners"] = "both" if len(corners) == 2 else "on" if True in corners else "off"
    return initial | {"strategies": [control.strategy for control in controls]}
