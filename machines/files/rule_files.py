"""Rule sets in and out of files of every kind."""

import csv
import io
import json
from collections.abc import Callable
from typing import NamedTuple

from controllers import fuzzy
from controllers.errors import InputError
from controllers.fuzzy import documents
from controllers.fuzzy.c_header import write_c_header
from controllers.fuzzy.fis_reading import is_fis
from controllers.fuzzy.fis_writing import write_fis
from controllers.text import decode
from machines.files import rule_tables
from machines.files.rows import as_text, is_workbook, read_rows
from machines.files.rule_grids import UNKNOWN_INPUTS


def read_rule_set(
    data: bytes, base: fuzzy.RuleSet | None = None
) -> tuple[fuzzy.RuleSet, list[str]]:
    """With warnings. Bare rules take the rest from `base`, or from the built-in set they fit."""
    documents.check_length(data)
    if not is_workbook(data) and (is_fis(text := decode(data)) or text.lstrip().startswith("{")):
        return documents.from_text(text), []
    rows, delimiter = read_rows(data)
    if not rows:
        raise InputError("the file is empty")
    if base or rule_tables.has_definitions(rows):
        return rule_tables.from_rows(rows, delimiter, base or fuzzy.load("thickness"))
    fitting, failures = {}, []
    for name in fuzzy.BUILT_IN:
        try:
            fitting[name] = rule_tables.from_rows(rows, delimiter, fuzzy.load(name))
        except fuzzy.RuleSetError as error:
            failures += [error] * str(error).startswith("row")
    if len(fitting) == 1:
        return next(iter(fitting.values()))
    if failures and not fitting:
        raise min(failures, key=lambda error: (UNKNOWN_INPUTS in str(error), len(error.problems)))
    could_be = f"could be for {' or '.join(fitting)}" if fitting else "fits no built-in set"
    raise InputError(
        f"this table has no definitions, and {could_be}; name its variables as that set does"
    )


def load_rule_set(name_or_path: str) -> tuple[fuzzy.RuleSet, list[str]]:
    if name_or_path in fuzzy.BUILT_IN:
        return fuzzy.load(name_or_path), []
    return read_rule_set(documents.read_rule_file(name_or_path))


def _csv(rule_set: fuzzy.RuleSet) -> bytes:
    file = io.StringIO()
    rows = rule_tables.to_rows(rule_set)
    csv.writer(file).writerows(
        [as_text(c) if isinstance(c, str) else c for c in row] for row in rows
    )
    return file.getvalue().encode("utf-8-sig")


def _xlsx(rule_set: fuzzy.RuleSet) -> bytes:
    import openpyxl  # Slow to import, and seldom needed.
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    workbook, file = openpyxl.Workbook(), io.BytesIO()
    sheet = workbook.worksheets[0]
    sheet.column_dimensions["A"].width = 16
    for number, row in enumerate(rule_tables.to_rows(rule_set), start=1):
        for place, value in enumerate(row, start=1):
            if isinstance(value, str):
                sheet.cell(number, place, ILLEGAL_CHARACTERS_RE.sub(" ", value)).data_type = "s"
            else:
                sheet.cell(number, place, value)
    workbook.save(file)
    return file.getvalue()


class Format(NamedTuple):
    label: str
    write: Callable[[fuzzy.RuleSet], bytes]


FORMATS = {
    "json": Format("JSON", lambda rules: json.dumps(fuzzy.to_document(rules), indent=1).encode()),
    "csv": Format("CSV", _csv),
    "xlsx": Format("XLSX", _xlsx),
    "fis": Format("MATLAB .fis", lambda rules: write_fis(rules).encode()),
    "h": Format("C header", lambda rules: write_c_header(rules).encode()),
}
