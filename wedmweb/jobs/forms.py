from typing import Any

from django import forms
from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from controllers.errors import InputError
from controllers.strategies import STRATEGIES
from controllers.strategies.base import FuzzyStrategy
from machines.files.text import LARGEST_FILE_BYTES
from machines.programs import read_program
from machines.work import THICKNESS, WIRE_DIAMETER
from wedmweb.core import audit
from wedmweb.core.forms import parameter_field
from wedmweb.core.models import User
from wedmweb.core.templatetags.display import moment
from wedmweb.fleet.models import Machine, dialect_choices
from wedmweb.jobs.models import Job, Program
from wedmweb.rules.models import RuleSetVersion

PROGRAMS_OFFERED = 50
_SECTIONS = {
    "Program": ("upload", "program", "dialect", "units"),
    "Job": ("name", "machine", "material", "thickness_mm", "wire", "wire_diameter_mm"),
}


class ProgramField(forms.ModelChoiceField):
    def label_from_instance(self, program: Any) -> str:
        size = f"{program.width_mm:.1f} × {program.height_mm:.1f} mm"
        return f"{program} ({program.dialect}, {size}, {moment(program.uploaded)})"


class JobForm(forms.ModelForm):
    """Holds a set of fields for every strategy, named `strategy-parameter`; one set counts."""

    upload = forms.FileField(
        label="NC program",
        required=False,
        help_text=f"A text file of at most {LARGEST_FILE_BYTES / 1e6:g} MB.",
        widget=forms.FileInput({"data-largest": LARGEST_FILE_BYTES}),
    )
    dialect = forms.ChoiceField(
        required=False,
        choices=lambda: [("", "The machine's, or whichever fits"), *dialect_choices()],
    )
    units = forms.ChoiceField(
        required=False,
        choices=[("mm", "Millimetres"), ("inch", "Inches")],
        help_text="G20 or G21 in the program overrides this.",
    )
    program = ProgramField(
        Program.objects.none(), label="Or an earlier program", required=False, empty_label="None"
    )
    thickness_mm = parameter_field(THICKNESS)
    wire_diameter_mm = parameter_field(WIRE_DIAMETER)

    class Meta:
        model = Job
        fields = [
            "name",
            "machine",
            "program",
            "material",
            "thickness_mm",
            "wire",
            "wire_diameter_mm",
            "strategy",
        ]

    def __init__(self, *args: Any, author: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.author = author
        self.notes: list[str] = []
        self._upload_error = ""
        job: Job = self.instance
        if not job.pk:
            job.created_by = author
        recent = Program.objects.values("pk")[:PROGRAMS_OFFERED]
        offered = Program.objects.filter(Q(pk__in=recent) | Q(job=job.pk or 0)).distinct()
        self.fields["program"].queryset = offered.defer("source", "geometry")  # type: ignore[attr-defined]
        self.fields["machine"].empty_label = "Choose…"  # type: ignore[attr-defined]
        for name, kind in STRATEGIES.items():
            in_use = name == job.strategy
            fields: dict[str, forms.Field] = {}
            for parameter in kind.parameters:
                fields[parameter.name] = field = parameter_field(parameter)
                if in_use:
                    field.initial = job.parameters.get(parameter.name, parameter.default)
            if issubclass(kind, FuzzyStrategy):
                fields["rules"] = _rules_field(
                    kind.built_in, job.rule_version_id if in_use else None
                )
            for key, each in fields.items():
                each.required = False
                self.fields[f"{name}-{key}"] = each

    @property
    def sections(self) -> dict[str, list[forms.BoundField]]:
        return {legend: [self[name] for name in names] for legend, names in _SECTIONS.items()}

    @property
    def strategy_fields(self) -> dict[str, list[forms.BoundField]]:
        return {
            name: [field for field in self if field.name.startswith(f"{name}-")]
            for name in STRATEGIES
        }

    def read_upload(self) -> None:
        """Store a good upload even if the rest of the form is wrong: a browser will not resend it.

        Reading can take seconds, so call this before the transaction that validates and saves.
        """
        if not (upload := self.files.get("upload")):
            return
        machine_id = self.data.get("machine", "")
        machine = Machine.objects.filter(pk=machine_id).first() if machine_id.isdecimal() else None
        source = upload.read()
        try:
            reading = read_program(
                source,
                dialect=self.data.get("dialect") or None,
                inch=self.data.get("units") == "inch",
                usual=machine.dialect if machine else "iso",
            )
        except InputError as error:
            self._upload_error = f"{upload.name}, {error}."
            return
        program = Program.from_reading(upload.name or "program", source, reading)
        program.uploaded_by = self.author
        with transaction.atomic():
            program.save()
            audit.record(self.author, "upload", program)
        self.data = self.data.copy()  # type: ignore[attr-defined]
        self.data["program"] = program.pk

    def clean(self) -> None:
        super().clean()
        data, job = self.cleaned_data, self.instance
        if self._upload_error:
            self.add_error("upload", self._upload_error)
        elif not data.get("program") and "upload" not in self.errors:
            self.add_error("upload", "Choose a file, or an earlier program.")
        if job.pk and not Job.objects.select_for_update().queued().filter(pk=job.pk).exists():
            self.add_error(None, "The job has left the queue, so it can no longer be changed.")
        for name, fields in self.strategy_fields.items():
            if name == data.get("strategy"):
                self._clean_strategy(fields, data.get("machine"))
            else:
                for field in fields:
                    self.errors.pop(field.name, None)

    def _clean_strategy(self, fields: list[forms.BoundField], machine: Machine | None) -> None:
        job, limits = self.instance, machine.limits if machine else {}
        job.parameters, job.rule_version = {}, None
        for field in fields:
            name, value = field.name.partition("-")[2], self.cleaned_data.get(field.name)
            if value is None:
                if not field.errors:
                    self.add_error(field.name, "This field is required.")
            elif name == "rules":
                job.rule_version = value
            elif (limit := limits.get(name)) is None:
                job.parameters[name] = value
            elif limit.low <= value <= limit.high:
                job.parameters[name] = limit.nearest(value)
                if job.parameters[name] != value:
                    self.notes.append(
                        f"{field.label} is set to {job.parameters[name]:g}, "
                        f"the machine's nearest step to {value:g}."
                    )
            else:
                self.add_error(field.name, f"{machine} allows {limit.low:g} to {limit.high:g}.")

    def save(self, commit: bool = True) -> Job:
        job: Job = self.instance
        job.simulated = job.machine.simulated
        if "machine" in self.changed_data:
            job.queued = timezone.now()
        return super().save(commit)


def _rules_field(kind: str, chosen: int | None) -> forms.Field:
    approved = RuleSetVersion.objects.filter(
        rule_set__kind=kind, state=RuleSetVersion.State.APPROVED
    ).select_related("rule_set")
    initial = chosen or approved.values_list("pk", flat=True).first()
    return forms.ModelChoiceField(approved, label="Rule set", empty_label=None, initial=initial)
