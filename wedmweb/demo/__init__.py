"""The demo floor that a first start shows: four simulated machines, each with a queue."""

from pathlib import Path
from typing import NamedTuple

from controllers import strategies
from machines.programs import read_program
from wedmweb.core import audit
from wedmweb.fleet.models import Machine
from wedmweb.jobs.models import Job, Program
from wedmweb.rules.models import RuleSetVersion

PARTS = Path(__file__).parent / "parts"


class Plan(NamedTuple):
    name: str
    file: str
    thickness_mm: float
    material: str = "skd11"
    strategy: str = "power"
    chosen: dict[str, float] = {}


HIGH_POWER = {"on_time_us": 0.7, "power_ref_w": 2112.0}
FLOOR = {
    ("Wire 1", 1): [
        Plan("Blanking punch", "punch.nc", 50),
        Plan("Keyed bore", "keyed-bore.iso", 30, "stainless"),
        Plan("Dovetail slide", "dovetail.nc", 40),
    ],
    ("Wire 2", 2): [
        Plan("Sprocket, 12 teeth", "sprocket.nc", 50, chosen=HIGH_POWER),
        Plan("Flexure hinge", "flexure.nc", 60, "titanium"),
        Plan("Blanking punch, spare", "punch.nc", 80),
    ],
    ("Wire 3", 5): [
        Plan("Flexure hinge", "flexure.nc", 50, "titanium", "servo"),
        Plan("Dovetail slide", "dovetail.nc", 70, strategy="servo"),
        Plan("Keyed bore", "keyed-bore.iso", 90),
    ],
    ("Wire 4", 10): [
        Plan("Carbide die insert", "keyed-bore.iso", 80, "carbide"),
        Plan("Sprocket stack", "sprocket.nc", 120, chosen=HIGH_POWER),
        Plan("Dovetail gib", "dovetail.nc", 150, "stainless"),
        Plan("Carbide punch", "punch.nc", 100, "carbide"),
    ],
}


def build_floor() -> None:
    programs = {file.name: _store_program(file) for file in sorted(PARTS.iterdir())}
    for (name, time_factor), plans in FLOOR.items():
        machine = Machine.objects.create(name=name, time_factor=time_factor, auto_start=True)
        audit.record(None, "create", machine)
        for plan in plans:
            job = Job.objects.create(
                name=plan.name,
                machine=machine,
                program=programs[plan.file],
                material=plan.material,
                thickness_mm=plan.thickness_mm,
                strategy=plan.strategy,
                parameters=strategies.create(plan.strategy, plan.chosen).values,
                rule_version=RuleSetVersion.objects.filter(rule_set__name=plan.strategy).first(),
            )
            audit.record(None, "create", job)


def _store_program(file: Path) -> Program:
    source = file.read_bytes()
    dialect = "charmilles" if file.suffix == ".iso" else "iso"
    program = Program.from_reading(file.name, source, read_program(source, dialect))
    program.save()
    return program
