import pytest
from hypothesis import given
from hypothesis import strategies as st

from controllers import fuzzy
from controllers.errors import InputError
from controllers.fuzzy.review import doubts
from machines.tuning import GOALS, knobs, search, trials, tune


@pytest.mark.parametrize("kind", fuzzy.BUILT_IN)
@given(st.data())
def test_any_turn_of_the_knobs_gives_a_sound_set_that_rests_where_it_did(kind, data):
    rules = fuzzy.load(kind)
    size = knobs.count(rules)
    turned = knobs.turned(
        rules, data.draw(st.lists(st.floats(-1.5, 1.5), min_size=size, max_size=size))
    )
    assert list(doubts(turned.inputs, turned.outputs, turned.rules)) == []
    assert kind == "corner" or turned.evaluate(*[0] * len(rules.inputs)) == rules.evaluate(
        *[0] * len(rules.inputs)
    )


def test_no_turn_changes_nothing():
    rules = fuzzy.load("power")
    assert knobs.turned(rules, [0] * knobs.count(rules)) == rules


def test_tuning_lowers_corner_error_on_plants_that_it_has_not_seen():
    tuned = tune("corner", fuzzy.load("corner"), "error", minutes=0.1)
    assert tuned.verdict["after"] < tuned.verdict["before"]
    assert tuned.rule_set.rules == fuzzy.load("corner").rules


def test_a_set_that_breaks_the_wire_in_the_judging_is_not_handed_over(monkeypatch):
    monkeypatch.setattr(search, "JUDGING_PLANTS", [{"flushing": 0.2}])
    tuned = tune("corner", fuzzy.load("corner"), "error", minutes=0.001)
    assert (tuned.rule_set, tuned.verdict["refusal"]) == (None, "The best set found broke the wire")


@pytest.mark.parametrize(("kind", "aim"), [(kind, aim) for kind in GOALS for aim in GOALS[kind]])
def test_every_goal_can_be_measured_and_the_papers_set_is_within_its_bounds(kind, aim):
    goal = GOALS[kind][aim]
    found = trials.try_out(
        kind, fuzzy.load(kind), goal, trials.JUDGING_PLANTS[:1], [0], lambda: None
    )
    assert (found.breaks, found.cost(goal, found)) == (0, 0)
    assert 0 < found.mean(goal) < 150


def test_an_aim_that_the_kind_does_not_have_is_refused():
    with pytest.raises(InputError, match="tuned for settling or speed"):
        tune("power", fuzzy.load("power"), "error", 1)
