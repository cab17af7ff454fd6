"""The specimen's stored stages. This is where its mechanics are joined to its life."""

from typing import Any

from tmf.analyses.body.geometry import spec_of
from tmf.analyses.life import growth, initiation
from tmf.analyses.mechanics import history_of
from tmf.analyses.mechanics.heat import HEAT
from tmf.analyses.mechanics.stress import STRESS
from tmf.analyses.mesh_error import cure
from tmf.analyses.stage import Stage
from tmf.store import Arrays, Store, source_digest
from tmf.study.study import Study

__all__ = ["GROWTH", "HEAT", "INITIATION", "MESH_CHECK", "STRESS"]


def _site_inputs(study: Study) -> Any:
    """Creep can offer a second site, and growth then chooses between them."""
    spec = spec_of(study)
    has_rival = spec.material.rupture and not spec.crack.at
    return (
        STRESS.key(study),
        initiation.inputs(study),
        has_rival and (growth.inputs(study), source_digest("fracture")),
    )


def _site(study: Study, store: Store) -> Arrays:
    history = history_of(study, store)
    return growth.soonest(study, history, initiation.hot_spots(study, history))


INITIATION = Stage("initiation", ("loops.py", "fatigue", "analyses/life"), _site_inputs, _site)
GROWTH = Stage(
    "growth",
    ("fracture",),
    lambda study: (INITIATION.key(study), growth.inputs(study)),
    lambda study, store: growth.grown_crack(study, history_of(study, store), INITIATION(study, store)),
)
MESH_CHECK = Stage(
    "mesh_check",
    ("analyses/mesh_error",),
    lambda study: (INITIATION.key(study), cure.inputs(study)),
    lambda study, store: cure.check_mesh(study, store, INITIATION(study, store)),
)
