"""A table of tests: each row must be the coupon that its phases would give."""

import numpy as np
import pytest

from benchmarks.validation.coupon_cases import CREEPING, phase, solved
from tmf.analyses.coupon import analyse
from tmf.errors import InputError
from tmf.study.study import load_study

QUICK = {"stress_cycles": 3, "step_refinement": 0.5}
WAVES = "Tmin (C),Tmax (C),period_s,Strain amplitude (%),γa (%),shear_lag_deg,temperature_lag_deg,cycles"
PATHS = """steel,tensile_strength_MPa,path,cycles,strain_percent,shear_percent
A,585,diamond,900,0.5 0 -0.5 0,0 0.8 0 -0.8
A,585,axial,7000,0.5 0 -0.5 0,0 0 0 0
B,400,axial,5000,0.4 0 -0.4 0,0 0 0 0
"""


@pytest.fixture
def compared(tmp_path):
    def compared(text, **keys):
        (tmp_path / "tests.csv").write_text(text, encoding="utf-8")
        tests = {"file": str(tmp_path / "tests.csv"), **keys}
        return analyse(load_study({"kind": "coupon", "material": CREEPING, "solver": QUICK, "tests": tests}))

    return compared


def assert_is(row, phases):
    alone = solved(CREEPING, phases, **QUICK)
    for key in ("life_cycles", "creep_damage"):
        assert row[key] == pytest.approx(alone[key], rel=0.02)


def test_waves_with_lags_are_their_phases(compared):
    outcome = compared(f"{WAVES}\n300,650,180,0.5,0,0,180,400\n300,650,180,0.5,0.8,90,0,100\n")
    opposed, diamond = outcome.values["tests"]["rows"]
    ends = [(45, 300, 0.5), (90, 650, -0.5), (45, 475, 0)]
    assert_is(opposed, [phase(time, at, strain_percent=strain) for time, at, strain in ends])
    corners = [(650, 0.5, 0), (475, 0, 0.8), (300, -0.5, 0), (475, 0, -0.8)]
    assert_is(diamond, [phase(45, at, strain_percent=e, shear_percent=g) for at, e, g in corners])
    assert any("line 3 are taken as triangular" in each for each in outcome.values["warnings"])


def test_a_sine_makes_a_circle_which_is_harsher_than_a_diamond(compared):
    table = f"{WAVES}\n20,20,10,0.4,0.7,90,0,100\n"
    circle, diamond = (compared(table, wave=wave).values for wave in ("sine", "triangular"))
    angles = np.linspace(0, 2 * np.pi, 49)[1:]
    drawn = [phase(1, 20, strain_percent=0.4 * np.sin(at), shear_percent=-0.7 * np.cos(at)) for at in angles]
    assert circle["life_cycles"] == pytest.approx(solved(CREEPING, drawn, **QUICK)["life_cycles"], rel=0.02)
    assert circle["life_cycles"] < 0.8 * diamond["life_cycles"] and not circle["warnings"]


def test_a_hold_a_ratio_and_other_units(compared):
    table = "T (K);Strain range (%);R;Hold time (min);Cycle time (min);Nf\n923,15;0,8;0;10;11;500\n"
    (row,) = compared(table).values["tests"]["rows"]
    assert_is(row, [phase(30, 650, strain_percent=0.8), {"time_s": 600}, phase(30, 650, strain_percent=0)])


def test_a_tmf_table_in_a_laboratorys_words(compared):
    table = "Tmin (C),Tmax (C),Mechanical strain range (%),Phase,Frequency (Hz),Nf\n"
    rows = compared(table + "300,650,1,IP,0.005,400\n300,650,1,OP,0.005,400\n").values["tests"]["rows"]
    for row, (first, second) in zip(rows, [(650, 300), (300, 650)], strict=True):
        ends = [(50, first, 0.5), (100, second, -0.5), (50, 475, 0)]
        assert_is(row, [phase(time, at, strain_percent=strain) for time, at, strain in ends])


def test_a_strain_rate_times_the_ramps_and_an_isothermal_strain_may_be_total(compared):
    table = "T (C),Total strain amplitude (%),Strain rate (%/s),Hold (s),Nf\n650,0.4,0.001,60,500\n"
    (row,) = compared(table).values["tests"]["rows"]
    ramps = [phase(time, 650, strain_percent=to) for time, to in ((400, 0.4), (800, -0.4), (400, 0))]
    assert_is(row, [ramps[0], {"time_s": 60}, *ramps[1:]])


def test_a_curve_fitted_to_mechanical_strains_is_in_the_result(tmp_path):
    lives = np.array([300, 1000, 3000, 10000, 30000, 100000])
    ranges = 200 * (1000 / 195e3 * (2 * lives) ** -0.1 + 0.2 * (2 * lives) ** -0.45)
    heading = "Mechanical strain range (%),Cycles"
    np.savetxt(tmp_path / "a.csv", np.column_stack([ranges, lives]), "%g", ",", header=heading, comments="")
    material = {"base": "304", "strain_life": {"tests": {"file": str(tmp_path / "a.csv")}}}
    values = solved(material, [phase(1, 20, strain_percent=sign * 0.5) for sign in (1, -1)], **QUICK)
    (curve,) = values["strain_life_fit"]["curves"]
    assert curve["strain_amplitudes"] == pytest.approx(ranges[[-1, 0]] / 200, rel=1e-4)


