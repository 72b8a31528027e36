"""The conventional sinker: feed in proportion to gap voltage, and a jump on a timer."""

from controllers.quantities import Parameter, Values
from controllers.strategies.base import Plot, Process, Strategy
from controllers.strategies.sinker import SINKER_SETTINGS


class SinkerServo(Strategy):
    name = "sinker-servo"
    label = "Proportional sinker servo"
    process = Process.SINKER
    period_s = 0.002
    needs = ("gap_voltage_v", "jumping")
    writes = ("feed_mm_min", "jump")
    parameters = (
        Parameter("gap_voltage_ref_v", "Servo voltage", "V", 20, 100, 40),
        Parameter("servo_kp", "Proportional gain", "mm/min per V", 0.01, 2, 0.3),
        # Fitted to the paper's baseline by tools/fit_sinker.py.
        Parameter("jump_every_s", "Sparking between jumps", "s", 0.1, 60, 2.0),
        *SINKER_SETTINGS,
    )
    plots = (
        Plot("gap_voltage_v", ("gap_voltage_ref_v",)),
        Plot("arc_ratio"),
        Plot("lift_mm"),
        Plot("position_mm", label="Depth"),
    )

    def restart(self) -> None:
        self.traces = {"gap_voltage_ref_v": self.values["gap_voltage_ref_v"]}
        self._sparking_s = 0.0

    def step(self, signals: Values) -> Values:
        if signals["jumping"]:
            self._sparking_s = 0.0
            return {"feed_mm_min": 0.0, "jump": 0.0}
        values = self.values
        self._sparking_s += self.period_s
        return {
            "feed_mm_min": values["servo_kp"]
            * (signals["gap_voltage_v"] - values["gap_voltage_ref_v"]),
            "jump": float(self._sparking_s >= values["jump_every_s"]),
        }
