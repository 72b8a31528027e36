import hashlib
import secrets

from django.contrib.auth.models import AbstractUser
from django.db import models
from django.utils import timezone


class Role(models.TextChoices):
    """Each role may do all that the ones above it may."""

    VIEWER = "viewer"
    SUPERVISOR = "supervisor"
    ENGINEER = "engineer"
    ADMIN = "admin"


class User(AbstractUser):
    role = models.CharField(max_length=16, choices=Role, default=Role.VIEWER)

    class Meta:
        ordering = ["username"]

    @property
    def roles(self) -> list[str]:
        """This user's role and every lesser one."""
        return Role.values[: Role.values.index(self.role) + 1]


class Token(models.Model):
    """An API token. Only its digest is kept."""

    user = models.ForeignKey(User, models.CASCADE)
    digest = models.CharField(max_length=64, unique=True)
    created = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"Token {self.pk} of {self.user}"

    @classmethod
    def issue(cls, user: User) -> str:
        secret = "wedm_" + secrets.token_urlsafe(32)
        cls.objects.create(user=user, digest=_digest(secret))
        return secret

    @classmethod
    def owner(cls, secret: str) -> User | None:
        return User.objects.filter(token__digest=_digest(secret), is_active=True).first()


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()


class AuditEntry(models.Model):
    """One change that someone made. Without an author, the system made it."""

    time = models.DateTimeField(default=timezone.now, db_index=True)
    author = models.ForeignKey(User, models.PROTECT, null=True)
    action = models.CharField(max_length=40)
    subject_type = models.CharField(max_length=40)
    subject_id = models.BigIntegerField()
    subject_name = models.CharField(max_length=200)
    details = models.JSONField(default=dict)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.action} {self.subject_name}"
