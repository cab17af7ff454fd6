import pytest

from helpers import COARSE, STUDY
from tmf import analyses
from tmf.analyses.measured.anchor import studies_to_check
from tmf.errors import InputError
from tmf.study.rewriting import rewritten
from tmf.study.study import load_study


@pytest.fixture(scope="module")
def run(coarse, store):
    return lambda changes=None: analyses.analyse(coarse.vary(changes or {}), store).values


def warned(result, words):
    return any(words in warning for warning in result["warnings"])


def test_the_anchor_is_met_at_its_own_schedule_only(run):
    own, other = run(), run({"heating.time_s": 70})
    assert (own["initiation_cycles"], own["growth_cycles"], own["hours"]) == pytest.approx((10000, 6000, 400))
    assert own["anchor"]["by_construction"] and not other["anchor"]["by_construction"]
    assert other["initiation_cycles"] / other["unanchored"]["initiation_cycles"] == pytest.approx(
        own["anchor"]["initiation_factor"]
    )


def test_the_anchor_follows_the_model_but_not_the_rig(run):
    assert run({"initiation.model": "swt"})["hours"] == pytest.approx(400)
    assert run({"heating.power_density_MW_m3": 35})["hours"] < 350
    moved = run({"heating.power_density_MW_m3": 35, "anchor.rig": {"heating.power_density_MW_m3": 35.0}})
    assert moved["hours"] == pytest.approx(400)


def test_an_edited_rig_borrows_the_factors_and_says_so(run, store, tmp_path):
    text = STUDY.read_text(encoding="utf-8").replace("\nwall_mm = 7.7", "\nwall_mm = 5.5")
    (tmp_path / "mine.toml").write_text(text, encoding="utf-8")
    mine = analyses.analyse(load_study(tmp_path / "mine.toml", COARSE), store).values
    assert mine["anchor"] == run()["anchor"] | {"by_construction": False}
    assert mine["hours"] == run({"pipe.wall_mm": 5.5})["hours"]
    assert warned(mine, "another pipe.wall_mm") and not warned(run({"pipe.wall_mm": 5.5}), "another")
    assert warned(run({"anchor.rig": {"heating.power_density_MW_m3": 12}}), "can hardly be from this rig")
    assert warned(run({"growth.range": "stress"}), "Compare the unanchored lives")


def observed(*readings):
    return [{"cycles": cycles, "depth_mm": depth} for cycles, depth in readings]


def life(result):
    return result["initiation_cycles"] + result["growth_cycles"]


def test_two_readings_are_met_exactly(run):
    result = run({"anchor.observed": observed((13000, 0.8), (9000, 0.3))})
    crack = dict(zip(result["crack"]["depth_mm"], result["crack"]["cycles"], strict=True))
    assert [n for depth, n in crack.items() if round(depth, 6) in (0.3, 0.8)] == pytest.approx(
        [9000, 13000], abs=10
    )
    for each in result["anchor"]["residuals"]:
        assert (each["model_depth_mm"], each["model_cycles"]) == pytest.approx(
            (each["depth_mm"], each["cycles"])
        )
    assert not warned(result, "does not fit")


@pytest.mark.parametrize("target", [0.3, 0.5, 0.6, 1.0, 2.0])
@pytest.mark.parametrize(
    "readings",
    [[(8000, 0.45), (12000, 0.6)], [(10000, 0.2), (11000, 0.8), (20000, 1.0)], [(9000, 0.6), (15000, 0.6)]],
)
def test_a_misfit_is_said_and_never_contradicts_a_measurement(coarse, store, readings, target):
    study = coarse.vary({"anchor.observed": observed(*readings), "crack.target_depth_mm": target})
    outcome = analyses.analyse(study, store)
    for cycles, depth in readings:
        assert life(outcome.values) > cycles if depth < target else life(outcome.values) < cycles * 1.001
    assert warned(outcome.values, "does not fit") and "matches them exactly" not in outcome.answer
    assert "The anchor's residuals" in [listing.title for listing in outcome.listings]


def test_one_reading_leaves_growth_to_its_law(run):
    deep, shallow = (run({"anchor.observed": observed((12000, depth))}) for depth in (0.6, 0.2))
    plain = run({"anchor": None})["crack"]["cycles"]
    assert life(deep) - 12000 == pytest.approx(plain[-1] - plain[4], abs=5)
    assert (shallow["initiation_cycles"], shallow["anchor"]["growth_factor"]) == pytest.approx((12000, 1))
    assert warned(deep, "does not separate") and warned(shallow, "growth is unanchored")


def test_readings_too_soon_for_the_growth_law_hasten_it(run):
    early = run({"anchor.observed": observed((1000, 1.0))})
    sudden = run({"anchor.observed": observed((11000, 0), (12000, 1.0))})
    assert life(early) == pytest.approx(1000) and early["initiation_cycles"] > 0
    assert life(sudden) == pytest.approx(12000) and sudden["initiation_cycles"] > 10800


def test_specimens_at_different_schedules_are_pooled(run):
    other = run({"heating.time_s": 70})
    start, grown = other["initiation_cycles"], other["growth_cycles"]

    def with_second(factor):
        second = {
            "heating_s": 70,
            "observed": observed((factor * start, 0.2), (factor * (start + grown), 1.0)),
        }
        return run({"anchor.specimens": [second]})

    agreeing, slower = with_second(1), with_second(2)
    assert agreeing["hours"] == pytest.approx(400) and not agreeing["anchor"]["by_construction"]
    assert slower["hours"] == pytest.approx(400 * 2**0.5, rel=0.02)
    assert [each["specimen"] for each in slower["anchor"]["residuals"]] == ["1", "1", "2", "2"]
    assert warned(with_second(30), "more than specimens scatter") and not warned(slower, "more than")


