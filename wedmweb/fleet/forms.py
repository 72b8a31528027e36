from dataclasses import replace
from typing import Any

from django import forms

from controllers.errors import InputError
from controllers.quantities import QUANTITIES, Parameter
from machines.guard import Limit
from machines.simulator.profiles import PROFILES
from wedmweb.core.forms import parameter_field
from wedmweb.fleet.models import Machine

_SWITCHES = ("jump",)


class MachineForm(forms.ModelForm):
    """The limits depend on the type, so they appear once it is saved, and then it is fixed."""

    class Meta:
        model = Machine
        fields = ["name", "type", "link", "dialect", "time_factor", "enabled", "auto_start"]
        labels = {"dialect": "NC dialect", "auto_start": "Start queued jobs by itself"}
        help_texts = {
            "link": "How wedmweb reaches the machine.",
            "dialect": "Tried first on this machine's programs.",
            "time_factor": "Seconds of simulated cutting per second.",
            "enabled": "A machine that is not enabled has no control loop, and shows as offline.",
            "auto_start": "After an abort, the queue waits for a person.",
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["time_factor"].widget.attrs["min"] = 1
        machine: Machine = self.instance
        self._widest: dict[str, Limit] = {}
        if machine.pk:
            self.fields["type"].disabled = True
            widest_limits = PROFILES[machine.type].limits.items()
            self._widest = {name: limit for name, limit in widest_limits if name not in _SWITCHES}
        for name, widest in self._widest.items():
            quantity, present = QUANTITIES[name], machine.limits[name]
            for end, word, value in (
                ("low", "Lowest", present.low),
                ("high", "Highest", present.high),
            ):
                label = f"{word} {quantity.label.lower()}"
                self.fields[f"{name}_{end}"] = parameter_field(
                    Parameter(name, label, quantity.unit, widest.low, widest.high, value)
                )

    @property
    def general_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self.Meta.fields]

    @property
    def limit_fields(self) -> list[forms.BoundField]:
        return [field for field in self if field.name not in self.Meta.fields]

    def clean(self) -> None:
        super().clean()
        machine: Machine = self.instance
        if profile := PROFILES.get(self.cleaned_data.get("type", "")):
            fastest = profile.fastest_time_factor
            if self.cleaned_data.get("time_factor", 1) > fastest:
                self.add_error("time_factor", f"This type of machine runs at up to {fastest}.")
        ranges = {}
        for name, widest in self._widest.items():
            low, high = (self.cleaned_data.get(f"{name}_{end}") for end in ("low", "high"))
            if low is None or high is None:
                continue
            try:
                replace(widest, low=low, high=high).nearest(low)
            except InputError as error:
                problem = "this is below the lowest" if high < low else str(error)
                self.add_error(f"{name}_high", f"{problem.capitalize()}.")
            if (low, high) != (widest.low, widest.high):
                ranges[name] = [low, high]
        machine.ranges = ranges

        if machine.pk and (job := machine.jobs.active().first()):
            for field in (self["link"], self["enabled"], *self.limit_fields):
                if field.name in self.changed_data:
                    self.add_error(field.name, f"This cannot change until {job} has ended.")
