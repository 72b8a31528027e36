"""How far a cut corner falls short of the programmed one: wire lag, and erosion of the edge."""

import math

from machines.simulator.wire.constants import WireConstants

_REFERENCE_MM2_MIN = 100.0
_REFERENCE_THICKNESS_MM = 50.0
_REFERENCE_DUTY = 0.45
_MEASURED_DEG = (30.0, 150.0)
_SHARPEST_DEG = 10.0


def corner_error_um(
    constants: WireConstants,
    angle_deg: float,
    thickness_mm: float,
    speed_mm2_min: float,
    duty: float,
) -> float:
    """Sparks push the wire back, so it cuts the corner; and they crowd onto the sharp edge."""
    measured_deg = min(max(angle_deg, _MEASURED_DEG[0]), _MEASURED_DEG[1])
    half = math.radians(measured_deg) / 2
    # Past the measurements only geometry is trusted: a thin wedge recedes further, a flat one not.
    beyond = math.tan(half) / math.tan(math.radians(max(angle_deg, _SHARPEST_DEG)) / 2)
    lag_um = (
        constants.lag_um
        * (max(speed_mm2_min, 0.0) / _REFERENCE_MM2_MIN) ** constants.lag_speed_power
        * (thickness_mm / _REFERENCE_THICKNESS_MM) ** constants.lag_thickness_power
    )
    edge_um = constants.edge_um + constants.tip_um / math.tan(half) ** constants.tip_power
    return beyond * (
        lag_um * math.cos(half) ** constants.lag_angle_power
        + edge_um * (duty / _REFERENCE_DUTY) ** constants.edge_duty_power
    )


class CornerApproach:
    """The wire's bow and the edge's heat follow the sparking with a lag, so late slowing fails."""

    def __init__(self, constants: WireConstants, window_s: float) -> None:
        self.speed_mm2_min = 0.0
        self.duty = _REFERENCE_DUTY
        self._share = 1 - math.exp(-window_s / constants.corner_response_s)

    def follow(self, speed_mm2_min: float, duty: float) -> None:
        self.speed_mm2_min += (speed_mm2_min - self.speed_mm2_min) * self._share
        self.duty += (duty - self.duty) * self._share
