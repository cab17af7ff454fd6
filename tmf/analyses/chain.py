"""The specimen's stored stages. This is where its mechanics are joined to its life."""

from tmf.analyses.life import growth, initiation
from tmf.analyses.mechanics import history_of
from tmf.analyses.mechanics.heat import HEAT
from tmf.analyses.mechanics.stress import STRESS
from tmf.analyses.mesh_error import cure
from tmf.analyses.stage import Stage

__all__ = ["GROWTH", "HEAT", "INITIATION", "MESH_CHECK", "STRESS"]

INITIATION = Stage(
    "initiation",
    ("loops.py", "fatigue", "analyses/life"),
    lambda study: (STRESS.key(study), initiation.inputs(study)),
    lambda study, store: initiation.hot_spot(study, history_of(study, store)),
)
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
