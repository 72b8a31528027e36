import csv
import json

import pytest

from controllers import fuzzy

TABLES = {"power": 245, "thickness": 49, "corner": 27, "sinker-gap": 49, "sinker-off-time": 7}


@pytest.mark.parametrize(("name", "count"), TABLES.items())
def test_each_built_in_set_has_all_its_rules(name, count):
    assert len({rule.when for rule in fuzzy.load(name).rules}) == count


@pytest.mark.parametrize("name", TABLES)
def test_the_built_in_rules_are_the_published_ones(name, shared):
    with (shared / "reference" / f"{name.replace('-', '_')}_rules.csv").open() as file:
        header, *rows = csv.reader(file)
    rule_set = fuzzy.load(name)
    assert [v.name for v in (*rule_set.inputs, *rule_set.outputs)] == header
    assert fuzzy.to_document(rule_set)["rules"] == rows


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_saved_rule_set_loads_from_its_path(tmp_path, encoding):
    path = tmp_path / "mine.json"
    path.write_text(json.dumps(fuzzy.to_document(fuzzy.load("corner"))), encoding=encoding)
    assert fuzzy.load(path) == fuzzy.load("corner")


def test_every_problem_is_listed_at_once():
    document = fuzzy.to_document(fuzzy.load("thickness"))
    document["rules"][3][2] = "HUGE"
    document["rules"][4].pop()
    document["inputs"][0]["terms"][1]["points"] = [3, 2, 1]
    document["inputs"][1]["terms"][0]["points"][0] = float("nan")
    document["methods"]["defuzzifier"] = "guess"
    with pytest.raises(fuzzy.RuleSetError) as caught:
        fuzzy.from_document(document)
    problems = [problem.text for problem in caught.value.problems]
    expected = [
        "defuzzifier guess",
        "rising order",
        "not finite",
        "cannot take",
        "no term HUGE",
        "rule 5",
    ]
    assert len(problems) == len(expected)
    assert all(part in problem for part, problem in zip(expected, problems, strict=True))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": 2}, "format 2 is unknown"),
        ({"colour": "red"}, "unknown key 'colour'"),
        ({"rules": "all"}, "rules must be a list"),
        ({"gains": {"Ge": "5"}}, "gain Ge must be a number"),
        ({"inputs": [{"name": "E"}]}, "lacks 'low'"),
        ({"outputs": []}, "at least one input and one output"),
    ],
)
def test_a_malformed_document_is_refused_with_its_cause(change, message):
    with pytest.raises(fuzzy.RuleSetError, match=message):
        fuzzy.from_document(fuzzy.to_document(fuzzy.load("thickness")) | change)


def test_an_unknown_name_lists_the_built_in_ones():
    with pytest.raises(fuzzy.RuleSetError, match="Built in: power, thickness"):
        fuzzy.load("powr")
