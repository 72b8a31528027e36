from dataclasses import replace
from typing import Any

from django import forms

from controllers.errors import InputError
from controllers.quantities import QUANTITIES, Parameter
from wedmweb.core.forms import parameter_field
from wedmweb.fleet.models import FASTEST_TIME_FACTOR, Machine


class MachineForm(forms.ModelForm):
    class Meta:
        model = Machine
        fields = ["name", "link", "dialect", "time_factor", "enabled", "auto_start"]
        labels = {"dialect": "NC dialect", "auto_start": "Start queued jobs by itself"}
        help_texts = {
            "link": "How wedmweb reaches the machine.",
            "dialect": "Tried first on this machine's programs.",
            "time_factor": f"Seconds of simulated cutting per second, 1 to {FASTEST_TIME_FACTOR}.",
            "enabled": "A machine that is not enabled has no control loop, and shows as offline.",
            "auto_start": "After an abort, the queue waits for a person.",
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["time_factor"].widget.attrs |= {"min": 1, "max": FASTEST_TIME_FACTOR}
        machine: Machine = self.instance
        for name, widest in machine.widest_limits.items():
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
        ranges = {}
        for name, widest in machine.widest_limits.items():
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
