"""Rule sets as JSON documents: built in, in files and in the database."""

import json
from dataclasses import replace
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Any

from controllers.errors import InputError
from controllers.fuzzy.fis_reading import is_fis, read_fis
from controllers.fuzzy.ruleset import RuleSet
from controllers.fuzzy.terms import Methods, Rule, RuleSetError, Term, Variable
from controllers.text import decode, read_file

FORMAT = 1
LARGEST_FILE_BYTES = 2_000_000
BUILT_IN = ("power", "thickness", "corner", "sinker-gap", "sinker-off-time")

_BUILT_IN_FOLDER = Path(__file__).parent.parent / "strategies" / "rulesets"
_KIND_NAMES: dict[type, str] = {
    str: "text",
    list: "a list",
    dict: "an object",
    bool: "true or false",
}


def load(name_or_path: str | PathLike[str]) -> RuleSet:
    """A built-in rule set by name, or one from a JSON or `.fis` file."""
    if name_or_path in BUILT_IN:
        return _built_in(name_or_path)
    return from_text(decode(read_rule_file(name_or_path)))


def read_rule_file(path: str | PathLike[str]) -> bytes:
    try:
        return read_file(Path(path))
    except InputError as error:
        raise RuleSetError(f"{error}. Built in: {', '.join(BUILT_IN)}") from None


def check_length(content: str | bytes) -> None:
    if len(content) > LARGEST_FILE_BYTES:
        raise RuleSetError(f"a rule set file may be at most {LARGEST_FILE_BYTES / 1e6:g} MB")


def from_text(text: str) -> RuleSet:
    check_length(text)
    if is_fis(text):
        return read_fis(text)
    try:
        document = json.loads(text, parse_int=float)
    except (ValueError, RecursionError) as error:
        raise RuleSetError(f"this is neither a .fis file nor valid JSON: {error}") from None
    return from_document(document)


@cache
def _built_in(name: str) -> RuleSet:
    return load(_BUILT_IN_FOLDER / f"{name}.json")


def to_document(rule_set: RuleSet) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "name": rule_set.name,
        "source": rule_set.source,
        "methods": rule_set.methods._asdict(),
        "gains": dict(rule_set.gains),
        "inputs": [_variable_document(variable) for variable in rule_set.inputs],
        "outputs": [
            _variable_document(variable) | {"default": variable.default}
            for variable in rule_set.outputs
        ],
        "rules": [_rule_document(rule) for rule in rule_set.rules],
    }


def from_document(document: Any) -> RuleSet:
    required = ("format", "name", "inputs", "outputs", "rules")
    _check_keys(document, "the rule set", required, optional=("source", "methods", "gains"))
    if (found := _number(document["format"], "the format")) != FORMAT:
        raise RuleSetError(f"format {found:g} is unknown; this version reads {FORMAT}")
    inputs = tuple(
        replace(_variable(each), default=0.0)
        for each in _of_kind(document["inputs"], list, "inputs")
    )
    rows = enumerate(_of_kind(document["rules"], list, "rules"), start=1)
    methods, gains = document.get("methods", {}), _of_kind(document.get("gains", {}), dict, "gains")
    _check_keys(methods, "methods", (), optional=Methods._fields)
    return RuleSet(
        name=_of_kind(document["name"], str, "the name"),
        inputs=inputs,
        outputs=tuple(map(_variable, _of_kind(document["outputs"], list, "outputs"))),
        rules=tuple(_rule(row, f"rule {number}", len(inputs)) for number, row in rows),
        methods=Methods(**{name: _of_kind(each, str, name) for name, each in methods.items()}),
        gains={name: _number(gain, f"gain {name}") for name, gain in gains.items()},
        source=_of_kind(document.get("source", ""), str, "the source"),
    )


def _rule_document(rule: Rule) -> Any:
    terms = [*rule.when, *rule.then]
    if rule.weight == 1 and not rule.any_of:
        return terms
    return {"terms": terms, "weight": rule.weight, "any_of": rule.any_of}


def _rule(document: Any, what: str, inputs: int) -> Rule:
    document = {"terms": document} if isinstance(document, list) else document
    _check_keys(document, what, ("terms",), optional=("weight", "any_of"))
    names = tuple(
        _of_kind(name, str, f"a term of {what}") for name in _of_kind(document["terms"], list, what)
    )
    weight = _number(document.get("weight", 1), f"the weight of {what}")
    any_of = _of_kind(document.get("any_of", False), bool, f"any_of in {what}")
    return Rule(names[:inputs], names[inputs:], weight, any_of)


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
        raise RuleSetError(*problems)


def _of_kind(value: Any, kind: type, what: str) -> Any:
    if not isinstance(value, kind):
        raise RuleSetError(f"{what} must be {_KIND_NAMES[kind]}")
    return value


def _number(value: Any, what: str) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise RuleSetError(f"{what} must be a number")
    return float(value)
