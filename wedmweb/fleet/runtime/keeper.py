"""A worker's database side: it renews leases, stores what runners made, and brings them orders."""

import time
from dataclasses import dataclass
from itertools import groupby

from django.db import transaction
from django.utils import timezone

from controllers.errors import InputError
from machines.links import LINKS
from machines.loop import RefusedError
from machines.series import Series
from wedmweb.fleet import leases, orders
from wedmweb.fleet.models import Machine, Order
from wedmweb.fleet.runtime.messages import Assignment, Outcome, Request, Swap, Swapped, Transition
from wedmweb.fleet.runtime.runner import Runner
from wedmweb.history import store
from wedmweb.jobs import lifecycle, rule_use
from wedmweb.jobs.models import Job
from wedmweb.rules.models import RuleSetVersion

STORE_EVERY_S = 0.7


@dataclass
class _Kept:
    runner: Runner
    drops_recorded: int = 0


class Keeper:
    def __init__(self) -> None:
        self._kept: dict[tuple[int, int], _Kept] = {}
        self._next_round = 0.0

    @property
    def runners(self) -> list[Runner]:
        return [kept.runner for kept in self._kept.copy().values()]

    def adopt(self, machine_id: int) -> Runner | None:
        """Take a machine over, with its unfinished job held. None if it has an owner already."""
        asked = time.monotonic()
        with transaction.atomic():
            machine = Machine.objects.filter(pk=machine_id, enabled=True).first()
            if machine is None or (epoch := leases.acquire(machine_id)) is None:
                return None
            orders.expire_inherited(machine)
            if job := machine.jobs.active().first():
                lifecycle.interrupt(job, "the worker stopped without warning")
        runner = Runner(
            machine_id, epoch, LINKS[machine.link](machine.profile), machine.time_factor
        )
        runner.may_write_until = asked + leases.TERM_S - leases.MARGIN_S
        if job:
            try:
                runner.load(_assignment(job))
            except InputError as error:
                lifecycle.give_up(job, f"it cannot be loaded again: {error}")
        self._kept[machine_id, epoch] = _Kept(runner)
        self.start_round()
        return runner

    def start_round(self) -> None:
        """Make the next `serve` a whole round."""
        self._next_round = 0.0

    def serve(self) -> None:
        """Orders and outcomes pass on every call; signals and settings, once a round."""
        whole_round = time.monotonic() >= self._next_round
        if whole_round:
            self._next_round = time.monotonic() + STORE_EVERY_S
        for key, kept in self._kept.copy().items():
            # Read first: all that a finished runner made is then in its outboxes.
            finished = kept.runner.finished
            if (whole_round or finished or kept.runner.reports.peek()) and self._store(
                kept, finished
            ):
                del self._kept[key]
        running = {each.machine_id: each for each in self.runners if not each.stop_reason}
        if running and whole_round:
            self._follow_settings(running)
        for order in orders.waiting_for(running) if running else []:
            self._pass_on(order, running[order.job.machine_id])

    def _store(self, kept: _Kept, finished: bool) -> bool:
        """True when there is nothing more to do for this runner."""
        runner = kept.runner
        # Reports before rows, so that a job is never closed ahead of its last samples.
        reports, rows = runner.reports.peek(), runner.to_store.peek()
        dropped, asked = runner.to_store.dropped, time.monotonic()
        with transaction.atomic():
            if not leases.renew(runner.machine_id, runner.epoch):
                runner.may_write_until = 0.0
                runner.stop("another worker took the machine")
                return True
            # Swaps first, since the rows may already count firings of the new version.
            for swapped in (report for report in reports if isinstance(report, Swapped)):
                rule_use.record_swap(*swapped)
            for job_id, of_job in groupby(rows, key=lambda row: row.job_id):
                own = list(of_job)
                series = Series.from_rows([(row.time, row.signals) for row in own])
                store.append(job_id, series)
                lost = dropped - kept.drops_recorded if job_id == rows[-1].job_id else 0
                lifecycle.record_progress(job_id, series, own[-1].work, lost)
                rule_use.count(job_id, (row.firing for row in own))
            for report in reports:
                if isinstance(report, Outcome):
                    orders.settle(*report)
                elif isinstance(report, Transition):
                    lifecycle.follow(*report)
            if finished:
                if job := Job.objects.filter(machine=runner.machine_id).active().first():
                    lifecycle.interrupt(job, runner.stop_reason)
                leases.release(runner.machine_id, runner.epoch)
        # Only now, after the commit: a failed write is tried again, and extends nothing.
        runner.may_write_until = asked + leases.TERM_S - leases.MARGIN_S
        runner.reports.discard(len(reports))
        runner.to_store.discard(len(rows))
        kept.drops_recorded = dropped if rows else kept.drops_recorded
        return finished

    def _follow_settings(self, running: dict[int, Runner]) -> None:
        for machine in Machine.objects.filter(pk__in=running):
            runner = running[machine.pk]
            runner.time_factor = machine.time_factor
            if not machine.enabled:
                runner.stop("the machine was switched off")
            elif machine.auto_start and not (runner.view and runner.view.assignment):
                orders.start_next(machine)

    def _pass_on(self, order: Order, runner: Runner) -> None:
        deadline = time.monotonic() + (order.expires - timezone.now()).total_seconds()
        action, assignment, swap = Order.Action(order.action), None, None
        try:
            with transaction.atomic():
                if not leases.renew(runner.machine_id, runner.epoch) or not orders.take(order):
                    return
                if action == Order.Action.START:
                    assignment = _assignment(lifecycle.begin(order.job_id))
            if order.rule_version:
                swap = _swap(order, order.rule_version, runner)
        except (RefusedError, InputError) as error:
            orders.settle(order.pk, Order.State.REFUSED, str(error))
            return
        author = order.author.username if order.author else ""
        runner.requests.append(
            Request(order.pk, action, order.job_id, author, deadline, assignment, swap)
        )


def _assignment(job: Job) -> Assignment:
    versions = dict(job.versions_in_use().values_list("rule_set__kind", "pk"))
    place = {**job.place, "position_mm": job.position_mm}
    return Assignment(job.pk, job.cut(), versions, place, job.reason)


def _swap(order: Order, version: RuleSetVersion, runner: Runner) -> Swap:
    rule_use.check_swap(order.job, version)
    assignment, kind = runner.view and runner.view.assignment, version.rule_set.kind
    if not assignment or assignment.job_id != order.job_id:
        raise RefusedError("that job is not on the machine")
    return Swap(kind, version.pk, assignment.cut.strategy.prepare_swap(kind, version.load()))
