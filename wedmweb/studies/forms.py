from typing import Any

from django import forms

from controllers.errors import InputError
from controllers.quantities import Parameter
from controllers.strategies import STRATEGIES
from controllers.strategies.base import Process
from controllers.strategies.corner import CornerControl
from machines.cuts import Control
from machines.simulator import workpieces
from machines.simulator.profiles import PROFILES
from wedmweb.core.forms import parameter_field, sentence
from wedmweb.jobs.forms.control import ControlForm
from wedmweb.jobs.forms.workpiece import MODEL_FIELDS
from wedmweb.jobs.models import strategy_choices
from wedmweb.studies import running
from wedmweb.studies.models import Comparison, Study

MOST_SEEDS = 20
MOST_ENTRIES = 6
MOST_TICKS = 60_000_000
"""In all the runs of a comparison, which is about half an hour's work."""
_CORNERS = {"off": [False], "on": [True], "both": [False, True]}


class ComparisonForm(ControlForm):
    strategies = forms.MultipleChoiceField(
        choices=strategy_choices, widget=forms.CheckboxSelectMultiple
    )
    corners = forms.ChoiceField(
        label="Corner control",
        choices=[("off", "Off"), ("on", "On"), ("both", "Each strategy without and with")],
    )
    straight_mm = parameter_field(Parameter("straight_mm", "Length", "mm", 0.1, 1000, 10))
    duration_min = parameter_field(
        Parameter("duration_min", "Stop a run after", "min", 0.1, 300, 60, "Of simulated time.")
    )
    seeds = forms.IntegerField(
        min_value=1,
        max_value=MOST_SEEDS,
        help_text="Runs of each strategy. All get the same seeds.",
    )

    class Meta:
        model = Comparison
        fields = ["type", "shape", "straight_mm", "duration_min", "seeds", *MODEL_FIELDS]
        labels = {"type": "Simulated machine", "shape": "Path"}

    def clean(self) -> None:
        super().clean()
        data = self.cleaned_data
        if not all(data.get(name) for name in ("type", "shape", "strategies", "corners")):
            return
        profile = PROFILES[data["type"]]
        lengths_mm = {
            Comparison.Shape.STRAIGHT: data.get("straight_mm", float("inf")),
            Comparison.Shape.FIVE_ANGLES: workpieces.five_angles().length_mm,
        }
        self.clean_workpiece(profile.process, profile.limits, lengths_mm.get(data["shape"]))
        names = [
            name
            for name, kind in STRATEGIES.items()
            if name in data["strategies"] and kind.process == profile.process
        ]
        corners = _CORNERS[data["corners"] if profile.process is Process.WIRE else "off"]
        used = [*names, CornerControl.name] if any(corners) else names
        cleaned = self.clean_controllers(used, profile.limits, "This type of machine")
        self.instance.entries = [_entry(name, on, cleaned) for name in names for on in corners]
        if not 2 <= len(self.instance.entries) <= MOST_ENTRIES:
            self.add_error(
                "strategies",
                f"Choose 2 to {MOST_ENTRIES} for this type of machine. "
                "Without and with corner control counts as two.",
            )
        runs = data.get("seeds", 0) * len(corners)
        ticks = sum(
            runs * 60 * data.get("duration_min", 0) / STRATEGIES[name].period_s for name in names
        )
        if ticks > MOST_TICKS:
            self.add_error(
                "duration_min",
                f"That could take {ticks / 1e6:.0f} million control periods, and the limit is "
                f"{MOST_TICKS / 1e6:.0f} million. Stop sooner, or take fewer seeds.",
            )
        try:
            running.check_room()
        except InputError as error:
            self.add_error(None, sentence(error))

    def save(self, commit: bool = True) -> Comparison:
        comparison: Comparison = self.instance
        comparison.study = running.start(Study.Kind.COMPARISON, self.author, comparison.trials())
        return super().save()


def _entry(name: str, corners: bool, cleaned: dict[str, Any]) -> dict[str, Any]:
    values, versions = cleaned[name]
    corner, corner_versions = cleaned[CornerControl.name] if corners else (None, [])
    return {
        "control": Control(name, values, corner),
        "rule_versions": [version.pk for version in (*versions, *corner_versions)],
    }
