"""One table, saved in many ways, gives the same values or an error that names the cause."""

import csv
import io
from contextlib import suppress

import numpy as np
import openpyxl
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from tmf.errors import InputError
from tmf.readers.tables.table import TableOptions, read_table


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "table.csv"

    def read(content, expect=(), **options):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, TableOptions(**options), expect)

    return read


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


@pytest.mark.parametrize(
    "text",
    [
        "cycles,depth (mm)\n1000,0.5\n2000,1.25",
        "sep=;\nCycles;Depth [mm]\n1.000;0,5\n2.000;1,25\n;\n",
        'cycles,depth_mm\n"1,000",0.5\n"2,000",1.25\n',
        'cycles,depth_mm\n1000,"0,5"\n2000,"1,25"\n',
        "cycles depth (mm)\n1000 0,5\n2000 1,25\n",
        "# cycles depth_mm\n1.0e+03 5.0e-01\n# paused\n2.0e+03 1.25e+00\n",
        "Cycles   Depth mm\n  1000        0.5\n  2000       1.25\n",
        "Rig 3, run 12\nOperator,A\nRate,1\n\ncycles,depth\n-,mm\n1000,0.5\n\n2000,1.25\nTotal,1.75\n",
        "Count,Crack\ncycles,depth_mm,\n1000,0.5 mm,\n2000,1.25 mm,\n\nMeasured by eye, twice, on 3 May\n",
        "cycles\tdepth_mm\tremark\n1 000\t0.5\ta, b; 3\n2 000\t1.25\n",
        "cycles,depth_mm\n1000,0.5\nstopped overnight\ncycles,depth_mm\n2000,1.25\n",
        'cycles,"depth\n(mm)"\n1000,0.5\n2000,1.25\n',
        "cycles,\tdepth_mm\n1000,\t0.5\n2000,\t1.25\n",
    ],
)
@pytest.mark.parametrize("expect", [(), ("cycles", "depth_mm")])
def test_layouts(read, text, expect):
    table = read(text, expect)
    assert table.numbers("cycles").tolist() == [1000, 2000]
    assert table.numbers("depth_mm").tolist() == [0.5, 1.25]


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("a.b\n60\n", [60]),
        ("a.b\n60,5\n70,5\n", [60.5, 70.5]),
        ("Cases for May\n\na.b\n60\n70.5\n", [60, 70.5]),
        ("a.b\nforce\ndisplacement\n", ["force", "displacement"]),
        ("a.b\nauto\n5\nnone\n", ["auto", 5, "none"]),
        ("a.b\nsteel 304.toml\nsteel 316.toml\n", ["steel 304.toml", "steel 316.toml"]),
        ("a.b,c.d\nforce,fixed\n", ["force"]),
        ("a.b;c.d\nTRUE;x\nfalse;y\n", [True, False]),
        ("c.d,a.b\nx,auto\ny,2\nz,none\n", ["auto", 2, "none"]),
        ("c.d,a.b\n1,2\n3,4\nauto,max\n", [2, 4, "max"]),
        ("Cases\nc.d,a.b\n1.125,2.125\n", [2.125]),
    ],
)
def test_sweep_rows(read, text, values):
    found = read(text).entries("a.b")
    assert [(value, type(value)) for value in found] == [(value, type(value)) for value in values]


def test_names_units_and_lines(read):
    table = read("Title\n\nTime/s,Inner Mid [degC],T1.1,a_mm\n0,1,2,3\n\n1,2,3,4\n")
    assert table.lines == [4, 6]
    assert [table.unit(name) for name in ("time", "inner_mid", "T1.1", "a (mm)")] == ["s", "°C", None, "mm"]
    assert not table.has("T11") and not table.has("a_in")
    with pytest.raises(InputError, match=r"Did you mean 'Inner Mid \[degC\]'"):
        table.numbers("iner mid degC")


@pytest.mark.parametrize("mark", ["", "-9.9E+37", "+++++", "OVER", "#N/A", "NaN", "-inf", "BURNOUT"])
def test_gaps(read, mark):
    table = read(f"a,b\n1,{mark}\n2,5\n")
    np.testing.assert_array_equal(table.numbers("b", gaps=True), [np.nan, 5])
    with pytest.raises(InputError, match=r"table.csv: line 2, column 'b': .* Enter a number"):
        table.numbers("b")


