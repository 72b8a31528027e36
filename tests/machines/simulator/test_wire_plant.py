from statistics import fmean

import pytest

from machines.programs.path import Move, Toolpath
from machines.simulator.profile import WIRE_MACHINE
from machines.simulator.wire_plant import WirePlant
from machines.work import Work
from tools.fit_wire_plant import fit_plant


def steady(feed_mm_min=1.6, off_time_us=12.8, **work):
    """Mean signals at fixed settings, with no controller."""
    plant = WirePlant(WIRE_MACHINE, Work(Toolpath([Move(1, 0, 0, 99, 0)]), **work), 0.06, seed=0)
    settings = {"feed_mm_min": feed_mm_min, "off_time_us": off_time_us, "on_time_us": 0.5}
    rows = [plant.step(settings, 99) for _ in range(2000)][1000:]
    return {name: fmean(row[name] for row in rows) for name in rows[0]}


def test_more_feed_means_more_shorts_and_pulses_and_less_delay():
    slow, fast = steady(feed_mm_min=1.2), steady(feed_mm_min=1.6)
    for rising in ("short_ratio", "abnormal_ratio", "frequency_khz"):
        assert fast[rising] > slow[rising] * 1.1
    assert fast["ignition_delay_us"] < slow["ignition_delay_us"] * 0.9


def test_a_shorter_off_time_lowers_the_short_ratio_and_leaves_the_frequency():
    long, short = steady(off_time_us=12.8), steady(off_time_us=8)
    assert short["short_ratio"] < long["short_ratio"] * 0.9
    assert short["ignition_delay_us"] > long["ignition_delay_us"] * 1.1
    assert short["frequency_khz"] == pytest.approx(long["frequency_khz"], rel=0.03)


def test_power_follows_equation_1():
    signals = steady()
    assert signals["power_w"] == pytest.approx(220 * 190 * 0.5e-3 * signals["frequency_khz"])


def test_the_table_cannot_push_the_wire_through_the_part():
    signals = steady(feed_mm_min=15)
    assert signals["feed_mm_min"] < 2
    assert signals["short_ratio"] > 0.8


def test_a_thin_part_does_not_make_the_gap_oscillate():
    assert steady(feed_mm_min=20, thickness_mm=1)["speed_mm2_min"] == pytest.approx(20)


def test_a_softer_material_or_a_thinner_wire_needs_less_power():
    assert steady(material="aluminium")["power_w"] < steady()["power_w"] * 0.6
    assert steady(wire_diameter_mm=0.2)["power_w"] < steady()["power_w"] * 0.9


def test_the_fit_reproduces_the_profiles_constants():
    for name, value in fit_plant().items():
        assert getattr(WIRE_MACHINE, name) == pytest.approx(value, rel=1e-3)
