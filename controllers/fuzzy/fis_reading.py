"""MATLAB and Octave `.fis` files, read."""

import json
import math
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from controllers.fuzzy.ruleset import RuleSet
from controllers.fuzzy.shapes import SHAPES
from controllers.fuzzy.terms import ANY, NOT, Methods, Rule, RuleSetError, Term, Variable

SHAPE_NAMES = {
    "trimf": "triangle", "trapmf": "trapezoid", "gaussmf": "gaussian", "gauss2mf": "two-gaussians",
    "gbellmf": "bell", "sigmf": "sigmoid", "smf": "s", "zmf": "z", "pimf": "pi",
    "constant": "bar", "linear": "linear",
}  # fmt: skip
METHOD_KEYS = ("AndMethod", "OrMethod", "ImpMethod", "AggMethod", "DefuzzMethod")
METHOD_NAMES = {
    "min": "min", "prod": "product", "max": "max", "probor": "probor", "sum": "sum",
    "centroid": "centre-of-area", "wtaver": "centre-average", "wtsum": "weighted-sum",
    "bisector": "bisector", "mom": "mean-of-maxima", "som": "smallest-of-maxima",
    "lom": "largest-of-maxima",
}  # fmt: skip
EXTRAS = "% wedmweb "
"""Starts a comment with what the format has no place for, as JSON."""

_TERM = re.compile(r"""(['"])(.*)\1\s*:\s*['"](\w+)['"]\s*,?\s*(\[.*\]|\S+)""")
_RULE = re.compile(r"([^,(]*),?([^(]*)\(([^)]*)\)\s*:\s*(\S+)")
_OF_PI = re.compile(r"([+-]?)(?:([\d.]+)\*)?pi(?:/([\d.]+))?")

Section = dict[str, tuple[int, str]]
"""Each key, in lower case, with its line and its value."""


def is_fis(text: str) -> bool:
    return bool(re.search(r"(?im)^\s*\[system\]", text))


def read_fis(text: str) -> RuleSet:
    sections, rule_lines, extras = _split(text)
    system = sections["system"]
    kind = _text(system, "Type").lower()
    if kind not in ("mamdani", "sugeno"):
        raise RuleSetError(f"line {system['type'][0]}: systems of type {kind} are not supported")
    counts = {side: _count(system, f"Num{side}s") for side in ("Input", "Output")}
    variables: list[Variable] = []
    for side, count in counts.items():
        for number in range(1, count + 1):
            if (section := sections.get(f"{side.lower()}{number}")) is None:
                raise RuleSetError(f"there is no section [{side}{number}]")
            variables.append(
                _variable(section, counts["Input"], [each.name for each in variables], side)
            )
    if len(rule_lines) != _count(system, "NumRules"):
        raise RuleSetError(
            f"NumRules is {_count(system, 'NumRules')}, but there are {len(rule_lines)} rules"
        )
    rules = tuple(_rule(number, line, variables, counts["Input"]) for number, line in rule_lines)
    inputs, outputs = tuple(variables[: counts["Input"]]), tuple(variables[counts["Input"] :])
    rule_set = RuleSet(
        _text(system, "Name", "unnamed"), inputs, outputs, rules, _methods(system, kind)
    )
    return _with_extras(rule_set, extras) if extras else rule_set


def _split(text: str) -> tuple[dict[str, Section], list[tuple[int, str]], str]:
    sections: dict[str, Section] = {}
    rules, name, extras = [], "", ""
    for number, raw in enumerate(text.split("\n"), start=1):
        extras = raw.removeprefix(EXTRAS) if raw.startswith(EXTRAS) else extras
        # A comment runs from the first % or # outside quotes.
        line = re.sub(r"""('[^']*'|"[^"]*")|[%#].*""", lambda found: found[1] or "", raw).strip()
        if heading := re.fullmatch(r"\[\s*(\w+)\s*\]", line):
            name = heading[1].lower()
            sections[name] = {}
        elif line and name == "rules":
            rules.append((number, line))
        elif line:
            key, equals, value = line.partition("=")
            if not equals or not name:
                raise RuleSetError(f"line {number}: cannot read '{line[:40]}'")
            sections[name][key.strip().lower()] = (number, value.strip().rstrip(";"))
    return sections, rules, extras


def _entry(section: Section, key: str) -> tuple[int, str]:
    if key.lower() not in section:
        near = min((number for number, _ in section.values()), default=1)
        raise RuleSetError(f"the section at line {near} has no {key}")
    return section[key.lower()]


def _text(section: Section, key: str, default: str | None = None) -> str:
    if default is not None and key.lower() not in section:
        return default
    return _entry(section, key)[1].strip("'\"").strip().replace("''", "'")


def _numbers(number: int, text: str) -> list[float]:
    """Old files write multiples of pi as such."""
    values = []
    for word in re.split(r"[\s,;]+", text.strip("[] \t")) if text.strip("[] \t") else []:
        try:
            if of_pi := _OF_PI.fullmatch(word):
                sign, times, over = of_pi.groups()
                values.append(float(f"{sign}{times or 1}") * math.pi / float(over or 1))
            else:
                values.append(float(word))
        except (ValueError, ZeroDivisionError):
            raise RuleSetError(f"line {number}: '{word[:40]}' is not a number") from None
    return values


