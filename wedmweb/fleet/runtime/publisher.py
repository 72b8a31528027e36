"""A worker's Redis side: each machine's status, and its newest samples for open pages."""

import asyncio
import math
from collections import deque
from collections.abc import Sequence

from channels.layers import get_channel_layer

from machines.loop import State
from wedmweb.fleet import live
from wedmweb.fleet.runtime.runner import Runner, View
from wedmweb.history.series import Series

SPARKLINE_S = 90
FEED_SMOOTHING_S = 10.0
SEND_TIMEOUT_S = 2.0


class Publisher:
    def __init__(self) -> None:
        # The channel layer keeps one connection to each event loop.
        self._events = asyncio.new_event_loop()
        self._trends: dict[Runner, _Trend] = {}

    def serve(self, runners: Sequence[Runner]) -> None:
        self._trends = {runner: self._trends.get(runner) or _Trend() for runner in runners}
        frames, statuses = {}, {}
        for runner, trend in self._trends.items():
            # Rows that fail to go out are not kept: pages fetch those from the stored history.
            if rows := runner.to_publish.peek():
                runner.to_publish.discard(len(rows))
                series = Series.from_rows([(row.time, row.signals) for row in rows])
                frames[live.group(runner.machine_id)] = live.frame(series)
            if (view := runner.view) and not runner.stop_reason:
                trend.follow(view)
                statuses[runner.machine_id] = _status(runner, view, trend)
        live.publish(statuses)
        self._events.run_until_complete(asyncio.wait_for(_send(frames), SEND_TIMEOUT_S))


async def _send(frames: dict[str, dict]) -> None:
    for group, frame in frames.items():
        await get_channel_layer().group_send(group, {"type": "samples", "frame": frame})


class _Trend:
    """Speed once a second, and the feed smoothed enough for an estimate of the time left."""

    def __init__(self) -> None:
        self.speeds: deque[float | None] = deque([None] * SPARKLINE_S, maxlen=SPARKLINE_S)
        self.feed_mm_min = 0.0
        self._second = 0
        self._cut_time_s = 0.0

    def follow(self, view: View) -> None:
        if int(view.time) != self._second:
            self._second = int(view.time)
            self.speeds.append(round(view.signals.get("speed_mm2_min", 0.0), 1))
        cut_time_s = view.signals.get("cut_time_s", 0.0)
        share = 1 - math.exp(-abs(cut_time_s - self._cut_time_s) / FEED_SMOOTHING_S)
        self.feed_mm_min += share * (view.signals.get("feed_mm_min", 0.0) - self.feed_mm_min)
        self._cut_time_s = cut_time_s


def _status(runner: Runner, view: View, trend: _Trend) -> live.Status:
    wire, time_left_s = None, None
    if view.assignment and "position_mm" in view.signals:
        path, position_mm = view.assignment.cut.work.path, view.signals["position_mm"]
        wire = dict(zip(("x_mm", "y_mm", "line"), path.locate(position_mm), strict=True))
        if view.state is State.CUTTING and _has_settled(trend.feed_mm_min, view):
            minutes = (path.length_mm - position_mm) / trend.feed_mm_min
            time_left_s = round(60 * minutes / runner.time_factor, 1)
    lateness_s = sorted(runner.lateness_s.copy()) or [0.0]
    return {
        "time": view.time,
        "state": view.state,
        "reason": view.reason,
        "job_id": view.assignment.job_id if view.assignment else None,
        "signals": {name: value for name, value in view.signals.items() if math.isfinite(value)},
        "wire": wire,
        "time_left_s": time_left_s,
        "sparkline": list(trend.speeds),
        "lateness_ms": round(1000 * lateness_s[len(lateness_s) * 99 // 100], 1),
        "dropped": runner.to_store.dropped,
    }


def _has_settled(smooth_feed_mm_min: float, view: View) -> bool:
    """While the feed is still climbing from its start, an estimate would be hours out."""
    return smooth_feed_mm_min > max(0.001, 0.6 * view.signals.get("feed_mm_min", 0.0))
