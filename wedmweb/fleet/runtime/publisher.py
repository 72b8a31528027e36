"""A worker's Redis side: each machine's status, and its newest samples for open pages."""

import asyncio
import math
from collections import deque
from collections.abc import Sequence

from channels.layers import get_channel_layer

from machines.series import Series
from machines.work import RATE_SIGNAL, WireWork
from wedmweb.fleet import live
from wedmweb.fleet.runtime.runner import Runner, View

SPARKLINE_S = 90
SMOOTHING_S = 10.0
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
    """A machine's rate once a second, and smoothed enough for an estimate of the time left."""

    def __init__(self) -> None:
        self.rates: deque[float | None] = deque([None] * SPARKLINE_S, maxlen=SPARKLINE_S)
        self._now = self._smooth = self._cut_time_s = 0.0
        self._second = 0

    def follow(self, view: View) -> None:
        self._now = sum(view.signals.get(name, 0.0) for name in RATE_SIGNAL.values())
        if int(view.time) != self._second:
            self._second = int(view.time)
            self.rates.append(round(self._now, 1))
        cut_time_s = view.signals.get("cut_time_s", 0.0)
        share = 1 - math.exp(-abs(cut_time_s - self._cut_time_s) / SMOOTHING_S)
        self._smooth += share * (self._now - self._smooth)
        self._cut_time_s = cut_time_s

    @property
    def steady_rate(self) -> float:
        """Zero while it is still climbing from its start, when an estimate would be hours out."""
        return self._smooth if self._smooth > 0.6 * self._now else 0.0


def _status(runner: Runner, view: View, trend: _Trend) -> live.Status:
    lateness_s = sorted(runner.lateness_s.copy()) or [0.0]
    return {
        "time": view.time,
        "state": view.state,
        "reason": view.reason,
        "job": _job(view, trend, runner.time_factor),
        "signals": {name: value for name, value in view.signals.items() if math.isfinite(value)},
        "sparkline": list(trend.rates),
        "lateness_ms": round(1000 * lateness_s[len(lateness_s) * 99 // 100], 1),
        "dropped": runner.to_store.dropped,
    }


def _job(view: View, trend: _Trend, time_factor: int) -> live.JobStatus | None:
    if view.assignment is None or "position_mm" not in view.signals:
        return None
    work, position_mm, wire = view.assignment.cut.work, view.signals["position_mm"], None
    if isinstance(work, WireWork):
        wire = dict(zip(("x_mm", "y_mm", "line"), work.path.locate(position_mm), strict=True))
    progress, left_s = (
        work.progress(view.signals),
        work.time_left_s(view.signals, trend.steady_rate),
    )
    return {
        "id": view.assignment.job_id,
        "position_mm": position_mm,
        "progress": progress.share,
        "progress_text": progress.text,
        "time_left_s": None if left_s is None else round(left_s / time_factor, 1),
        "wire": wire,
        "firing": view.firing,
    }
