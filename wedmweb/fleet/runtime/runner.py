"""One machine's loop, paced by the clock. Nothing here waits on the database or Redis."""

import time
from collections import deque
from typing import NamedTuple

from controllers.quantities import Values
from machines import replay
from machines.link import Link, LinkError
from machines.loop import Loop, RefusedError, State
from wedmweb.fleet.models import Order
from wedmweb.fleet.runtime.messages import (
    Assignment,
    Firing,
    Outbox,
    Outcome,
    Request,
    Row,
    Swapped,
    Transition,
)

IDLE_PERIOD_S = 0.1
SHORTEST_PERIOD_S = 0.04
"""Python cannot hold a 2 ms deadline, so a faster loop runs in lock-step bursts of this length."""
HELD_ROW_EVERY_S = 0.5
MOST_UNSTORED_ROWS = 20_000
MOST_UNPUBLISHED_ROWS = 200


class View(NamedTuple):
    """Replaced whole after each tick, so that another thread never sees half of one."""

    time: float
    state: State
    reason: str
    assignment: Assignment | None
    signals: Values
    firing: Firing


class Runner:
    def __init__(self, machine_id: int, epoch: int, link: Link, time_factor: int) -> None:
        self.machine_id = machine_id
        self.epoch = epoch
        self.time_factor = time_factor
        self.may_write_until = 0.0
        """On the monotonic clock. The keeper moves it on with each renewal of the lease."""
        self.stop_reason = ""
        self.finished = False
        self.view: View | None = None
        self.lateness_s: deque[float] = deque(maxlen=1000)

        self.requests: deque[Request] = deque()
        # Each report needs an order or ends a cut, so they cannot pile up to this.
        self.reports: Outbox[Outcome | Transition | Swapped] = Outbox(10_000)
        self.to_store: Outbox[Row] = Outbox(MOST_UNSTORED_ROWS)
        self.to_publish: Outbox[Row] = Outbox(MOST_UNPUBLISHED_ROWS)

        self._loop = Loop(link, self._may_write)
        self._assignment: Assignment | None = None
        self._firing: Firing = {}
        self._cut_time_s = self._position_mm = self._last_row_time = 0.0

    def load(self, assignment: Assignment) -> None:
        self._loop.load(assignment.cut, assignment.place, assignment.reason)
        self._assignment = assignment
        self._cut_time_s = assignment.place.get("cut_time_s", 0.0)
        self._position_mm = assignment.place["position_mm"]

    def stop(self, reason: str) -> None:
        self.stop_reason = self.stop_reason or reason

    def run(self) -> None:
        """Ticks on absolute deadlines, until it is stopped or its lease runs out."""
        deadline = time.monotonic()
        try:
            while not self.stop_reason and self._may_write():
                late_s = time.monotonic() - deadline
                self.lateness_s.append(late_s)
                period_s = self.step()
                # Ticks that were missed are not made up for: a burst would act on old data.
                deadline += period_s * (1 + max(late_s, 0.0) // period_s)
                time.sleep(max(deadline - time.monotonic(), 0.0))
            self.stop("the worker could not renew its lease")
        finally:
            self.stop("the control loop failed")
            self.finished = True
            if self._loop.state is State.CUTTING:
                self._loop.hold(self.stop_reason)

    def step(self) -> float:
        """One period of wall time, whose length it returns."""
        while self.requests:
            self._obey(self.requests.popleft())
        assignment, now = self._assignment, time.time()
        period_s = (
            max(assignment.cut.strategy.period_s, SHORTEST_PERIOD_S)
            if assignment
            else IDLE_PERIOD_S
        )
        if assignment and self._loop.state is State.CUTTING:
            signals = self._cut(assignment, period_s, now)
        else:
            signals, self._firing = self._loop.tick(), {}
            if assignment and signals is not None:
                signals = self._stamp(signals, cutting=False)
                if now - self._last_row_time >= HELD_ROW_EVERY_S:
                    self.to_publish.put(self._store(assignment, now, signals))
        self._report_changes("")
        if signals is not None:
            signals = signals if self._assignment else {}
            self.view = View(
                now, self._loop.state, self._loop.reason, self._assignment, signals, self._firing
            )
        return period_s

    def _cut(self, assignment: Assignment, period_s: float, now: float) -> Values | None:
        """As many ticks as the time factor packs into the period, their stamps spread over it."""
        shown, tick_s = None, assignment.cut.strategy.period_s
        ticks = round(self.time_factor * period_s / tick_s)
        for remaining in reversed(range(ticks)):
            if (signals := self._loop.tick()) is not None:
                self._cut_time_s += tick_s
                when = now - remaining * period_s / ticks
                self._firing = _firing(assignment)
                signals = self._stamp(signals, cutting=True)
                row = self._store(assignment, when, {**signals, **replay.trail(self._loop)})
                shown = row._replace(signals=signals)
            if self._loop.state is not State.CUTTING:
                break
        if shown is None:
            return None
        self.to_publish.put(shown)
        return shown.signals

    def _stamp(self, signals: Values, cutting: bool) -> Values:
        self._position_mm = signals.get("position_mm", self._position_mm)
        return {**signals, "cut_time_s": self._cut_time_s, "cutting": float(cutting)}

    def _store(self, assignment: Assignment, when: float, signals: Values) -> Row:
        # Stored signals are ordered by time, so stamps only ever rise.
        self._last_row_time = max(when, self._last_row_time + 1e-5)
        row = Row(
            assignment.job_id, assignment.cut.work, self._last_row_time, signals, self._firing
        )
        self.to_store.put(row)
        return row

    def _obey(self, request: Request) -> None:
        if request.assignment:
            # The job has left the queue. If this fails the runner ends, and its heir loads it.
            self.load(request.assignment)
        outcome = Outcome(request.order_id, Order.State.APPLIED)
        try:
            if time.monotonic() > request.deadline:
                outcome = Outcome(request.order_id, Order.State.EXPIRED, "it arrived too late")
            else:
                self._apply(request)
        except (RefusedError, LinkError) as error:
            outcome = Outcome(request.order_id, Order.State.REFUSED, str(error))
        self._report_changes(request.author)
        self.reports.put(outcome)

    def _apply(self, request: Request) -> None:
        if self._assignment is None or self._assignment.job_id != request.job_id:
            raise RefusedError("that job is no longer on the machine")
        if swap := request.swap:
            swap.make()
            self._assignment.versions[swap.kind] = swap.version_id
            self.reports.put(
                Swapped(request.job_id, swap.version_id, request.author, self._last_row_time)
            )
        elif request.action == Order.Action.HOLD:
            self._loop.hold(f"Held by {request.author}")
        elif request.action == Order.Action.ABORT:
            self._loop.abort()
        else:
            self._loop.resume()

    def _report_changes(self, author: str) -> None:
        if self._assignment is None:
            return
        job_id = self._assignment.job_id
        for change in self._loop.changes:
            self.reports.put(Transition(job_id, change, author, time.time(), self._position_mm))
        self._loop.changes.clear()
        if self._loop.state is State.IDLE:
            self._assignment = None

    def _may_write(self) -> bool:
        return time.monotonic() < self.may_write_until


def _firing(assignment: Assignment) -> Firing:
    strategy = assignment.cut.strategy
    firing = {
        assignment.versions[kind]: strategy.rules[kind].firing(*inputs)
        for kind, inputs in strategy.inferred.items()
        if kind in assignment.versions
    }
    strategy.inferred.clear()
    return firing
