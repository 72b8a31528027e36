"""Names, labels and units of everything that is measured, set or derived."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from controllers.errors import InputError

Values = Mapping[str, float]


@dataclass(frozen=True)
class Quantity:
    name: str
    label: str
    unit: str
    decimals: int


QUANTITIES = {
    quantity.name: quantity
    for quantity in (
        Quantity("speed_mm2_min", "Cutting speed", "mm²/min", 1),
        Quantity("feed_mm_min", "Feed", "mm/min", 2),
        Quantity("power_w", "Power", "W", 0),
        Quantity("power_ref_w", "Power reference", "W", 0),
        Quantity("short_ratio", "Short ratio", "", 2),
        Quantity("short_ratio_ref", "Short ratio reference", "", 2),
        Quantity("abnormal_ratio", "Abnormal ratio", "", 2),
        Quantity("on_time_us", "On-time", "µs", 1),
        Quantity("off_time_us", "Off-time", "µs", 1),
        Quantity("gap_voltage_v", "Gap voltage", "V", 1),
        Quantity("gap_voltage_ref_v", "Gap voltage reference", "V", 1),
        Quantity("ignition_delay_us", "Ignition delay", "µs", 2),
        Quantity("frequency_khz", "Discharge frequency", "kHz", 1),
        Quantity("position_mm", "Distance cut", "mm", 2),
        Quantity("cutting", "Cutting", "", 0),
        Quantity("cut_time_s", "Cutting time", "s", 0),
    )
}


@dataclass(frozen=True)
class Parameter:
    """A number that a person chooses. Forms and the command line are built from these."""

    name: str
    label: str
    unit: str
    low: float
    high: float
    default: float
    help: str = ""

    def check(self, value: float) -> float:
        if not (math.isfinite(value) and self.low <= value <= self.high):
            span = f"{self.low:g} to {self.high:g} {self.unit}".strip()
            raise InputError(f"{self.name} must be from {span}, not {value:g}")
        return value


def resolve(parameters: Iterable[Parameter], chosen: Values) -> dict[str, float]:
    """Every parameter's value, chosen or default. An unknown name is an error."""
    known = {parameter.name: parameter for parameter in parameters}
    if unknown := sorted(set(chosen) - set(known)):
        raise InputError(f"unknown setting {', '.join(unknown)}; known: {', '.join(known)}")
    return {name: each.check(chosen.get(name, each.default)) for name, each in known.items()}
