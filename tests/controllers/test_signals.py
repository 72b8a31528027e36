import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from controllers.signals import grey
from controllers.signals.low_pass import Butterworth


def test_the_filter_is_scipys_butterworth_started_in_steady_state():
    samples = np.random.default_rng(0).uniform(0, 1, 2000)
    b, a = signal.butter(2, 0.012)
    expected, _ = signal.lfilter(b, a, samples, zi=signal.lfilter_zi(b, a) * samples[0])
    ours = Butterworth(0.012)
    assert [ours.filter(x) for x in samples] == pytest.approx(expected)


@given(st.lists(st.floats(0.3, 0.4), min_size=4, max_size=6), st.integers(1, 37))
def test_the_prediction_is_equation_1(series, steps):
    total = np.cumsum(series)
    design = np.column_stack([-(total[1:] + total[:-1]) / 2, np.ones(len(series) - 1)])
    c, b = np.linalg.lstsq(design, series[1:])[0]
    k = len(series) - 1
    expected = (
        b if abs(c) < 1e-7 else (1 - math.exp(c)) * (series[0] - b / c) * math.exp(-c * (k + steps))
    )
    assert grey.predict(series, steps) == pytest.approx(expected, rel=1e-4)


def test_prediction_makes_up_for_the_filters_delay_on_a_ramp():
    ours, ramp = Butterworth(0.012), [1 + 0.0002 * step for step in range(600)]
    filtered = [ours.filter(x) for x in ramp]
    assert ramp[-1] - filtered[-1] == pytest.approx(37.5 * 0.0002, rel=0.01)
    assert grey.predict(filtered[-5:], 37) == pytest.approx(ramp[-1], abs=0.0002)


@pytest.mark.parametrize("series", [[0.4] * 5, [0.0] * 5, [0.4], [0.1, 0.4]])
def test_a_flat_zero_or_short_series_predicts_its_last_value(series):
    assert grey.predict(series, 37) == pytest.approx(series[-1])


@given(st.lists(st.floats(-1, 2), min_size=1, max_size=5))
def test_the_prediction_is_always_a_number(series):
    assert math.isfinite(grey.predict(series, 37))
