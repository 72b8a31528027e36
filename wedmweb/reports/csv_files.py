"""A job's summary and signals as CSV."""

import csv
import io
from collections.abc import Iterator
from datetime import datetime

import numpy as np
from django.utils import timezone

from controllers.quantities import QUANTITIES
from machines.files.rows import as_text
from machines.series import Series
from wedmweb.history import store
from wedmweb.jobs.models import Job
from wedmweb.reports.summary import Line, source_of, summarise

_ROWS_PER_CHUNK = 2000


def summary_csv(job: Job) -> str:
    """The byte-order mark tells Excel that this is UTF-8."""
    file = io.StringIO()
    # Quoted, a name with a semicolon stays one cell where semicolons separate cells.
    writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC)
    file.write("\ufefffield,value,unit\r\n")
    for lines in summarise(job).values():
        writer.writerows((line.key, _cell(line), line.unit) for line in lines)
    return file.getvalue()


def _cell(line: Line) -> str | float | None:
    if isinstance(line.value, datetime):
        return timezone.localtime(line.value).isoformat(timespec="seconds")
    if isinstance(line.value, str):
        return as_text(line.value)
    return None if line.value is None else round(line.value, 6)


def signals_csv(job: Job) -> Iterator[str]:
    """Every sample stored so far, in bounded memory. What was not measured is an empty cell."""
    names = [name for name in QUANTITIES if name in job.sums]
    yield ",".join(["time_utc", *names, "source"]) + "\r\n"
    for series in store.samples(job.pk, end=store.newest(job.pk)):
        for first in range(0, len(series), _ROWS_PER_CHUNK):
            chunk = series.where(slice(first, first + _ROWS_PER_CHUNK))
            yield _rows(chunk, names, source_of(job))


def _rows(series: Series, names: list[str], source: str) -> str:
    stamps = np.datetime_as_string((series.time * 1e6).round().astype("datetime64[us]"))
    layout = ",".join(["%sZ", *["%.7g"] * len(names), source]) + "\r\n"
    rows = zip(stamps.tolist(), *(series.column(name).tolist() for name in names), strict=True)
    return "".join([layout % row for row in rows]).replace("nan", "")
