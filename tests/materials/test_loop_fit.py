"""Hardening fitted to loops that the stress solve's own law has made, from known constants."""

from functools import cache

import numpy as np
import pytest

import tmf
from tmf.analyses.coupon import analyse
from tmf.errors import InputError
from tmf.fem.bar import AXIAL, Loading, cycle_bar
from tmf.study.material import LIBRARY, Material, on_base
from tmf.study.study import load_study

TRUE = {
    "yield_MPa": 150.0,
    "chaboche": [{"modulus_MPa": 80000.0, "recall": 800.0}, {"modulus_MPa": 12000.0, "recall": 100.0}],
    "cyclic_hardening": {"saturation_MPa": 80.0, "rate": 4.0},
}
WAVE = np.interp(np.arange(1, 801), [0, 200, 600, 800], [0, 1, -1, 0])


@cache
def loops(amplitude=0.008, cycles=60, saturation=80.0):
    """Rows of cycle, strain and stress: every tenth step of a finely stepped bar."""
    keys = TRUE | {"cyclic_hardening": {"saturation_MPa": saturation, "rate": 4.0}}
    law = Material.model_validate(keys | {"modulus_GPa": 195.0}).mechanical()
    strain = amplitude * np.tile(WAVE, cycles)
    ones, target = np.ones(len(strain)), np.outer(strain, [1, 0])
    stress = cycle_bar(law, Loading(ones, 20 * ones, ones, target, target > 1), 1).stress[:, AXIAL]
    return np.vstack([[1, 0, 0], np.column_stack([np.arange(len(strain)) // 800 + 1, strain, stress])[9::10]])


def write(path, rows, heading="Cycle,Strain,Stress (MPa)"):
    np.savetxt(path, rows, "%.7g", ",", header=heading, comments="")
    return {"file": str(path)}


def coupon(loops, amplitude=0.8, temperature=20.0, **material):
    phases = [{"time_s": 4, "temperature_C": temperature, "strain_percent": s * amplitude} for s in (1, -1)]
    material = {"base": "316H", "loops": loops} | material
    return {"kind": "coupon", "phases": phases, "material": material}


def fitted(loops, **material):
    return load_study(coupon(loops, **material)).spec.material


def constants(material, at=0):
    fit = material.loop_fit.isotherms[at].hardening
    return [fit.radius, fit.saturation, fit.rate, *fit.moduli, *fit.recalls]


def true(saturation=80):
    return [150, saturation, 4, 80000, 12000, 800, 100]


@pytest.mark.parametrize("saturation", [80.0, -60.0])
def test_the_constants_are_recovered(tmp_path, saturation):
    material = fitted(write(tmp_path / "a.csv", loops(saturation=saturation)))
    assert constants(material) == pytest.approx(true(saturation), rel=0.03)
    assert material.loop_fit.isotherms[0].peak_error < 0.002


@pytest.mark.parametrize("counter", ["Cycle", "Time (s)"])
def test_noise_offsets_and_unlogged_cycles_leave_the_constants(tmp_path, counter):
    rows = loops() + np.random.default_rng(1).normal([0, 0.002, 12], [0, 5e-6, 1], loops().shape)
    if counter != "Cycle":
        rows[:, 0] = np.arange(len(rows)) / 10
    logged = rows[np.isin(loops()[:, 0], [1, 2, 3, 10, 20, 60])]
    material = fitted(write(tmp_path / "a.csv", logged, f"{counter},Strain,Stress (MPa)"))
    assert constants(material) == pytest.approx(true(), rel=0.08)
    assert material.loop_fit.isotherms[0].paths[0].cycle.max() == pytest.approx(60, abs=1)
    assert "zero of stress" in " ".join(material.loop_fit.notes)


@pytest.mark.parametrize("columns", [slice(0, 3), slice(1, 3)])
def test_one_settled_loop_gives_no_cyclic_hardening(tmp_path, columns):
    heading = ",".join(["Cycle", "Strain", "Stress (MPa)"][columns])
    material = fitted(write(tmp_path / "a.csv", loops()[-80:, columns], heading))
    assert material.cyclic_hardening is None
    assert constants(material)[0] == pytest.approx(150 + 80, rel=0.05)


def test_the_cycles_in_which_the_bar_cracks_are_left_out(tmp_path):
    rows = loops().copy()
    rows[:, 2] *= np.where(rows[:, 2] > 0, np.interp(rows[:, 0], [50, 60], [1, 0.6]), 1)
    material = fitted(write(tmp_path / "a.csv", rows))
    assert constants(material) == pytest.approx(true(), rel=0.03)
    assert "ends at cycle 30" in material.loop_fit.notes[0]


def test_a_log_with_gaps_can_end_early(tmp_path):
    rows = loops()[np.isin(loops()[:, 0], [1, 2, 3, 10, 20, 30, 40, 60])]
    material = fitted(write(tmp_path / "a.csv", rows) | {"last_cycle": 35})
    assert constants(material) == pytest.approx(true(), rel=0.03)
    assert material.loop_fit.isotherms[0].paths[0].cycle.max() == 30


def noisy(rows):
    return rows + np.random.default_rng(2).normal(0, [0, 1e-5, 1.5], rows.shape)


def test_a_log_that_starts_late_invents_no_hardening(tmp_path):
    rows = noisy(loops()[np.isin(loops()[:, 0], [40, 50, 60])])
    outcome = analyse(load_study(coupon(write(tmp_path / "a.csv", rows))))
    keys = outcome.values["loop_fit"]["keys"]
    assert keys["yield_MPa"][0][1] == pytest.approx(150 + 80, rel=0.05)
    assert abs(keys["cyclic_hardening"]["saturation_MPa"][0][1]) < 5
    assert "starts at cycle 40" in " ".join(outcome.values["warnings"])


def test_hardening_that_the_log_does_not_see_end_is_held_to_twice_the_change(tmp_path):
    (test,) = fitted(write(tmp_path / "a.csv", noisy(loops()[:321]))).loop_fit.isotherms
    change = 80 * -np.expm1(-4 * test.strained)
    assert test.is_held and test.hardening.saturation == pytest.approx(2 * change, rel=0.1)


def driven(peaks, by_stress):
    """Rows as those of `loops`, of a bar that is taken to each of the peaks in turn."""
    law = Material.model_validate(TRUE | {"modulus_GPa": 195.0}).mechanical()
    load = np.interp(np.arange(1, 200 * len(peaks) + 1) / 200, np.arange(len(peaks) + 1), [0, *peaks])
    ones, target = np.ones(len(load)), np.outer(load, [1, 0])
    bar = cycle_bar(law, Loading(ones, 20 * ones, ones, target, np.outer(ones, [by_stress, 0]) > 0), 1)
    rows = np.column_stack([np.arange(len(load)) // 400 + 1, bar.strain[:, AXIAL], bar.stress[:, AXIAL]])
    return np.vstack([[1, 0, 0], rows[4::5]])


def test_ratcheting_is_no_amplitude_and_stress_control_needs_every_cycle(tmp_path):
    rows = driven([330, -270] * 20, by_stress=True)
    halves = (rows[40::80, 1] - rows[80::80, 1]) / 2  # of unloading, against the ratchet
    (path,) = fitted(write(tmp_path / "a.csv", rows)).loop_fit.isotherms[0].paths
    assert halves.min() <= path.amplitudes[0] <= path.amplitudes[-1] <= halves.max() < np.ptp(rows[:, 1]) / 4
    with pytest.raises(InputError, match=r"stress control.*last_cycle = 3 "):
        fitted(write(tmp_path / "b.csv", rows[np.isin(rows[:, 0], [1, 2, 3, 10, 20])]))


def test_a_step_test_with_gaps_has_each_amplitude_and_each_test_its_colour(tmp_path):
    rows = driven([0.004, -0.004] * 15 + [0.008, -0.008] * 15, by_stress=False)
    steps = write(tmp_path / "a.csv", rows[(rows[:, 0] % 5 == 0) | (rows[:, 0] == 1)])
    outcome = analyse(load_study(coupon(steps | {"others": [write(tmp_path / "b.csv", loops(0.004, 20))]})))
    (test,) = outcome.values["loop_fit"]["tests"]
    assert test["strain_amplitudes"] == pytest.approx([0.004, 0.008, 0.004], rel=0.03)
    assert test["rms_MPa"] < 3
    for chart in outcome.charts[-2:]:
        assert len({(each.label.split(", ")[0], each.style) for each in chart.series}) == len(chart.series)


def test_lone_spikes_are_left_out(tmp_path):
    rows = loops().copy()
    rows[515, 2], rows[915, 1] = 3000, 0.05  # between reversals
    material = fitted(write(tmp_path / "a.csv", rows))
    assert constants(material) == pytest.approx(true(), rel=0.03)
    assert "2 of its readings" in material.loop_fit.notes[0]


def test_tests_at_two_temperatures_make_tables_that_go_on_as_the_base_does(tmp_path):
    hot = write(tmp_path / "hot.csv", loops(saturation=-60.0)) | {"temperature_C": 300.0}
    narrow = write(tmp_path / "narrow.csv", loops(0.004, 20))
    given = write(tmp_path / "a.csv", loops()) | {"others": [hot, narrow]}
    material = fitted(given, base="316L", modulus_GPa=195.0)
    assert constants(material, 0) == pytest.approx(true(), rel=0.03)
    assert constants(material, 1) == pytest.approx(true(-60), rel=0.03)
    radius = dict(map(tuple, material.yield_MPa))
    assert list(radius) == [20, 300, 400, 500, 600, 700, 800]
    assert radius[800] / radius[300] == pytest.approx(94 / 167, rel=1e-3)  # 316L's yield stresses


def test_the_result_has_keys_that_give_the_same_stresses_and_warns_of_extrapolation(tmp_path):
    study = coupon(write(tmp_path / "a.csv", loops()[:321]), amplitude=0.3, temperature=200.0)
    result = tmf.run(study, out=tmp_path / "out", report=False)
    pasted = study | {"material": {"base": "316H", **result["loop_fit"]["keys"]}}
    assert tmf.run(pasted, out=tmp_path / "out", report=False)["stress_max_MPa"] == result["stress_max_MPa"]
    said = " ".join(result["warnings"])
    assert all(each in said for each in ("still changing", "measured only at 20 °C", "loops are at 0.8 %"))
    assert "is given, but" not in said


def test_the_fit_follows_the_files_content_and_its_material_files_folder(tmp_path):
    (tmp_path / "heat.toml").write_text('base = "304H"\nloops = { file = "a.csv" }\n', encoding="utf-8")
    found = []
    for scale in (1, 0.9):
        write(tmp_path / "a.csv", loops()[:801] * [1, scale, scale])
        found.append(Material.model_validate(on_base({"base": str(tmp_path / "heat.toml")}, LIBRARY)))
    assert constants(found[1])[0] / constants(found[0])[0] == pytest.approx(0.9, abs=0.005)
    assert found[0].mechanical() != found[1].mechanical()


@pytest.mark.parametrize(
    ("rows", "keys", "message"),
    [
        (lambda rows: rows * [1, 1, 1 / 6.895], {}, "unload at 28.3 GPa"),
        (lambda rows: rows * [1, 2, 1], {}, "crosshead"),
        (lambda rows: rows[:20], {}, "never turns back"),
        (lambda rows: rows[20::40], {}, "not only their peaks"),
        (lambda rows: rows[:, [0, 2, 2]] * [1, 1 / 195e3, 1], {}, "hardly yields"),
        (lambda rows: rows, {"yield_MPa": 200.0}, "material.yield_MPa: cannot stand beside loops"),
    ],
)
def test_refusals(tmp_path, rows, keys, message):
    with pytest.raises(InputError, match=message):
        fitted(write(tmp_path / "a.csv", rows(loops())), **keys)


def test_a_lone_yield_stress_over_a_cyclic_law_is_warned_of(tmp_path):
    result = tmf.run(coupon(False, yield_MPa=290.0), out=tmp_path, report=False)
    assert "proof stress at 20 °C becomes 408 MPa" in " ".join(result["warnings"])  # 244 - 125.6 + 290