def test_a_mark_that_could_be_either_is_asked_for(read):
    text = "a;b\n1;1,234\n"
    with pytest.raises(InputError, match=r"could be 1234 or 1\.234. Set decimal"):
        read(text).numbers("b")
    assert read(text, decimal=",").numbers("b") == [1.234]
    assert read(text, decimal=".").numbers("b") == [1234]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b\n1,2,5\n2,3,5\n", "line 2 has 3 cells"),
        ("a b c\n1 2 3\n4 5\n6 7 8\n", "line 3 has 2 cells"),
        ("a,b\n1,2 in\n", "not a number"),
        ("a,b\n1,2\n2,3O\n", "line 3, column 'b': '3O'"),
        ('a,b\n1,"2\n3,4\n', "line 2: a quote"),
        ("1,2.5\n3,4.5\n", "no headings"),
        ("a,b\n", "no rows of data"),
        ("b (mm),b (in)\n1,2\n", "could mean columns 1"),
    ],
)
def test_faults(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text).numbers("b")


def test_workbook_sheets(read):
    content = workbook(
        Notes=[["x", "y"], [1, 2]], Data=[["Title"], [], [None, "a", "b"], [None, 1.234, "2,5"]]
    )
    for table in (read(content, ["a"]), read(content, sheet="Data")):
        assert (table.headings, table.lines) == (["a", "b"], [4])
        assert (table.entries("a"), table.entries("b")) == ([1.234], [2.5])
    for options, message in [({}, "several sheets"), ({"sheet": "Dta"}, "Did you mean 'Data'")]:
        with pytest.raises(InputError, match=message):
            read(content, **options)
    with pytest.raises(InputError, match="damaged"):
        read(content[:500])


@settings(derandomize=True, database=None, deadline=None, max_examples=250)
@given(
    width=st.integers(1, 4),
    hundredths=st.lists(
        st.lists(st.integers(-(10**6), 10**6), min_size=4, max_size=4), min_size=1, max_size=5
    ),
    separator=st.sampled_from([",", ";", "\t", " ", "xlsx"]),
    decimal=st.sampled_from(".,"),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "cp949"]),
    end=st.sampled_from(["\n", "\r\n", "\r"]),
    above=st.sampled_from([[], [["Rig log"], []], [["Run 7"], ["Rate", "1"], []]]),
    below=st.sampled_from([[], [[]], [[], ["End of the test"]]]),
    unit_row=st.booleans(),
)
def test_round_trip(
    read, width, hundredths, separator, decimal, quoting, encoding, end, above, below, unit_row
):
    names = ["wall", "bore", "top", "flange"][:width]
    values = np.array(hundredths)[:, :width] / 100
    head = [names, ["°C"] * width] if unit_row else [[f"{name} (°C)" for name in names]]
    if separator == "xlsx":
        content = workbook(Log=above + head + values.tolist() + below)
    else:
        rows = [[f"{value:.2f}".replace(".", decimal) for value in row] for row in values]
        writer = csv.writer(text := io.StringIO(), delimiter=separator, quoting=quoting, lineterminator=end)
        writer.writerows(above + head + rows + below)
        content = text.getvalue().encode(encoding)
    table = read(content, names)
    assert [table.numbers(name).tolist() for name in names] == values.T.tolist()
    assert {table.unit(name) for name in names} == {"°C"}


PIECES = [
    *',;\t "\n\n#(-:.',
    "1",
    "2,5",
    "1e999",
    "a",
    "°C",
    "Total",
    "sep=",
    "LabVIEW Measurement",
    "X_Value",
]


@settings(derandomize=True, database=None, deadline=None, max_examples=500)
@given(st.binary(max_size=80) | st.lists(st.sampled_from(PIECES), max_size=30).map("".join))
@example("a,b\n1,2\n")
def test_any_content_gives_a_table_or_an_input_error(read, content):
    with suppress(InputError):
        table = read(content, ["a"])
        for heading in table.headings:
            assert len(table.texts(heading)) == len(table.lines) > 0
            assert len(table.entries(heading)) == len(table.numbers(heading, gaps=True))


def test_one_value_below_titles_that_hold_numbers(read):
    assert read(b"Run 7\nRate\t1\n\ndepth\n0.5\n\nEnd of the test\n", ["depth"]).numbers("depth") == [0.5]
