"""The surface-crack study against closed forms and SciPy, its scatter, and the fit to tests."""

import numpy as np
import pytest
from scipy.integrate import quad, solve_ivp

from tmf.errors import InputError
from tmf.fracture.newman_raju import unit_intensities

pytestmark = pytest.mark.filterwarnings("error")
PARIS = {"coefficient": 1e-11, "exponent": 3.0, "rate_unit": "m/cycle", "k_unit": "MPa sqrt(m)"}
WIDE_PLATE = {
    "material": {"paris": PARIS, "paris_scatter": {"exponent_sd": 0.2, "pivot_MPa_sqrt_m": 5.0}},
    "plate.width_mm": 1e6,
    "crack": {"shape": "through", "initial_half_length_mm": 5.0, "target_half_length_mm": 50.0},
    "blocks": [{"tension_max_MPa": 100.0}],
}


@pytest.fixture
def vessel(run):
    return lambda changes: run("degraded-vessel", {"monte_carlo": None} | changes)


def closed_form(c=1e-11, m=3.0, stress=100.0):
    return (0.005 ** (1 - m / 2) - 0.05 ** (1 - m / 2)) / (c * (stress * np.pi**0.5) ** m * (m / 2 - 1))


def test_blocks_act_as_their_root_mean_cube(vessel):
    blocks = [{"cycles": 9, "tension_max_MPa": 100.0}, {"tension_max_MPa": 250.0, "tension_min_MPa": 50.0}]
    equivalent = (0.9 * 100**3 + 0.1 * 200**3) ** (1 / 3)
    values = vessel(WIDE_PLATE | {"blocks": blocks})
    assert values["life_cycles"] == pytest.approx(closed_form(stress=equivalent), rel=1e-4)


def test_walker_halves_the_square_of_a_reversed_range(vessel):
    reversed_ = {
        "blocks": [{"tension_max_MPa": 50.0, "tension_min_MPa": -50.0}],
        "crack.growth_law": "walker",
    }
    assert vessel(WIDE_PLATE | reversed_)["life_cycles"] == pytest.approx(closed_form() * 2**1.5, rel=1e-4)


def test_the_asme_law_in_a_plate(vessel):
    values = vessel(
        WIDE_PLATE | {"material": {}, "crack.growth_law": "asme-xi", "plate.temperature_C": 288.0}
    )
    assert values["life_cycles"] == pytest.approx(closed_form(3.444e-12, 3.3), rel=1e-3)


def test_tension_and_bending_across_the_knee_agree_with_scipy(vessel):
    def per_depth(a, state):
        pulled, bent = unit_intensities(np.array([a]), state[:1], 0.15, 5.0)
        k = (30 * pulled + 20 * bent)[:, 0]
        da, dc = 1.25e-8 * (14 / 13.1) ** 3.05 * (k / 14) ** np.where(k < 14, 4.64, 3.05)
        return [dc / da, 1 / da]

    length, cycles = solve_ivp(per_depth, (0.03, 0.11), [0.04, 0], rtol=1e-8, atol=1e-10).y[:, -1]
    values = vessel(
        {"blocks": [{"tension_max_MPa": 30, "bending_max_MPa": 20}], "crack.target_depth_mm": 110}
    )
    assert values["life_cycles"] == pytest.approx(cycles, rel=3e-4)
    assert values["final_half_length_mm"] == pytest.approx(1e3 * length, rel=3e-4)


def test_fracture_comes_at_the_critical_size(vessel):
    values = vessel(WIDE_PLATE | {"material.toughness_MPa_sqrt_m": 30.0})
    assert values["end"] == "toughness"
    assert values["final_half_length_mm"] == pytest.approx(1e3 * 0.3**2 / np.pi, rel=1e-5)


@pytest.mark.parametrize(
    ("method", "c", "m"),
    [
        ("linked", 1e-11 / 5**0.329, 3.329),
        ("coefficient", 1e-11 * 5**0.329, 3.0),
        ("exponent", 1e-11, 3.329),
    ],
)
def test_the_five_percent_life_is_that_of_the_constants_at_1_645_deviations(vessel, method, c, m):
    values = vessel(WIDE_PLATE | {"monte_carlo": {"method": method, "samples": 4000}})
    assert values["monte_carlo"]["life_p5_cycles"] == pytest.approx(closed_form(c, m), rel=2e-3)
    assert values["life_cycles"] == pytest.approx(closed_form(), rel=1e-3)


