"""Fuzzy control of power and short ratio, after Liao and Woo (2000)."""

from controllers.quantities import Parameter, Values
from controllers.strategies.base import ON_TIME, START_FEED, Plot, Strategy

# The paper's gains apply to its machine's own units.
POWER_UNIT_W = 0.44
FEED_UNIT_MM_MIN = 0.1
OFF_TIME_UNIT_US = 1.6


class Power(Strategy):
    """Feed brings power to its reference, while off-time holds the short ratio."""

    name = "power"
    label = "Fuzzy power control"
    rule_kinds = ("power",)
    period_s = 0.06
    needs = ("power_w", "short_ratio", "ignition_delay_us")
    writes = ("feed_mm_min", "off_time_us")
    parameters = (
        Parameter(
            "power_ref_w", "Power reference", "W", 100, 4000, 1672,
            "Sets the cutting speed. Too much breaks the wire.",
        ),
        Parameter(
            "short_ratio_ref", "Short ratio reference", "", 0.1, 0.4, 0.3,
            "The share of pulses that short.",
        ),
        ON_TIME,
        Parameter("off_time_us", "Starting off-time", "µs", 1, 250, 24),
        START_FEED,
    )  # fmt: skip
    plots = (
        Plot("power_w", ("power_ref_w",)),
        Plot("short_ratio", ("short_ratio_ref",)),
        Plot("feed_mm_min"),
        Plot("off_time_us"),
        Plot("gap_voltage_v"),
        Plot("ignition_delay_us"),
    )

    def restart(self) -> None:
        self.traces = {name: self.values[name] for name in ("power_ref_w", "short_ratio_ref")}
        self._last_delay_us: float | None = None

    def step(self, signals: Values) -> Values:
        gain, wanted = self.rules["power"].gains, self.values
        delay_us = signals["ignition_delay_us"]
        last_delay_us = delay_us if self._last_delay_us is None else self._last_delay_us
        self._last_delay_us = delay_us

        e1 = (wanted["power_ref_w"] - signals["power_w"]) / POWER_UNIT_W * gain["GE1"]  # Eq. 3
        e2 = (wanted["short_ratio_ref"] - signals["short_ratio"]) * gain["GE2"]  # Eq. 4
        ce = (delay_us - last_delay_us) * gain["GCE"]  # Eq. 5
        du1, du2 = self.infer("power", e1, e2, ce)  # Eqs. 6 and 7

        self.adjust("feed_mm_min", du1 * gain["GU1"] * FEED_UNIT_MM_MIN)
        self.adjust("off_time_us", du2 * gain["GU2"] * OFF_TIME_UNIT_US)
        return self.command
