"""How fast the sparks cut."""

from machines.simulator.wire.constants import WireConstants
from machines.simulator.wire.discharges import Pulses
from machines.work import MATERIALS, WireWork


def erosion_mm2_min(
    constants: WireConstants, work: WireWork, pulses: Pulses, on_time_us: float
) -> float:
    """Area cut per minute: power over specific energy and kerf (Liao and Woo, Eq. 2).

    A lone short still melts metal, but a run of them is a bridge that cuts nothing. Taking three
    in a row as a bridge gives the speed a peak, past which more feed cuts less.
    """
    overcut_mm = constants.overcut_mm + constants.overcut_per_on_time_mm_us * on_time_us
    kerf_mm = work.wire_diameter_mm + 2 * overcut_mm
    energy_j_mm3 = constants.specific_energy_j_mm3 * MATERIALS[work.material].relative_energy
    return 60 * pulses.power_w * (1 - pulses.short_ratio**3) / (energy_j_mm3 * kerf_mm)
