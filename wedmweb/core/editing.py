"""What every create-or-edit page does with its form."""

from django.contrib import messages
from django.db import transaction
from django.forms import ModelForm
from django.http import HttpRequest

from wedmweb.core import audit
from wedmweb.core.access import user_of


def save_if_valid(request: HttpRequest, form: ModelForm) -> bool:
    """Validates, saves and audits in one transaction, so that what was checked still holds."""
    if not form.is_bound:
        return False
    action = "edit" if form.instance.pk else "create"
    with transaction.atomic():
        if not form.is_valid():
            return False
        audit.record(user_of(request), action, form.save(), audit.changes(form))
    messages.success(request, f"Saved {form.instance}.")
    for note in getattr(form, "notes", ()):
        messages.warning(request, note)
    return True
