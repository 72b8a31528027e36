"""A rule set laid out as the papers print it, and term names as people type them."""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from controllers.fuzzy.ruleset import RuleSet
from controllers.fuzzy.terms import ANY, NOT, Rule, Variable

MOST_CELLS = 4000

_LOOK_ALIKES = str.maketrans("АВЕЅКМНОРСТХ0", "ABESKMHOPCTXO")
_ZEROS = {"ZE", "ZO", "Z", "ZR"}


class Layout(NamedTuple):
    """Which input runs down the rows, across the columns, and from block to block."""

    rows: int = 0
    columns: int = 1
    blocks: int | None = None
    falling_columns: bool = False


class Block(NamedTuple):
    """One printed table. `cells[r][c]` has a term's place for each input.

    `title` names the term of a third input, and is empty without one.
    """

    output: int
    title: str
    corner: str
    row_names: list[str]
    column_names: list[str]
    cells: list[list[tuple[int, ...]]]


_PRINTED = {("E", "CE"): Layout(1, 0), ("e1", "e2", "ce"): Layout(1, 2, 0, falling_columns=True)}


def usual_layout(rule_set: RuleSet) -> Layout | None:
    usual = {2: Layout(), 3: Layout(1, 2, 0)}.get(len(rule_set.inputs))
    return _PRINTED.get(tuple(each.name for each in rule_set.inputs), usual)


def layout_of(rule_set: RuleSet) -> Layout | None:
    """None unless every rule is plain, and is the only one of its cell."""
    conditions = {rule.when for rule in rule_set.rules if rule.is_plain and ANY not in rule.when}
    cells = math.prod(len(each.terms) for each in rule_set.inputs) * len(rule_set.outputs)
    return (
        usual_layout(rule_set)
        if len(conditions) == len(rule_set.rules) and cells <= MOST_CELLS
        else None
    )


def cell_of(rule_set: RuleSet, rule: Rule) -> tuple[int, ...]:
    """Where a rule of a grid stands: its term's place for each input."""
    pairs = zip(rule_set.inputs, rule.when, strict=True)
    return tuple(variable.names.index(name) for variable, name in pairs)


def blocks_of(rule_set: RuleSet, layout: Layout) -> Iterator[Block]:
    def places(axis: int, falling: bool) -> list[int]:
        return sorted(range(len(rule_set.inputs[axis].terms)), reverse=falling)

    rows, columns = places(layout.rows, True), places(layout.columns, layout.falling_columns)
    down, across = rule_set.inputs[layout.rows], rule_set.inputs[layout.columns]
    corner = f"{down.name} \\ {across.name}"
    row_names, column_names = [down.names[t] for t in rows], [across.names[t] for t in columns]
    titles = {0: ""}
    if layout.blocks is not None:
        third = rule_set.inputs[layout.blocks]
        titles = {t: f"{third.name} = {third.names[t]}" for t in places(layout.blocks, True)}

    def cell(row: int, column: int, of_term: int) -> tuple[int, ...]:
        by_axis = {layout.rows: row, layout.columns: column, layout.blocks: of_term}
        return tuple(by_axis[axis] for axis in range(len(rule_set.inputs)))

    for of_term, title in titles.items():
        cells = [[cell(row, column, of_term) for column in columns] for row in rows]
        for output in range(len(rule_set.outputs)):
            yield Block(output, title, corner, row_names, column_names, cells)


def term_meant(typed: str, variable: Variable) -> str | None:
    """Forgives letter case, ZE for ZO, and Cyrillic letters that look like Latin ones."""
    typed = typed.strip()
    if typed in ("", ANY) or typed in variable.names:
        return typed or ANY
    if typed.lower().startswith(NOT):
        meant = term_meant(typed[len(NOT) :], variable)
        return NOT + meant if meant in variable.names else None
    spellings = {_folded(typed)}
    with suppress(UnicodeError):  # A Windows-1251 file, read as Windows-1252.
        spellings.add(_folded(typed.encode("cp1252").decode("cp1251")))
    found = [name for name in variable.names if _folded(name) in spellings]
    return found[0] if len(found) == 1 else None if found or typed not in "-–" else ANY


def _folded(name: str) -> str:
    folded = name.upper().translate(_LOOK_ALIKES)
    return "ZO" if folded in _ZEROS else folded
