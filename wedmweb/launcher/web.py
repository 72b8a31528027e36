"""The web server's process: uvicorn, on the listening socket whose descriptor is its argument."""

import socket
import sys

import uvicorn

if __name__ == "__main__":
    config = uvicorn.Config(
        "wedmweb.asgi:application",
        lifespan="off",
        log_config=None,
        server_header=False,
        ws_max_size=4096,
        timeout_graceful_shutdown=2,
    )
    uvicorn.Server(config).run([socket.socket(fileno=int(sys.argv[1]))])
