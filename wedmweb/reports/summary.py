"""A job's summary. The page and every export show these same lines."""

from collections import Counter
from datetime import datetime
from typing import NamedTuple

from controllers.quantities import QUANTITIES
from controllers.strategies import STRATEGIES
from machines.loop import Cause
from wedmweb.core.templatetags.display import duration, moment
from wedmweb.jobs.models import Job

_MEANS = ("speed_mm2_min", "feed_mm_min", "power_w", "short_ratio", "off_time_us", "gap_voltage_v")


class Line(NamedTuple):
    key: str
    label: str
    value: str | float | datetime | None
    unit: str = ""
    decimals: int | None = None
    """For showing a number. None shows it as it was entered."""

    @property
    def shown(self) -> str:
        if self.value is None or isinstance(self.value, datetime):
            return moment(self.value)
        if isinstance(self.value, str):
            return self.value or "–"
        if self.unit == "s":
            return duration(self.value)
        style = "g" if self.decimals is None else f".{self.decimals}f"
        return f"{self.value:{style}} {self.unit}".strip()


def summarise(job: Job) -> dict[str, list[Line]]:
    """Lines by section. A job that is still running gives its results so far."""
    return {
        "Job": _job(job),
        "Result": _result(job),
        "Part": _part(job),
        "Control": _control(job),
    }


def _job(job: Job) -> list[Line]:
    return [
        Line("job", "Name", job.name),
        Line("job_id", "Number", job.pk, decimals=0),
        Line("machine", "Machine", job.machine.name),
        Line("source", "Data", source_of(job)),
        Line("state", "State", job.state),
        Line("created_by", "Created by", job.created_by.username if job.created_by else ""),
        Line("started", "Started", job.started),
        Line("ended", "Ended", job.ended),
        Line("samples", "Samples stored", job.samples, decimals=0),
        Line("samples_dropped", "Samples dropped", job.samples_dropped, decimals=0),
    ]


def source_of(job: Job) -> str:
    return "simulated" if job.simulated else "measured"


def _result(job: Job) -> list[Line]:
    kinds = Counter(job.events.values_list("kind", flat=True))
    power_w = job.mean("power_w") or 0.0
    means = (QUANTITIES[name] for name in _MEANS)
    return [
        Line("cut_length_mm", "Distance cut", job.position_mm, "mm", 2),
        Line("cut_area_mm2", "Area cut", job.position_mm * job.thickness_mm, "mm²", 0),
        Line("cut_time_s", "Cutting time", job.cut_time_s, "s"),
        *(
            Line(f"mean_{q.name}", f"Mean {q.label.lower()}", job.mean(q.name), q.unit, q.decimals)
            for q in means
        ),
        Line("energy_kwh", "Discharge energy", power_w * job.cut_time_s / 3.6e6, "kWh", 3),
        Line("holds", "Holds", kinds[Cause.HELD] + kinds[Cause.TRIPPED]),
        Line("faults", "Wire breaks and faults", kinds[Cause.FAULTED]),
        Line("interruptions", "Interruptions", kinds["interrupted"]),
    ]


def _part(job: Job) -> list[Line]:
    program = job.program
    return [
        Line("program", "Program", program.name),
        Line("program_sha256", "SHA-256", program.sha256),
        Line("dialect", "Dialect", program.dialect),
        Line("length_mm", "Path length", program.length_mm, "mm", 2),
        Line("width_mm", "Size in X", program.width_mm, "mm", 2),
        Line("height_mm", "Size in Y", program.height_mm, "mm", 2),
        Line("material", "Material", job.get_material_display()),
        Line("thickness_mm", "Thickness", job.thickness_mm, "mm"),
        Line("wire", "Wire", job.get_wire_display()),
        Line("wire_diameter_mm", "Wire diameter", job.wire_diameter_mm, "mm"),
    ]


def _control(job: Job) -> list[Line]:
    return [
        Line("strategy", "Strategy", job.get_strategy_display()),
        Line("rule_set", "Rule set", str(job.rule_version or "")),
        *(
            Line(f"set_{each.name}", each.label, job.parameters.get(each.name), each.unit)
            for each in STRATEGIES[job.strategy].parameters
        ),
    ]
