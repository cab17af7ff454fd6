"""Each table gives one result in all its forms. The plain forms' values are regression values."""

import csv
import io

import pytest

from tmf.cli import main
from tmf.errors import InputError
from tmf.readers import understood
from tmf.readers.tables.cases import read_cases
from tmf.readers.tables.growth_tests import read_growth_tests
from tmf.readers.tables.h1 import read_h1
from tmf.readers.tables.peaks import PeakReading, read_peaks
from tmf.readers.tables.table import TableOptions
from tmf.results.tables import as_csv
from tmf.study.searches import Searchable

PLAIN = TableOptions()
LOADED = {
    "load": {"stress_range_MPa": 29.3, "peak_stress_MPa": 386.0},
    "acceptance": {"threshold_MPa_sqrt_m": 3.3},
}
HEIGHTS = ["Flaw,Depth (mm),Height (mm),Length (mm)", "1,2.0,9.0,40", "2,1.5,2.0,10"]


@pytest.mark.parametrize(
    ("lines", "keys", "margin"),
    [
        (HEIGHTS, {"columns": {"depth_mm": "Height"}}, 0.200),
        (HEIGHTS, {"ignore": ["Depth"]}, 0.200),
        (["flaw,depth_mm,length_mm,Peak stress (ksi)", "A,3,12,81.2", "B,1,4,43.5"], {}, 0.394),
        (["Axial mm,Depth (mm),Length (mm)", "100,3.8,14", "115,3.8,14", "130,3.8,14"], {}, 0.651),
        (["flaw,depth_mm,length_mm,remark", "1,1,4,slag", "2,1,4,slag", "", "W7-A,9,40,"], {}, 0.200),
        (["Flaw,Depth mm,Length mm", "1,3.8,14"], {}, 1.379),
        (["a (mm),c (mm)", "9,20"], {}, 0.200),
        (["a (mm),Extent (mm)", "9,20"], {"columns": {"half_length_mm": "Extent"}}, 0.200),
        (["2a (mm),2c (mm)", "9,40"], {"columns": {"depth_mm": "2a", "length_mm": "2c"}}, 0.200),
    ],
)
def test_flaws(run, table, lines, keys, margin):
    values = run("rotor-flaws", {"flaws": {"table": table(*lines), **keys}, **LOADED})
    assert values["margin"] == pytest.approx(margin, abs=1e-3)


def test_a_depth_that_could_be_two_things_is_refused(run, table):
    for lines, words in [(HEIGHTS, "ambiguous"), (["2a (mm),2c (mm)", "3,12"], "2a of a surface flaw")]:
        with pytest.raises(InputError, match=words):
            run("rotor-flaws", {"flaws": {"table": table(*lines)}})


@pytest.mark.parametrize(
    ("columns", "offered"),
    [
        ({"length_mm": "c"}, "half_length_mm"),
        ({"depth_mm": "a"}, "a_mm"),
        ({"stress_range_MPa": "σa"}, "stress_amplitude_MPa"),
    ],
)
def test_a_flaws_column_is_not_scaled_against_its_key(run, table, columns, offered):
    path = table("a (mm),c (mm),ligament (mm),σa (MPa)", "2,6,3,10")
    with pytest.raises(InputError, match=f"columns = {{ {offered} ="):
        run("rotor-flaws", {"flaws": {"table": path, "columns": columns}})
    named = {"table": path, "columns": {offered: next(iter(columns.values()))}}
    plain, said = (run("rotor-flaws", {"flaws": flaws})["margin"] for flaws in ({"table": path}, named))
    assert said == plain


def test_an_embedded_flaw_by_its_semi_axis_and_ligament(run, table):
    forms = (["depth_mm,length_mm,distance_mm", "4,12,5"], ["a_mm,2c_mm,ligament_mm", "2,12,3"])
    first, second = (run("rotor-flaws", {"flaws": {"table": table(*lines)}})["margin"] for lines in forms)
    assert first == pytest.approx(second)


def test_the_csv_has_a_row_to_each_flaw(run, table):
    values = run("rotor-flaws", {"flaws": {"table": table("flaw,area_mm2", "=A,1", "B,900")}})
    rows = csv.DictReader(io.StringIO(as_csv("", values).decode("utf-8-sig")))
    found = [(row["flaw"], row["accepted"], row["overall.accepted"]) for row in rows]
    assert found == [("'=A", "True", "False"), ("B", "False", "False")]


A, N = [9, 11, 13, 17], [0, 44000, 74000, 113000]


def growth(heading, *rows):
    return [heading, *(row(a, n) for row in rows for a, n in zip(A, N, strict=True))]


@pytest.mark.parametrize(
    ("lines", "specimens"),
    [
        (growth("a (mm),N (cycles),dK (MPa m^0.5),da/dN", lambda a, n: f"{a},{n},{a * 0.9},{a}e-8"), 1),
        (
            growth(
                "No.,a (mm),N,ΔK,Time (h),R,Load (kN)",
                lambda a, n: f"{A.index(a)},{a},{n},{a},{n / 1e3},0.1,20",
            ),
            1,
        ),
        (growth("a (mm),N (kcycles)", lambda a, n: f"{a},{n / 1e3}"), 1),
        (growth("2a (mm),N", lambda a, n: f"{2 * a},{n}"), 1),
        (growth("Cycles ×10³,Total crack length (cm)", lambda a, n: f"{n / 1e3},{a / 5}"), 1),
        (growth("a_mm,Test 1,Test 2", lambda a, n: f"{a},{n},{n}"), 2),
        (growth("a_mm,A,P,R", lambda a, n: f"{a},{n},{n},{n}"), 3),
        (growth("Cycles,S1 (mm),S2 2a (mm)", lambda a, n: f"{n},{a},{2 * a}"), 2),
        (growth("Cycles,Specimen 1 a (mm),Specimen 2 a (mm)", lambda a, n: f"{n},{a},{a}"), 2),
        (growth("a1 (mm),N1,a2 (mm),N2", lambda a, n: f"{a},{n},{a},{n}"), 2),
        (
            growth("Specimen,Cycles,Crack length (mm)", lambda a, n: f"A,{n},{a}", lambda a, n: f"B,{n},{a}"),
            2,
        ),
        (growth("a_mm,N,test", lambda a, n: f"{a},{n},1", lambda a, n: f"{a},{n},{'' if n else 2}"), 2),
    ],
)
def test_growth_tests(table, lines, specimens):
    curves, _ = read_growth_tests(table(*lines), PLAIN, None, 0.1, centre_cracked=True)
    assert len(curves) == specimens
    for length, cycles in curves.values():
        assert (1e3 * length, cycles) == (pytest.approx(A), pytest.approx(N))


