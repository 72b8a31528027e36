"""What is to be cut: the part's path, its material and the wire."""

from dataclasses import dataclass
from typing import NamedTuple

from controllers.quantities import Parameter
from machines.programs.path import Toolpath


class Material(NamedTuple):
    label: str
    relative_energy: float
    """Energy to remove a unit volume, against SKD11. Chosen, and used only by the simulator."""


MATERIALS = {
    "skd11": Material("Tool steel (SKD11, D2)", 1.0),
    "stainless": Material("Stainless steel", 1.05),
    "aluminium": Material("Aluminium", 0.5),
    "copper": Material("Copper", 0.9),
    "titanium": Material("Titanium", 1.15),
    "carbide": Material("Tungsten carbide", 2.0),
}
WIRES = {"brass": "Brass", "coated": "Zinc-coated brass", "molybdenum": "Molybdenum"}

THICKNESS = Parameter("thickness_mm", "Thickness", "mm", 1, 300, 50)
WIRE_DIAMETER = Parameter("wire_diameter_mm", "Wire diameter", "mm", 0.1, 0.36, 0.25)


@dataclass(frozen=True)
class Work:
    path: Toolpath
    thickness_mm: float = THICKNESS.default
    material: str = "skd11"
    wire_diameter_mm: float = WIRE_DIAMETER.default