def fit_to(table, constants, **more):
    lengths = np.linspace(10, 40, 61)

    def cycles(c, m):
        def slowness(a):
            return 1 / (c * (50 * np.sqrt(np.pi * a / np.cos(np.pi * a / 0.2))) ** m)

        return [quad(slowness, 0.01, end / 1e3)[0] for end in lengths]

    columns = np.column_stack([lengths, *(cycles(*pair) for pair in constants)])
    headings = ",".join(["a_mm", *(f"S{at}" for at in range(len(constants)))])
    path = table(headings, *(",".join(f"{cell:.9g}" for cell in row) for row in columns))
    return {"fit": {"table": path, "width_mm": 200, "thickness_mm": 2, "force_range_kN": 20, **more}}


@pytest.mark.parametrize("match", ["life", "rates"])
def test_the_fit_recovers_known_constants_and_scatter(vessel, table, match):
    tests = fit_to(table, [(2e-8 / 12**m, m) for m in (2.8, 3.0, 3.2)], match=match)
    values = vessel(WIDE_PLATE | tests | {"material": {}, "monte_carlo": {}})
    fit = values["fit"]
    ours = [fit["exponent"], fit["exponent_sd"], fit["pivot_MPa_sqrt_m"], fit["coefficient_m_cycle"] * 1e8]
    assert ours == pytest.approx([3.0, 0.2, 12, 2 / 12**3], rel=2e-3)
    assert fit["rate_log_sd"] < 1e-4
    assert "fitted law is extrapolated" in " ".join(values["warnings"])


def test_a_fit_to_noisy_readings_gives_back_their_life(vessel, table):
    lengths = np.linspace(5, 50, 200)
    steps = np.diff(-(lengths**-0.5)) * np.random.default_rng(0).lognormal(0, 0.5, 199)
    cycles = np.append(0, np.cumsum(steps)) / steps.sum() * 1e5
    path = table("a_mm,N", *(f"{a:.6f},{n:.6f}" for a, n in zip(lengths, cycles, strict=True)))
    tests = {"table": path, "width_mm": 1e6, "thickness_mm": 1, "force_range_kN": 1e5}
    matched, plain = (vessel(WIDE_PLATE | {"fit": tests | {"match": match}}) for match in ("life", "rates"))
    assert matched["life_cycles"] == pytest.approx(1e5, rel=1e-3)
    assert plain["life_cycles"] == pytest.approx(1e5 * np.exp(-(0.5**2) / 2), rel=0.05)


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (["a,S1", "10,0", "11,5", "12,9", "13,12"], "needs a unit of length"),
        (["a_mm,S1", "10,0", "11,5", "12,5", "13,12"], "line 4.*not above the count"),
        (["a_mm,S1", "10,0", "11,5", "12,9", "130,12"], "line 5.*between 0 and 100 mm"),
        (["a_mm,S1", "10,0", "11,5", "12,9"], "too few"),
        (["a_mm,S1", "10,0", "11,5", "12,19", "13,52"], "gives a Paris exponent of -"),
    ],
)
def test_bad_tests_are_refused(vessel, table, lines, words):
    with pytest.raises(InputError, match=words):
        vessel({"fit": {"table": table(*lines), "width_mm": 200, "thickness_mm": 2, "force_range_kN": 20}})


@pytest.mark.parametrize("sampling", [None, {"samples": 20}])
@pytest.mark.parametrize(
    ("stress", "life", "words"),
    [(0.0, None, "does not grow"), (10.0, None, "below the threshold"), (550.0, 0, "No life is left")],
)
def test_a_crack_below_threshold_or_past_its_limit(vessel, sampling, stress, life, words):
    values = vessel({"blocks": [{"tension_max_MPa": stress}], "monte_carlo": sampling})
    assert values["life_cycles"] == life
    assert words in values["warnings"][0]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"blocks": [{"tension_max_MPa": 80.0}]}, "checked to 80%"),
        ({"plate.width_mm": 150.0}, "of the width"),
        ({"crack.initial_half_length_mm": 10.0}, "holds up to 2"),
        ({"material.yield_MPa": 200.0}, "above the yield stress"),
        ({"blocks": [{"cycles": 1e5, "tension_max_MPa": 200.0}] * 2}, "passes through the blocks"),
    ],
)
def test_leaving_the_solutions_range_is_warned(vessel, changes, words):
    assert words in " ".join(vessel(changes)["warnings"])


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"crack.initial_depth_mm": 150.0}, "through the plate"),
        ({"blocks.1.tension_min_MPa": 300.0}, "blocks.1: .*Exchange"),
        ({"monte_carlo": {"samples": 1_000_000, "stress_ranges_MPa": [1, 2]}}, "Take fewer"),
        ({"material": {"base": "304"}, "monte_carlo": {}}, "material.paris_scatter .*: is missing"),
    ],
)
def test_bad_plate_studies_are_refused(vessel, changes, words):
    with pytest.raises(InputError, match=words):
        vessel(changes)
