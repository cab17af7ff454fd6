import pytest

from tmf.analyses.labels import as_words, label, setting


@pytest.mark.parametrize(
    ("key", "words"),
    [
        ("phases.2.above_C.2.2", "Phase 2 upper fluid temperature in the 2nd row (°C)"),
        ("phases.surge.above_C.2.1", "Time in the 2nd row of the surge upper fluid temperature (s)"),
        ("phases.1.outside_C.12.1", "Time in the 12th row of the phase 1 outside temperature (s)"),
        ("cooling.water_C.1.2", "Water temperature in the 1st row (°C)"),
        ("cooling.film_W_m2K.3.2", "Film coefficient in the 3rd row (W/m²K)"),
        ("cooling.film_W_m2K.3.1", "Wall temperature in the 3rd row of the film coefficient (°C)"),
        ("material.conductivity_W_mK.2.2", "Conductivity in the 2nd row (W/mK)"),
        ("material.yield_MPa.2.1", "Temperature in the 2nd row of the yield strength (°C)"),
        ("material.chaboche.1.modulus_MPa.2.2", "Backstress 1 modulus in the 2nd row (MPa)"),
        ("monte_carlo.stress_ranges_MPa.2", "2nd entry of the Monte Carlo stress ranges (MPa)"),
        ("blocks.2.tension_max_MPa", "Block 2 tension max (MPa)"),
        ("phases.heat.until.temperature_C", "Heat end temperature (°C)"),
        ("phases.3.axial_kN", "Phase 3 axial load (kN)"),
        ("probes.inner_mid.depth_mm", "Probe inner_mid depth (mm)"),
        ('probes."1".angle_deg', "Probe 1 angle (°)"),
        ("limits.toe.peak_max_C", "Highest peak at toe (°C)"),
    ],
)
def test_every_kind_of_dotted_key_has_a_name_and_a_unit(key, words):
    assert label(key) == as_words(key) == words


def test_a_rows_value_carries_its_unit():
    assert setting("phases.2.above_C.2.2", 72.94) == "phase 2 upper fluid temperature in the 2nd row 72.94 °C"
