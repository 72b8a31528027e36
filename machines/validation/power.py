from collections.abc import Iterator

from machines.simulator.published import POWER_SERVO, POWER_TESTS
from machines.validation.figure import Figure, Kind, around, at_most, figure, within
from machines.validation.sampling import over_seeds

SEEDS = 10
TUNED_SERVO = {"gap_voltage_ref_v": 28.0, "servo_kp": 0.005, "servo_ki": 0.012}
"""Found by tools/fit_wire_plant.py."""

_SERVO_FIGURES = {
    "speed_mm2_min": ("speed", "mm²/min"),
    "settle_s": ("settling", "s"),
    "feed_ripple_mm_min": ("feed ripple", "mm/min"),
    "short_ratio": ("short ratio", ""),
}


def fuzzy_tests() -> Iterator[Figure]:
    for name, test in POWER_TESTS.items():
        ours = over_seeds(
            "power", {"on_time_us": test.on_time_us, "power_ref_w": test.power_w}, SEEDS
        )
        kind: Kind = "fitted" if test.off_time_us else "predicted"
        speed, power, off_time = test.speed_mm2_min, test.power_w, test.off_time_us
        yield figure(
            f"{name}: speed", "mm²/min", speed, ours["speed_mm2_min"], kind, within(speed, 5)
        )
        yield figure(f"{name}: power", "W", power, ours["power_w"], "predicted", within(power, 2))
        yield figure(
            f"{name}: short ratio", "", 0.3, ours["short_ratio"], "predicted", around(0.3, 0.03)
        )
        target = around(off_time, 3.2) if off_time else None
        yield figure(f"{name}: off-time", "µs", off_time, ours["off_time_us"], kind, target)
        # The rules' membership functions were chosen with these settling times in view.
        target = at_most(1.25 * test.settle_s)
        yield figure(f"{name}: settling", "s", test.settle_s, ours["settle_s"], kind, target)
        ripple = ours["feed_ripple_mm_min"]
        yield figure(
            f"{name}: feed ripple", "mm/min", test.feed_ripple_mm_min, ripple, kind, at_most(0.02)
        )


def servo() -> Iterator[Figure]:
    fitted, tuned = (
        over_seeds("power-servo", {}, SEEDS),
        over_seeds("power-servo", TUNED_SERVO, SEEDS),
    )
    for key, published in POWER_SERVO.items():
        name, unit = _SERVO_FIGURES[key]
        target = within(published, 5) if key == "speed_mm2_min" else None
        yield figure(f"PI servo: {name}", unit, published, fitted[key], "fitted", target)
    for key, (name, unit) in _SERVO_FIGURES.items():
        yield figure(f"PI servo at its best: {name}", unit, None, tuned[key], "tuned")