def _count(section: Section, key: str) -> int:
    number, text = _entry(section, key)
    if not re.fullmatch(r"[0-9]{1,5}(\.0*)?", text):
        raise RuleSetError(f"line {number}: {key} must be a whole number")
    return int(float(text))


def _methods(system: Section, kind: str) -> Methods:
    chosen = []
    for key, default in zip(METHOD_KEYS, Methods(), strict=True):
        name = _text(system, key, "").lower()
        if not name or (kind == "sugeno" and key in ("ImpMethod", "AggMethod")):
            chosen.append(default)  # A Sugeno system makes no use of those two.
        elif name in METHOD_NAMES:
            chosen.append(METHOD_NAMES[name])
        else:
            raise RuleSetError(f"line {_entry(system, key)[0]}: {key} {name} is not supported")
    return Methods(*chosen)


def _variable(section: Section, inputs: int, taken: list[str], side: str) -> Variable:
    number, text = _entry(section, "Range")
    if len(ends := _numbers(number, text)) != 2:
        raise RuleSetError(f"line {number}: Range needs two numbers")
    terms: list[Term] = []
    for index in range(1, _count(section, "NumMFs") + 1):
        terms.append(_term(*_entry(section, f"MF{index}"), inputs, [term.name for term in terms]))
    # Where no rule fires, MATLAB gives the middle of the range.
    default = sum(ends) / 2 if side == "Output" else 0.0
    return Variable(_unique(_text(section, "Name"), taken), ends[0], ends[1], tuple(terms), default)


def _term(number: int, text: str, inputs: int, taken: list[str]) -> Term:
    if (found := _TERM.fullmatch(text)) is None:
        raise RuleSetError(f"line {number}: a term is written 'name':'shape',[numbers]")
    if (shape := SHAPE_NAMES.get(found[3].lower())) is None:
        raise RuleSetError(f"line {number}: the shape {found[3]} is not supported")
    points = _numbers(number, found[4])
    needed = len(SHAPES[shape].points.split()) + inputs * (shape == "linear")
    if not any(points[needed:]):  # Old files pad every term with zeros.
        points = points[:needed]
    name = found[2].strip().replace("''", "'")
    name = name.replace(" ", "-") if name.startswith(NOT) else "any" if name == ANY else name
    return Term(_unique(name, taken), shape, tuple(points))


def _unique(name: str, taken: list[str]) -> str:
    """The format goes by number, so its names may repeat or be empty."""
    while not name or name in taken:
        name += f"_{len(taken) + 1}"
    return name


def _rule(number: int, line: str, variables: list[Variable], inputs: int) -> Rule:
    found = _RULE.fullmatch(line)
    indexes = _numbers(number, f"{found[1]} {found[2]}") if found else []
    if not found or len(indexes) != len(variables):
        raise RuleSetError(
            f"line {number}: a rule is {len(variables)} term numbers, (weight) : 1 or 2"
        )
    names = []
    for index, variable in zip(indexes, variables, strict=True):
        if not index.is_integer():
            raise RuleSetError(f"line {number}: hedges, as in {index:g}, are not supported")
        if abs(index) > len(variable.terms):
            raise RuleSetError(f"line {number}: {variable.name} has no term {abs(index):g}")
        names.append(NOT * (index < 0) + variable.names[int(abs(index)) - 1] if index else ANY)
    tail = _numbers(number, f"{found[3]} {found[4]}")
    if len(tail) != 2 or tail[1] not in (1, 2):
        raise RuleSetError(f"line {number}: a rule ends with (weight) : 1 for AND, or 2 for OR")
    return Rule(tuple(names[:inputs]), tuple(names[inputs:]), tail[0], any_of=tail[1] == 2)


def _with_extras(rule_set: RuleSet, text: str) -> RuleSet:
    try:
        extras = json.loads(text, parse_int=float)
        outputs = tuple(
            _restored(each, extras["outputs"].get(each.name)) for each in rule_set.outputs
        )
        gains = {str(name): float(gain) for name, gain in extras["gains"].items()}
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
        raise RuleSetError(
            f"the comment that starts with '{EXTRAS}' is damaged; remove it"
        ) from None
    return replace(rule_set, outputs=outputs, gains=gains)


def _restored(output: Variable, extra: Mapping[str, Any] | None) -> Variable:
    """Bars are written as narrow blocks. They are bars again unless someone has reshaped them."""
    if extra is None:
        return output
    output = replace(output, default=float(extra["default"]))
    blocks = [term.points for term in output.terms if term.shape == "trapezoid"]
    width = 2 * extra.get("half_width", 0)
    if not width or len(blocks) < len(output.terms):
        return output
    if not all(a == b and c == d and math.isclose(c - b, width) for a, b, c, d in blocks):
        return output
    bars = tuple(Term(term.name, "bar", (float(f"{term.centre:.12g}"),)) for term in output.terms)
    low, high = map(float, extra["range"])
    return replace(output, low=low, high=high, terms=bars)
