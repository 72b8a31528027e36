"""From a saved CSV, TSV or XLSX file to rows of text."""

import csv
import io
import re
import zipfile
from collections.abc import Iterator
from typing import NamedTuple

from controllers.errors import InputError
from controllers.text import check_size, decode

MOST_CELLS = 5_000_000
LARGEST_WORKBOOK_BYTES = 200_000_000

_XLSX, _XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_DELIMITERS = "\t;|,"


class Row(NamedTuple):
    number: int
    cells: list[str]


def as_text(text: str) -> str:
    """A spreadsheet would run a cell that starts like a formula. A leading quote keeps it text."""
    return (
        f"'{text}" if text.lstrip().startswith(tuple("=+-@")) or text[:1] in ("\t", "\r") else text
    )


def is_workbook(data: bytes) -> bool:
    return data.startswith((_XLSX, _XLS))


def read_rows(data: bytes) -> tuple[list[Row], str]:
    """The rows that hold anything, with trimmed cells, and the delimiter (none for XLSX)."""
    if check_size(data).startswith(_XLSX):
        raw, delimiter = _workbook_rows(data), ""
    elif data.startswith(_XLS):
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


def _delimiter(text: str) -> str:
    """The first that most lines hold. A comma may be a decimal mark, so it goes last."""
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
