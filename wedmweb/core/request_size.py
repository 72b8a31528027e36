"""Refuses an oversized request at once. Django would first spool all of it to disk."""

from collections.abc import Awaitable, Callable
from typing import Any

from controllers.text import LARGEST_FILE_BYTES

LARGEST_REQUEST_BYTES = LARGEST_FILE_BYTES + 1_000_000

Application = Callable[[Any, Any, Any], Awaitable[None]]


def limit_request_size(application: Application) -> Application:
    async def limited(scope: Any, receive: Any, send: Any) -> None:
        received = 0

        async def refuse() -> None:
            headers = [(b"content-type", b"text/plain; charset=utf-8")]
            text = f"Too large: a file may be at most {LARGEST_FILE_BYTES / 1e6:g} MB.\n"
            await send({"type": "http.response.start", "status": 413, "headers": headers})
            await send({"type": "http.response.body", "body": text.encode()})

        async def counting_receive() -> Any:
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            if received > LARGEST_REQUEST_BYTES:
                await refuse()
                return {"type": "http.disconnect"}
            return message

        if int(dict(scope["headers"]).get(b"content-length", 0)) > LARGEST_REQUEST_BYTES:
            await refuse()
        else:
            await application(scope, counting_receive, send)

    return limited
