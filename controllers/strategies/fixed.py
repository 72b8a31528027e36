"""No control at all: the settings that the operator chose, for the whole cut."""

from controllers.quantities import Parameter, Values
from controllers.strategies.base import ARC_OFF_TIME, ARC_ON_TIME, OFF_TIME, ON_TIME, Plot, Strategy


class Fixed(Strategy):
    name = "fixed"
    label = "Fixed settings"
    period_s = 0.04
    needs = ()
    writes = ("feed_mm_min",)
    parameters = (
        Parameter("feed_mm_min", "Feed", "mm/min", 0.01, 20, 1.6, "Too much breaks the wire."),
        ON_TIME,
        OFF_TIME,
        ARC_ON_TIME,
        ARC_OFF_TIME,
    )
    plots = (Plot("abnormal_ratio"), Plot("feed_mm_min"), Plot("power_w"), Plot("gap_voltage_v"))

    def step(self, signals: Values) -> Values:
        return self.command
