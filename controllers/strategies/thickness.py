"""Self-tuning fuzzy control of the abnormal ratio with grey prediction, after Lee and Liao."""

import math
from collections import deque
from dataclasses import replace
from typing import ClassVar

from controllers.quantities import Parameter, Values
from controllers.signals import grey
from controllers.signals.low_pass import Butterworth
from controllers.strategies.adaptive_reference import AdaptiveReference
from controllers.strategies.base import (
    ARC_OFF_TIME,
    ARC_ON_TIME,
    OFF_TIME,
    ON_TIME,
    Plot,
    RuleSets,
    Strategy,
)

CUTOFF = 0.012
PREDICTED_STEPS = 37  # The filter's delay.
GREY_WINDOW = 5
GREY_OFFSET = 1.0
"""GM(1,1) fits an exponential, which near zero turns noise into wild predictions."""
OVERLOAD_BELOW = 0.01
SLOWEST_FEED_MM_MIN = 0.02

_SETTINGS = (
    replace(ON_TIME, default=0.6),
    replace(OFF_TIME, default=15),
    replace(ARC_ON_TIME, default=0.4, help="For abnormal pulses. Fixed for the whole cut."),
    replace(ARC_OFF_TIME, label="Starting arc off-time", default=22, help=""),
    Parameter("feed_mm_min", "Starting feed", "mm/min", SLOWEST_FEED_MM_MIN, 20, 1.0),
)


class ConstantThickness(Strategy):
    """Arc off-time and feed hold the abnormal ratio at one reference."""

    name = "thickness-constant"
    label = "Fuzzy thickness control, constant reference"
    rule_kinds = ("thickness",)
    period_s = 0.04
    needs = ("abnormal_ratio", "position_mm")
    writes = ("feed_mm_min", "arc_off_time_us")
    parameters: ClassVar[tuple[Parameter, ...]] = (
        Parameter(
            "abnormal_ref", "Abnormal ratio reference", "", 0.1, 0.7, 0.42,
            "Low enough for the largest step in thickness.",
        ),
        *_SETTINGS,
    )  # fmt: skip
    plots = (
        Plot("abnormal_ratio", ("abnormal_ref",), ("abnormal_filtered", "abnormal_predicted")),
        Plot("feed_mm_min"),
        Plot("arc_off_time_us"),
        Plot("power_w"),
        Plot("gap_voltage_v"),
        Plot("thickness_mm"),
    )

    def restart(self) -> None:
        self._filter = Butterworth(CUTOFF)
        self._window: deque[float] = deque(maxlen=GREY_WINDOW)
        self._last_predicted: float | None = None

    def reference(self, filtered: float, dpf: float, position_mm: float) -> float:
        return self.values["abnormal_ref"]

    def step(self, signals: Values) -> Values:
        gain = self.rules["thickness"].gains
        filtered = self._filter.filter(signals["abnormal_ratio"])
        self._window.append(filtered + GREY_OFFSET)
        predicted = grey.predict(self._window, PREDICTED_STEPS) - GREY_OFFSET  # Eq. 1
        predicted = min(max(predicted, 0.0), 1.0)
        last_predicted = predicted if self._last_predicted is None else self._last_predicted
        self._last_predicted = predicted
        dpf = predicted - filtered
        reference = self.reference(filtered, dpf, signals["position_mm"])

        e = reference - predicted
        big_e, big_ce = e * gain["Ge"], (last_predicted - predicted) * gain["Gce"]  # Eq. 2
        (du,) = self.infer("thickness", big_e, big_ce)
        alpha = gain["alpha"]
        phi = (1 + alpha) / 2 + (1 - alpha) / 2 * math.tanh(2.5 * big_e * big_ce)  # Eqs. 6 and 8
        psi = max(1.0, gain["ol"] * (1 + 100 * dpf)) if e < OVERLOAD_BELOW else 1.0  # Eq. 7
        action = du * abs(e) * phi * psi  # Eqs. 4 and 5, short of Ku and Kv

        self.adjust("arc_off_time_us", action * gain["Ku"])  # Eq. 3a
        feed = self.command["feed_mm_min"]
        v = 1 / max(feed, SLOWEST_FEED_MM_MIN) + action * gain["Kv"]  # Eq. 3b
        self.adjust("feed_mm_min", 1 / max(v, 1e-3) - feed)

        self.traces = {
            "abnormal_ref": reference,
            "abnormal_filtered": filtered,
            "abnormal_predicted": predicted,
        }
        return self.command


class Thickness(ConstantThickness):
    """The same law, with a reference that drops while the wire crosses a step in thickness."""

    name = "thickness"
    label = "Fuzzy thickness control, adaptive reference"
    parameters = (
        Parameter("abnormal_ref", "Abnormal ratio reference", "", 0.1, 0.7, 0.55),
        Parameter("abnormal_ref_step", "Reference at a step", "", 0.1, 0.7, 0.42),
        *_SETTINGS,
    )

    def __init__(self, chosen: Values, rule_sets: RuleSets | None = None) -> None:
        super().__init__(chosen, rule_sets)
        usual, at_step = self.values["abnormal_ref"], self.values["abnormal_ref_step"]
        # Outlives a hold: the wire may still be in the step afterwards.
        self._adaptive = AdaptiveReference(usual, min(at_step, usual), self.period_s)

    def reference(self, filtered: float, dpf: float, position_mm: float) -> float:
        return self._adaptive.follow(filtered, dpf, self.command["feed_mm_min"], position_mm)
