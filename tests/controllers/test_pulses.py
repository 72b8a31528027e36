import numpy as np
import pytest

from controllers.errors import InputError
from controllers.signals.pulses import classify
from controllers.signals.waveforms import synthesise

SINKER = {"square": True, "spark_us": 140, "off_us": 40, "peak_a": 15, "rate_mhz": 10}


@pytest.mark.parametrize("machine", [{}, {"rate_mhz": 20}, {"rate_mhz": 200}, SINKER])
@pytest.mark.parametrize(("noise", "ringing"), [(0, 0), (0.02, 0.3), (0.05, 0.3), (0.02, 0.8)])
def test_every_pulse_gets_its_class_and_delay(machine, noise, ringing):
    made = synthesise(400, noise=noise, ringing=ringing, **machine)
    found = classify(made.voltage, made.current, made.period_s)
    assert found.kind.tolist() == made.kind.tolist()
    assert found.delay_us == pytest.approx(made.delay_us, abs=0.35)
    assert found.warnings == []


def test_the_summary_is_what_was_made():
    made = synthesise(1000, noise=0, ringing=0)
    summary = classify(made.voltage, made.current, made.period_s).summary
    duration_us = len(made.voltage) / 50
    spark_v = np.array([25, 20, 2])[made.kind]
    assert summary["short_ratio"] == np.mean(made.kind == 2)
    assert summary["normal_ratio"] + summary["arc_ratio"] + summary["short_ratio"] == pytest.approx(
        1
    )
    assert summary["frequency_khz"] == pytest.approx(1000 / duration_us * 1e3)
    assert summary["delay_pct"] == pytest.approx(100 * made.delay_us.sum() / duration_us)
    assert summary["power_w"] == pytest.approx(spark_v.sum() * 100 * 1.2 / duration_us, rel=0.02)


def test_polarity_and_a_probes_offset_do_not_matter():
    made = synthesise(200)
    assert (
        classify(-made.voltage, 12 - made.current, made.period_s).kind.tolist()
        == made.kind.tolist()
    )


def test_pulses_cut_off_by_the_captures_ends_are_left_out():
    made = synthesise(20)
    found = classify(made.voltage, made.current, made.period_s)
    inner = slice(found.start[0] + 10, found.end[-1] - 10)
    assert (
        classify(made.voltage[inner], made.current[inner], made.period_s).kind.tolist()
        == made.kind[1:-1].tolist()
    )


def test_an_open_voltage_that_never_sparked_is_not_the_next_pulses_delay():
    made = synthesise(1, shares=(0, 1, 0))
    made.voltage[20:200] = 110
    assert classify(made.voltage, made.current, made.period_s).kind.tolist() == [1]


@pytest.mark.parametrize("noise", [0, 1])
def test_a_quiet_capture_has_no_pulses_and_says_so(noise):
    voltage, current = np.random.default_rng(0).normal(0, noise, (2, 100_000))
    found = classify(voltage, current, 1e-8)
    assert (found.summary["pulses"], found.summary["arc_ratio"], len(found.warnings)) == (
        0,
        None,
        2,
    )


def test_thresholds_are_settings():
    made = synthesise(200)
    found = classify(made.voltage, made.current, made.period_s, {"arc_delay_us": 100})
    assert found.summary["normal_ratio"] == 0
    with pytest.raises(InputError, match="short_v must be less than open_v"):
        classify(made.voltage, made.current, made.period_s, {"short_v": 80})