def test_columns_say_what_a_growth_tests_columns_are(table):
    path = table(*growth("Riss (mm),Zahl,2a (mm)", lambda a, n: f"{2 * a},{2 * n},{2 * a}"))
    options = TableOptions(columns={"total_length_mm": "Riss", "reversals": "Zahl"}, ignore=["2a"])
    ((length, cycles),) = read_growth_tests(path, options, None, 0.1, centre_cracked=True)[0].values()
    assert (1e3 * length, cycles) == (pytest.approx(A), pytest.approx(N))
    with pytest.raises(InputError, match='total_length_mm = "2a'):
        read_growth_tests(path, TableOptions(columns={"length_mm": "2a"}), None, 0.1, centre_cracked=True)


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (growth("a_mm,N,Y", lambda a, n: f"{a},{n},{a / 9}"), "could be a second specimen"),
        (growth("a_mm,S1,Y", lambda a, n: f"{a},{n},{a / 9}"), "times as fast or slow"),
        (growth("a_mm,N (103)", lambda a, n: f"{a},{n / 1e3}"), "may have a scale"),
        (growth("N,a left (mm),a right (mm)", lambda a, n: f"{n},{a},{a}"), "more or less than the length"),
        (growth("N,a (mm),2a (mm)", lambda a, n: f"{n},{a},{2 * a}"), "of the same crack"),
        (growth("a_mm,N,Pmax (kN)", lambda a, n: f"{a},{n},{30 - a}"), "load that changes"),
    ],
)
def test_doubtful_growth_tests_are_refused(table, lines, words):
    with pytest.raises(InputError, match=words):
        read_growth_tests(table(*lines), PLAIN, None, 0.1, centre_cracked=True)


@pytest.mark.parametrize(
    "lines",
    [
        ["a/W,n = 5,n = 7", "0.25,4,9", "0.5,1,4"],
        ["a/t (%),Creep exponent,h₁", "25,5,4", "25,7,9", "50,5,1", "50,7,4"],
    ],
)
def test_h1(table, lines):
    assert read_h1(table(*lines), PLAIN, 6.0)[0].ravel() == pytest.approx([0.25, 0.5, 6, 2])


@pytest.mark.parametrize(
    "lines",
    [
        ["heating_s,cooling_s,peak_C,probe", "60,30,100,bore", "60,30,0,top"],
        ["Heating time (min),Cooling s,Bore peak (°F),top_C,Water (°C)", "1,30,212,0,20"],
    ],
)
def test_peaks(table, lines):
    readings, _ = read_peaks(table(*lines), PLAIN, ["bore", "top"])
    times = {"heating.time_s": 60, "cooling.time_s": 30}
    assert readings == [PeakReading("bore", times, pytest.approx(100)), PeakReading("top", times, 0)]


def test_peaks_of_a_cycle_of_phases(table):
    readings, _ = read_peaks(table("phases.2.time_s (min),bore (K)", "2,400", ",300"), PLAIN, ["bore"])
    assert [(each.settings, round(each.peak)) for each in readings] == [
        ({"phases.2.time_s": 120}, 127),
        ({}, 27),
    ]


def test_cases(table):
    path = table("title,Heat,cooling.time_s (ms),who", "-,min,-,-", "first,1,500,AB")
    keys = {"table": str(path), "columns": {"heating": {"time_s": "Heat"}}, "load.axial_kN": [1, 2]}
    with pytest.raises(InputError, match="'who' is not a dotted key"):
        read_cases(path, Searchable(sweep=keys).sweep.options)
    sweep = Searchable(sweep=keys | {"ignore": ["who"]}).sweep
    assert list(sweep.lists) == ["load.axial_kN"]
    assert read_cases(path, sweep.options)[0] == [
        {"title": "first", "heating.time_s": 60, "cooling.time_s": 0.5}
    ]


def test_check_prints_what_it_understood(cases, table, capsys):
    path = table("Depth (in),c mm,[b]Inspector", "0.1,4,AB", "end of the shift")
    study = cases.shipped("rotor-flaws").path
    assert main(["check", str(study), "--set", f"flaws.table={path}"]) == 0
    printed = " ".join(capsys.readouterr().out.split())
    for words in (
        "table.csv: 1 row",
        "Depth (in) depth_mm in",
        "c mm length_mm mm × 2",
        "[b]Inspector ignored",
    ):
        assert words in printed
    assert "Note: notes or totals were left out: line 3." in printed


def test_a_cached_reader_reports_every_time(tmp_path):
    calls = []

    @understood.remembered(2)
    def read(path):
        calls.append(path)
        understood.note(path, "was read.")

    read(tmp_path)
    with understood.collecting() as readings:
        read(tmp_path)
    assert (readings[tmp_path].notes, calls) == (["was read."], [tmp_path])
