from dataclasses import replace

from django.conf import settings
from django.core.validators import MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils import timezone

from machines.guard import Limits
from machines.links import LINKS
from machines.programs import DIALECTS
from machines.simulator.profiles import PROFILES, Profile


def link_choices() -> list[tuple[str, str]]:
    return [(name, name.capitalize()) for name in LINKS]


def dialect_choices() -> list[tuple[str, str]]:
    return [(name, name) for name in DIALECTS]


def profile_choices() -> list[tuple[str, str]]:
    return [(name, profile.label) for name, profile in PROFILES.items()]


class Machine(models.Model):
    name = models.CharField(max_length=60, unique=True)
    type = models.CharField(max_length=20, choices=profile_choices, default="wire")
    link = models.CharField(max_length=20, choices=link_choices, default="simulated")
    dialect = models.CharField(max_length=20, choices=dialect_choices, default="iso")
    time_factor = models.PositiveSmallIntegerField(default=1, validators=[MinValueValidator(1)])
    ranges = models.JSONField(default=dict)
    """Setting name to its lowest and highest value, where the shop has narrowed the machine's."""
    enabled = models.BooleanField(default=True)
    auto_start = models.BooleanField(default=False)

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("machine", args=[self.pk])

    @property
    def simulated(self) -> bool:
        return self.link == "simulated"

    @property
    def profile(self) -> Profile:
        """Its type's, within the shop's own limits."""
        return replace(PROFILES[self.type], limits=self.limits)

    @property
    def limits(self) -> Limits:
        return self.limits_within(self.ranges)

    def limits_within(self, ranges: dict[str, list[float]]) -> Limits:
        widest = PROFILES[self.type].limits
        narrowed = {
            name: replace(widest[name], low=low, high=high) for name, (low, high) in ranges.items()
        }
        return {**widest, **narrowed}


class Lease(models.Model):
    """The right to run a machine's loop. The epoch rises with each new owner."""

    machine = models.OneToOneField(Machine, models.CASCADE, primary_key=True)
    owner = models.CharField(max_length=300, blank=True)
    epoch = models.PositiveBigIntegerField(default=0)
    expires = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return f"{self.machine}, epoch {self.epoch}"


class Order(models.Model):
    """An operator's command. It is applied once or expires, and is never replayed."""

    class Action(models.TextChoices):
        START = "start"
        HOLD = "hold"
        RESUME = "resume"
        ABORT = "abort"
        SWAP = "swap"

    class State(models.TextChoices):
        PENDING = "pending"
        TAKEN = "taken"
        APPLIED = "applied"
        REFUSED = "refused"
        EXPIRED = "expired"

    job = models.ForeignKey("jobs.Job", models.PROTECT, related_name="orders")
    action = models.CharField(max_length=16, choices=Action)
    rule_version = models.ForeignKey("rules.RuleSetVersion", models.PROTECT, null=True)
    """What to swap to."""
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True)
    created = models.DateTimeField(default=timezone.now)
    expires = models.DateTimeField()
    state = models.CharField(max_length=16, choices=State, default=State.PENDING, db_index=True)
    detail = models.TextField(blank=True)

    def __str__(self) -> str:
        return f"{self.action} {self.job}"


class Event(models.Model):
    """Something that happened on a machine. `kind` is for programs, `message` for people."""

    class Level(models.TextChoices):
        INFO = "info"
        WARNING = "warning"
        FAULT = "fault"

    machine = models.ForeignKey(Machine, models.PROTECT, related_name="events")
    job = models.ForeignKey("jobs.Job", models.PROTECT, null=True, related_name="events")
    time = models.DateTimeField(default=timezone.now)
    kind = models.CharField(max_length=20)
    level = models.CharField(max_length=16, choices=Level, default=Level.INFO)
    message = models.TextField()
    position_mm = models.FloatField(null=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.message
