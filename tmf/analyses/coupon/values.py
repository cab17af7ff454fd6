"""A coupon's result fields."""

from typing import Any

import numpy as np

from tmf.analyses.coupon.run import Run, spec_of
from tmf.units import HOUR


def result_values(run: Run) -> dict[str, Any]:
    # What the solve leaves over in a channel that is free of stress is rounded away.
    own = run.last.own
    strains, stresses = (100 * run.last.strains[own]).round(6) + 0.0, run.last.stresses[own].round(3) + 0.0
    drift = 100 * run.drift / run.solved_share
    is_valid = not (run.is_stretched or run.overload)
    values = {
        "life_cycles": run.life,
        "life_hours": run.life * run.period / HOUR,
        "valid": is_valid,
        "feasible": is_valid,
        "period_s": run.period,
        "cycle": run.cycle,
        "cycle_is": run.stop,
        "fatigue_damage": run.damage.fatigue[0],
        "creep_damage": run.damage.creep[0],
        "stress_max_MPa": stresses[:, 0].max(),
        "stress_min_MPa": stresses[:, 0].min(),
        "shear_stress_range_MPa": np.ptp(stresses[:, 1]),
        "strain_max_percent": strains[:, 0].max(),
        "strain_min_percent": strains[:, 0].min(),
        "strain_range_percent": np.ptp(strains[:, 0]),
        "shear_range_percent": np.ptp(strains[:, 1]),
        "inelastic_strain_range_percent": round(100 * run.last.inelastic_range, 5),
        "ratchet_percent": round(drift[0], 11) + 0.0,
        "shear_ratchet_percent": round(drift[1], 11) + 0.0,
        "strain_limit_cycles": run.cycles_to_limit * run.solved_share,
        "phases": _at_phase_ends(run),
    }
    if has_total_strain(run):
        total = 100 * run.last.total_strain[own]
        values |= {"total_strain_max_percent": total.max(), "total_strain_min_percent": total.min()}
    return values


def has_total_strain(run: Run) -> bool:
    return not np.ptp(run.programme.temperature) or spec_of(run.study).material.expansion_per_K is not None


def _at_phase_ends(run: Run) -> list[dict[str, Any]]:
    loop, ends = run.last, np.cumsum(run.programme.time)
    columns = {
        "temperature_C": loop.temperature,
        "strain_percent": 100 * loop.strains[:, 0],
        **({"total_strain_percent": 100 * loop.total_strain} if has_total_strain(run) else {}),
        "stress_MPa": loop.stresses[:, 0].round(3),
        "shear_percent": 100 * loop.strains[:, 1],
        "shear_MPa": loop.stresses[:, 1].round(3),
    }
    at_ends = {key: np.interp(ends, loop.time, column).round(7) + 0.0 for key, column in columns.items()}
    return [
        {
            "name": run.phase_name(row),
            "end_s": ends[row],
            **{key: at_ends[key][row] for key in columns},
        }
        for row in range(len(ends))
    ]
