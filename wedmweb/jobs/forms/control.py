"""The fields for how it is cut: every strategy's parameters and rule sets, as declared."""

from collections.abc import Iterable, Mapping
from typing import Any

from django import forms

from controllers.strategies import STRATEGIES
from controllers.strategies.base import Process, Strategy
from controllers.strategies.corner import CornerControl
from machines.cuts import Control
from machines.guard import Limits
from wedmweb.core.forms import parameter_field
from wedmweb.jobs.forms.workpiece import WorkpieceForm
from wedmweb.rules.models import RuleSetVersion

CONTROLLERS: dict[str, type[Strategy]] = {**STRATEGIES, CornerControl.name: CornerControl}


class ControlForm(WorkpieceForm):
    """Its fields are named `strategy-parameter`. Those of a strategy not in use do not count."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.notes: list[str] = []
        for name, kind in CONTROLLERS.items():
            for parameter in kind.parameters:
                self.fields[f"{name}-{parameter.name}"] = parameter_field(parameter, optional=True)
            for rule_kind in kind.rule_kinds:
                approved = RuleSetVersion.objects.approved(rule_kind).select_related("rule_set")
                self.fields[f"{name}-rules-{rule_kind}"] = forms.ModelChoiceField(
                    approved,
                    label="Rule set" if len(kind.rule_kinds) == 1 else f"Rule set for {rule_kind}",
                    empty_label=None,
                    initial=approved.values_list("pk", flat=True).first(),
                    required=False,
                )

    @property
    def controllers(self) -> list[tuple[dict[str, str], list[forms.BoundField]]]:
        return [
            ({"name": name, "label": kind.label, "process": kind.process}, self._fields_of(name))
            for name, kind in CONTROLLERS.items()
        ]

    def page_settings(self, field: str, processes: Mapping[Any, Process]) -> dict[str, Any]:
        """For the script that hides what does not count. `field` chooses among `processes`."""
        of_strategy = {name: kind.process for name, kind in STRATEGIES.items()}
        return {"field": field, "processes": processes, "strategies": of_strategy}

    def clean_controllers(
        self, names: Iterable[str], limits: Limits, machine: str
    ) -> dict[str, tuple[dict[str, float], list[RuleSetVersion]]]:
        """The values and rule sets of each of these."""
        cleaned = {name: self._clean_controller(name, limits, machine) for name in names}
        for name in CONTROLLERS.keys() - cleaned.keys():
            self.forget(*self._fields_of(name))
        return cleaned

    def _clean_controller(
        self, name: str, limits: Limits, machine: str
    ) -> tuple[dict[str, float], list[RuleSetVersion]]:
        values, versions = {}, []
        optional = [each.name for each in CONTROLLERS[name].parameters if each.default is None]
        for field in self._fields_of(name):
            key, value = field.name.removeprefix(f"{name}-"), self.cleaned_data.get(field.name)
            if value is None:
                if key not in optional and not field.errors:
                    self.add_error(field.name, "This field is required.")
            elif isinstance(value, RuleSetVersion):
                versions.append(value)
            elif (limit := limits.get(key)) is None:
                values[key] = value
            elif limit.low <= value <= limit.high:
                values[key] = limit.nearest(value)
                if values[key] != value:
                    self.notes.append(
                        f"{field.label} is set to {values[key]:g}, "
                        f"the machine's nearest step to {value:g}."
                    )
            else:
                self.add_error(field.name, f"{machine} allows {limit.low:g} to {limit.high:g}.")
        return values, versions

    def _fields_of(self, name: str) -> list[forms.BoundField]:
        kind = CONTROLLERS[name]
        keys = [each.name for each in kind.parameters] + [
            f"rules-{each}" for each in kind.rule_kinds
        ]
        return [self[f"{name}-{key}"] for key in keys]


def initial_of_control(control: Control, versions: Iterable[RuleSetVersion] = ()) -> dict[str, Any]:
    """A control as this form's initial values."""
    by_kind = {version.rule_set.kind: version.pk for version in versions}
    initial: dict[str, Any] = {}
    for name, values in (
        (control.strategy, control.values),
        (CornerControl.name, control.corner or {}),
    ):
        initial |= {f"{name}-{key}": value for key, value in values.items()}
        kinds = by_kind.keys() & set(CONTROLLERS[name].rule_kinds)
        initial |= {f"{name}-rules-{kind}": by_kind[kind] for kind in kinds}
    return initial
