import numpy as np
import pytest

from controllers.errors import InputError
from machines.simulator.figures import settling_time_s
from machines.simulator.scenarios import simulate


def test_a_seed_repeats_its_run_and_another_does_not():
    first, again, other = (
        simulate("power", {"duration_s": 5}, seed).series.columns for seed in (3, 3, 4)
    )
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
        ("thickness", {"arc_off_time_us": 60}, "arc_off_time_us = 60 is outside the machine's"),
        ("corner", {"thickness_mm": 2}, "speed_mm2_min = 160 at thickness_mm = 2 is outside"),
        ("sinker", {"current_a": 50}, "current_a = 50 is outside the machine's range of 1 to 30 A"),
        ("sinker", {"start_depth_mm": 3, "depth_mm": 2}, "depth_mm must be more than 3 mm"),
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


def figure(scenario, name, **chosen):
    return simulate(scenario, chosen).figures[name]


@pytest.mark.parametrize("scenario", ["corner", "corner-plain"])
@pytest.mark.parametrize(
    ("name", "worse_and_worse"),
    [
        ("angle_deg", [179, 160, 135, 105, 75, 45, 31, 29, 15]),
        ("thickness_mm", [25, 50, 80, 150]),
        ("speed_mm2_min", [15, 30, 60, 100, 150, 200]),
    ],
)
def test_corner_error_is_orderly_between_and_beyond_the_papers_points(
    scenario, name, worse_and_worse
):
    errors = [figure(scenario, "corner_error_um", **{name: value}) for value in worse_and_worse]
    assert errors == sorted(errors)


def test_preference_trades_time_for_precision_and_zero_is_a_plain_cut():
    runs = [simulate("corner", {"preference": each}).figures for each in (0, 0.5, 1, 1.3)]
    errors, times = ([run[name] for run in runs] for name in ("corner_error_um", "simulated_s"))
    assert (errors, times) == (sorted(errors, reverse=True), sorted(times))
    assert errors[0] == figure("corner-plain", "corner_error_um")


def test_corner_error_follows_what_the_loop_reached_not_what_it_was_asked():
    fast = {"thickness_mm": 10, "speed_mm2_min": 190}
    late = figure("corner", "corner_error_um", zone_before_mm=0.05, **fast)
    assert late > 1.3 * figure("corner", "corner_error_um", zone_before_mm=1, **fast)


@pytest.mark.parametrize(
    ("before_mm", "after_mm"), [(20, 40), (30, 33), (30, 40), (50, 30), (60, 80)]
)
def test_the_adaptive_reference_crosses_other_steps_too(before_mm, after_mm):
    ours = simulate("thickness", {"thickness_mm": before_mm, "step_to_mm": after_mm}).figures
    assert (ours["finished"], ours["wire_breaks"]) == (True, 0)
    assert 55 < ours["speed_mm2_min"] < 75


def test_the_reference_drops_at_the_step_and_is_back_after_a_millimetre_and_a_half():
    columns = simulate("thickness").series.columns
    low_mm = columns["position_mm"][columns["abnormal_ref"] < 0.55]
    assert 5.8 < low_mm[0] < 6
    assert low_mm[-1] == pytest.approx(low_mm[0] + 1.5, abs=0.01)


def test_a_deeper_hole_needs_more_jumps_and_sinks_more_slowly():
    runs = [
        simulate("sinker", {"start_depth_mm": at, "duration_s": 20}).figures for at in (0, 8, 30)
    ]
    assert 0 == runs[0]["jumps"] < runs[1]["jumps"] < runs[2]["jumps"]
    assert runs[0]["advance_mm"] > runs[1]["advance_mm"] > runs[2]["advance_mm"]


def test_more_current_sinks_faster():
    depths = [
        figure("sinker", "advance_mm", current_a=a, duration_s=5) for a in (1, 2, 4.5, 10, 22)
    ]
    assert depths == sorted(depths)
