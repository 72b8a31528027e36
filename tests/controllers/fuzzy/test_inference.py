import math
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from controllers import fuzzy
from controllers.errors import InputError
from controllers.fuzzy import Methods, Rule, RuleSet, Term, Variable
from controllers.fuzzy.fis_reading import read_fis
from controllers.fuzzy.fis_writing import write_fis
from controllers.fuzzy.general import AnyOutput, EveryRule
from tests.controllers.fuzzy import reference

# Halves, so that inputs often land exactly on corners and vertical edges.
halves = st.integers(-10, 10).map(lambda n: n / 2)
values = halves | st.integers(-7000, 7000).map(lambda n: n / 1000)


@st.composite
def variables(draw, name, shapes, default=0):
    terms = []
    for number in range(draw(st.integers(1, 4))):
        shape = draw(st.sampled_from(shapes))
        count = {"bar": 1, "triangle": 3, "trapezoid": 4}[shape]
        points = sorted(draw(st.lists(halves, min_size=count, max_size=count)))
        if shape != "bar":
            points[0] -= 2 * (points[0] == points[-1])
        terms.append(Term(f"T{number}", shape, tuple(points)))
    return Variable(name, -5, 5, tuple(terms), default)


@st.composite
def cases(draw, output_shapes):
    shaped = ["triangle", "trapezoid"]
    inputs = [draw(variables(f"x{n}", shaped)) for n in range(draw(st.integers(1, 4)))]
    defaults = draw(st.lists(halves, min_size=1, max_size=3))
    outputs = [draw(variables(f"y{n}", output_shapes, d)) for n, d in enumerate(defaults)]

    def names(side):
        return st.tuples(*(st.sampled_from(["*", *(t.name for t in v.terms)]) for v in side))

    rules = draw(st.lists(st.builds(Rule, names(inputs), names(outputs)), min_size=1, max_size=12))
    conjunction, implication = (draw(st.sampled_from(["min", "product"])) for _ in range(2))
    defuzzifier = draw(st.sampled_from(["centre-of-area", "centre-average"]))
    methods = Methods(conjunction, implication=implication, defuzzifier=defuzzifier)
    rule_set = RuleSet("random", tuple(inputs), tuple(outputs), tuple(rules), methods)
    return rule_set, [draw(values) for _ in inputs]


@settings(max_examples=300)
@given(cases(["bar"]))
def test_bar_outputs_match_the_reference(case):
    rule_set, inputs = case
    assert rule_set.evaluate(*inputs) == pytest.approx(reference.evaluate(rule_set, inputs))


@settings(max_examples=150)
@given(cases(["triangle", "trapezoid"]))
def test_shaped_outputs_match_the_reference_on_its_grid(case):
    rule_set, inputs = case
    expected = reference.evaluate(rule_set, inputs)
    assert rule_set.evaluate(*inputs) == pytest.approx(expected, abs=2e-3)


@given(cases(["bar"]))
def test_firing_lists_exactly_the_rules_with_some_strength(case):
    rule_set, inputs = case
    strengths = [reference.strength(rule_set, rule, inputs) for rule in rule_set.rules]
    expected = {index: strength for index, strength in enumerate(strengths) if strength}
    assert rule_set.firing(*inputs) == pytest.approx(expected)


@given(cases(["triangle", "trapezoid"]))
def test_a_document_gives_the_same_rule_set_back(case):
    assert fuzzy.from_document(fuzzy.to_document(case[0])) == case[0]


@pytest.mark.parametrize("name", fuzzy.BUILT_IN)
def test_the_built_in_sets_match_the_reference_and_have_no_holes(name):
    rule_set, draw = fuzzy.load(name), random.Random(1)
    for _ in range(100):
        inputs = [draw.uniform(1.1 * v.low - 1, 1.1 * v.high) for v in rule_set.inputs]
        assert rule_set.firing(*inputs)
        assert rule_set.evaluate(*inputs) == pytest.approx(reference.evaluate(rule_set, inputs))


def test_an_output_takes_its_default_when_no_rule_fires():
    x = Variable("x", 0, 10, (Term("low", "triangle", (0, 1, 2)),))
    y = Variable("y", 0, 10, (Term("high", "bar", (9,)),), default=4.5)
    rule_set = RuleSet("sparse", (x,), (y,), (Rule(("low",), ("high",)),))
    assert rule_set.evaluate(1.5) == (9,)
    assert rule_set.evaluate(7) == (4.5,)


def test_infinite_inputs_are_clamped():
    assert fuzzy.load("thickness").evaluate(math.inf, math.inf) == (-6,)


@pytest.mark.parametrize(
    ("inputs", "message"), [((0, math.nan), "CE is not a number"), ((0,), "takes 2 inputs, not 1")]
)
def test_unusable_inputs_are_refused(inputs, message):
    with pytest.raises(InputError, match=message):
        fuzzy.load("thickness").evaluate(*inputs)


@given(cases(["triangle", "trapezoid"]) | cases(["bar"]))
def test_the_general_path_agrees_with_the_fast_one(case):
    rule_set, inputs = case
    fired = EveryRule(rule_set.inputs, rule_set.rules, rule_set.methods).match(inputs)
    general = [
        AnyOutput(output, [rule.then[at] for rule in rule_set.rules], rule_set.methods).defuzzify(
            fired, inputs
        )
        for at, output in enumerate(rule_set.outputs)
    ]
    assert rule_set.is_fast
    assert general == pytest.approx(rule_set.evaluate(*inputs), abs=0.005)


@given(cases(["triangle", "trapezoid"]) | cases(["bar"]))
def test_a_fis_file_gives_the_same_outputs_back(case):
    rule_set, inputs = case
    try:
        text = write_fis(rule_set)
    except InputError as error:
        assert "two bars at one place" in str(error)
        return
    assert read_fis(text).evaluate(*inputs) == pytest.approx(rule_set.evaluate(*inputs))
