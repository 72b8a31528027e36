from statistics import fmean

import pytest

from machines.simulator.profiles import PROFILES
from machines.simulator.workpieces import straight
from machines.thickness import Thickness
from machines.work import WireWork
from tools.fit_corners import fit_corners
from tools.fit_wire_plant import fit_plant


def windows(count, feed_mm_min=1.6, off_time_us=12.8, profile="wire", arc=None, **work):
    """Signals at fixed settings, with no controller, up to a halt."""
    plant = PROFILES[profile].build(WireWork(straight(99), **work), 0.06, {}, seed=0)
    settings = {"feed_mm_min": feed_mm_min, "off_time_us": off_time_us, "on_time_us": 0.5}
    rows = []
    while len(rows) < count and not plant.halt:
        rows.append(plant.step(settings | (arc or {})))
    return rows, plant.halt


def steady(**options):
    rows, halt = windows(2000, **options)
    assert halt is None
    signals = {name: fmean(row[name] for row in rows[1000:]) for name in rows[0]}
    return signals | {"arc_ratio": signals["abnormal_ratio"] - signals["short_ratio"]}


def test_more_feed_means_more_shorts_and_pulses_and_less_delay():
    slow, fast = steady(feed_mm_min=1.2), steady(feed_mm_min=1.6)
    for rising in ("short_ratio", "arc_ratio", "abnormal_ratio", "frequency_khz"):
        assert fast[rising] > slow[rising] * 1.1
    assert fast["ignition_delay_us"] < slow["ignition_delay_us"] * 0.9


def test_a_shorter_off_time_lowers_the_short_ratio_and_leaves_the_frequency():
    long, short = steady(off_time_us=12.8), steady(off_time_us=8)
    assert short["short_ratio"] < long["short_ratio"] * 0.9
    assert short["ignition_delay_us"] > long["ignition_delay_us"] * 1.1
    assert short["abnormal_ratio"] < long["abnormal_ratio"] * 0.9
    assert short["arc_ratio"] == pytest.approx(long["arc_ratio"], abs=0.05)
    assert short["frequency_khz"] == pytest.approx(long["frequency_khz"], rel=0.03)


def test_power_follows_equation_1():
    signals = steady()
    assert signals["power_w"] == pytest.approx(220 * 190 * 0.5e-3 * signals["frequency_khz"])


def test_too_much_feed_at_gentle_settings_makes_the_machine_retract():
    rows, halt = windows(1000, feed_mm_min=4, off_time_us=60)
    backwards = [row for row in rows if row["retracting"]]
    assert halt is None
    assert len(backwards) > 100
    assert all(row["feed_mm_min"] < 0 for row in backwards)
    assert rows[-1]["position_mm"] < 1


def test_heat_breaks_the_wire_so_the_same_abnormal_ratio_is_safe_at_less_power():
    hot, halt = windows(2000, feed_mm_min=2.7, off_time_us=3.2, profile="wire-low-flush")
    cool = steady(feed_mm_min=0.65, off_time_us=48, profile="wire-low-flush")
    assert halt.reason == "Wire break"
    assert cool["abnormal_ratio"] > max(row["abnormal_ratio"] for row in hot)


def test_a_longer_arc_off_time_lowers_the_power_of_an_abnormal_gap():
    quick, slow = (windows(300, feed_mm_min=3, arc={"arc_off_time_us": us})[0] for us in (13, 50))
    assert max(row["power_w"] for row in slow) < 0.7 * max(row["power_w"] for row in quick)


def test_a_step_comes_in_over_the_wires_radius_and_the_gap():
    rows, _ = windows(1000, feed_mm_min=1, thickness=Thickness(30, ((0.5, 50),)))
    between = [row["position_mm"] for row in rows if 30 < row["thickness_mm"] < 50]
    assert (between[0], between[-1]) == pytest.approx((0.5 - 0.125 - 0.036, 0.5), abs=0.003)


def test_a_thin_part_does_not_make_the_gap_oscillate():
    assert steady(feed_mm_min=20, thickness=Thickness(1))["speed_mm2_min"] == pytest.approx(20)


def test_a_softer_material_or_a_thinner_wire_needs_less_power():
    assert steady(material="aluminium")["power_w"] < steady()["power_w"] * 0.6
    assert steady(wire_diameter_mm=0.2)["power_w"] < steady()["power_w"] * 0.9


@pytest.mark.parametrize("fit", [fit_plant, fit_corners])
def test_the_fits_reproduce_the_constants(fit):
    for name, value in fit().items():
        assert getattr(PROFILES["wire"].constants, name) == pytest.approx(value, rel=0.01)
