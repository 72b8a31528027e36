"""The sinker paper's long cuts, measured from short windows of them.

Its rows take hours of 2 ms ticks. Debris and carbon settle within seconds, so the rate at a few
depths gives the whole cut to a few per cent.
"""

from statistics import fmean

from controllers.quantities import Values
from machines.simulator import published
from machines.simulator.runs import run
from machines.simulator.scenarios import setup_of
from machines.simulator.sinker.constants import SinkerConstants

SETTLING_S = 10.0
WINDOW_S = 24.0


class Experiments:
    def __init__(
        self,
        scenario: str,
        seed: int,
        chosen: Values | None = None,
        constants: SinkerConstants | None = None,
    ) -> None:
        self._scenario = scenario
        self._seed = seed
        self._chosen = chosen or {}
        self._constants = constants

    def roughing_s(self) -> float:
        depth_mm = published.SINKER_ROUGH_MM
        depths_mm = [share * depth_mm for share in (1 / 6, 1 / 2, 5 / 6)]
        return fmean(depth_mm / self._rate_mm_s(published.SINKER_ROUGH_A, at) for at in depths_mm)

    def hour_mm(self, test: published.SinkerTest) -> float:
        """At both ends of the stretch that the paper's fuzzy controller sank."""
        before = published.SINKER_TESTS[: published.SINKER_TESTS.index(test)]
        start_mm = published.SINKER_ROUGH_MM + sum(each.fuzzy_mm for each in before)
        depths_mm = (start_mm, start_mm + test.fuzzy_mm)
        return 3600 * fmean(self._rate_mm_s(test.current_a, at) for at in depths_mm)

    def _rate_mm_s(self, current_a: float, depth_mm: float) -> float:
        where = {"current_a": current_a, "start_depth_mm": depth_mm}
        setup = setup_of(
            self._scenario, {**self._chosen, **where, "duration_s": SETTLING_S + WINDOW_S}
        )
        if self._constants:
            setup = setup.with_constants(self._constants)
        series = run(setup, self._seed).series.between(SETTLING_S, SETTLING_S + WINDOW_S)
        depths_mm = series.columns["position_mm"]
        sunk_mm = round(float(depths_mm[-1] - depths_mm[0]), 9)
        return sunk_mm / float(series.time[-1] - series.time[0])
