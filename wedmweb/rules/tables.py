"""A rule set's grids or list, and its terms, laid out for the templates."""

import math
from collections.abc import Callable, Mapping
from itertools import chain
from typing import Any

from controllers import fuzzy
from controllers.fuzzy.grids import blocks_of, layout_of
from controllers.fuzzy.shapes import SHAPES, VALUES
from controllers.fuzzy.terms import METHOD_CHOICES
from wedmweb.rules.sheet import SPARE_RULES, Sheet, cell_field

Cell = dict[str, Any]


def shade(name: str, output: fuzzy.Variable) -> int:
    """From −3 for an output's first term to 3 for its last."""
    last = len(output.terms) - 1
    return round(6 * output.names.index(name) / last) - 3 if last and name in output.names else 0


def _grids(
    rule_set: fuzzy.RuleSet, cell: Callable[[int, tuple[int, ...]], Cell]
) -> list[dict[str, Any]]:
    """A tab to each term of a third input, with a grid to each output."""
    layout = layout_of(rule_set)
    tabs: dict[str, dict[str, Any]] = {}
    if layout is None:
        return []
    for block in blocks_of(rule_set, layout):
        tab = tabs.setdefault(block.title, {"title": block.title, "grids": []})
        rows = [
            (name, [cell(block.output, places) for places in cells])
            for name, cells in zip(block.row_names, block.cells, strict=True)
        ]
        tab["grids"].append(
            {
                "output": rule_set.outputs[block.output].name,
                "corner": block.corner,
                "columns": block.column_names,
                "rows": rows,
            }
        )
    return list(tabs.values())


def editor(sheet: Sheet) -> dict[str, Any]:
    base = sheet.base

    def field(name: str, label: str, output: fuzzy.Variable | None = None) -> Cell:
        value = sheet.spellings.get(name) or sheet.fields.get(name, "")
        level = "error" if name in sheet.errors else "warning" if name in sheet.warnings else ""
        problems = [*sheet.errors.get(name, ()), *sheet.warnings.get(name, ())]
        return {
            "name": name,
            "label": label,
            "value": value,
            "level": level,
            "problem": "; ".join(problems),
            "shade": shade(value, output) if output else 0,
        }

    outputs = sheet.variables[len(base.inputs) :]

    def cell(output: int, places: tuple[int, ...]) -> Cell:
        at = ", ".join(
            f"{each.name} {each.names[t]}" for each, t in zip(base.inputs, places, strict=True)
        )
        return field(
            cell_field(output, places), f"{base.outputs[output].name} at {at}", outputs[output]
        )

    def listed(r: int) -> dict[str, Any]:
        cells = [
            field(
                f"rule-{r}-{v}",
                f"Rule {r + 1}, {each.name}",
                each if v >= len(base.inputs) else None,
            )
            for v, each in enumerate(sheet.variables)
        ]
        cells.append(field(f"weight-{r}", f"Rule {r + 1}, weight"))
        return {
            "cells": cells,
            "join": field(f"join-{r}", f"Rule {r + 1}, join") | {"choices": ("and", "or")},
        }

    def variable(v: int, stored: fuzzy.Variable) -> dict[str, Any]:
        is_output, name = v >= len(base.inputs), stored.name
        shapes = [shape for shape in SHAPES if is_output or shape not in VALUES]
        terms = [
            (
                field(f"term-{v}-{t}-name", f"{name}, term {t + 1}, name"),
                field(f"term-{v}-{t}-shape", f"{name}, term {t + 1}, shape") | {"choices": shapes},
                field(f"term-{v}-{t}", f"{name}, term {t + 1}, points"),
            )
            for t in range(len(stored.terms) + 1)
        ]
        terms[-1][1]["value"] = terms[-1][1]["value"] or (
            stored.terms[-1].shape if stored.terms else ""
        )
        settings = [
            field(f"name-{v}", "Output" if is_output else "Input"),
            field(f"range-{v}", "Range"),
        ]
        settings += [field(f"default-{v}", "If no rule fires")] * is_output
        return {"settings": settings, "terms": terms, "fields": [*settings, *chain(*terms)]}

    tabs = _grids(base, cell)
    rules = [] if tabs else [listed(r) for r in range(len(base.rules) + SPARE_RULES)]
    rows = [cells for tab in tabs for grid in tab["grids"] for _, cells in grid["rows"]]
    return {
        "tabs": tabs,
        "listed": rules,
        "rule_fields": list(chain(*rows, *(rule["cells"] for rule in rules))),
        "errors": sheet.errors.get("", []),
        "warnings": sheet.warnings.get("", []),
        "names": [each.name for each in base.variables],
        "variables": [variable(v, each) for v, each in enumerate(base.variables)],
        "gains": [field(f"gain-{name}", name) for name in base.gains],
        "methods": [
            field(f"method-{name}", name.capitalize()) | {"choices": choices}
            for name, choices in METHOD_CHOICES.items()
        ],
    }


def firing_table(
    rule_set: fuzzy.RuleSet, fired: Mapping[str, int], inferences: int
) -> dict[str, Any]:
    """Each rule with its conclusions, and the share of inferences in which it fired."""

    def described(index: int | None, names: tuple[str, ...]) -> Cell:
        share = fired.get(str(index), 0) / max(inferences, 1)
        percent = f"{100 * share:.0f}" if share >= 0.01 else "<1" if share else ""
        return {
            "rule": index,
            "terms": " ".join(names),
            "percent": percent,
            "heat": min(math.ceil(4 * math.sqrt(share)), 4),
        }

    by_cell = {rule.when: (index, rule.then) for index, rule in enumerate(rule_set.rules)}

    def cell(output: int, places: tuple[int, ...]) -> Cell:
        when = tuple(each.names[t] for each, t in zip(rule_set.inputs, places, strict=True))
        return described(*by_cell.get(when, (None, ())))

    # A rule fires for all its outputs at once, so one grid serves them all.
    tabs = [tab["grids"][0] | {"title": tab["title"]} for tab in _grids(rule_set, cell)]
    rules = (
        []
        if tabs
        else [(rule.when, described(index, rule.then)) for index, rule in enumerate(rule_set.rules)]
    )
    return {
        "grids": tabs,
        "rules": rules,
        "inputs": rule_set.inputs,
        "outputs": ", ".join(each.name for each in rule_set.outputs),
    }
