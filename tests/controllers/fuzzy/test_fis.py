import math
import random
from dataclasses import replace

import numpy as np
import pytest

from controllers import fuzzy
from controllers.fuzzy.fis_reading import EXTRAS, read_fis
from controllers.fuzzy.fis_writing import write_fis
from controllers.fuzzy.shapes import membership

SAMPLES = ["fpeaks", "mam21", "mamdani_tip_calculator", "sugeno1", "tank", "tipper", "tippersg"]
SMALL = """# A comment
[System]
Name = 'it''s 100% small'  % and another
Type='{kind}'
NumInputs=2
NumOutputs=1
NumRules={count}
AndMethod='{AND}'
OrMethod='{OR}'
ImpMethod='{imp}'
AggMethod='{agg}'
DefuzzMethod='{defuzz}'
[Input1]
Name='a'
Range=[0 1]
NumMFs=1
MF1='up':'trimf',[0 1 1 0]
[Input2]
Name='b'
Range=[-pi/2, 2*pi]
NumMFs=1
MF1 = 'up' : 'trapmf', [0, 1, 9, 9]
[Output1]
Name='y'
Range=[0 10]
NumMFs=2
{terms}
[Rules]
{rules}
"""
BLOCKS = "MF1='mf':'trapmf',[0 0 2 2]\nMF2='mf':'trapmf',[6 6 10 10]"
VALUES = "MF1='one':'constant',[1]\nMF2='plane':'linear',[10 100 1000]"


def small(rules, terms=BLOCKS, **methods):
    usual = {
        "kind": "mamdani",
        "AND": "min",
        "OR": "max",
        "imp": "min",
        "agg": "max",
        "defuzz": "centroid",
    }
    return SMALL.format(rules=rules, count=rules.count("\n") + 1, terms=terms, **usual | methods)


@pytest.mark.parametrize(
    ("rule", "methods", "strength"),
    [
        ("1 1, 1 (1) : 1", {}, 0.2),
        ("1 1, 1 (1) : 1", {"AND": "prod"}, 0.1),
        ("1 1, 1 (1) : 2", {}, 0.5),
        ("1 1, 1 (1) : 2", {"OR": "probor"}, 0.6),
        ("-1 0, 1 (1) : 1", {"AND": ""}, 0.8),
        ("0.000 1.000 , 1.000 (0.5) : 2", {}, 0.25),
    ],
)
def test_conditions_weights_and_connectives(rule, methods, strength):
    rules = read_fis(small(rule, VALUES, kind="sugeno", defuzz="wtsum", **methods))
    assert rules.evaluate(0.2, 0.5) == pytest.approx((strength,))
    assert (rules.name, rules.inputs[1].low) == ("it's 100% small", -math.pi / 2)


def test_a_sugeno_system_averages_constants_and_planes():
    rules = read_fis(
        small("1 0, 1 (1) : 1\n0 1, 2 (1) : 1", VALUES, kind="sugeno", defuzz="wtaver")
    )
    assert rules.evaluate(0.2, 0.5) == pytest.approx(((0.2 * 1 + 0.5 * 1052) / 0.7,))
    assert rules.evaluate(0, 0) == (5,)


@pytest.mark.parametrize(
    ("methods", "expected"),
    [
        # The block from 0 to 2 is fired at 0.2 and at 0.5, and that from 6 to 10 at 0.5.
        ({}, (1 * 1 + 2 * 8) / 3),
        ({"agg": "sum"}, (1.4 * 1 + 2 * 8) / 3.4),
        ({"agg": "probor", "imp": "prod"}, (1.2 * 1 + 2 * 8) / 3.2),
        ({"defuzz": "bisector"}, 7),
        ({"defuzz": "mom"}, (2 * 1 + 4 * 8) / 6),
        ({"defuzz": "som"}, 0),
        ({"defuzz": "lom"}, 10),
    ],
)
def test_aggregations_and_defuzzifiers(methods, expected):
    rules = read_fis(small("1 0, 1 (1) : 1\n0 1, 1 (1) : 1\n0 1, 2 (1) : 1", **methods))
    for each in (rules, read_fis(write_fis(rules))):
        assert each.evaluate(0.2, 0.5) == pytest.approx((expected,), abs=0.005)


