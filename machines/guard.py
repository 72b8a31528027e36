"""The limits that every command passes, whichever strategy made it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from controllers.errors import InputError
from controllers.quantities import QUANTITIES, Values


class GuardError(Exception):
    """A command that no clamping can make safe."""


@dataclass(frozen=True)
class Limit:
    """One setting's range, the generator's step, and its fastest change."""

    low: float
    high: float
    step: float
    slew_per_s: float

    @cached_property
    def reachable(self) -> tuple[float, float]:
        """The lowest and highest whole steps inside the range."""
        first = math.ceil(self.low / self.step - 1e-9)
        last = math.floor(self.high / self.step + 1e-9)
        if first > last:
            raise InputError(
                f"no step of {self.step:g} lies between {self.low:g} and {self.high:g}"
            )
        return round(first * self.step, 9), round(last * self.step, 9)

    def nearest(self, value: float) -> float:
        low, high = self.reachable
        value = low if value < low else high if value > high else value
        return round(round(value / self.step) * self.step, 9)


Limits = Mapping[str, Limit]


def starting_settings(limits: Limits, values: Values) -> dict[str, float]:
    """The machine settings among `values`, rounded to steps. One out of range is refused."""
    settings = {}
    for name, limit in limits.items():
        if name not in values:
            continue
        if not limit.low <= values[name] <= limit.high:
            span = f"{limit.low:g} to {limit.high:g} {QUANTITIES[name].unit}"
            raise InputError(f"{name} = {values[name]:g} is outside the machine's range of {span}")
        settings[name] = limit.nearest(values[name])
    return settings


class Guard:
    """Ramps each setting towards what is wanted, within range and on the generator's steps.

    The ramp is kept unrounded, so a slew limit below one step per period still moves.
    """

    def __init__(self, limits: Limits, period_s: float, present: Values) -> None:
        self._limits = limits
        self._period_s = period_s
        self._sent: dict[str, float] = {}
        self._ramps = {name: present[name] for name in limits if name in present}
        for name, value in self._ramps.items():
            if not math.isfinite(value):
                raise GuardError(f"the machine reports {name} as {value}")

    def check(self, wanted: Values) -> dict[str, float]:
        command = {}
        for name, value in wanted.items():
            if name not in self._ramps:
                raise GuardError(f"{name} is no setting of this machine")
            if not math.isfinite(value):
                raise GuardError(f"the command for {name} is {value}")
            limit, ramp = self._limits[name], self._ramps[name]
            reach = limit.slew_per_s * self._period_s
            value = ramp - reach if value < ramp - reach else min(value, ramp + reach)
            value = limit.low if value < limit.low else min(value, limit.high)
            if value != ramp or name not in self._sent:  # Rounding is most of the cost.
                self._ramps[name], self._sent[name] = value, limit.nearest(value)
            command[name] = self._sent[name]
        return command
