import hashlib
from typing import Any, Self

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone

from controllers import strategies
from machines.guard import starting_settings
from machines.loop import Cut
from machines.programs import Reading
from machines.programs.path import Toolpath
from machines.work import MATERIALS, WIRES, Work
from wedmweb.fleet.models import Machine
from wedmweb.jobs import geometry
from wedmweb.rules.models import RuleSetVersion


class Program(models.Model):
    """An uploaded file with the path that was read from it. Neither ever changes.

    The path is stored, so that a later reader cannot change what a queued job will cut.
    """

    name = models.CharField(max_length=255)
    source = models.BinaryField()
    sha256 = models.CharField(max_length=64)
    dialect = models.CharField(max_length=20)
    geometry = models.BinaryField()
    length_mm = models.FloatField()
    width_mm = models.FloatField()
    height_mm = models.FloatField()
    warnings = models.JSONField(default=list)
    uploaded = models.DateTimeField(default=timezone.now)
    uploaded_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.name

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:
            raise ValueError("a program cannot change; upload a new one")
        super().save(*args, **kwargs)

    @classmethod
    def from_reading(cls, name: str, source: bytes, reading: Reading) -> Self:
        width_mm, height_mm = reading.path.size_mm()
        return cls(
            name=name,
            source=source,
            sha256=hashlib.sha256(source).hexdigest(),
            dialect=reading.dialect,
            geometry=geometry.pack(reading.path),
            length_mm=reading.path.length_mm,
            width_mm=width_mm,
            height_mm=height_mm,
            warnings=reading.warnings,
        )

    def toolpath(self) -> Toolpath:
        return geometry.unpack(bytes(self.geometry))


class JobQuerySet(models.QuerySet["Job"]):
    def queued(self) -> Self:
        return self.filter(state=Job.State.QUEUED).order_by("queued", "pk")

    def active(self) -> Self:
        return self.filter(state__in=ACTIVE_STATES)

    def with_program(self) -> Self:
        return self.select_related("program").defer("program__source", "program__geometry")


def strategy_choices() -> list[tuple[str, str]]:
    return [(name, kind.label) for name, kind in strategies.STRATEGIES.items()]


def material_choices() -> list[tuple[str, str]]:
    return [(name, material.label) for name, material in MATERIALS.items()]


def wire_choices() -> list[tuple[str, str]]:
    return list(WIRES.items())


ACTIVE_STATES = ("running", "held", "interrupted")


class Job(models.Model):
    """`wedmweb.jobs.lifecycle` makes every change of state."""

    class State(models.TextChoices):
        QUEUED = "queued"
        RUNNING = "running"
        HELD = "held"
        INTERRUPTED = "interrupted"
        DONE = "done"
        ABORTED = "aborted"
        CANCELLED = "cancelled"

    name = models.CharField(max_length=100)
    machine = models.ForeignKey(Machine, models.PROTECT, related_name="jobs")
    program = models.ForeignKey(Program, models.PROTECT)
    material = models.CharField(max_length=20, choices=material_choices, default="skd11")
    thickness_mm = models.FloatField()
    wire = models.CharField(max_length=20, choices=wire_choices, default="brass")
    wire_diameter_mm = models.FloatField(default=0.25)
    strategy = models.CharField(max_length=40, choices=strategy_choices, default="power")
    parameters = models.JSONField(default=dict)
    rule_version = models.ForeignKey(RuleSetVersion, models.PROTECT, null=True)
    created_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True)

    state = models.CharField(max_length=16, choices=State, default=State.QUEUED, db_index=True)
    reason = models.TextField(blank=True)
    queued = models.DateTimeField(default=timezone.now)
    started = models.DateTimeField(null=True)
    ended = models.DateTimeField(null=True)
    simulated = models.BooleanField(default=True)
    """As the machine was when the job was queued or started, whatever it becomes later."""

    position_mm = models.FloatField(default=0.0)
    cut_time_s = models.FloatField(default=0.0)
    sums = models.JSONField(default=dict)
    """Signal name to its sum and count over the samples taken while cutting."""
    samples = models.PositiveBigIntegerField(default=0)
    samples_dropped = models.PositiveBigIntegerField(default=0)

    objects = JobQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(
                fields=["machine"],
                condition=models.Q(state__in=ACTIVE_STATES),
                name="one_active_job_per_machine",
            )
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("job", args=[self.pk])

    @property
    def is_active(self) -> bool:
        return self.state in ACTIVE_STATES

    @property
    def percent_done(self) -> int:
        return int(100 * self.position_mm / self.program.length_mm + 1e-9)

    def mean(self, signal: str) -> float | None:
        total, count = self.sums.get(signal, (0.0, 0))
        return total / count if count else None

    def cut(self) -> Cut:
        """What the loop runs. Raises `InputError` where the job does not fit its machine."""
        rules = self.rule_version.load() if self.rule_version else None
        strategy = strategies.create(self.strategy, self.parameters, rules)
        limits = self.machine.limits
        starting_settings(limits, strategy.values)
        work = Work(
            self.program.toolpath(), self.thickness_mm, self.material, self.wire_diameter_mm
        )
        return Cut(work, strategy, limits)
