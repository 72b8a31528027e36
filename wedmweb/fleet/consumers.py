"""The live sockets. They only send: orders go through the API."""

import asyncio
import logging
import math
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import timedelta
from typing import Any
from urllib.parse import parse_qs

from channels.db import DatabaseSyncToAsync
from channels.generic.websocket import AsyncJsonWebsocketConsumer
from django.db import Error as DatabaseError
from django.utils import timezone
from redis import RedisError

from wedmweb.core.socket_access import socket_user
from wedmweb.fleet import live, snapshot
from wedmweb.fleet.models import Event, Machine
from wedmweb.history import store

logger = logging.getLogger(__name__)

PUSH_EVERY_S = 0.4
CHECK_LOGIN_EVERY_S = 2.0
HOLE_S = 1.0
STORED_WITHIN_S = 1.5
LOGGED_OUT = 4401


async def _query(function: Callable[..., Any], *arguments: Any) -> Any:
    """On a pool of threads, so that one slow page does not hold the others up."""
    return await DatabaseSyncToAsync(function, thread_sensitive=False)(*arguments)


class NoSuchSocket(AsyncJsonWebsocketConsumer):
    channel_layer_alias = None

    async def connect(self) -> None:
        await self.close()


class PushingConsumer(AsyncJsonWebsocketConsumer):
    """Calls `push` a few times a second, for as long as the login holds."""

    _pushing: asyncio.Task[None] | None = None

    async def __call__(self, scope: Any, receive: Any, send: Any) -> None:
        try:
            await super().__call__(scope, receive, send)
        except (RedisError, DatabaseError) as error:
            logger.warning("A live socket closed: %r", error)
            with suppress(OSError, RuntimeError):
                await self.close()
        finally:
            if self._pushing:
                self._pushing.cancel()

    async def connect(self) -> None:
        if await _query(socket_user, self.scope) and await self.subscribe():
            await self.accept()
            self._pushing = asyncio.create_task(self._keep_pushing())
        else:
            await self.close()

    async def receive(self, text_data: Any = None, bytes_data: Any = None, **kwargs: Any) -> None:
        """Whatever a client sends is ignored."""

    async def subscribe(self) -> bool:
        return True

    async def push(self) -> None:
        raise NotImplementedError

    async def _keep_pushing(self) -> None:
        code = None
        try:
            while code is None:
                for _ in range(round(CHECK_LOGIN_EVERY_S / PUSH_EVERY_S)):
                    await self.push()
                    await asyncio.sleep(PUSH_EVERY_S)
                code = None if await _query(socket_user, self.scope) else LOGGED_OUT
        except OSError:  # The client has gone.
            return
        except Exception:
            logger.exception("A live socket failed")
        await self.close(code)


class FloorConsumer(PushingConsumer):
    channel_layer_alias = None

    async def push(self) -> None:
        await self.send_json({"type": "floor", "machines": await _query(snapshot.floor)})


class MachineConsumer(PushingConsumer):
    """The stored past at once, and then samples as the loop publishes them.

    A hole between the two, or one left by an outage, is filled from storage a moment later.
    `?since=` is the time of the newest sample that a reconnecting page already has.
    """

    async def subscribe(self) -> bool:
        self.machine_id = self.scope["url_route"]["kwargs"]["pk"]
        if not await _query(Machine.objects.filter(pk=self.machine_id).exists):
            return False
        await self.channel_layer.group_add(live.group(self.machine_id), self.channel_name)
        since = -math.inf
        with suppress(KeyError, ValueError):
            since = float(parse_qs(self.scope["query_string"].decode())["since"][0])
        # Each hole is when it will be in storage, its start and its end.
        now = time.time()
        self.holes = [(now, since, now), (now + STORED_WITHIN_S, now - STORED_WITHIN_S, now + 0.5)]
        self.newest = now
        return True

    async def disconnect(self, code: int) -> None:
        if hasattr(self, "holes"):
            await self.channel_layer.group_discard(live.group(self.machine_id), self.channel_name)

    async def samples(self, message: dict[str, Any]) -> None:
        times = message["frame"]["time"]
        if times[0] - self.newest > HOLE_S:
            self.holes.append((time.time() + STORED_WITHIN_S, self.newest, times[0]))
        self.newest = times[-1]
        with suppress(OSError):
            await self.send_json({"type": "samples", **message["frame"]})

    async def push(self) -> None:
        await self.send_json({"type": "machine", **await _query(self._describe)})
        while self.holes and self.holes[0][0] <= time.time():
            _, start, end = self.holes.pop(0)
            await self.send_json({"type": "samples", **await _query(self._stored, start, end)})

    def _describe(self) -> dict[str, Any]:
        machine = Machine.objects.get(pk=self.machine_id)
        next_job = machine.jobs.queued().first()
        # Between jobs the plots still show the last one's samples, so they keep its panels.
        plotted = machine.jobs.exclude(started=None).order_by("-started").first() or next_job
        return {
            "machine": snapshot.describe(Machine.objects.filter(pk=self.machine_id))[0],
            "next_job": next_job and {"id": next_job.pk, "name": next_job.name},
            "plots": plotted.plots if plotted else [],
            "last_event": Event.objects.filter(machine=machine)
            .values_list("pk", flat=True)
            .first(),
            "now": time.time(),
            "utc_offset_s": (timezone.localtime().utcoffset() or timedelta()).total_seconds(),
        }

    def _stored(self, start: float, end: float) -> dict[str, Any]:
        start = max(time.time() - live.WINDOW_S, start)
        return live.frame(store.of_machine(self.machine_id, start, end, live.RESOLUTION_S))
