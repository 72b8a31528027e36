import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from controllers.errors import InputError
from machines.guard import Guard, GuardError, Limit, starting_settings

LIMITS = {"off_time_us": Limit(low=4, high=50, step=1.6, slew_per_s=10)}


def guard(present=24.0):
    return Guard(LIMITS, 0.06, {"off_time_us": present})


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False) | st.floats(0, 60), max_size=80))
def test_every_command_is_in_range_on_a_step_and_within_the_slew(wanted):
    checker, sent = guard(), [24.0]
    sent += [checker.check({"off_time_us": value})["off_time_us"] for value in wanted]
    for later, value in enumerate(sent):
        assert 4 <= value <= 50
        assert value / 1.6 == pytest.approx(round(value / 1.6))
        for earlier in range(later):
            assert abs(value - sent[earlier]) <= 0.6 * (later - earlier) + 1.6 + 1e-9


def test_a_slew_below_one_step_per_period_still_arrives():
    checker = guard()
    sent = [checker.check({"off_time_us": 0})["off_time_us"] for _ in range(40)]
    assert (sent[0], sent[-1]) == (24, 4.8)


def test_range_comes_before_slew_when_the_machine_starts_outside_it():
    assert guard(present=200).check({"off_time_us": 200}) == {"off_time_us": 49.6}


@pytest.mark.parametrize(
    "wanted", [{"off_time_us": math.nan}, {"off_time_us": math.inf}, {"tension": 1.0}]
)
def test_what_cannot_be_clamped_is_rejected(wanted):
    with pytest.raises(GuardError):
        guard().check(wanted)


def test_a_present_setting_of_nan_is_rejected():
    with pytest.raises(GuardError):
        guard(present=math.nan)


def test_starting_settings_are_rounded_or_refused_by_name():
    assert starting_settings(LIMITS, {"off_time_us": 10, "other": 1}) == {"off_time_us": 9.6}
    with pytest.raises(InputError, match="off_time_us = 51 is outside the machine's range of 4 to"):
        starting_settings(LIMITS, {"off_time_us": 51})
