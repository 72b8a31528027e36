"""A machine as pages, sockets and the API show it: what is stored, joined with what is live."""

from collections import Counter
from typing import Any

from django.db.models import QuerySet

from wedmweb.fleet import live
from wedmweb.fleet.models import Machine
from wedmweb.jobs.models import Job

_URGENCY = ("fault", "offline", "hold", "cutting", "idle")


def floor() -> list[dict[str, Any]]:
    """Trouble first, and machines that are switched off last."""
    return sorted(
        describe(Machine.objects.all()),
        key=lambda machine: (not machine["enabled"], _URGENCY.index(machine["state"])),
    )


def describe(selection: QuerySet[Machine]) -> list[dict[str, Any]]:
    machines = list(selection)
    ids = [machine.pk for machine in machines]
    jobs = Job.objects.filter(machine__in=ids)
    active = {job.machine_id: job for job in jobs.active().with_program()}
    queued = Counter(jobs.queued().values_list("machine", flat=True))
    return [
        _describe(machine, status, active.get(machine.pk), queued[machine.pk])
        for machine, status in zip(machines, live.statuses(ids), strict=True)
    ]


def _describe(
    machine: Machine, status: live.Status | None, job: Job | None, queued: int
) -> dict[str, Any]:
    if not machine.enabled:
        state, reason = "offline", "Switched off in its settings"
    elif status is None:
        state, reason = "offline", "No data from its control loop"
    elif not live.is_fresh(status):
        state, reason = "offline", "Its control loop has stopped reporting"
    else:
        state, reason = status["state"], status["reason"]
    return {
        "id": machine.pk,
        "name": machine.name,
        "url": machine.get_absolute_url(),
        "enabled": machine.enabled,
        "simulated": machine.simulated,
        "time_factor": machine.time_factor,
        "state": state,
        "reason": reason,
        "age_s": round(live.age_s(status), 3) if status else None,
        "signals": status["signals"] if status else {},
        "sparkline": status["sparkline"] if status else [],
        "lateness_ms": status["lateness_ms"] if status else None,
        "dropped": status["dropped"] if status else 0,
        "job": _job(job, status, state) if job else None,
        "queued": queued,
    }


def _job(job: Job, status: live.Status | None, state: str) -> dict[str, Any]:
    position_mm, wire, time_left_s = job.position_mm, None, None
    if status and status["job_id"] == job.pk:
        position_mm, wire = status["signals"].get("position_mm", position_mm), status["wire"]
        time_left_s = status["time_left_s"] if state == "cutting" else None
    return {
        "id": job.pk,
        "name": job.name,
        "url": job.get_absolute_url(),
        "state": job.state,
        "strategy": job.strategy,
        "position_mm": position_mm,
        "length_mm": job.program.length_mm,
        "wire": wire,
        "time_left_s": time_left_s,
    }
