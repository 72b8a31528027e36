"""Writing, sealing and reading a job's signals."""

import math
import time
from collections.abc import Iterator
from datetime import UTC, datetime
from itertools import groupby

from django.db import transaction
from django.db.models import Max, Q

from machines.series import Series
from wedmweb.history import rollups
from wedmweb.history.models import Block
from wedmweb.history.packing import pack, unpack
from wedmweb.jobs.models import Job

SEALED_S = 60.0
ROLLUP_S = 1.0
SAMPLE_KINDS = (Block.Kind.FRAGMENT, Block.Kind.RAW)
_BLOCKS_PER_QUERY = 8


def append(job_id: int, series: Series) -> None:
    pack(job_id, Block.Kind.FRAGMENT, series).save()


def seal() -> None:
    """Join the fragments of every minute that is over."""
    over = Block.objects.filter(
        kind=Block.Kind.FRAGMENT, end__lt=(time.time() - 2) // SEALED_S * SEALED_S
    )
    listed = list(over.order_by("job", "end").values_list("pk", "job", "end"))
    for (job_id, _), rows in groupby(listed, key=lambda row: (row[1], row[2] // SEALED_S)):
        _seal(job_id, [row[0] for row in rows])


def _seal(job_id: int, fragment_ids: list[int]) -> None:
    fragments = Block.objects.filter(pk__in=fragment_ids)
    series = Series.join(map(unpack, fragments.order_by("end")))
    if not len(series):
        return
    rollup = rollups.coarsen(rollups.from_samples(series), ROLLUP_S)
    sealed = [pack(job_id, Block.Kind.RAW, series), pack(job_id, Block.Kind.ROLLUP, rollup)]
    with transaction.atomic():
        # Whoever deletes the fragments seals them; another worker may have got there first.
        if fragments.delete()[0]:
            Block.objects.bulk_create(sealed)


def samples(job_id: int, start: float = -math.inf, end: float = math.inf) -> Iterator[Series]:
    """Every sample in order, a block at a time. Sealing meanwhile neither repeats nor drops one."""
    blocks = Block.objects.filter(job=job_id, kind__in=SAMPLE_KINDS).order_by("end")
    start = max(start, 0.0)
    while start < end and (batch := list(blocks.filter(end__gt=start)[:_BLOCKS_PER_QUERY])):
        for block in batch:
            if block.start > end:
                return
            yield unpack(block).between(start, end)
            start = block.end


def newest(job_id: int) -> float:
    """The time of the last sample so far, at which a reader of a running job can stop."""
    return float(Block.objects.filter(job=job_id).aggregate(end=Max("end"))["end"] or 0.0)


def of_machine(machine_id: int, start: float, end: float, step_s: float) -> Series:
    """A sample to each step, from whichever jobs the machine ran."""
    since = datetime.fromtimestamp(start - SEALED_S, UTC)
    jobs = Job.objects.filter(Q(ended=None) | Q(ended__gt=since), machine=machine_id)
    job_ids = jobs.exclude(started=None).order_by("started").values_list("pk", flat=True)
    return Series.join(
        part.thinned(step_s) for job_id in job_ids for part in samples(job_id, start, end)
    )
