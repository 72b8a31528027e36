from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone

from machines.programs.path import Toolpath
from machines.simulator import workpieces
from wedmweb.fleet.models import profile_choices
from wedmweb.jobs.models import Workpiece
from wedmweb.rules.models import RuleSetVersion


class Study(models.Model):
    """Trials that a background worker runs one after another."""

    class Kind(models.TextChoices):
        COMPARISON = "comparison"
        VALIDATION = "validation"
        REPLAY = "replay"
        TUNING = "tuning"

    class State(models.TextChoices):
        RUNNING = "running"
        DONE = "done"
        CANCELLED = "cancelled"
        FAILED = "failed"

    kind = models.CharField(max_length=20, choices=Kind)
    state = models.CharField(max_length=16, choices=State, default=State.RUNNING, db_index=True)
    version = models.ForeignKey(RuleSetVersion, models.SET_NULL, null=True, related_name="studies")
    """The rule set that it tries, replays or tunes."""
    spec = models.JSONField(default=dict)
    error = models.TextField(blank=True)
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT)
    created = models.DateTimeField(default=timezone.now)
    claimed_until = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.kind} {self.pk}"

    def get_absolute_url(self) -> str:
        if self.kind == self.Kind.VALIDATION:
            return reverse("validation")
        return reverse(
            "comparison" if self.kind == self.Kind.COMPARISON else "rule-study", args=[self.pk]
        )

    @property
    def progress(self) -> float:
        return float(self.trials.aggregate(mean=models.Avg("progress"))["mean"] or 0.0)


class Trial(models.Model):
    """`key` says what to run, in terms that the study's kind understands."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="trials")
    key = models.CharField(max_length=60)
    seed = models.PositiveIntegerField(default=0)
    progress = models.FloatField(default=0.0)
    result = models.JSONField(null=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.key}, seed {self.seed}"


class Comparison(Workpiece):
    class Shape(models.TextChoices):
        STRAIGHT = "straight", "A straight cut"
        FIVE_ANGLES = "five-angles", "The test part with five corner angles"
        PROGRAM = "program", "An NC program"

    study = models.OneToOneField(Study, models.CASCADE, primary_key=True)
    type = models.CharField(max_length=20, choices=profile_choices, default="wire")
    shape = models.CharField(max_length=20, choices=Shape, default=Shape.STRAIGHT)
    straight_mm = models.FloatField(default=10.0)
    duration_min = models.FloatField(default=60.0)
    seeds = models.PositiveSmallIntegerField(default=5)
    entries = models.JSONField(default=list)
    """Each has a `control` and its `rule_versions`, or a draft's `documents` and a `label`.

    A trial's key is its entry's place.
    """

    def __str__(self) -> str:
        return f"comparison {self.pk}"

    def trials(self) -> list[tuple[str, int]]:
        """Seed by seed, so that a comparison is fair however early it is read."""
        return [
            (str(place), seed) for seed in range(self.seeds) for place in range(len(self.entries))
        ]

    def toolpath(self) -> Toolpath:
        if self.shape == self.Shape.STRAIGHT:
            return workpieces.straight(self.straight_mm)
        return (
            workpieces.five_angles() if self.shape == self.Shape.FIVE_ANGLES else super().toolpath()
        )

    @property
    def path_text(self) -> str:
        if self.stages:
            return "; ".join(map(str, self.stage_list))
        if self.shape == self.Shape.STRAIGHT:
            return f"A straight cut of {self.straight_mm:g} mm"
        return str(self.program or self.get_shape_display())
