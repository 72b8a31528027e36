import io
from dataclasses import replace

import openpyxl
import pytest

from controllers import fuzzy
from controllers.errors import InputError
from controllers.fuzzy.differences import differences
from controllers.fuzzy.fis_reading import read_fis
from machines.files.rule_files import FORMATS, read_rule_set
from tests.controllers.fuzzy.test_fis import VALUES, small

THICKNESS = fuzzy.load("thickness")
# Table 2 of Lee and Liao, as it is printed.
PRINTED = """CE\\E NB NM NS ZE PS PM PB
PB ZE NS NM NB NB NB NB
PM PS ZE NS NM NB NB NB
PS PM PS ZE NS NM NB NB
ZE PB PM PS ZE NS NM NB
NS PB PB PM PS ZE NS NM
NM PB PB PB PM PS ZE NS
NB PB PB PB PB PM PS ZE""".replace(" ", ",")
TITLED = "Table 2;;\n\n;" + PRINTED.lower().replace(",", " ; ").replace("\n", "\n;") + "\n\n;A note"
ODD = read_fis(small("-1 1, 1 (0.5) : 2\n0 1, 2 (1) : 1", VALUES, kind="sugeno", defuzz="wtaver"))


@pytest.mark.parametrize("ending", ["json", "csv", "xlsx", "fis"])
@pytest.mark.parametrize(
    "rules", [*map(fuzzy.load, fuzzy.BUILT_IN), ODD], ids=[*fuzzy.BUILT_IN, "odd"]
)
def test_an_exported_set_comes_back_the_same(rules, ending):
    again, warnings = read_rule_set(FORMATS[ending].write(rules))
    assert (differences(rules, again), warnings, again.name) == ([], [], rules.name)


def test_the_export_is_the_grid_that_the_paper_prints():
    lines = FORMATS["csv"].write(THICKNESS).decode("utf-8-sig").splitlines()
    assert "\n".join(lines[1:9]).replace(" \\ ", "\\") == PRINTED


def transposed(text):
    rows = zip(*(line.split(",") for line in text.splitlines()), strict=True)
    return "\n".join(map(",".join, rows)).replace("CE\\E", "E / CE")


@pytest.mark.parametrize(
    "data",
    [
        PRINTED.encode(),
        transposed(PRINTED).encode(),
        TITLED.encode("utf-16"),
        PRINTED.replace("ZE", "Z0").replace(",", "\t").encode(),
        PRINTED.replace("PB", "РВ").replace("NM", "NМ").encode("utf-8"),
        PRINTED.replace("PB", "РВ").replace("NM", "NМ").encode("cp1251"),
    ],
    ids=["printed", "transposed", "titled", "zeros", "cyrillic", "cp1251"],
)
def test_a_grid_as_people_save_it_finds_its_built_in_set(data):
    assert differences(THICKNESS, read_rule_set(data)[0]) == []


def test_a_grid_that_names_no_inputs_needs_a_base_and_gets_a_warning():
    data = PRINTED.replace("CE\\E", "").encode()
    with pytest.raises(InputError, match="could be for thickness or sinker-gap"):
        read_rule_set(data)
    rules, (warning,) = read_rule_set(data, THICKNESS)
    assert differences(THICKNESS, rules) == []
    assert "CE \\ E" in warning


@pytest.mark.parametrize("name", fuzzy.BUILT_IN)
def test_a_plain_list_of_rules_is_read(shared, name):
    data = (shared / "reference" / f"{name.replace('-', '_')}_rules.csv").read_bytes()
    assert read_rule_set(data)[0] == fuzzy.load(name)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            PRINTED.replace("PM,PS,ZE,NS,NM,NB,NB,NB", "PM,PS,ZE,XX,NM,YY,NB,NB"),
            "row 3: dU has no term XX; row 3: dU has no term YY",
        ),
        (PRINTED.replace("\nPM,", "\nPB,"), "row 3: PB is no further row"),
        (PRINTED + ",ZE", "row 8 has more cells"),
        (PRINTED + "\n" + PRINTED, "given twice"),
        ("E,CE,dU\nPB,PB", "row 2: a rule needs a term"),
        ("E,CE,dU\nPB,,NB", "row 2: a rule needs a term"),
        ("E,C,dU\nPB,PB,NB\nPM,PB,NB", "neither a grid nor a list"),
        ("a,b\n1,2", "neither a grid nor a list of rules on E, CE, dU"),
        (PRINTED + "\ndefinitions\ncolour,red", "row 10: this is no name"),
    ],
    ids=range(9),
)
def test_what_is_wrong_is_named_with_its_row(text, message):
    with pytest.raises(InputError, match=message):
        read_rule_set(text.encode(), THICKNESS)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PRINTED.splitlines()[0], "row 1: this grid has a header but no rows"),
        ("E,CE,dU\n??,PB,ZE\nNM,PB,NS\nNS,PB,NM", r"row 2: E has no term \?\?"),
    ],
    ids=["grid", "list"],
)
def test_a_faulty_table_is_not_taken_for_another_built_in_set(text, message):
    with pytest.raises(InputError, match=message):
        read_rule_set(text.encode())


def test_names_never_become_formulas_and_still_come_back():
    rules = replace(THICKNESS, name="=1+1")
    assert b"'=1+1" in FORMATS["csv"].write(rules)
    sheet = openpyxl.load_workbook(io.BytesIO(FORMATS["xlsx"].write(rules))).active
    assert "f" not in {cell.data_type for row in sheet.rows for cell in row}
    assert {read_rule_set(FORMATS[ending].write(rules))[0].name for ending in ("csv", "xlsx")} == {
        "=1+1"
    }
