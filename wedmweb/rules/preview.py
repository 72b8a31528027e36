"""What the editor draws after each edit: problems, curves, the surface, and the rules that fire."""

import math
from typing import Any

import numpy as np

from controllers import fuzzy
from controllers.fuzzy.shapes import STRAIGHT, membership
from wedmweb.rules.sheet import Sheet
from wedmweb.rules.tables import shade

SURFACE_POINTS = {True: 37, False: 15}
"""Along each axis, by whether the rule set is fast."""


def preview(sheet: Sheet) -> dict[str, Any]:
    outputs = sheet.variables[len(sheet.base.inputs) :]
    first = len(sheet.base.inputs)
    shades = {
        field: shade(sheet.spellings.get(field) or sheet.fields.get(field, "").strip(), output)
        for fields in sheet.rule_fields
        for field, output in zip(fields[first:], outputs, strict=False)
    }
    found = {
        "errors": sheet.errors,
        "warnings": sheet.warnings,
        "spellings": sheet.spellings,
        "shades": shades,
    }
    if (rules := sheet.rule_set) is None:
        return found
    probe = [_probe(sheet, v, each) for v, each in enumerate(rules.inputs)]
    firing = sorted(rules.firing(*probe).items(), key=lambda pair: -pair[1])
    return found | {
        "curves": [_curves(each) for each in rules.variables],
        "surface": _surface(sheet, rules, probe),
        "probe": probe,
        "outputs": list(
            zip((each.name for each in rules.outputs), rules.evaluate(*probe), strict=True)
        ),
        "firing": [
            {
                "strength": strength,
                "text": _in_words(rules, rules.rules[index]),
                "fields": sheet.rule_fields[index],
            }
            for index, strength in firing
        ],
    }


def _probe(sheet: Sheet, v: int, variable: fuzzy.Variable) -> float:
    try:
        value = float(sheet.fields.get(f"probe-{v}", "").replace(",", "."))
    except ValueError:
        value = math.nan
    if math.isnan(value):
        value = 0.0 if variable.low < 0 < variable.high else (variable.low + variable.high) / 2
    return min(max(value, variable.low), variable.high)


def _chosen(sheet: Sheet, field: str, among: range, otherwise: int) -> int:
    return next((place for place in among if str(place) == sheet.fields.get(field)), otherwise)


def _surface(sheet: Sheet, rules: fuzzy.RuleSet, probe: list[float]) -> dict[str, Any]:
    """Over two inputs with the others at the probe, or a line where both axes are one input."""
    inputs = range(len(rules.inputs))
    across, up = (
        _chosen(sheet, "surface-x", inputs, 0),
        _chosen(sheet, "surface-y", inputs, min(1, inputs[-1])),
    )
    output = _chosen(sheet, "surface-output", range(len(rules.outputs)), 0)
    count = SURFACE_POINTS[rules.is_fast] * (4 if across == up else 1)
    xs, ys = (
        np.linspace(rules.inputs[v].low, rules.inputs[v].high, count).tolist() for v in (across, up)
    )

    def height(x: float, y: float) -> float:
        at = list(probe)
        at[up], at[across] = y, x
        return float(f"{rules.evaluate(*at)[output]:.5g}")

    z = [[height(x, y) for x in xs] for y in (ys[:1] if across == up else ys)]
    names = [rules.inputs[across].name, rules.inputs[up].name, rules.outputs[output].name]
    return {"x": xs, "y": ys, "z": z, "axes": [across, up], "names": names}


def _curves(variable: fuzzy.Variable) -> dict[str, Any]:
    terms = []
    for term in variable.terms:
        if term.shape in STRAIGHT:
            terms.append({"name": term.name, "x": term.corners, "y": [0, 1, 1, 0]})
        elif term.shape != "linear":
            xs = np.linspace(variable.low, variable.high, 101)
            terms.append(
                {
                    "name": term.name,
                    "x": xs.tolist(),
                    "y": membership(term.shape, term.points, xs).round(3).tolist(),
                }
            )
    return {"range": [variable.low, variable.high], "terms": terms}


def _in_words(rules: fuzzy.RuleSet, rule: fuzzy.Rule) -> str:
    def clauses(variables: tuple[fuzzy.Variable, ...], names: tuple[str, ...]) -> list[str]:
        return [
            f"{each.name} {name}"
            for each, name in zip(variables, names, strict=True)
            if name != fuzzy.ANY
        ]

    when = (" or " if rule.any_of else ", ").join(clauses(rules.inputs, rule.when)) or "always"
    return f"{when} → {', '.join(clauses(rules.outputs, rule.then))}"
