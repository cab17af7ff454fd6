"""The result fields of a specimen."""

from dataclasses import asdict
from typing import Any

import numpy as np

from tmf.analyses.limits import Margin
from tmf.analyses.solution import Solution
from tmf.analyses.wording import anchoring, cycle, growth, initiation, mesh
from tmf.analyses.wording.caveats import beyond_the_model, warnings_on


def result_values(solution: Solution, margins: list[Margin]) -> dict[str, Any]:
    spec = solution.spec
    margin = min((each.margin_C for each in margins), default=np.inf)
    is_valid = not any(beyond_the_model(solution))
    values = {
        **cycle.values(solution),
        **solution.lives(),
        "feasible": is_valid and not solution.fractures and margin >= spec.limits.safety_margin_C,
        "valid": is_valid,
        "margin_C": margin,
        "limits": [asdict(each) for each in margins],
        "hottest_C": solution.heat["temperatures"][1:].max(),
        "probes": _probes(solution),
        "hot_spot": initiation.values(solution),
        "crack": growth.values(solution),
        "axial_force_kN": cycle.axial_force(solution),
        "regime": solution.stress["regime"],
        "thermal_cycles": solution.heat["cycles"],
        "stress_cycles": solution.stress["cycles"],
        "nodes": len(solution.body.mesh.points),
        "mesh_error": mesh.values(solution),
    }
    return (
        values
        | initiation.fit_values(solution)
        | anchoring.values(solution)
        | {"warnings": [*(mesh.warnings(solution) if is_valid else ()), *warnings_on(solution)]}
    )


def _probes(solution: Solution) -> dict[str, Any]:
    temperature = solution.at_probes(solution.heat["temperatures"][1:])
    strain, stress = (
        solution.at_probes(solution.stress[f][1:, :, solution.body.axis]) for f in ("strain", "stress")
    )
    return {
        name: {
            "peak_C": temperature[name].max(),
            "low_C": temperature[name].min(),
            "axial_strain_range": np.ptp(strain[name]),
            "axial_stress_range_MPa": np.ptp(stress[name]),
        }
        for name in solution.spec.probes
    }
