from collections.abc import AsyncIterator, Iterator

from asgiref.sync import sync_to_async
from django.http import HttpRequest, HttpResponse, StreamingHttpResponse
from django.shortcuts import get_object_or_404
from django.utils.http import content_disposition_header
from django.utils.text import slugify
from ninja import Router

from wedmweb.jobs.models import Job
from wedmweb.reports import csv_files

router = Router()
CSV = "text/csv; charset=utf-8"


@router.get("/jobs/{int:pk}/report.csv", url_name="report-csv")
def report_csv(request: HttpRequest, pk: int) -> HttpResponse:
    job = get_object_or_404(Job.objects.with_program(), pk=pk)
    return HttpResponse(csv_files.summary_csv(job), CSV, headers=_download(job, "report"))


@router.get("/jobs/{int:pk}/signals.csv", url_name="signals-csv")
def signals_csv(request: HttpRequest, pk: int) -> StreamingHttpResponse:
    job = get_object_or_404(Job, pk=pk)
    chunks = _streamed(csv_files.signals_csv(job))
    return StreamingHttpResponse(chunks, CSV, headers=_download(job, "signals"))


def _download(job: Job, what: str) -> dict[str, str | None]:
    parts = ["job", str(job.pk), slugify(job.name), what, "simulated" if job.simulated else ""]
    name = "-".join(filter(None, parts)) + ".csv"
    return {"Content-Disposition": content_disposition_header(True, name)}


async def _streamed(chunks: Iterator[str]) -> AsyncIterator[str]:
    """Under ASGI, Django would read an ordinary iterator to its end before sending any of it."""
    while chunk := await sync_to_async(lambda: next(chunks, ""))():
        yield chunk
