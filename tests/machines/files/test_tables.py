import io

import openpyxl
import pytest

from controllers.errors import InputError
from machines.files.tables import read_numbers

ROWS = [[0.5, -1.25], [3, 0.125]]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1251"])
@pytest.mark.parametrize(
    "text",
    [
        "a,b\n0.5,-1.25\n3,0.125\n",
        "a;b\r\n0,5;-1,25\r\n3;0,125\r\n",
        "a\tb\r0,5\t-1,25\r3\t1.25e-1",
        'sep=,\n"a","b"\n"0,5","-1,25"\n3,".125"',
        "Таблица 1,\n\n a , b ,\n 0.5 , -1.25 ,\n,,\n+3, 0.125,\n\n",
        "Run 7\n2026\n;a;b\n;0,5;-1,25\n;3;0,125",
    ],
)
def test_every_way_of_saving_gives_the_same_numbers(text, encoding):
    table = read_numbers(text.encode(encoding))
    assert (table.header, table.values.tolist()) == (["a", "b"], ROWS)


def test_a_workbook_gives_them_too():
    workbook, file = openpyxl.Workbook(), io.BytesIO()
    for row in [["Title"], [], ["a", "b"], *ROWS]:
        workbook.active.append(row)
    workbook.save(file)
    assert read_numbers(file.getvalue()).values.tolist() == ROWS


def test_one_column_with_decimal_commas_is_not_split():
    assert read_numbers(b"x\n0,5\n1,25\n").values.tolist() == [[0.5], [1.25]]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "empty"),
        (b"1,2\n3,4", "row 1: a header"),
        (b"a,b\n1,x\n3,4", "row 2, column b: 'x' is not a finite number"),
        (b"a,b\nx,y\n3,4", "row 2, column a: 'x'"),
        (b"a,b\n1,\n3,4\n5,6", "row 2, column b: the value is missing"),
        (b"a,b\n1,2\nnan,4", "row 3, column a"),
        (b"a,b\n1,2\n1e999,4", "row 3, column a"),
        (b"a,b\n1,2\n3,4\n3,4,5", "row 4 has a value in a column that has no name"),
        (b'a,b\n"1,234",0.5', "could mean 1.234 or 1234"),
        (b"a;b\n1.234;0,5", "could mean 1.234 or 1234"),
        (b"PK\x03\x04 not really", "cannot read the workbook"),
    ],
)
def test_what_is_wrong_is_named_with_its_row(data, message):
    with pytest.raises(InputError, match=message):
        read_numbers(data)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("row", ["{},0.25\n", "{};0,25;\r\n", "{}\t0,25\n", "{};0.25\r"])
def test_a_long_table_is_read_like_a_short_one(row, encoding):
    text = "Title\n" + row.format("a").replace("0.25", "b").replace("0,25", "b")
    text += "".join(map(row.format, range(20_000)))
    assert read_numbers(text.encode(encoding)).values.tolist() == [[n, 0.25] for n in range(20_000)]
    with pytest.raises(InputError, match="row 20003, column a"):
        read_numbers((text + row.format("nan")).encode(encoding))
