"""What is said of a key that the analysis does not read, and of a search that would vary one."""

import pytest
from keys.studies import RING

import tmf
from helpers import ROOT, tmf_command
from tmf import job
from tmf.study.study import load_study

PLAIN = RING | {"kind": "specimen", "material": {"base": "304"}}
SHIPPED = [
    *ROOT.glob("studies/*.toml"),
    *ROOT.glob("meshes/*.toml"),
    *ROOT.glob("tests/fixtures/*/study.toml"),
]
SPREAD = {"distribution": "lognormal", "log_sd": 0.5}


def named(study, changes=None):
    return [warning.split()[0] for warning in job.check(load_study(study, changes))]


@pytest.mark.parametrize("path", SHIPPED, ids=lambda path: path.stem)
def test_the_examples_and_stored_studies_have_no_unused_key(path):
    assert named(path) == []


def test_a_run_says_so_whether_or_not_its_stages_are_stored(tmp_path):
    changes = {"material.paris.walker_exponent": 0.7, "initiation.sensitised": True, "growth.refinement": 2}
    for _ in range(2):
        warnings = tmf.run(PLAIN, changes, out=tmp_path, report=False)["warnings"]
        assert [each.split()[0] for each in warnings if "has no effect" in each] == list(changes)


def test_a_whole_table_is_named_once_and_a_removed_key_not_at_all():
    creep = {"material.creep": RING["material"]["creep"]}
    assert named(PLAIN, creep) == ["material.creep"]
    assert named(PLAIN | {"growth": {"refinement": 2.0}}, {"growth.refinement": None}) == []


def test_the_check_command_warns(tmp_path):
    done = tmf_command("check", ROOT / "studies" / "rotor-flaws.toml", "--set=material.density_kg_m3=7800")
    assert done.returncode == 0 and "material.density_kg_m3 is given" in done.stderr


@pytest.mark.parametrize(
    ("command", "varied"), [("sweep", [1e-12, 2e-12]), ("optimize", [1e-12, 2e-12]), ("scatter", SPREAD)]
)
def test_a_search_refuses_to_vary_what_the_law_never_reads(tmp_path, command, varied):
    study = PLAIN | {command: {"material.paris.coefficient": varied}}
    job.Job.prepare(command, study, None, tmp_path, None)
    with pytest.raises(tmf.InputError, match=rf'{command}\."material.paris.coefficient": .* does not read'):
        job.Job.prepare(command, study, {"growth.law": "asme-xi"}, tmp_path, None)


def test_a_key_that_some_of_a_sweeps_cases_read_is_in_use():
    laws = {"growth.law": ["paris", "walker"]}
    assert named(PLAIN | {"sweep": laws | {"material.paris.walker_exponent": [0.4, 0.6]}}) == []
    assert named(PLAIN | {"sweep": laws}, {"material.paris.walker_exponent": 0.6}) == []
    assert named(PLAIN | {"sweep": {"load.pressure_MPa": [0, 5], "load.end_caps": [True, False]}}) == []


def test_the_keys_of_a_commands_own_section_are_judged():
    rotor = ROOT / "studies" / "rotor-flaws.toml"
    assert named(rotor, {"scatter.draws": 500, "sweep.sheet": "Cases"}) == ["scatter.draws", "sweep.sheet"]


def test_an_existing_crack_has_no_initiation_life_to_scale():
    changes = {"crack.existing": True, "initiation.surface_factor": 2}
    assert named(PLAIN, changes) == ["initiation.surface_factor"]


@pytest.mark.parametrize(("key", "is_said"), [("material.creep_from_C", True), ("cooling.water_C", False)])
def test_a_search_whose_cases_are_all_alike_says_so(tmp_path, key, is_said):
    swept = job.Job.prepare("sweep", PLAIN | {"sweep": {key: [30, 40]}}, None, tmp_path, None, report=False)
    assert ("makes no difference" in " ".join(swept.carry_out()["warnings"])) == is_said
