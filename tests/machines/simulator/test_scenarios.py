import numpy as np
import pytest

from controllers.errors import InputError
from machines.simulator.figures import settling_time_s
from machines.simulator.scenarios import simulate

# On-time, power, speed, off-time and settling time in Liao and Woo (2000).
PUBLISHED = {
    "test 1": (0.5, 1672, 124, 8, 45),
    "test 2": (0.7, 1672, 117, 16, 36),
    "test 3": (0.7, 2112, 143, None, 90),
}


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("test", PUBLISHED)
def test_power_reaches_the_papers_figures(test, seed):
    on_time_us, power_w, speed, off_time_us, settle_s = PUBLISHED[test]
    ours = simulate("power", {"on_time_us": on_time_us, "power_ref_w": power_w}, seed).figures
    assert ours["wire_breaks"] == 0
    assert ours["speed_mm2_min"] == pytest.approx(speed, rel=0.05)
    assert ours["power_w"] == pytest.approx(power_w, rel=0.02)
    assert ours["short_ratio"] == pytest.approx(0.3, abs=0.03)
    assert ours["settle_s"] <= 1.25 * settle_s
    assert ours["feed_ripple_mm_min"] <= 0.02
    if off_time_us:
        assert ours["off_time_us"] == pytest.approx(off_time_us, abs=2 * 1.6)


def test_the_fitted_servo_matches_the_papers():
    ours = simulate("power-servo").figures
    assert ours["speed_mm2_min"] == pytest.approx(109, rel=0.02)
    assert ours["feed_ripple_mm_min"] == pytest.approx(0.29, rel=0.1)
    assert ours["settle_s"] == pytest.approx(72, rel=0.25)


def test_a_seed_repeats_its_run_and_another_does_not():
    first, again, other = (simulate("power", {"duration_s": 5}, seed).signals for seed in (3, 3, 4))
    assert np.array_equal(first["power_w"], again["power_w"])
    assert not np.array_equal(first["power_w"], other["power_w"])


@pytest.mark.parametrize("thickness_mm", [10, 25, 100, 300])
def test_the_area_cut_per_minute_does_not_depend_on_thickness(thickness_mm):
    ours = simulate("power", {"thickness_mm": thickness_mm}).figures
    assert ours["speed_mm2_min"] == pytest.approx(124, rel=0.03)


def test_a_broken_wire_ends_the_run_as_a_result():
    ours = simulate("power", {"power_ref_w": 4000, "on_time_us": 0.9}).figures
    assert (ours["wire_breaks"], ours["settle_s"]) == (1, None)
    assert ours["simulated_s"] < 360


@pytest.mark.parametrize(
    ("scenario", "chosen", "message"),
    [
        ("powr", {}, "unknown scenario powr"),
        ("power", {"thickness_mm": 0}, "thickness_mm must be from 1 to 300 mm"),
        ("power", {"off_time_us": 2}, "off_time_us = 2 is outside the machine's range"),
    ],
)
def test_bad_requests_are_refused_by_name(scenario, chosen, message):
    with pytest.raises(InputError, match=message):
        simulate(scenario, chosen)


def test_settling_is_measured_on_the_trailing_mean_and_is_none_while_still_rising():
    step = np.r_[np.zeros(100), np.ones(900)]
    assert settling_time_s(step, 0.1) == pytest.approx(10 + 0.95 * 3, abs=0.1)
    assert settling_time_s(np.linspace(0, 1, 1000), 0.1) is None
