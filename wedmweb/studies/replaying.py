"""A recorded job through its own rules and through another version, beside what was really sent."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from controllers import fuzzy
from controllers.errors import InputError
from controllers.quantities import Values
from machines.cuts import Cut, plan_cut
from machines.replay import SENT, Replay, with_suffix
from machines.series import Series
from wedmweb.history import store
from wedmweb.history.rollups import means
from wedmweb.jobs.models import Job
from wedmweb.studies.models import Trial

POINTS = 600


class _Player:
    """Follows the job's swaps, except for the kinds that `instead` replaces throughout."""

    def __init__(self, job: Job, instead: dict[str, fuzzy.RuleSet]) -> None:
        uses = job.rule_uses.exclude(version__rule_set__kind__in=instead)
        self._swaps = [(use.start, use.version.rule_set.kind, use.version.load()) for use in uses]
        self._rules = dict(instead)
        self._job, self._work = job, job.work()
        self._replay = Replay(self._new_cut)

    def command_for(self, time: float, row: Values) -> Values:
        while self._swaps and self._swaps[0][0] < time:
            _, kind, rules = self._swaps.pop(0)
            self._rules[kind] = rules
            if self._replay.cut:
                self._replay.cut.strategy.prepare_swap(kind, rules)()
        return self._replay.command_for(row)

    def _new_cut(self) -> Cut:
        job = self._job
        return plan_cut(self._work, job.control, job.machine.limits_within(job.ranges), self._rules)


def run_trial(trial: Trial, on_progress: Callable[[float], None]) -> dict[str, Any]:
    spec = trial.study.spec
    job = Job.objects.get(pk=spec["job"])
    own, other = (
        _Player(job, {}),
        _Player(job, {spec["kind"]: fuzzy.from_document(spec["document"])}),
    )
    commands = reproduced = differing = 0
    first: dict[str, float] | None = None
    largest: dict[str, float] = {}
    parts = []
    for rows in _recorded(job):
        plotted = []
        for time, row, sent in rows:
            commands += 1
            reproduced += own.command_for(time, row) == sent
            wanted = other.command_for(time, row)
            if wanted != sent:
                differing += 1
                first = first or {name: row[name] for name in ("cut_time_s", "position_mm")}
            for name in sent:
                largest[name] = max(
                    largest.get(name, 0.0), abs(wanted.get(name, sent[name]) - sent[name])
                )
            plotted.append(
                (row["cut_time_s"], {**wanted, **{name + SENT: sent[name] for name in sent}})
            )
        if plotted:
            series = Series.from_rows(plotted)
            parts.append(means(series, list(series.columns), job.cut_time_s / POINTS))
        on_progress(commands / max(job.samples, 1))
    if not commands:
        raise InputError(f"{job} has no recorded commands")

    whole = Series.join(parts).thinned(job.cut_time_s / POINTS)
    lines = [
        Series(whole.time, {name: whole.column(name + end) for name in largest}).as_json()
        for end in (SENT, "")
    ]
    return {
        "commands": commands,
        "reproduced": reproduced,
        "differing": differing,
        "first": first,
        "largest": largest,
        "plotted": lines,
    }


def _recorded(job: Job) -> Iterator[Sequence[tuple[float, Values, Values]]]:
    """A block at a time: each sample that led to a command, with that command."""
    for series in store.samples(job.pk, end=store.newest(job.pk)):
        names, rows = list(series.columns), []
        for time, *values in zip(
            series.time.tolist(), *(each.tolist() for each in series.columns.values()), strict=True
        ):
            row = {
                name: value
                for name, value in zip(names, values, strict=True)
                if not math.isnan(value)
            }
            if sent := with_suffix(row, SENT):
                rows.append((time, row, sent))
        yield rows
