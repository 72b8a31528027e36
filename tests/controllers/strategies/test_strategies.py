import pytest

from controllers import fuzzy, strategies
from controllers.errors import InputError
from controllers.quantities import QUANTITIES

RANGES = {"feed_mm_min": (0, 3), "off_time_us": (3.2, 80)}
PRESENT = {"feed_mm_min": 2.0, "off_time_us": 16.0}


def engaged(name):
    strategy = strategies.create(name, {})
    strategy.engage(PRESENT, RANGES)
    return strategy


def power_changes(power_w, short_ratio):
    signals = {"power_w": power_w, "short_ratio": short_ratio, "ignition_delay_us": 5}
    command = engaged("power").step(signals)
    return tuple(command[name] - PRESENT[name] for name in PRESENT)


@pytest.mark.parametrize(
    ("power_w", "short_ratio", "feed_bar", "off_bar"),
    [
        pytest.param(500, 0.05, 6, 0, id="i: both low, so only feed rises"),
        pytest.param(500, 0.3, 0, -6, id="ii: power low, so off-time shortens"),
        pytest.param(1672, 0.05, 2, 4, id="iii: few shorts, so off-time lengthens"),
        pytest.param(1672, 0.3, 0, 0, id="iv: on target"),
        pytest.param(1672, 0.6, -6, -4, id="v: many shorts, so both fall"),
        pytest.param(2500, 0.05, -6, 6, id="vi: too much power"),
        pytest.param(2500, 0.6, -6, 6, id="vii: too much of both"),
    ],
)
def test_power_follows_the_papers_principles(power_w, short_ratio, feed_bar, off_bar):
    expected = (feed_bar * 0.01 * 0.1, off_bar * 0.005 * 1.6)
    assert power_changes(power_w, short_ratio) == pytest.approx(expected)


def test_a_falling_ignition_delay_slows_the_feed():
    strategy = engaged("power")
    on_target = {"power_w": 1672, "short_ratio": 0.3}
    strategy.step(on_target | {"ignition_delay_us": 8})
    assert strategy.step(on_target | {"ignition_delay_us": 4})["feed_mm_min"] < 2


def test_the_servo_starts_from_the_present_feed_and_does_not_wind_up():
    servo = engaged("servo")
    assert servo.step({"gap_voltage_v": 90})["feed_mm_min"] == pytest.approx(2, abs=0.03)
    for _ in range(5000):
        servo.step({"gap_voltage_v": 90})
    assert servo.command["feed_mm_min"] == 3
    assert servo.step({"gap_voltage_v": 80})["feed_mm_min"] < 3


@pytest.mark.parametrize(
    ("name", "chosen", "message"),
    [
        ("magic", {}, "unknown strategy magic"),
        ("power", {"volume": 1}, "unknown setting volume"),
        ("power", {"power_ref_w": float("nan")}, "power_ref_w must be from 100 to 4000 W"),
    ],
)
def test_bad_choices_are_refused_by_name(name, chosen, message):
    with pytest.raises(InputError, match=message):
        strategies.create(name, chosen)


def test_another_strategys_rule_set_is_refused():
    with pytest.raises(InputError, match="a power rule set needs the inputs e1, e2, ce"):
        strategies.create("power", {}, {"power": fuzzy.load("corner")})


@pytest.mark.parametrize("name", strategies.STRATEGIES)
def test_everything_a_strategy_declares_has_a_label_and_unit(name):
    kind, plots = strategies.STRATEGIES[name], strategies.plots(name, corners=True)
    plotted = [each for plot in plots for each in (plot.signal, *plot.against, *plot.beside)]
    assert {*kind.needs, *kind.writes, *plotted} <= set(QUANTITIES)
