import pytest

from tmf.analyses.measured.inspections import inspections_of
from tmf.errors import InputError

EXPECTED = [(8000, 0, {}), (12000, 0.635, {"cooling.time_s": 20})]


@pytest.fixture
def read(coarse, tmp_path):
    def read(text, changes=None):
        (tmp_path / "seen.csv").write_text(text, encoding="utf-8")
        study = coarse.vary({"forecast.table": tmp_path / "seen.csv"} | (changes or {}))
        return [(each.cycles, each.depth_mm, each.settings) for each in inspections_of(study)[0]]

    return read


@pytest.mark.parametrize(
    "text",
    [
        "cycles,depth_mm,cooling.time_s\n8000,0,\n12000,0.635,20\n",
        "Date;Cycles (x1000);Crack depth (µm);Cooling (s);Inspector\n3 May;8;none;;A\n9 May;12;635;20;B\n",
        "N,Depth,Length,Cooling time\n,in,in,s\n8000,NRI,,\n12000,0.025,0.1,20\n",
        "Specimen,Hours,Cycles,a (mm),cooling.time_s\nP7,200,8000,nothing found,\nP7,289,12000,0.635,20\n",
    ],
)
def test_spellings_of_one_table(read, text):
    assert read(text) == EXPECTED


@pytest.mark.parametrize("nothing", ["<0.2", "< 0.2 mm", "≤0.1", "<LOD", "below detection"])
def test_a_depth_below_detection_is_nothing_found(read, nothing):
    assert read(f"Cycles,Depth (mm)\n8000,{nothing}\n11000,0.9\n") == [(8000, 0, {}), (11000, 0.9, {})]


@pytest.mark.parametrize(("heading", "keys"), [("Crack", {}), ("Site", {"forecast.columns.crack": "Site"})])
def test_the_deepest_crack_is_followed(read, heading, keys):
    rows = "5000,-,none,\n8000,A,0,\n8000,B,0,\n10000,A,0.3,20\n10000,B,0.5,\n11000,B,0.9,\n11000,A,0.6,\n"
    assert read(f"Cycles,{heading},Depth (mm),Cooling (s)\n{rows}", keys) == [
        (5000, 0, {}),
        (8000, 0, {}),
        (10000, 0.5, {"cooling.time_s": 20}),
        (11000, 0.9, {}),
    ]


def test_two_readings_of_one_crack_both_count(read):
    assert [each[1] for each in read("Cycles,Inspector,Depth (mm)\n9000,A,0.5\n9000,B,0.6\n")] == [0.5, 0.6]


def test_the_table_and_the_study_are_merged(read):
    own = [{"cycles": 8000, "depth_mm": 0}, {"cycles": 9000, "depth_mm": 0.3}]
    found = read(
        "cycles,UT (mm)\n8000,none\n12000,0.6\n", {"inspections": own, "forecast.columns.depth_mm": "UT"}
    )
    assert [each[:2] for each in found] == [(8000, 0), (9000, 0.3), (12000, 0.6)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("cycles,depth_mm\n8000,0\n9000,\n12000,0.6\n", "line 3"),
        ("cycles,depth\n8000,0\n12000,0.6\n", "needs a unit"),
        ("cycles,depth_mm\n8000,0\n4000,0.6\n", "line 3: cycles.*in order"),
        ("cycles,depth_mm\n8000,0.95\n12000,0.2\n", "line 3.*cannot shrink"),
        ("cycles,depth_mm,pipe.wall_mm\n8000,0,5\n", "line 2.*not a setting"),
        ("specimen,cycles,depth_mm\nA,8000,0.3\nB,12000,0.6\n", "second specimen"),
        ("cycles,depth_mm\n8000,<0.5\n", "exceeds forecast.detectable_mm"),
        ("cycles,depth_mm\n8000,>2\n", "only a bound"),
        ("cycles,Position,depth_mm\n8000,top,0.5\n8000,side,0.3\n", 'crack = "Position"'),
        ("cycles,crack,depth_mm\n8000,A,0.5\n8000,B,0.3\n9000,B,0.6\n", "line 2.*not at every count"),
    ],
)
def test_what_is_unclear_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("headings", "key", "step"),
    [("Cycles this run,Depth (mm)", "cycles", "Cycles this run"), ("Cycles,Δa (mm)", "depth_mm", "Δa (mm)")],
)
def test_increments_are_neither_offered_nor_taken_as_totals(read, headings, key, step):
    text = f"{headings}\n3000,0.2\n4000,0.4\n"
    with pytest.raises(InputError, match=r'"its heading".*Totals are needed'):
        read(text)
    with pytest.raises(InputError, match="totals are needed"):
        read(text, {f"forecast.columns.{key}": step})


def test_increments_may_stand_beside_totals(read):
    assert read("Cycles,Cycles this run,a (mm),Δa (mm)\n8000,3000,0.5,0.2\n") == [(8000, 0.5, {})]


def test_heating_times_in_a_study_of_phases(read):
    phases = [{"time_s": 30, "water_C": water, "film_W_m2K": 15000} for water in (300, 40)]
    changes = {"phases": phases} | dict.fromkeys(
        ["heating", "cooling", "anchor", "calibrate", "optimize", "scatter"]
    )
    with pytest.raises(InputError, match=r"column of heating time.*phases\.1\.time_s"):
        read("Cycles,Depth (mm),Heating (s)\n3000,none,10\n", changes)
