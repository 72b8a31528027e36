import random

import pytest

from controllers import fuzzy, strategies
from controllers.fuzzy.lookup import LookUpTable


def command(delay_pct, arc_ratio=0.0, counter=1000, jumping=0.0):
    """After three periods at a steady Td%."""
    sinker = strategies.create("sinker", {})
    sinker.engage({"feed_mm_min": 0, "off_time_us": 40, "jump": 0}, {})
    for period in range(3):
        count = (counter + period * 20 * delay_pct) % 65536
        wanted = sinker.step(
            {"delay_counter_us": count, "arc_ratio": arc_ratio, "jumping": jumping}
        )
    return wanted


@pytest.mark.parametrize(("delay_pct", "feed"), [(100, 30), (40, 10), (10, 0), (5, -15), (0, -30)])
def test_the_feed_follows_the_delay_even_where_the_counter_wraps(delay_pct, feed):
    for counter in (1000, 65535 - 30 * delay_pct):
        assert command(delay_pct, counter=counter)["feed_mm_min"] == pytest.approx(feed, abs=0.01)


@pytest.mark.parametrize(
    ("delay_pct", "arc_ratio", "off_time_us", "jump"),
    [
        (10, 1, 40, 0),
        (2, 1, 40, 0),
        (0, 0, 40, 0),
        (0, 0.17, 80, 0),
        (0, 0.33, 120, 0),
        (0, 0.44, 120, 0),
        (0, 0.45, 160, 1),
    ],
)
def test_arcing_in_a_closed_gap_steps_the_off_time_and_then_jumps(
    delay_pct, arc_ratio, off_time_us, jump
):
    wanted = command(delay_pct, arc_ratio)
    assert (wanted["off_time_us"], wanted["jump"]) == (off_time_us, jump)


def test_the_dead_counter_of_a_jump_is_not_taken_for_a_short():
    assert command(0, 1, jumping=1) == {"feed_mm_min": 0, "off_time_us": 40, "jump": 0}


@pytest.mark.parametrize(
    ("name", "rows", "columns"), [("sinker-gap", 101, 61), ("sinker-off-time", 11, 31)]
)
def test_a_look_up_table_is_within_two_per_cent_of_the_engine(name, rows, columns):
    rules, draw = fuzzy.load(name), random.Random(0)
    table = LookUpTable(rules, rows, columns)
    for _ in range(3000):
        inputs = [draw.uniform(1.1 * v.low - 1, 1.1 * v.high + 1) for v in rules.inputs]
        assert table.read(*inputs) == pytest.approx(rules.evaluate(*inputs)[0], abs=0.02)
