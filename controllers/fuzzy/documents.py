"""Rule sets as JSON documents: built in, in files and in the database."""

import json
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Any

from controllers.fuzzy.ruleset import RuleSet
from controllers.fuzzy.terms import Rule, RuleSetError, Term, Variable

FORMAT = 1
LARGEST_FILE_BYTES = 2_000_000
BUILT_IN = ("power", "thickness", "corner", "sinker-gap", "sinker-off-time")

_BUILT_IN_FOLDER = Path(__file__).parent.parent / "strategies" / "rulesets"
_KIND_NAMES: dict[type, str] = {str: "text", list: "a list", dict: "an object"}


def load(name_or_path: str | PathLike[str]) -> RuleSet:
    """A built-in rule set by name, or one from a JSON file."""
    if name_or_path in BUILT_IN:
        return _built_in(name_or_path)
    try:
        with Path(name_or_path).open("rb") as file:
            data = file.read(LARGEST_FILE_BYTES + 1)
    except OSError as error:
        known = ", ".join(BUILT_IN)
        raise RuleSetError(
            [f"cannot read rule set {name_or_path}: {error.strerror}. Built in: {known}"]
        ) from None
    if len(data) > LARGEST_FILE_BYTES:
        raise RuleSetError([f"a rule set file may be at most {LARGEST_FILE_BYTES / 1e6:g} MB"])
    try:
        document = json.loads(data, parse_int=float)
    except (ValueError, RecursionError) as error:
        raise RuleSetError([f"{name_or_path} is not valid JSON: {error}"]) from None
    return from_document(document)


@cache
def _built_in(name: str) -> RuleSet:
    return load(_BUILT_IN_FOLDER / f"{name}.json")


def to_document(rule_set: RuleSet) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "name": rule_set.name,
        "source": rule_set.source,
        "inference": rule_set.inference,
        "defuzzifier": rule_set.defuzzifier,
        "gains": dict(rule_set.gains),
        "inputs": [_variable_document(variable) for variable in rule_set.inputs],
        "outputs": [
            _variable_document(variable) | {"default": variable.default}
            for variable in rule_set.outputs
        ],
        "rules": [[*rule.when, *rule.then] for rule in rule_set.rules],
    }


def from_document(document: Any) -> RuleSet:
    required = ("format", "name", "inference", "defuzzifier", "inputs", "outputs", "rules")
    _check_keys(document, "the rule set", required, optional=("source", "gains"))
    if (found := _number(document["format"], "the format")) != FORMAT:
        raise RuleSetError([f"format {found:g} is unknown; this version reads {FORMAT}"])
    inputs = tuple(map(_variable, _of_kind(document["inputs"], list, "inputs")))
    rules = []
    for number, row in enumerate(_of_kind(document["rules"], list, "rules"), start=1):
        what = f"rule {number}"
        names = tuple(
            _of_kind(name, str, f"a term of {what}") for name in _of_kind(row, list, what)
        )
        rules.append(Rule(names[: len(inputs)], names[len(inputs) :]))
    gains = _of_kind(document.get("gains", {}), dict, "gains")
    return RuleSet(
        name=_of_kind(document["name"], str, "the name"),
        inputs=inputs,
        outputs=tuple(map(_variable, _of_kind(document["outputs"], list, "outputs"))),
        rules=tuple(rules),
        inference=_of_kind(document["inference"], str, "the inference"),
        defuzzifier=_of_kind(document["defuzzifier"], str, "the defuzzifier"),
        gains={name: _number(gain, f"gain {name}") for name, gain in gains.items()},
        source=_of_kind(document.get("source", ""), str, "the source"),
    )


def _variable_document(variable: Variable) -> dict[str, Any]:
    return {
        "name": variable.name,
        "low": variable.low,
        "high": variable.high,
        "terms": [
            {"name": term.name, "shape": term.shape, "points": list(term.points)}
            for term in variable.terms
        ],
    }


def _variable(document: Any) -> Variable:
    _check_keys(document, "a variable", ("name", "low", "high", "terms"), optional=("default",))
    name = _of_kind(document["name"], str, "a variable's name")
    low = _number(document["low"], f"low of {name}")
    high = _number(document["high"], f"high of {name}")
    terms = _of_kind(document["terms"], list, f"the terms of {name}")
    default = _number(document.get("default", min(max(0.0, low), high)), f"the default of {name}")
    return Variable(name, low, high, tuple(_term(term, name) for term in terms), default)


def _term(document: Any, variable: str) -> Term:
    what = f"a term of {variable}"
    _check_keys(document, what, ("name", "shape", "points"))
    points = _of_kind(document["points"], list, f"the points of {what}")
    return Term(
        _of_kind(document["name"], str, f"the name of {what}"),
        _of_kind(document["shape"], str, f"the shape of {what}"),
        tuple(_number(point, f"a point of {what}") for point in points),
    )


def _check_keys(
    document: Any, what: str, required: tuple[str, ...], optional: tuple[str, ...] = ()
) -> None:
    _of_kind(document, dict, what)
    problems = [f"{what} lacks '{key}'" for key in required if key not in document]
    problems += [
        f"{what} has the unknown key '{key}'" for key in document if key not in required + optional
    ]
    if problems:
        raise RuleSetError(problems)


def _of_kind(value: Any, kind: type, what: str) -> Any:
    if not isinstance(value, kind):
        raise RuleSetError([f"{what} must be {_KIND_NAMES[kind]}"])
    return value


def _number(value: Any, what: str) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise RuleSetError([f"{what} must be a number"])
    return float(value)
