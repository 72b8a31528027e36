import numpy as np
import pytest

from controllers import strategies

RANGES = {"feed_mm_min": (0, 20), "arc_off_time_us": (9, 50)}


def follow(ratios, name="thickness"):
    """The traces and commands that a series of raw ratios gives, at 2 mm/min."""
    strategy = strategies.create(name, {})
    strategy.engage({"feed_mm_min": 2.0, "arc_off_time_us": 20.0}, RANGES)
    rows = [
        {
            **strategy.step({"abnormal_ratio": ratio, "position_mm": step * 0.04 / 30}),
            **strategy.traces,
        }
        for step, ratio in enumerate(ratios)
    ]
    return {key: np.array([row[key] for row in rows]) for key in rows[0]}


@pytest.mark.parametrize("seed", range(5))
def test_noise_that_fires_the_papers_trigger_does_not_lower_the_reference(seed):
    ours = follow(np.random.default_rng(seed).normal(0.55, 0.05, 10_000))
    dpf = ours["abnormal_predicted"] - ours["abnormal_filtered"]
    assert np.mean(dpf > 0.015) > 0.02
    assert np.mean(ours["abnormal_ref"] == 0.55) > 0.95


def test_a_step_shows_through_that_noise_within_two_seconds():
    step = np.clip(np.arange(-3000, 200) * 0.04 * 0.1, 0, 0.3)
    ours = follow(np.random.default_rng(0).normal(0.55, 0.05, len(step)) + step)
    assert 3000 < np.argmax(ours["abnormal_ref"] < 0.43) < 3050


def test_the_first_climb_to_the_reference_is_no_step():
    assert follow(np.minimum(np.arange(500) * 0.005, 0.55))["abnormal_ref"].min() == 0.55


def test_one_step_of_the_law_is_the_papers_equations():
    ours = follow([0.52], "thickness-constant")
    # e = −0.1, so E = −0.5 and dU = 0.5; CE = 0, so Φ = 0.85; dpf = 0, so Ψ = 3.
    action = 0.5 * 0.1 * 0.85 * 3
    assert ours["arc_off_time_us"][0] == pytest.approx(20 + 0.08 * action)
    assert 1 / ours["feed_mm_min"][0] == pytest.approx(0.5 + 0.008 * action)


def test_an_open_gap_with_the_odd_abnormal_pulse_still_speeds_up():
    ours = follow(np.random.default_rng(0).binomial(1, 0.01, 200) * 0.02)
    assert np.all(np.diff(ours["feed_mm_min"]) >= 0)
