"""Rule grids as a spreadsheet holds them."""

import re

from controllers.fuzzy import ANY, Rule, RuleSet, RuleSetError, Variable
from controllers.fuzzy.grids import term_meant, usual_layout
from machines.files.rows import Row

UNKNOWN_INPUTS = "does not name two inputs"


def place_of(name: str, cells: list[str]) -> int | None:
    folded = [cell.casefold() for cell in cells]
    return (
        cells.index(name)
        if name in cells
        else folded.index(name.casefold())
        if name.casefold() in folded
        else None
    )


def read_term(text: str, variable: Variable, row: Row, problems: list[str]) -> str:
    if (name := term_meant(text, variable)) is None:
        problems.append(f"row {row.number}: {variable.name} has no term {text[:40]}")
    return name or ANY


class Grids:
    """Reads blocks of an optional title, a header of column terms, and a row to each row term."""

    def __init__(self, base: RuleSet) -> None:
        self.warnings: dict[str, None] = {}
        self._base = base
        self._said: dict[tuple[str, ...], list[str]] = {}
        self._problems: list[str] = []
        self._title: list[str] = []
        self._columns: list[str] = []
        self._rows_left: list[str] = []

    def read(self, row: Row) -> None:
        if self._rows_left and row.cells[0] and "\\" not in row.cells[0]:
            name = term_meant(row.cells[0], self._base.inputs[self._down])
            if name in self._rows_left:
                self._read_cells(row, name)
                return
            if len(row.cells) > max(2, len(self._columns) / 2):
                self._problems.append(
                    f"row {row.number}: {row.cells[0][:40]} is no further row of this grid"
                )
                return
        if not self._read_header(row):
            self._title, self._rows_left = [*self._title, *row.cells], []

    def rules(self) -> tuple[Rule, ...]:
        if self._columns and not self._said and not self._problems:
            self._problems.append(f"row {self._header_row}: this grid has a header but no rows")
        if self._problems or not self._said:
            names = ", ".join(each.name for each in self._base.variables)
            raise RuleSetError(
                *self._problems or [f"there is neither a grid nor a list of rules on {names}"]
            )
        return tuple(
            Rule(when, tuple(then)) for when, then in self._said.items() if set(then) != {ANY}
        )

    def _read_header(self, row: Row) -> bool:
        inputs, usual = self._base.inputs, usual_layout(self._base)
        named = [
            place_of(name.strip(), [each.name for each in inputs])
            for name in re.split(r"[\\/]", row.cells[0])
        ]
        if usual is None or len(row.cells) < 2:
            return False
        if (
            len(named) == 2
            and named[0] is not None
            and named[1] is not None
            and named[0] != named[1]
        ):
            self._down, self._across = named[0], named[1]
        elif term_meant(row.cells[0], inputs[usual.rows]) in (None, ANY) and {
            term_meant(cell, inputs[usual.columns]) for cell in row.cells[1:]
        } == set(inputs[usual.columns].names):
            # With no names to go by, only a row of all the terms is told from a rule in a list.
            if len(named) > 1:
                self._problems.append(f"row {row.number}: {row.cells[0][:40]} {UNKNOWN_INPUTS}")
            self._down, self._across = usual.rows, usual.columns
            corner = f"{inputs[usual.rows].name} \\ {inputs[usual.columns].name}"
            self.warnings[
                f"A grid does not name its inputs, so it is read as rows \\ columns = {corner}."
            ] = None
        else:
            return False
        self._columns = [
            read_term(cell, inputs[self._across], row, self._problems) for cell in row.cells[1:]
        ]
        self._header_row, self._rows_left = row.number, list(inputs[self._down].names)
        self._read_title(row)
        return True

    def _read_title(self, header: Row) -> None:
        inputs, outputs = self._base.inputs, self._base.outputs
        places = [place_of(cell, [each.name for each in outputs]) for cell in self._title]
        self._output = next((at for at in reversed(places) if at is not None), 0)
        if len(outputs) > 1 and not any(at is not None for at in places):
            self._problems.append(
                f"row {header.number}: the row above must name this grid's output"
            )
        self._when = [ANY] * len(inputs)
        for third in set(range(len(inputs))) - {self._down, self._across}:
            pairs = [cell.partition("=") for cell in self._title]
            given = [
                term
                for name, _, term in pairs
                if name.strip().casefold() == inputs[third].name.casefold() and term
            ]
            if given:
                self._when[third] = read_term(given[-1], inputs[third], header, self._problems)
            else:
                self._problems.append(
                    f"row {header.number}: the row above must say {inputs[third].name} = a term"
                )
        self._title = []

    def _read_cells(self, row: Row, name: str) -> None:
        self._rows_left.remove(name)
        outputs = self._base.outputs
        if len(row.cells) > len(self._columns) + 1:
            self._problems.append(f"row {row.number} has more cells than the grid has columns")
        for column, text in zip(self._columns, row.cells[1:], strict=False):
            self._when[self._down], self._when[self._across] = name, column
            then = self._said.setdefault(tuple(self._when), [ANY] * len(outputs))
            if then[self._output] != ANY:
                self._problems.append(
                    f"row {row.number}: the cell in column {column} is given twice"
                )
            then[self._output] = read_term(text, outputs[self._output], row, self._problems)
