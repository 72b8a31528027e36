"""Who is on the other end of a websocket."""

from collections.abc import Mapping
from typing import Any
from urllib.parse import urlsplit

from django.conf import settings
from django.contrib import auth
from django.contrib.sessions.backends.db import SessionStore
from django.http import HttpRequest
from django.http.request import split_domain_port, validate_host

from wedmweb.core.models import Token, User


def socket_user(scope: Mapping[str, Any]) -> User | None:
    """Looked up afresh each time, so that a logout or a disabled account shows."""
    headers = {name.decode("latin-1"): value.decode("latin-1") for name, value in scope["headers"]}
    scheme, _, secret = headers.get("authorization", "").partition(" ")
    by_token = scheme.lower() == "bearer"
    # A browser sends our cookie from any site's page, but it cannot forge the origin.
    if ("origin" in headers or not by_token) and not _is_own_origin(headers):
        return None
    if by_token:
        return Token.owner(secret)
    request = HttpRequest()
    request.session = SessionStore(scope["cookies"].get(settings.SESSION_COOKIE_NAME))
    user = auth.get_user(request)
    return user if isinstance(user, User) else None


def _is_own_origin(headers: Mapping[str, str]) -> bool:
    host = headers.get("host", "")
    try:
        origin = urlsplit(headers.get("origin", "")).netloc
    except ValueError:
        return False
    return origin == host and validate_host(split_domain_port(host)[0], settings.ALLOWED_HOSTS)