def test_the_shares_count_failures_and_not_run_outs(compared):
    life = solved(CREEPING, [phase(1, 20, strain_percent=sign * 0.5) for sign in (1, -1)], **QUICK)[
        "life_cycles"
    ]
    rows = [f"0.5,{life * factor:.0f},300" for factor in (1.5, 0.4, 0.25, 4)] + [f"0.5,>{2 * life:.0f},"]
    outcome = compared("\n".join(["Strain amplitude (%),Cycles to failure,Stress amplitude (MPa)", *rows]))
    tests = outcome.values["tests"]
    assert [tests[key] for key in ("failures", "run_outs", "within_2", "within_3", "over_3_too_long")] == [
        4,
        1,
        0.25,
        0.5,
        0.25,
    ]
    assert [row["measured_stress_amplitude_MPa"] for row in tests["rows"]] == [300] * 4 + [None]
    assert "Of the 1 that ran out, 1 would have failed" in outcome.answer
    assert [chart.title.split()[-1] for chart in outcome.charts] == ["life", "amplitude"]


def test_lists_of_points_and_several_steels(compared):
    with pytest.raises(InputError, match=r"tests.steel: is missing.*A, B"):
        compared(PATHS)
    values = compared(PATHS, steel="A").values
    corners = [(0.5, 0), (0, 0.8), (-0.5, 0), (0, -0.8)]
    drawn = [phase(6.8, 20, strain_percent=e, shear_percent=g) for e, g in corners]
    assert values["tests"]["rows"][0]["life_cycles"] == pytest.approx(
        solved(CREEPING, drawn, **QUICK)["life_cycles"]
    )
    assert [row["name"] for row in values["tests"]["rows"]] == ["diamond", "axial"] and not values["warnings"]
    (warning,) = compared(PATHS, ignore=["steel"]).values["warnings"]
    assert "tensile strength on line 4" in warning and warning.rank == "decisive"


def test_an_assumed_rate_is_warned_of_only_where_creep_matters(compared):
    warnings = compared("Temperature (C),Strain amplitude (%),Cycles\n20,0.4,9000\n700,0.4,900\n").values[
        "warnings"
    ]
    assert [each.split(",")[0] for each in warnings] == ["tests.csv: creep matters on line 3"]


@pytest.mark.parametrize(
    ("table", "keys", "fault"),
    [
        ("strain_amplitude_percent,shear_amplitude_percent,cycles\n0.4,0.5,900", {}, "needs shear_lag_deg"),
        ("low_C,high_C,strain_amplitude_percent,cycles\n300,600,0.4,900", {}, "needs temperature_lag_deg"),
        ("high_C,strain_amplitude_percent,cycles\n600,0.4,900", {}, "both low_C and high_C"),
        ("Stress amplitude (MPa),Cycles\n300,900", {}, "must be strain-controlled"),
        ("Strain amplitude,Cycles\n0.4,900", {}, r"Put \(%\) in the heading"),
        ("cycles,strain\n900,0.5 0 -0.5 0", {}, r"Put \(%\) in the heading"),
        ("cycles,strain_percent,shear_percent\n900,0.5 0 -0.5 0,0 1 0 -1 0", {}, "has 5 points"),
        ("cycles,strain_percent,stress_MPa\n900,0.5 0 -0.5 0,0 1 0 -1", {}, "holds lists of points"),
        ("strain_amplitude_percent,hold_s,cycles\n0.4,60,900", {"period_s": 30.0}, "no time for the ramps"),
        ("Tests at 600 °C\nStrain amplitude (%),Cycles\n0.4,900", {}, "names a temperature"),
        ("T (C),Strain amplitude (%),Cycles\n600,0.4,900\n,0.4,900", {}, "line 3 of tests.csv has none"),
        ("Strain amplitude (%),Cycles\n0.4,900", {"leave_out_lines": [7]}, "no test on line 7"),
        ("low_C,high_C,Total strain range (%),Phase,Nf\n300,600,1.5,IP,900", {}, "the thermal strain"),
        ("strain_amplitude_percent,Frequency,cycles\n0.4,1,900", {}, r"Head one column frequency \(Hz\)"),
        ("strain_amplitude_percent,f (Hz),hold_s,cycles\n0.4,0.01,60,900", {}, "leaves its period open"),
        ("strain_amplitude_percent,f (Hz),period_s,cycles\n0.4,1,60,900", {}, "at odds with its period"),
        ("strain_amplitude_percent,temperature_C,cycles\n0.4,20 310 600 310 20,900", {}, "not its strains"),
        (PATHS, {"steel": "C"}, "no test of 'C'"),
    ],
)
def test_what_a_table_leaves_open_is_refused(compared, table, keys, fault):
    with pytest.raises(InputError, match=fault):
        compared(table + "\n", **keys)
