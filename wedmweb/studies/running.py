"""Starting, advancing and cancelling a study. Each trial is one Celery task."""

import logging
import threading
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import timedelta
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from kombu.exceptions import OperationalError as BrokerError

from controllers.errors import InputError
from machines import validation
from wedmweb.celery import app
from wedmweb.core import audit
from wedmweb.core.models import User
from wedmweb.studies import comparing, replaying, tuning
from wedmweb.studies.models import Study, Trial

logger = logging.getLogger(__name__)

MOST_RUNNING = 4
CLAIM_S = 60.0
REPORT_EVERY_S = 0.5

_RUNNERS: dict[str, Callable[[Trial, Callable[[float], None]], object]] = {
    Study.Kind.COMPARISON: comparing.run_trial,
    Study.Kind.VALIDATION: lambda trial, on_progress: validation.run_part(trial.key, on_progress),
    Study.Kind.REPLAY: replaying.run_trial,
    Study.Kind.TUNING: tuning.run_trial,
}

worker_stopping = threading.Event()


class _StopError(Exception):
    """The study was cancelled, or the worker is going down."""


def check_room() -> None:
    if _running().count() >= MOST_RUNNING:
        raise InputError(
            f"{MOST_RUNNING} simulations are running already; wait for one, or cancel it"
        )


def start(
    kind: Study.Kind, author: User, trials: Iterable[tuple[str, int]], **fields: Any
) -> Study:
    """Call this in a transaction."""
    check_room()
    study = Study.objects.create(kind=kind, author=author, **fields)
    Trial.objects.bulk_create(Trial(study=study, key=key, seed=seed) for key, seed in trials)
    transaction.on_commit(lambda: _send(study.pk))
    return study


@transaction.atomic
def cancel(study: Study, author: User) -> None:
    if _running().filter(pk=study.pk).update(state=Study.State.CANCELLED):
        audit.record(author, "cancel", study)


def revive() -> None:
    """A restart of Redis or of the worker loses a study's next task, but not the study."""
    for study_id in _unclaimed().values_list("pk", flat=True):
        _send(study_id)


def advance(study_id: int) -> None:
    """Run the next trial, and ask for the one after. Studies thus take turns with each other."""
    if not _claim(_unclaimed().filter(pk=study_id)):
        return
    study, trials = (
        _running().filter(pk=study_id),
        Trial.objects.filter(study=study_id, result__isnull=True),
    )
    try:
        if trial := trials.select_related("study").first():
            result = _run(trial)
            Trial.objects.filter(pk=trial.pk).update(result=result, progress=1.0)
        if not trials.exists():
            study.update(state=Study.State.DONE)
    except _StopError:
        pass
    except Exception as error:
        if not isinstance(error, InputError):
            logger.exception("Study %s failed", study_id)
        study.update(state=Study.State.FAILED, error=str(error))
    if study.update(claimed_until=None) and not worker_stopping.is_set():
        _send(study_id)


def _run(trial: Trial) -> object:
    reported = 0.0

    def on_progress(share: float) -> None:
        nonlocal reported
        if time.monotonic() - reported >= REPORT_EVERY_S:
            reported = time.monotonic()
            if worker_stopping.is_set() or not _claim(_running().filter(pk=trial.study_id)):
                raise _StopError
            Trial.objects.filter(pk=trial.pk).update(progress=share)

    return _RUNNERS[trial.study.kind](trial, on_progress)


def _running() -> QuerySet[Study]:
    return Study.objects.filter(state=Study.State.RUNNING)


def _unclaimed() -> QuerySet[Study]:
    return _running().exclude(claimed_until__gt=timezone.now())


def _claim(studies: QuerySet[Study]) -> bool:
    return bool(studies.update(claimed_until=timezone.now() + timedelta(seconds=CLAIM_S)))


def _send(study_id: int) -> None:
    with suppress(BrokerError):  # `revive` sends it again.
        app.send_task("studies.advance", [study_id])
