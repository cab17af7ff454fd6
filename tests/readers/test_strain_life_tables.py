"""A table of fatigue tests is read as the user and its headings say, or refused.

The expected values follow from the definitions: an amplitude is half a range, and a cycle is two reversals.
"""

import re

import pytest

from tmf.errors import InputError
from tmf.readers.tables.strain_life import read_fatigue_tests
from tmf.readers.tables.table import TableOptions

STRAINS, CYCLES = [0.8, 0.5, 0.3, 0.2], [1000, 5000, 30000, 200000]
ROWS = [f"{strain},{cycles}" for strain, cycles in zip(STRAINS, CYCLES, strict=True)]
AMPLITUDES = [
    "Strain amplitude Δεtot/2 (%)",
    "Half of the total range (%)",
    "0.5Δε (%)",
    "Amplitude at half life (%)",
]
RANGES = ["Peak-to-peak strain (%)", "Strain p-p (%)", "Double amplitude (%)", "2εa (%)", "Δεtot (%)"]
RANGES += ["Controlled strain range (%)", "Strain range at Nf/2 (%)", "Half-life strain range (%)"]


@pytest.fixture
def read(tmp_path):
    def read(*lines, columns=None, **keys):
        (tmp_path / "tests.csv").write_text("\n".join(lines), encoding="utf-8")
        return read_fatigue_tests(tmp_path / "tests.csv", TableOptions(columns=columns), **keys)

    return read


def with_column(heading, cells):
    return [
        f"εa (%),Nf,{heading}",
        *(f'{row},"{cell}"' for row, cell in zip(ROWS, cells.split("|"), strict=True)),
    ]


def offers(read, *lines):
    with pytest.raises(InputError) as refusal:
        read(*lines)
    return re.findall(r'{ (\w+) = "(.*?)" }', str(refusal.value))


@pytest.mark.parametrize("heading", [*AMPLITUDES, *RANGES])
def test_the_key_that_is_offered_is_right_and_the_other_is_refused(read, heading):
    right, wrong = ("strain_amplitude", "strain_range")[:: -1 if heading in RANGES else 1]
    lines = [f"Strain rate (1/s),{heading},Nf", *(f"0.004,{row}" for row in ROWS)]
    assert offers(read, *lines) == [(right, heading)]
    percent = read(*lines, columns={right: heading}).amplitude * (200 if heading in RANGES else 100)
    assert percent == pytest.approx(STRAINS)
    with pytest.raises(InputError, match=f"reads as {right}"):
        read(*lines, columns={wrong: heading})


@pytest.mark.parametrize("heading", ["2Ni", "2N25", "2 x Ni", "Half cycles"])
def test_reversals(read, heading):
    lines = [f"εa (%),{heading}", *ROWS]
    assert offers(read, *lines) == [("reversals", heading)]
    assert list(2 * read(*lines, columns={"reversals": heading}).cycles) == CYCLES
    with pytest.raises(InputError, match="reads as reversals"):
        read(*lines, columns={"cycles": heading})


@pytest.mark.parametrize("key", ["cycles", "reversals"])
def test_reversals_are_halved_once(read, key):
    assert list(2 * read("εa (%),2Ni (reversals)", *ROWS, columns={key: "2Ni"}).cycles) == CYCLES


def test_a_heading_that_says_neither_is_offered_as_both(read):
    assert offers(read, "Strain (%),Nf", *ROWS) == [
        ("strain_amplitude", "Strain (%)"),
        ("strain_range", "Strain (%)"),
    ]


@pytest.mark.parametrize("heading", ["Plastic strain amplitude (%)", "Δεp/2 (%)", "Mean strain (%)"])
def test_a_part_of_the_strain_is_neither_offered_nor_taken(read, heading):
    assert heading not in dict(offers(read, f"{heading},Nf", *ROWS)).values()
    with pytest.raises(InputError, match="does not seem to hold"):
        read(f"{heading},Nf", *ROWS, columns={"strain_amplitude": heading})


@pytest.mark.parametrize(
    "headings",
    [
        "Temperature,Total Strain,Cycles to\n(°C),Range (%),Failure (Nf)",
        "Test,Total strain,Cycles to\ntemperature (°C),range (%),failure",
        ",Total strain,Cycles to\nTemperature,range,failure\n°C,%,-",
    ],
)
def test_headings_over_two_rows(read, headings):
    tests = read(headings, *(f"20,{row}" for row in ROWS))
    assert (200 * tests.amplitude, list(tests.cycles)) == (pytest.approx(STRAINS), CYCLES)


