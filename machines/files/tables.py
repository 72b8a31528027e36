"""The one reader for saved tables: CSV, TSV and XLSX."""

import csv
import io
import math
import re
import zipfile
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from controllers.errors import InputError
from machines.files.text import check_size, decode

MOST_CELLS = 5_000_000
LARGEST_WORKBOOK_BYTES = 200_000_000

_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?", re.IGNORECASE | re.ASCII)
_MAY_BE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_UNIT = re.compile(r"[(\[]?([kmuµμn]?[sva]|seconds?|volts?|amps?|amperes?)[)\]]?|", re.IGNORECASE)
_DELIMITERS = "\t;|,"


class Row(NamedTuple):
    number: int
    cells: list[str]


@dataclass(frozen=True)
class NumberTable:
    header: list[str]
    rows: list[list[float]]


def read_numbers(data: bytes, wanted: Sequence[str] = (), with_units: bool = False) -> NumberTable:
    """Numbers under a header. Title rows above it, empty rows and empty columns are dropped.

    Where the header has all the `wanted` names, those columns are taken, in that order.
    `with_units` allows for an instrument's file: any preamble, and a row of units under the names.
    """
    rows, delimiter = read_rows(data)
    if not rows:
        raise InputError("the file is empty")
    first = _first_data_row(rows, any_preamble=with_units)
    if first == 0:
        raise InputError(f"row {rows[0].number}: a header with the columns' names must come first")
    header, body = rows[first - 1], rows[first:]
    if with_units and first > 1 and all(map(_UNIT.fullmatch, header.cells)):
        above = rows[first - 2].cells
        if sum(map(bool, above)) == sum(map(bool, header.cells)):
            merged = [
                name and f"{name} ({unit.strip('()[]')})"
                for name, unit in zip(above, header.cells, strict=False)
            ]
            header = Row(header.number, merged)
    named = [place for place, name in enumerate(header.cells) if name]
    names = [name.casefold() for name in header.cells]
    by_name = wanted and all(names.count(name.casefold()) == 1 for name in wanted)
    used = [names.index(name.casefold()) for name in wanted] if by_name else named
    marks = DecimalMarks(body, usual="," if delimiter == ";" else ".")

    def numbers(row: Row) -> list[float]:
        cells = row.cells + [""] * (len(header.cells) - len(row.cells))
        if sum(map(bool, cells)) > sum(bool(cells[place]) for place in named):
            raise InputError(f"row {row.number} has a value in a column that has no name")
        return [marks.parse(cells[p], f"row {row.number}, column {header.cells[p]}") for p in used]

    return NumberTable([header.cells[place] for place in used], [numbers(row) for row in body])


def read_rows(data: bytes) -> tuple[list[Row], str]:
    """The rows that hold anything, with trimmed cells, and the delimiter (none for XLSX)."""
    if check_size(data).startswith(b"PK\x03\x04"):
        raw, delimiter = _workbook_rows(data), ""
    elif data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old .xls workbook; save it as .xlsx or CSV")
    else:
        text = decode(data)
        delimiter = _delimiter(text)
        raw = _text_rows(text, delimiter)
    rows, cells_read = [], 0
    for number, cells in raw:
        cells_read += len(cells) + 1
        if cells_read > MOST_CELLS:
            raise InputError(f"the table has more than {MOST_CELLS:,} cells")
        cells = [cell.strip().replace("\N{MINUS SIGN}", "-") for cell in cells]
        if any(cells):
            rows.append(Row(number, cells))
    return rows, delimiter


class DecimalMarks:
    """Whether `1,234` is one and a bit or over a thousand shows only in the rest of the table."""

    def __init__(self, rows: list[Row], usual: str) -> None:
        self._proven = {
            mark
            for row in rows
            for cell in row.cells
            for mark in ".,"
            if mark in cell and _NUMBER.fullmatch(cell) and not _MAY_BE_THOUSANDS.fullmatch(cell)
        } or {usual}

    def parse(self, cell: str, where: str) -> float:
        if not cell:
            raise InputError(f"{where}: the value is missing")
        if not _NUMBER.fullmatch(cell) or math.isinf(value := float(cell.replace(",", "."))):
            raise InputError(f"{where}: '{cell[:40]}' is not a finite number")
        if _MAY_BE_THOUSANDS.fullmatch(cell) and self._proven != {cell[-4]}:
            raise InputError(
                f"{where}: '{cell}' could mean {value:g} or {value * 1000:g}; "
                "use one decimal mark throughout, and no thousands separator"
            )
        return value


def _first_data_row(rows: list[Row], any_preamble: bool) -> int:
    """The row under the header. Titles may hold numbers, but are narrower than the table."""
    width = Counter(sum(map(bool, row.cells)) for row in reversed(rows)).most_common(1)[0][0]
    below_header = False
    for place, row in enumerate(rows):
        filled = sum(map(bool, row.cells))
        numbers = sum(bool(_NUMBER.fullmatch(cell)) for cell in row.cells)
        if (filled >= width and numbers > (filled / 2 if any_preamble else filled - 1)) or (
            below_header and (numbers or width > 1)
        ):
            return place
        below_header = below_header or (filled >= width and not numbers and not any_preamble)
    if len(rows) > 1:
        raise InputError(f"row {rows[1].number}: there are no numbers under the header")
    return 1


def _delimiter(text: str) -> str:
    """The first that the last line holds. A lone comma may be a decimal mark, so it goes last."""
    lines = [line for line in text.split("\n", 200)[:200] if line.strip()]
    if lines and (declared := re.fullmatch(r'"?sep=(.)"?', lines[0].strip())):
        return declared[1]
    for delimiter in _DELIMITERS:
        if sum(delimiter in line.strip() for line in lines) > len(lines) / 2:
            named = any(delimiter in line and re.search(r"[^\d\s.,eE+-]", line) for line in lines)
            return delimiter if named or not re.search(r"[^\d\s.,eE+-]", lines[0]) else ";"
    return ","


def _text_rows(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            if not (reader.line_num == 1 and cells and cells[0].startswith("sep=")):
                yield reader.line_num, cells
    except csv.Error as error:
        raise InputError(f"row {reader.line_num}: {error}") from None


def _workbook_rows(data: bytes) -> Iterator[tuple[int, list[str]]]:
    import openpyxl  # Slow to import, and seldom needed.

    try:
        unpacked = sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(data)).infolist())
        if unpacked > LARGEST_WORKBOOK_BYTES:
            raise ValueError(f"it unpacks to more than {LARGEST_WORKBOOK_BYTES / 1e6:g} MB")
        workbook = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        for number, values in enumerate(workbook.worksheets[0].values, start=1):
            yield number, ["" if value is None else str(value) for value in values]
    except Exception as error:  # A damaged workbook fails in any of a dozen ways.
        raise InputError(f"cannot read the workbook: {error}") from None
