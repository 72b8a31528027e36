"""Who changed what. Call these inside the transaction that makes the change."""

from typing import Any

from django.db.models import Model
from django.forms import BaseForm

from wedmweb.core.models import AuditEntry, User


def record(author: User | None, action: str, subject: Model, details: Any = None) -> None:
    AuditEntry.objects.create(
        author=author,
        action=action,
        subject_type=subject._meta.label_lower,
        subject_id=subject.pk,
        subject_name=str(subject)[:200],
        details=details or {},
    )


def changes(form: BaseForm) -> dict[str, list[str]]:
    """The old and new value of each changed field. A password shows only that it changed."""
    return {
        name: [] if "password" in name else [str(form[name].initial), str(form.cleaned_data[name])]
        for name in form.changed_data
        if name in form.cleaned_data
    }