def test_a_negated_conclusion_is_the_complement():
    assert read_fis(small("1 0, -2 (1) : 1")).evaluate(1, 0) == pytest.approx((3,), abs=0.005)


@pytest.mark.parametrize(
    ("shape", "points", "values"),
    [
        ("gaussian", (2, 5), {5: 1, 7: math.exp(-0.5)}),
        ("two-gaussians", (1, 2, 3, 4), {1: math.exp(-0.5), 3: 1, 7: math.exp(-0.5)}),
        ("bell", (2, 3, 6), {6: 1, 8: 0.5, 10: 1 / 65}),
        ("sigmoid", (-2, 4), {4: 0.5, -1000: 1, 1000: 0}),
        ("s", (0, 4), {-1: 0, 1: 0.125, 3: 0.875, 5: 1}),
        ("z", (0, 4), {-1: 1, 1: 0.875, 5: 0}),
        ("pi", (0, 2, 4, 8), {1: 0.5, 3: 1, 7: 0.125}),
    ],
)
def test_curved_shapes(shape, points, values):
    assert membership(shape, points, list(values)) == pytest.approx(list(values.values()))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (small("1 1, 1 (1) : 1", kind="tsukamoto"), "line 4: systems of type tsukamoto"),
        (small("1 1, 1 (1) : 1", AND="einstein_product"), "line 8: AndMethod einstein_product"),
        (small("1 1, 1 (1) : 1", BLOCKS.replace("trapmf", "dsigmf")), "line 27: the shape dsigmf"),
        (small("1.2 1, 1 (1) : 1"), "line 30: hedges"),
        (small("1 1, 3 (1) : 1"), "line 30: y has no term 3"),
        (small("1, 1 (1) : 1"), "line 30: a rule is 3 term numbers"),
        (small("1 1, 1 (1) : 1").replace("NumRules=1", "NumRules=9"), "NumRules is 9"),
        (small("1 1, 1 (1) : 1").replace("[Input2]", "[Input3]"), r"no section \[Input2\]"),
        (small("1 1, 1 (1) : 1").replace("[0 1]", "[0 x]"), "line 15: 'x' is not a number"),
        (EXTRAS + "{\n" + small("1 1, 1 (1) : 1"), "is damaged"),
    ],
    ids=range(10),
)
def test_anything_else_is_refused_by_name(text, message):
    with pytest.raises(fuzzy.RuleSetError, match=message):
        read_fis(text)


@pytest.mark.parametrize("name", fuzzy.BUILT_IN)
def test_a_built_in_set_comes_back_whole_and_another_program_would_get_the_same_outputs(name):
    rules, draw = fuzzy.load(name), random.Random(0)
    text = write_fis(rules)
    assert read_fis(text) == replace(rules, source="")
    without_our_comment = read_fis(text.partition("\n")[2])
    for _ in range(50):
        inputs = [draw.uniform(each.low, each.high) for each in rules.inputs]
        assert without_our_comment.evaluate(*inputs) == pytest.approx(
            rules.evaluate(*inputs), abs=1e-9
        )


@pytest.mark.parametrize("name", SAMPLES)
def test_real_files_agree_with_fuzzylite_before_and_after_an_export(shared, name):
    rules = fuzzy.load(shared / "samples" / "fis" / f"{name}.fis")
    table = np.loadtxt(shared / "samples" / "fis" / f"{name}.fld", skiprows=1)
    inputs, theirs = np.hsplit(table, [len(rules.inputs)])
    ours = np.array([rules.evaluate(*row) for row in inputs])
    assert (np.abs(ours - theirs).max(axis=0) <= 0.01 * np.ptp(theirs, axis=0)).all()
    again = read_fis(write_fis(rules))
    assert np.array([again.evaluate(*row) for row in inputs[::9]]) == pytest.approx(ours[::9])
