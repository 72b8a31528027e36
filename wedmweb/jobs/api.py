from datetime import datetime

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404
from django.utils.http import content_disposition_header
from ninja import Field, Router, Schema
from ninja.pagination import paginate

from wedmweb.jobs import geometry
from wedmweb.jobs.models import Job

router = Router()


class JobOut(Schema):
    id: int
    name: str
    machine: int = Field(alias="machine_id")
    state: str
    reason: str
    simulated: bool
    strategy: str
    position_mm: float
    length_mm: float = Field(alias="program.length_mm")
    cut_time_s: float
    started: datetime | None
    ended: datetime | None


@router.get("/jobs", response=list[JobOut])
@paginate
def jobs(request: HttpRequest) -> QuerySet[Job]:
    return Job.objects.with_program().order_by("pk")


@router.get("/jobs/{int:pk}", response=JobOut)
def job(request: HttpRequest, pk: int) -> Job:
    return get_object_or_404(Job.objects.with_program(), pk=pk)


@router.get("/jobs/{int:pk}/path")
def path(request: HttpRequest, pk: int) -> HttpResponse:
    program = get_object_or_404(Job, pk=pk).program
    return JsonResponse(geometry.outline(program.toolpath()))


@router.get("/jobs/{int:pk}/program", url_name="program")
def program(request: HttpRequest, pk: int) -> HttpResponse:
    """The file as it was uploaded."""
    program = get_object_or_404(Job, pk=pk).program
    headers = {"Content-Disposition": content_disposition_header(True, program.name)}
    return HttpResponse(bytes(program.source), "application/octet-stream", headers=headers)
