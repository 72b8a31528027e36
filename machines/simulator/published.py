"""The papers' measurements."""

from typing import NamedTuple


class PowerTest(NamedTuple):
    on_time_us: float
    power_w: float
    speed_mm2_min: float
    off_time_us: float | None
    settle_s: float
    feed_ripple_mm_min: float | None = None


class CornerTest(NamedTuple):
    thickness_mm: float
    speed_mm2_min: float
    angle_deg: float
    plain_um: float
    controlled_um: float | None


class SinkerTest(NamedTuple):
    """An hour of sinking, from where the test before it ended. None is a stall on carbon."""

    current_a: float
    fuzzy_mm: float
    servo_mm: float | None


# Liao and Woo (2000), section 5. The printed 1762 W is a slip for 0.44 × 3800 = 1672 W.
POWER_TESTS = {
    "Test 1": PowerTest(0.5, 1672, 124, 8, 45, 0.01),
    "Test 2": PowerTest(0.7, 1672, 117, 16, 36),
    "Test 3": PowerTest(0.7, 2112, 143, None, 90),
}
POWER_SERVO = {"speed_mm2_min": 109.0, "settle_s": 72.0, "feed_ripple_mm_min": 0.29}

# Lee and Liao, section 4.3.
THICKNESS_BEST_MM2_MIN = 56.7

# Chang, Shih and Nien (2003), Table 3.
SINKER_ROUGH_A, SINKER_ROUGH_MM = 15.0, 5.0
SINKER_ROUGH_S = {"sinker": 2253.0, "sinker-servo": 2950.0}
SINKER_TESTS = (
    SinkerTest(6, 0.670, 0.633),
    SinkerTest(3, 0.172, 0.092),
    SinkerTest(1, 0.104, None),
)

# Lin, Chung and Huang (2001), Tables 2 and 4: errors in µm at 30°, 60°, 90°, 120° and 150°,
# by thickness and speed, plain and then controlled.
_CORNER_ERRORS: dict[tuple[int, int], tuple[tuple[float, ...], ...]] = {
    (50, 160): ((218.2, 97.4, 75.3, 39.8, 22.0), (78.8, 42.7, 36.2, 16.3, 11.2)),
    (50, 120): ((183.0, 76.8, 60.5, 28.0, 16.1), (62.4, 35.8, 28.5, 13.7, 8.2)),
    (50, 80): ((155.2, 58.9, 44.9, 24.2, 15.8), (55.2, 27.4, 22.9, 12.6, 8.0)),
    (50, 40): ((137.7, 42.8, 28.6, 21.3, 14.2), (48.5, 21.6, 16.5, 10.5, 7.2)),
    (43, 180): ((220.4, 100.2, 73.0, 39.6, 23.0), ()),
    (43, 120): ((180.0, 73.2, 58.4, 25.4, 16.0), ()),
    (43, 60): ((145.3, 55.4, 30.1, 20.3, 14.3), ()),
    (30, 150): ((173.0, 79.8, 61.3, 30.0, 16.2), ()),
    (30, 100): ((166.4, 63.4, 45.3, 22.2, 16.0), ()),
    (30, 50): ((130.9, 48.4, 23.5, 19.5, 13.5), ()),
    (21, 175): ((180.1, 82.8, 62.2, 30.8, 15.6), (70.1, 35.2, 29.3, 14.3, 8.0)),
    (21, 125): ((164.2, 63.7, 50.8, 24.8, 15.5), (61.8, 30.1, 23.9, 11.9, 7.9)),
    (21, 75): ((154.3, 54.5, 28.7, 19.9, 13.4), (57.2, 24.4, 14.5, 10.3, 6.2)),
    (21, 40): ((130.0, 39.7, 22.7, 16.8, 12.0), (50.3, 20.3, 11.8, 8.5, 6.2)),
}
CORNER_TESTS = tuple(
    CornerTest(thickness, speed, angle, plain[place], controlled[place] if controlled else None)
    for (thickness, speed), (plain, controlled) in _CORNER_ERRORS.items()
    for place, angle in enumerate((30, 60, 90, 120, 150))
)
