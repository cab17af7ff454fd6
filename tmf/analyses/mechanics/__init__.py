"""Heat and stress by finite elements: a study in, a history out."""

import numpy as np

from tmf.analyses.body.geometry import body_of
from tmf.analyses.history import History
from tmf.analyses.mechanics.heat import HEAT, under_water
from tmf.analyses.mechanics.sector import stress_model
from tmf.analyses.mechanics.stress import STRESS
from tmf.store import Store
from tmf.study.study import Study


def history_of(study: Study, store: Store) -> History:
    """The last solved cycle, without its first instant, which ends the cycle before."""
    heat, stress, model = HEAT(study, store), STRESS(study, store), stress_model(study)
    return History(
        body=body_of(study),
        steps=np.diff(heat["times"]),
        temperature=heat["temperatures"][1:],
        strain=stress["strain"][1:],
        stress=stress["stress"][1:],
        pressure=stress["pressure"][1:],
        is_wet=under_water(study, heat),
        alike=model.origins[model.sources],
        cycles=np.append(stress["earlier_cycles"], stress["cycles"]),
        earlier_stress=stress["earlier_stress"][1:],
    )