def test_the_measured_cracks_keep_their_steel_however_another_is_given(run, store, tmp_path):
    paris, text = "paris = { coefficient = 2.805e-12 }", STUDY.read_text(encoding="utf-8")
    (tmp_path / "steel.toml").write_text(f'base = "304"\n{paris}')
    results = [
        run({"material.paris.coefficient": 2.805e-12}),
        run({"material": {"base": "304", "paris": {"coefficient": 2.805e-12}}}),
        run({"material.base": tmp_path / "steel.toml"}),
    ]
    for steel in (f'base = "304"\n{paris}', 'base = "steel.toml"'):
        (tmp_path / "mine.toml").write_text(text.replace('\nbase = "304"', f"\n{steel}"), encoding="utf-8")
        results.append(analyses.analyse(load_study(tmp_path / "mine.toml", COARSE), store).values)
    for result in results:  # half the rate doubles the measured 6,000 cycles of growth
        assert (result["initiation_cycles"], result["growth_cycles"]) == pytest.approx((10000, 12000))
        assert warned(result, "another steel") and not result["anchor"]["by_construction"]


def test_a_steel_that_is_not_recorded_is_the_studys(run):
    result = run({"anchor.rig": {}, "material.paris.coefficient": 2.805e-12})
    assert result["hours"] == pytest.approx(400) and warned(result, "record their steel")


def test_a_recorded_material_file_is_found_from_a_rewritten_study(tmp_path):
    (tmp_path / "old.toml").write_text('base = "304"\nname = "Old"')
    text = STUDY.read_text(encoding="utf-8").replace(
        '"material.base" = "304"', '"material.base" = "old.toml"'
    )
    (tmp_path / "mine.toml").write_text(text, encoding="utf-8")
    (out := tmp_path / "out").mkdir()
    (out / "moved.toml").write_text(rewritten(load_study(tmp_path / "mine.toml"), {}, out), encoding="utf-8")
    assert studies_to_check(load_study(out / "moved.toml"))[0].spec.material.name == "Old"


def test_the_anchors_specimens_have_a_notch_or_site_only_if_recorded(run):
    notch = {"crack.existing": True, "crack.initial_depth_mm": 1.5, "crack.target_depth_mm": 2.5}
    for changes in (notch, {"crack.at": "inner_mid"}):
        assert run(changes)["anchor"] == run()["anchor"] | {"by_construction": False}
    recorded = {"anchor.set": notch, "anchor.observed": observed((3000, 2.5))}
    own = run(notch | recorded)
    assert (own["initiation_cycles"], own["growth_cycles"]) == pytest.approx((0, 3000))
    assert run(recorded)["anchor"]["initiation_factor"] == 1 and warned(
        run(recorded), "initiation is unanchored"
    )


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"anchor.observed": observed((8000, 0.6), (12000, 0.5))}, r"observed.2.depth_mm.*cannot shrink"),
        ({"anchor.observed": observed((12000, 0), (8000, 0.6))}, r"observed.1.depth_mm.*cannot shrink"),
        ({"anchor.observed": observed((8000, 0.1))}, r"observed.1.depth_mm.*shallower"),
        ({"anchor.observed": observed((0, 0.3), (10, 0.4))}, "a crack at cycle 0"),
        ({"anchor.observed": []}, "anchor.observed.*is missing"),
        (
            {"anchor.specimens": [{"set": {"cooling.tme_s": 5}, "observed": observed((5, 1))}]},
            r"time_s.*\n.*specimens.1",
        ),
    ],
)
def test_impossible_anchors_are_refused(coarse, changes, message):
    with pytest.raises(InputError, match=message):
        analyses.check(coarse.vary(changes))


@pytest.mark.parametrize(
    ("section", "key", "value"),
    [("heating", "skin_depth_mm", 1.6), ("load", "moment_kNm", 0.5), ("load", "bending", "free")],
)
def test_a_key_that_a_whole_recorded_rig_omits_had_its_default(run, store, tmp_path, section, key, value):
    text = STUDY.read_text(encoding="utf-8").replace(
        f"\n[{section}]\n", f"\n[{section}]\n{key} = {value!r}\n"
    )
    (tmp_path / "mine.toml").write_text(text, encoding="utf-8")
    mine = analyses.analyse(load_study(tmp_path / "mine.toml", COARSE), store).values
    assert mine["anchor"] == run()["anchor"] | {"by_construction": False}
    assert mine["hours"] == run({f"{section}.{key}": value})["hours"]
    assert warned(mine, f"another {section}.{key}")
    # A rig that lists only differences takes the rest from the file.
    partial = load_study(tmp_path / "mine.toml", COARSE | {"anchor.rig": {"pipe.wall_mm": 7.7}})
    assert studies_to_check(partial)[0].inputs()[section][key] == value


def test_a_whole_rig_that_says_nothing_of_the_loads_is_warned_of(coarse, run):
    rig = {key: value for key, value in coarse.spec.anchor.rig.items() if not key.startswith("load.")}
    assert warned(run({"anchor.rig": rig}), "does not record [load]") and not warned(run(), "does not record")
