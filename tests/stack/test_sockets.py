import itertools
import socket as sockets
import time

import pytest
from websockets.exceptions import ConnectionClosed, InvalidStatus

from tests.stack.shop import receive
from tests.waiting import until


@pytest.fixture(scope="module")
def cutting(shop):
    machine, job = shop.start_cutting("Wire")
    until(lambda: shop.get(f"jobs/{job}")["cut_time_s"] > 4)
    return machine


def cookie(shop):
    return {"Cookie": f"wedmweb_session={shop.http.cookies['wedmweb_session']}"}


@pytest.mark.parametrize("path", ["/ws/floor/", "/ws/machines/1/"])
def test_a_socket_needs_a_login_and_our_own_origin(shop, cutting, path):
    other_site = {"Origin": "http://127.0.0.1:1"}
    for headers in ({"Origin": shop.url}, cookie(shop) | other_site, {"Authorization": "Bearer x"}):
        with pytest.raises(InvalidStatus, match="403"), shop.socket(path, headers):
            pass
    with shop.socket(path, cookie(shop) | {"Origin": shop.url}) as socket:
        assert "Wire" in socket.recv(20)


@pytest.mark.parametrize("path", ["/ws/machines/999/", "/ws/other/"])
def test_an_unknown_socket_is_refused(shop, path):
    with pytest.raises(InvalidStatus, match="403"), shop.socket(path):
        pass


def test_the_past_comes_first_and_joins_the_present_without_a_hole(shop, cutting):
    opened, seen = time.time(), []
    with shop.socket(f"/ws/machines/{cutting}/") as socket:
        socket.send("clients have nothing to say")
        while not seen or max(seen) < opened + 3:
            seen += receive(socket, "samples")["time"]
    seen.sort()
    assert seen[0] < opened - 3.5
    assert max(b - a for a, b in itertools.pairwise(seen)) < 0.5


def test_a_reconnecting_page_gets_only_what_it_missed(shop, cutting):
    since = time.time() - 3
    with shop.socket(f"/ws/machines/{cutting}/?since={since}") as socket:
        first = min(time for _ in range(4) for time in receive(socket, "samples")["time"])
    assert since <= first < since + 0.5


def test_a_socket_that_was_idle_still_gets_samples(shop):
    machine = shop.add_machine("Idle")
    job = shop.add_job(machine)
    with shop.socket(f"/ws/machines/{machine}/") as socket:
        idle_until = time.time() + 7  # Longer than the Redis client's default time-out.
        while receive(socket, "machine")["now"] < idle_until:
            pass
        shop.order(job, "start")
        assert until(lambda: receive(socket, "samples")["time"])[0] > idle_until


def test_logging_out_closes_an_open_socket(shop):
    with shop.socket("/ws/floor/", cookie(shop) | {"Origin": shop.url}) as socket:
        receive(socket, "floor")
        shop.http.post("/logout/", headers={"X-CSRFToken": shop.http.cookies["wedmweb_csrf"]})
        with pytest.raises(ConnectionClosed, match="4401"):
            receive(socket, "never sent")
    shop.log_in()


def test_an_oversized_request_is_refused_before_its_body_is_sent(shop):
    with sockets.create_connection(("127.0.0.1", int(shop.port)), timeout=20) as raw:
        raw.sendall(
            b"POST /jobs/new/ HTTP/1.1\r\nHost: localhost\r\nContent-Length: 99000000\r\n\r\n"
        )
        assert raw.recv(100).startswith(b"HTTP/1.1 413")


def test_none_of_this_left_a_traceback(shop, cutting):
    assert "Traceback" not in shop.log
