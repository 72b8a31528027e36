from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import PasswordChangeForm
from django.db import transaction
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache

from wedmweb.core import audit, health
from wedmweb.core.access import requires, user_of
from wedmweb.core.editing import save_if_valid
from wedmweb.core.forms import UserForm
from wedmweb.core.models import Role, User


@login_not_required
@never_cache
def healthz(request: HttpRequest) -> HttpResponse:
    answers = health.check()
    response = JsonResponse(answers, status=200 if all(answers.values()) else 503)
    # Django would log every 503 as an error, and monitors ask often.
    response._has_been_logged = True  # type: ignore[attr-defined]
    return response


@requires(Role.ADMIN)
def users(request: HttpRequest) -> HttpResponse:
    return render(request, "core/users.html", {"accounts": User.objects.all()})


@requires(Role.ADMIN)
def edit_user(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    account = get_object_or_404(User, pk=pk) if pk else None
    title = f"Edit {account}" if account else "New user"
    form = UserForm(request.POST or None, instance=account)
    if save_if_valid(request, form):
        update_session_auth_hash(request, form.instance)
        return redirect("users")
    return render(request, "core/form.html", {"form": form, "title": title, "back": "users"})


def change_password(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    form = PasswordChangeForm(user, request.POST or None)
    form.fields["new_password1"].help_text = "At least 8 characters."
    if form.is_valid():
        with transaction.atomic():
            audit.record(user, "change password", form.save())
        update_session_auth_hash(request, user)
        messages.success(request, "Your password is changed.")
        return redirect("floor")
    context = {"form": form, "title": "Change your password", "back": "floor"}
    return render(request, "core/form.html", context)
