"""The specimen: a pipe that is heated and quenched until it cracks (Lee, Choi, An and Lee, 2008)."""

from tmf.analyses.body.geometry import probe_matrix, probe_points, spec_of
from tmf.analyses.chain import GROWTH, HEAT, INITIATION, MESH_CHECK, STRESS
from tmf.analyses.fields import fields_of
from tmf.analyses.life.crack_site import check_crack_site
from tmf.analyses.life.curve import life_curve
from tmf.analyses.limits import margins, slack
from tmf.analyses.measured.anchor import anchor_factors, studies_to_check
from tmf.analyses.measured.temperatures import check_measurements
from tmf.analyses.mechanics.heat import check_cooling, instants_of
from tmf.analyses.mechanics.loads import check_loads
from tmf.analyses.mechanics.memory import cases_that_fit
from tmf.analyses.mechanics.sector import stress_model
from tmf.analyses.outcome import Headline, Outcome
from tmf.analyses.solution import Solution
from tmf.analyses.values import result_values
from tmf.analyses.wording import summary
from tmf.analyses.wording.caveats import assumptions_of, warnings_on
from tmf.analyses.wording.loop_fit import with_loop_fit
from tmf.errors import InputError
from tmf.fem.fields import Fields
from tmf.machine import cores
from tmf.store import Store
from tmf.study.study import Study

__all__ = ["HEADLINE", "STAGES", "analyse", "cases_at_once", "check", "export", "rehearse", "slack"]

STAGES = (HEAT, STRESS, INITIATION, GROWTH)
HEADLINE = Headline(
    "hours",
    "lowest",
    {
        "initiation_cycles": "Initiation (cycles)",
        "growth_cycles": "Growth (cycles)",
        "hours": "Hours",
        "unanchored.hours": "Unanchored hours",
    },
)


def solve(study: Study, store: Store) -> Solution:
    heat = HEAT(study, store)  # 1. temperatures over the periodic cycle
    stress = STRESS(study, store)  # 2. the elastic-plastic response, once it settles: a history
    spot = INITIATION(study, store)  # 3. strain-life at every surface node finds the hot spot
    crack = GROWTH(study, store)  # 4. a crack grows from there to the target depth
    return Solution(study, heat, stress, spot, crack, anchor_factors(study, store), MESH_CHECK(study, store))


def analyse(study: Study, store: Store) -> Outcome:
    solution = solve(study, store)
    values = result_values(solution, margins(study, store)) | {"warnings": warnings_on(solution)}
    outcome = Outcome(
        values,
        summary.answer(solution, values),
        assumptions_of(solution),
        summary.listings(solution, values),
        summary.charts(solution),
        sketch=summary.sketch(solution),
    )
    use = float(solution.spot["site_amplitude"]), solution.site_temperatures
    return with_loop_fit(outcome, study, use)


def rehearse(study: Study) -> None:
    """Reads what the stages would, and what their results are then judged by. It solves nothing."""
    spec = spec_of(study)
    for stage in STAGES:
        stage.inputs(study)
    probe_points(spec)
    spec.material.read("tensile_strength_MPa", "creep_from_C")
    if spec.material.rupture or spec.material.norton():
        spec.material.read("creep_to_C")
    spec.crack.read("existing")
    if spec.anchor:
        spec.anchor.read()
        spec.forecast.read("detectable_mm")
    for bounds in spec.limits.by_place.values():
        bounds.read()
        spec.limits.read("safety_margin_C")


def export(study: Study, store: Store) -> Fields:
    return fields_of(solve(study, store))


def cases_at_once(study: Study) -> int:
    try:
        return cases_that_fit(study, stress_model(study).solved.mesh, instants_of(study))
    except InputError:  # the case will say so itself
        return cores()


def check(study: Study) -> None:
    for each in (study, *studies_to_check(study)):
        probe_matrix(each)
        check_crack_site(each)
        life_curve(each)  # reads and fits any strain-life tests
        check_cooling(each)
        check_loads(each)
    check_measurements(study)
