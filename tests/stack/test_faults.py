import itertools
import time
from datetime import datetime

import pytest

from tests.stack.shop import receive
from tests.waiting import until


def times(rows):
    return [datetime.fromisoformat(row["time_utc"]).timestamp() for row in rows]


def test_a_killed_worker_shows_offline_comes_back_and_the_job_resumes_in_place(shop):
    machine, job = shop.start_cutting("Killed", time_factor=5)
    until(lambda: shop.get(f"jobs/{job}")["position_mm"] > 0.3)
    shop.child("--queues=loops").kill()
    killed = time.time()

    # Judged by when each question was asked, so that a slow answer cannot fail the test.
    while (asked := time.time()) and shop.get(f"machines/{machine}")["state"] == "cutting":
        assert asked - killed < 3
    assert shop.get(f"machines/{machine}")["state"] == "offline"

    interrupted = shop.until_state(f"jobs/{job}", "interrupted")
    assert shop.until_state(f"machines/{machine}", "hold")["reason"].startswith("Interrupted at")
    cut = [row for row in shop.table(f"jobs/{job}/signals.csv") if row["cutting"] == "1"]
    assert killed - times(cut)[-1] <= 2
    assert float(cut[-1]["position_mm"]) == pytest.approx(interrupted["position_mm"])

    shop.order(job, "resume")
    until(lambda: shop.get(f"jobs/{job}")["position_mm"] > interrupted["position_mm"] + 0.1)
    rows = shop.table(f"jobs/{job}/signals.csv")
    positions = [float(row["position_mm"]) for row in rows]
    assert all(0 <= b - a < 0.005 for a, b in itertools.pairwise(positions))
    assert len(shop.get(f"jobs/{job}/history")["gaps"]) == 1
    assert until(lambda: shop.http.get("/healthz").status_code == 200)


def test_a_paused_worker_wakes_to_a_held_machine(shop):
    machine, job = shop.start_cutting("Paused", time_factor=5)
    worker = shop.child("--queues=loops")
    worker.suspend()
    try:
        paused = time.time()
        shop.until_state(f"machines/{machine}", "offline")
        until(lambda: shop.http.get("/healthz").status_code == 503)
        time.sleep(max(paused + 5.5 - time.time(), 0))  # Past the end of its lease.
    finally:
        worker.resume()
    shop.until_state(f"machines/{machine}", "hold")
    assert shop.get(f"jobs/{job}")["state"] in ("interrupted", "held")
    cut = [row for row in shop.table(f"jobs/{job}/signals.csv") if row["cutting"] == "1"]
    assert times(cut)[-1] < paused + 1 or float(cut[-1]["power_w"]) == 0


def test_cutting_and_recording_go_on_while_redis_restarts(shop):
    machine, job = shop.start_cutting("No Redis")
    with shop.socket(f"/ws/machines/{machine}/") as socket:
        receive(socket, "samples")
        shop.child("redis.sock").kill()
        killed = time.time()
        until(lambda: max(receive(socket, "samples")["time"], default=0) > killed + 3)
    assert shop.until_state(f"machines/{machine}", "cutting")["dropped"] == 0
    assert shop.get(f"jobs/{job}/history")["gaps"] == []
    # The broker is back too: a new machine gets a loop.
    shop.add_machine("After Redis")
