"""MATLAB and Octave `.fis` files, written."""

import json
from dataclasses import replace
from itertools import pairwise
from typing import Any

from controllers.errors import InputError
from controllers.fuzzy.fis_reading import EXTRAS, METHOD_KEYS, METHOD_NAMES, SHAPE_NAMES
from controllers.fuzzy.ruleset import RuleSet
from controllers.fuzzy.terms import ANY, BY_RULE, NOT, Term, Variable

_SHAPES = {ours: theirs for theirs, ours in SHAPE_NAMES.items()}
_METHODS = {ours: theirs for theirs, ours in METHOD_NAMES.items()}


def write_fis(rule_set: RuleSet) -> str:
    sugeno = rule_set.methods.defuzzifier in BY_RULE
    written = [_as_values(each) if sugeno else _as_sets(each) for each in rule_set.outputs]
    outputs = [output for output, _ in written]
    extras = {
        "gains": dict(rule_set.gains),
        "outputs": {each.name: extra for each, extra in written},
    }
    methods = rule_set.methods
    if sugeno:
        methods = methods._replace(implication="product", aggregation="sum")
    elif any(output.has_values for output in rule_set.outputs) and methods.aggregation != "max":
        methods = methods._replace(implication="product")
    lines = [
        "[System]",
        f"Name={_quoted(rule_set.name)}",
        f"Type='{'sugeno' if sugeno else 'mamdani'}'",
        "Version=2.0",
        f"NumInputs={len(rule_set.inputs)}",
        f"NumOutputs={len(outputs)}",
        f"NumRules={len(rule_set.rules)}",
        *(f"{key}='{_METHODS[method]}'" for key, method in zip(METHOD_KEYS, methods, strict=True)),
    ]
    for side, variables in (("Input", rule_set.inputs), ("Output", outputs)):
        for number, variable in enumerate(variables, start=1):
            lines += ["", f"[{side}{number}]", *_variable_lines(variable)]
    lines += ["", "[Rules]"]
    for rule in rule_set.rules:
        when, then = (
            " ".join(map(_index, names, variables))
            for names, variables in ((rule.when, rule_set.inputs), (rule.then, outputs))
        )
        lines.append(f"{when}, {then} ({rule.weight:.15g}) : {1 + rule.any_of}")
    return "\n".join([EXTRAS + json.dumps(extras), *lines, ""])


def _as_values(output: Variable) -> tuple[Variable, dict[str, Any]]:
    terms = (
        term if term.shape == "linear" else Term(term.name, "bar", (term.centre,))
        for term in output.terms
    )
    return replace(output, terms=tuple(terms)), {"default": output.default}


def _as_sets(output: Variable) -> tuple[Variable, dict[str, Any]]:
    """Mamdani systems have no bars. Equal blocks that do not touch have the same centre of area."""
    if not output.has_values:
        return output, {"default": output.default}
    centres = sorted(term.centre for term in output.terms)
    half = min((b - a for a, b in pairwise(centres)), default=output.high - output.low) / 4
    if not half:
        raise InputError(f"{output.name}: a .fis file cannot hold two bars at one place")
    blocks = (
        Term(term.name, "trapezoid", (term.centre - half,) * 2 + (term.centre + half,) * 2)
        for term in output.terms
    )
    low, high = min(output.low, centres[0]) - half, max(output.high, centres[-1]) + half
    extra = {"default": output.default, "half_width": half, "range": [output.low, output.high]}
    return replace(output, low=low, high=high, terms=tuple(blocks)), extra


def _variable_lines(variable: Variable) -> list[str]:
    terms = (
        f"MF{number}={_quoted(term.name)}:'{_SHAPES[term.shape]}',{_array(*term.points)}"
        for number, term in enumerate(variable.terms, start=1)
    )
    ends = _array(variable.low, variable.high)
    return [
        f"Name={_quoted(variable.name)}",
        f"Range={ends}",
        f"NumMFs={len(variable.terms)}",
        *terms,
    ]


def _index(name: str, variable: Variable) -> str:
    if name == ANY:
        return "0"
    return "-" * name.startswith(NOT) + str(variable.names.index(name.removeprefix(NOT)) + 1)


def _quoted(text: str) -> str:
    return "'" + " ".join(text.split()).replace("'", "''") + "'"


def _array(*numbers: float) -> str:
    return "[" + " ".join(f"{number:.15g}" for number in numbers) + "]"
