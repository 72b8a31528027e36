from functools import cache

import redis
from django.conf import settings
from redis.backoff import NoBackoff
from redis.retry import Retry


def client() -> redis.Redis:
    """Quick to give up: whoever asks shows "no data" and asks again soon."""
    return _client(settings.REDIS_URL)


@cache
def _client(url: str) -> redis.Redis:
    # The one retry replaces a connection that a restart of Redis has left dead.
    return redis.Redis.from_url(
        url, socket_timeout=0.5, socket_connect_timeout=0.5, retry=Retry(NoBackoff(), 1)
    )
