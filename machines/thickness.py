"""How thick a part is along the wire's path."""

import math
from bisect import bisect_right
from dataclasses import dataclass
from itertools import pairwise

from controllers.errors import InputError
from controllers.quantities import Parameter

THICKNESS = Parameter("thickness_mm", "Thickness", "mm", 1, 300, 50)
MOST_STEPS = 1000


@dataclass(frozen=True)
class Thickness:
    """Each of `steps` is a distance along the path, and the thickness from there on."""

    start_mm: float = 50.0
    steps: tuple[tuple[float, float], ...] = ()

    def __post_init__(self) -> None:
        if len(self.steps) > MOST_STEPS:
            raise InputError(f"a thickness profile may have at most {MOST_STEPS} rows")
        for (before_mm, _), (at_mm, thickness_mm) in pairwise([(0.0, 0.0), *self.steps]):
            THICKNESS.check(thickness_mm)
            if at_mm <= before_mm:
                raise InputError(f"distances must rise, but {at_mm:g} mm follows {before_mm:g} mm")

    def check_within(self, length_mm: float) -> None:
        if self.steps and (at_mm := self.steps[-1][0]) >= length_mm:
            raise InputError(f"{at_mm:g} mm is past the path's end at {length_mm:.2f} mm")

    def at(self, distance_mm: float) -> float:
        passed = self._passed(distance_mm)
        return self.steps[passed - 1][1] if passed else self.start_mm

    def mean_mm(self, start_mm: float, end_mm: float) -> float:
        within = self.steps[self._passed(start_mm) : self._passed(end_mm)]
        if not within:
            return self.at(start_mm)
        edges = [start_mm, *(at_mm for at_mm, _ in within), end_mm]
        area_mm2 = sum((end - start) * self.at(start) for start, end in pairwise(edges))
        return area_mm2 / (end_mm - start_mm)

    def area_mm2(self, start_mm: float, end_mm: float) -> float:
        """The face of the cut between two distances."""
        return (end_mm - start_mm) * self.mean_mm(start_mm, end_mm)

    def _passed(self, distance_mm: float) -> int:
        return bisect_right(self.steps, (distance_mm, math.inf))
