"""A rule set as the rows of a spreadsheet: its grids or its list, and then its definitions."""

import re
from dataclasses import replace

from controllers.fuzzy import ANY, Methods, Rule, RuleSet, RuleSetError, Term, Variable
from controllers.fuzzy.grids import blocks_of, cell_of, layout_of
from machines.files.rows import Row
from machines.files.rule_grids import Grids, place_of, read_term
from machines.files.tables import DecimalMarks

DEFINITIONS = "definitions"

Cells = list[str | float]


def to_rows(rule_set: RuleSet) -> list[Cells]:
    rows: list[Cells] = []
    if layout := layout_of(rule_set):
        said = {cell_of(rule_set, rule): rule.then for rule in rule_set.rules}
        for block in blocks_of(rule_set, layout):
            output = rule_set.outputs[block.output].name
            rows.append([output, block.title] if block.title else [output])
            rows.append([block.corner, *block.column_names])
            for name, cells in zip(block.row_names, block.cells, strict=True):
                rows.append(
                    [name, *(said[cell][block.output] if cell in said else "" for cell in cells)]
                )
            rows.append([])
    else:
        rows.append([*(each.name for each in rule_set.variables), "weight", "join"])
        rows += [
            [*rule.when, *rule.then, rule.weight, "or" if rule.any_of else "and"]
            for rule in rule_set.rules
        ]
        rows.append([])

    rows += [[DEFINITIONS], ["name", rule_set.name]]
    rows += [["method", name, method] for name, method in rule_set.methods._asdict().items()]
    rows += [["gain", name, gain] for name, gain in rule_set.gains.items()]
    for side, variables in (("input", rule_set.inputs), ("output", rule_set.outputs)):
        for each in variables:
            rows.append(
                [side, each.name, each.low, each.high, *[each.default] * (side == "output")]
            )
            rows += [["term", term.name, term.shape, *term.points] for term in each.terms]
    return rows


def has_definitions(rows: list[Row]) -> bool:
    return any(_is_marker(row) for row in rows)


def from_rows(rows: list[Row], delimiter: str, base: RuleSet) -> tuple[RuleSet, list[str]]:
    """With warnings. A file without definitions takes all but its rules from `base`."""
    # A table may start in any column, and its title in an earlier one.
    starts = [next(at for at, cell in enumerate(row.cells) if cell) for row in rows]
    wide = [start for start, row in zip(starts, rows, strict=True) if sum(map(bool, row.cells)) > 1]
    indent = min(wide, default=0)
    rows = [
        Row(row.number, _trimmed(row.cells[min(indent, start) :]))
        for start, row in zip(starts, rows, strict=True)
    ]
    end = next((place for place, row in enumerate(rows) if _is_marker(row)), len(rows))
    marks = DecimalMarks(rows, usual="," if delimiter == ";" else ".")
    base = _defined(rows[end + 1 :], marks) if end < len(rows) else base

    names = [each.name for each in base.variables]
    for place, row in enumerate(rows[:end]):
        columns = [place_of(name, row.cells) for name in names]
        if None not in columns and len(set(columns)) == len(names):
            return replace(base, rules=_listed(rows[place], rows[place + 1 : end], base, marks)), []
    grids = Grids(base)
    for row in rows[:end]:
        grids.read(row)
    return replace(base, rules=grids.rules()), list(grids.warnings)


def _is_marker(row: Row) -> bool:
    return [cell.lower() for cell in row.cells if cell] == [DEFINITIONS]


def _trimmed(cells: list[str]) -> list[str]:
    """Without empty cells at the end, or the quote that keeps a cell from being a formula."""
    filled = max(at for at, cell in enumerate(cells) if cell) + 1
    return [re.sub(r"^'(?=[=+@-])", "", cell) for cell in cells[:filled]]


def _defined(rows: list[Row], marks: DecimalMarks) -> RuleSet:
    name, methods, gains = "unnamed", {}, {}
    sides: dict[str, list[Variable]] = {"input": [], "output": []}
    last: list[Variable] = []
    for row in rows:
        kind, label, *rest = [row.cells[0].lower(), *(row.cells[1:] or [""])]
        texts = kind in ("term", "method")
        numbers = [marks.parse(cell, f"row {row.number}") for cell in rest[texts:]]
        if kind == "name":
            name = label
        elif kind == "method" and label.lower() in Methods._fields and rest:
            methods[label.lower()] = rest[0].lower()
        elif kind == "gain" and len(numbers) == 1:
            gains[label] = numbers[0]
        elif kind in sides and len(numbers) in (2, 3):
            last = sides[kind]
            last.append(Variable(label, numbers[0], numbers[1], (), *numbers[2:]))
        elif kind == "term" and last and rest:
            last[-1] = replace(
                last[-1], terms=(*last[-1].terms, Term(label, rest[0].lower(), tuple(numbers)))
            )
        else:
            raise RuleSetError(
                f"row {row.number}: this is no name, method, gain, input, output or term"
            )
    inputs, outputs = tuple(sides["input"]), tuple(sides["output"])
    silent = Rule((ANY,) * len(inputs), (ANY,) * len(outputs))
    return RuleSet(name, inputs, outputs, (silent,), Methods(**methods), gains)


def _listed(header: Row, rows: list[Row], base: RuleSet, marks: DecimalMarks) -> tuple[Rule, ...]:
    rules: list[Rule] = []
    problems: list[str] = []

    def cell(row: Row, name: str, among: list[str] = header.cells) -> str:
        at = place_of(name, among)
        return row.cells[at] if at is not None and at < len(row.cells) else ""

    own = {each.name.casefold() for each in base.variables}
    # A variable may itself be called weight.
    others = (
        [""] * len(base.variables) + header.cells[len(base.variables) :]
        if own & {"weight", "join"}
        else header.cells
    )
    for row in rows:
        if not all(cell(row, each.name) for each in base.variables):
            problems.append(f"row {row.number}: a rule needs a term, or *, for every variable")
        names = tuple(
            read_term(cell(row, each.name), each, row, problems) for each in base.variables
        )
        weight = marks.parse(cell(row, "weight", others) or "1", f"row {row.number}")
        if (join := cell(row, "join", others).lower()) not in ("", "and", "or"):
            problems.append(f"row {row.number}: join is 'and' or 'or'")
        rules.append(
            Rule(names[: len(base.inputs)], names[len(base.inputs) :], weight, join == "or")
        )
    if problems:
        raise RuleSetError(*problems)
    return tuple(rules)
