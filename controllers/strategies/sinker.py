"""Fuzzy gap, off-time and jump control for die sinking, after Chang, Shih and Nien (2003)."""

from collections.abc import Callable

from controllers.fuzzy import RuleSet
from controllers.fuzzy.lookup import LookUpTable
from controllers.quantities import Parameter, Values
from controllers.strategies.base import Plot, Process, RuleSets, Strategy

COUNTER_SIZE = 65_536
"""The machine counts microseconds above 70 V in 16 bits."""
JUMP_ABOVE = 0.892
# As in the paper, the tables have a row to each whole Td%.
_TABLE_SIZES = {"sinker-gap": (101, 61), "sinker-off-time": (11, 31)}

SINKER_SETTINGS = (
    Parameter("on_time_us", "On-time", "µs", 10, 1000, 140),
    Parameter("off_time_us", "Off-time", "µs", 5, 500, 40),
    Parameter("jump_mm", "Jump height", "mm", 0.2, 10, 2),
)


class Sinker(Strategy):
    name = "sinker"
    label = "Fuzzy sinker control"
    process = Process.SINKER
    rule_kinds = ("sinker-gap", "sinker-off-time")
    period_s = 0.002
    needs = ("delay_counter_us", "arc_ratio", "jumping")
    writes = ("feed_mm_min", "off_time_us", "jump")
    parameters = (
        Parameter("delay_ref_pct", "Td% reference", "%", 2, 40, 10),
        Parameter("full_feed_mm_min", "Feed at full output", "mm/min", 1, 100, 30),
        *SINKER_SETTINGS,
    )
    plots = (
        Plot("delay_pct", ("delay_ref_pct",)),
        Plot("arc_ratio"),
        Plot("off_time_us"),
        Plot("lift_mm"),
        Plot("position_mm", label="Depth"),
        Plot("gap_voltage_v"),
    )

    def __init__(self, chosen: Values, rule_sets: RuleSets | None = None) -> None:
        super().__init__(chosen, rule_sets)
        self._tables = {
            kind: LookUpTable(self.rules[kind], *_TABLE_SIZES[kind]) for kind in self.rules
        }

    def prepare_swap(self, kind: str, rules: RuleSet) -> Callable[[], None]:
        swap_rules, table = (
            super().prepare_swap(kind, rules),
            LookUpTable(rules, *_TABLE_SIZES[kind]),
        )

        def swap() -> None:
            swap_rules()
            self._tables[kind] = table

        return swap

    def restart(self) -> None:
        self._last_count: float | None = None
        self._last_error: float | None = None

    def step(self, signals: Values) -> Values:
        values, count, last_count = self.values, signals["delay_counter_us"], self._last_count
        self._last_count = count
        self.traces = {"delay_ref_pct": values["delay_ref_pct"]}
        if last_count is None or signals["jumping"]:
            self._last_error = None
            return {"feed_mm_min": 0.0, "off_time_us": values["off_time_us"], "jump": 0.0}

        delay_pct = (count - last_count) % COUNTER_SIZE / (self.period_s * 1e4)  # Fig. 3
        error = delay_pct - values["delay_ref_pct"]
        change = 0.0 if self._last_error is None else error - self._last_error  # Eq. 1
        self._last_error = error
        self.traces["delay_pct"] = delay_pct

        self.inferred["sinker-gap"] = gap_inputs = (error, change)
        self.inferred["sinker-off-time"] = arc_inputs = (error, 100 * signals["arc_ratio"])
        feed = self._tables["sinker-gap"].read(*gap_inputs)  # Fig. 16
        relief = self._tables["sinker-off-time"].read(*arc_inputs)  # Fig. 17
        jump = relief > JUMP_ABOVE
        multiple = 4 if jump else min(1 + round(3 * relief), 3)
        return {
            "feed_mm_min": feed * values["full_feed_mm_min"],
            "off_time_us": multiple * values["off_time_us"],
            "jump": float(jump),
        }
