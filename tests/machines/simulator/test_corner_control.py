import numpy as np
import pytest

from controllers.errors import InputError
from machines.cuts import Control, plan_cut
from machines.links.simulated import SimulatedLink
from machines.loop import Loop
from machines.simulator.profiles import PROFILES
from machines.simulator.runs import Setup, run
from machines.simulator.workpieces import polyline
from machines.work import SinkerWork, Stage, WireWork

WIRE = PROFILES["wire"]
GAP_STRATEGIES = ["power", "servo", "thickness", "thickness-constant", "fixed"]


def cut(strategy, sides, turns, corner):
    return run(Setup(WIRE, WireWork(polyline(sides, turns)), Control(strategy, {}, corner), 900))


@pytest.mark.parametrize("strategy", GAP_STRATEGIES)
def test_it_runs_on_top_of_any_gap_strategy_and_leaves_the_gap_alone(strategy):
    plain, controlled = (cut(strategy, [4, 1.5], [120], corner) for corner in (None, {}))
    assert controlled.figures["corner_error_um"] < 0.55 * plain.figures["corner_error_um"]

    columns = controlled.series.columns
    at = columns["position_mm"]
    before, corner, after = (at > 3) & (at < 3.7), (at > 3.96) & (at < 4), (at > 4.16) & (at < 4.3)
    feed, off_time, short = (
        columns[name] for name in ("feed_mm_min", "off_time_us", "short_ratio")
    )
    wanted = columns["reduction_ref_pct"][corner].mean() / 100
    assert 1 - feed[corner].mean() / feed[before].mean() == pytest.approx(wanted, abs=0.04)
    assert off_time[corner].mean() > 2 * off_time[before].mean()
    usual = plain.series.columns["short_ratio"][plain.series.columns["position_mm"] > 3]
    assert np.percentile(usual, 2) < short[corner].mean() < np.percentile(usual, 98)
    # Handed back without a jump.
    assert off_time[after].mean() == pytest.approx(off_time[before].mean(), abs=1)
    assert feed[after].mean() == pytest.approx(feed[before].mean(), rel=0.1)


def test_the_feed_stays_down_between_corners_whose_zones_overlap():
    series = cut("power", [4, 0.1, 1], [30, -150], {}).series
    at = series.columns["position_mm"]
    assert series.columns["reduction_pct"][(at > 4) & (at < 4.1)].min() > 45
    gentle, sharp = series.columns["reduction_ref_pct"][
        np.isfinite(series.columns["corner_error_um"])
    ]
    assert sharp > gentle


@pytest.mark.parametrize("strategy", ["power", "servo", "thickness"])
def test_a_corner_right_at_the_start_is_slowed_for_and_the_cut_then_reaches_its_speed(strategy):
    plain, controlled = (cut(strategy, [0.05, 5], [90], corner) for corner in (None, {}))
    assert (controlled.figures["finished"], controlled.figures["retractions"]) == (True, 0)
    assert controlled.figures["corner_error_um"] < 0.8 * plain.figures["corner_error_um"]
    ends = [each.series.columns["feed_mm_min"][-500:].mean() for each in (plain, controlled)]
    assert ends[1] == pytest.approx(ends[0], rel=0.1)


def test_a_hold_inside_a_zone_does_not_make_the_slow_settings_the_steady_ones():
    loop = Loop(SimulatedLink(WIRE, seed=0, clock=lambda: 0))
    loop.load(plan_cut(WireWork(polyline([1, 1], [90])), Control("fixed", {}, {}), WIRE.limits))
    loop.resume()
    while (before := loop.tick())["position_mm"] < 0.98:
        pass
    loop.hold("In the corner")
    loop.resume()
    loop.tick()
    assert loop.tick()["feed_mm_min"] == pytest.approx(before["feed_mm_min"], rel=0.15)
    while (after := loop.tick())["position_mm"] < 1.5:
        pass
    assert (after["feed_mm_min"], after["off_time_us"]) == (pytest.approx(1.6), 8)


@pytest.mark.parametrize(
    ("control", "message"),
    [
        (Control("power"), "not for a sinker machine"),
        (Control("sinker", {}, {}), "for wire machines"),
    ],
)
def test_wire_control_is_refused_on_a_sinker(control, message):
    with pytest.raises(InputError, match=message):
        plan_cut(SinkerWork((Stage(15, 1),)), control, PROFILES["sinker"].limits)