@pytest.mark.parametrize(
    "headings",
    ["Plastic strain,Test\namplitude (%),Nf", "Test,Reversals\nεa (%),life", "εa (%),Nf\nplastic,(cycles)"],
)
def test_a_second_row_that_changes_the_meaning_is_heeded(read, headings):
    with pytest.raises(InputError):
        read(headings, *ROWS)


def test_room_temperature_and_plus_minus(read):
    tests = read("T (°F),εa (%),Nf", "RT,±0.8,1000", "R.T.,+/- 0.5,5000", "212,0.3,30000")
    assert (tests.temperature, 100 * tests.amplitude) == (
        pytest.approx([20, 20, 100]),
        pytest.approx(STRAINS[:3]),
    )
    with pytest.raises(InputError, match="in a column of ranges"):
        read("Δε (%),Nf", "±0.8,1000")


@pytest.mark.parametrize(
    ("heading", "cells", "keys", "run_outs"),
    [
        ("Failure?", "Yes|Yes|Yes|No", {}, 1),
        ("Remarks", "||stopped at 25 % load drop|Test stopped after 50% stress drop", {}, 0),
        ("Status", "failed|F|stopped at 25 % load drop|stopped", {}, 1),
        ("Remarks", "crack in gauge|||run-out, stopped at 2e5 cycles", {}, 1),
        ("Lab", "A|A|B|B", {}, 0),
        ("Bruch", "ja|ja|ja|nein", {"marks": ["nein"]}, 1),
        ("Bruch", "ja|ja|ja|nein", {"marks": ["nein"], "columns": {"status": "Bruch"}}, 1),
        ("Rupture", "1|1|1|0", {"columns": {"failed": "Rupture"}}, 1),
        ("Remarks", "|||stopped", {"marks": []}, 0),
        ("Remarks", "|||stopped", {"run_out_cycles": 2e5}, 1),
    ],
)
def test_run_outs(read, heading, cells, keys, run_outs):
    assert (
        list(read(*with_column(heading, cells), **keys).failed)
        == [True] * (4 - run_outs) + [False] * run_outs
    )


@pytest.mark.parametrize(
    ("heading", "cells", "keys", "message"),
    [
        *(("Remarks", f"|{remark}||", {}, "run_out_marks") for remark in ("stopped", "test discontinued")),
        ("Remarks", "|stopped with no load drop||", {}, "run_out_marks"),
        ("Remarks", "|run-out, retested and broken||", {}, "run_out_marks"),
        ("Remarks", "|||Durchläufer", {}, "run_out_marks"),
        *(("Remarks", f"cracked||{remark}|", {}, "line 4.*leave_out_lines") for remark in ("→", "buckled")),
        ("Remarks", "|still running at 5000||run-out", {}, "line 3.*ignore"),
        ("Remarks", "failed|failed|failed|", {}, "line 5"),
        ("Ruptured?", "yes|no|yes|yes", {}, "run_out_marks"),
        ("Bruch", "ja|ja|nein|nein", {}, "run_out_marks"),
        ("Crack site", "gauge|gauge|knife edge|", {}, "run_out_marks"),
        ("Remarks", "||DL|run-out", {"marks": ["DL"]}, "line 5"),
        ("Remarks", "|||DL", {"marks": ["LD"]}, "no test is marked"),
        ("Failed?", "y|y|y|n", {"columns": {"run_out": "Failed?"}}, "reads as failed"),
    ],
)
def test_a_doubt_about_run_outs_is_refused(read, heading, cells, keys, message):
    with pytest.raises(InputError, match=message):
        read(*with_column(heading, cells), **keys)


@pytest.mark.parametrize(
    ("cells", "keys"), [("oily|||→", {"marks": ["→"]}), ("oily|oily|oily|oily", {"left_out": [5]})]
)
def test_a_remark_that_is_passed_over_is_named(read, cells, keys):
    tests = read(*with_column("Remarks", cells), **keys)
    assert list(tests.failed) == [True, True, True, False]
    assert tests.notes == ["tests.csv: the fit takes no account of 'oily'."]


@pytest.mark.parametrize("title", ["Tests at 550 °C", "Bars, in air, at 823K", "Temperature (°C): 550"])
def test_a_temperature_in_the_title_needs_the_key(read, title):
    with pytest.raises(InputError, match=r"line 1.*temperature_C"):
        read(title, "εa (%),Nf", *ROWS)
    assert read(title, "εa (%),Nf", *ROWS, has_temperature=True).failed.all()


def test_a_title_must_agree_with_fully_reversed_tests(read):
    assert not read("T91 at 73 °F; R = -1", "εa (%),Nf", *ROWS).notes
    with pytest.raises(InputError, match="strain ratio other than -1"):
        read("Tests in air; R = 0", "εa (%),Nf", *ROWS)
