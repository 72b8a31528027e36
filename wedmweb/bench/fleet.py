"""Memory and timing of the real stack: the demo floor, with a viewer on every socket."""

import json
import os
import re
import secrets
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any
from urllib.request import ProxyHandler, Request, build_opener

import numpy as np
import psutil
from websockets.sync.client import connect

from controllers.errors import InputError

DURATION_S = 60.0
_WEDMWEB = [sys.executable, "-m", "wedmweb"]


def measure() -> dict[str, Any]:
    print(f"Running the demo floor for {DURATION_S:g} s", file=sys.stderr)
    with _demo() as (launcher, address, headers), ThreadPoolExecutor(8) as viewers:

        def machines() -> list[dict[str, Any]]:
            request = Request(f"http://{address}/api/v1/machines", headers=headers)
            with build_opener(ProxyHandler({})).open(request, timeout=10) as response:
                return list(json.load(response)["items"])

        deadline = time.monotonic() + DURATION_S
        paths = ["floor/", *(f"machines/{machine['id']}/" for machine in machines())]
        watching = [
            viewers.submit(_watch, f"ws://{address}/ws/{path}", headers, deadline) for path in paths
        ]
        processes = [launcher, *launcher.children(recursive=True)]
        peak_bytes = 0
        while time.monotonic() < deadline:
            peak_bytes = max(peak_bytes, sum(each.memory_info().rss for each in processes))
            time.sleep(0.5)
        ages_s = [age for viewer in watching for age in viewer.result()]
        floor = machines()
    return {
        "machines_cutting": sum(machine["state"] == "cutting" for machine in floor),
        "viewers": len(paths),
        "duration_s": DURATION_S,
        "processes": len(processes),
        "memory_mb": peak_bytes / 1e6,
        "lateness_p99_ms": max(machine["lateness_ms"] for machine in floor),
        "sample_age_p99_ms": 1000 * float(np.percentile(ages_s, 99)),
        "samples_dropped": sum(machine["dropped"] for machine in floor),
    }


def _watch(url: str, headers: dict[str, str], deadline: float) -> list[float]:
    """How old each frame's newest sample was on arrival. Frames of the past do not count."""
    ages_s, newest = [], time.time()
    with connect(url, additional_headers=headers, proxy=None, max_size=None) as socket:
        while time.monotonic() < deadline:
            message = json.loads(socket.recv(timeout=10))
            if message["type"] == "samples" and message["time"] and message["time"][-1] > newest:
                newest = message["time"][-1]
                ages_s.append(time.time() - newest)
    return ages_s


@contextmanager
def _demo() -> Iterator[tuple[psutil.Process, str, dict[str, str]]]:
    """A stack of its own in a temporary folder, whatever the environment points at."""
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | {
            "WEDMWEB_DATA": folder,
            "WEDMWEB_ADMIN_PASSWORD": secrets.token_urlsafe(),
        }
        for name in ("DATABASE_URL", "REDIS_URL"):
            environment.pop(name, None)
        command = [*_WEDMWEB, "up", "--port", "0"]
        with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as up:
            try:
                found = (re.search(r"http://(\S+)/", line) for line in up.stdout or ())
                if (address := next(filter(None, found), None)) is None:
                    raise InputError("the demo did not start; its messages are above")
                token = subprocess.check_output([*_WEDMWEB, "token", "admin"], env=environment)
                headers = {"Authorization": f"Bearer {token.decode().strip()}"}
                yield psutil.Process(up.pid), address[1], headers
            finally:
                up.terminate()
                up.communicate()
