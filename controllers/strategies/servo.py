"""The conventional PI servo on mean gap voltage: the baseline of the wire papers."""

from controllers.quantities import Parameter, Values
from controllers.strategies.base import (
    ARC_OFF_TIME,
    ARC_ON_TIME,
    OFF_TIME,
    ON_TIME,
    START_FEED,
    Plot,
    Strategy,
)


class VoltageServo(Strategy):
    """feed = Kp·e + Ki·∫e dt, where e is the gap voltage above its reference."""

    name = "servo"
    label = "PI voltage servo"
    period_s = 0.06
    needs = ("gap_voltage_v",)
    writes = ("feed_mm_min",)
    # The defaults are fitted to the servo of Liao and Woo by tools/fit_wire_plant.py.
    parameters = (
        Parameter(
            "gap_voltage_ref_v", "Servo voltage", "V", 10, 100, 41.5,
            "Lower cuts faster, with more short circuits.",
        ),
        ON_TIME,
        OFF_TIME,
        ARC_ON_TIME,
        ARC_OFF_TIME,
        START_FEED,
        Parameter("servo_kp", "Proportional gain", "mm/min per V", 0, 0.5, 0.132),
        Parameter("servo_ki", "Integral gain", "mm/min per V·s", 0, 0.5, 0.00688),
    )  # fmt: skip
    plots = (
        Plot("gap_voltage_v", ("gap_voltage_ref_v",)),
        Plot("feed_mm_min"),
        Plot("power_w"),
        Plot("short_ratio"),
        Plot("off_time_us"),
        Plot("ignition_delay_us"),
    )

    def restart(self) -> None:
        self.traces = {"gap_voltage_ref_v": self.values["gap_voltage_ref_v"]}
        self._last_error_v: float | None = None

    def step(self, signals: Values) -> Values:
        error_v = signals["gap_voltage_v"] - self.values["gap_voltage_ref_v"]
        change_v = 0.0 if self._last_error_v is None else error_v - self._last_error_v
        self._last_error_v = error_v
        # The incremental form starts from the present feed and cannot wind up.
        proportional = self.values["servo_kp"] * change_v
        integral = self.values["servo_ki"] * error_v * self.period_s
        self.adjust("feed_mm_min", proportional + integral)
        return self.command
