"""The one seam between mechanics and life."""

from dataclasses import dataclass

from tmf.analyses.body.body import Body
from tmf.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class History:
    """One cycle that repeats, at the nodes of a `body`. The last instant leads on to the first.

    - `steps` (instants,): the seconds that lead up to each instant.
    - `temperature` (instants, nodes), in °C.
    - `strain`, which is mechanical, and `stress` in MPa, (instants, nodes, 6).
    - `pressure` (instants,): MPa on the body's pressurised faces, and so in a crack there.
    - `is_wet` (instants, nodes): whether water covers the node in that step.
    - `alike` (nodes,): a node with the same history but for a rotation, which can stand for this one.
    - `earlier_stress` (instants, nodes, earlier): the von Mises stress in any cycles that are known on the
    way to this one. `cycles` (earlier + 1,) has their numbers, and then this one's.
    """

    body: Body
    steps: Floats
    temperature: Floats
    strain: Floats
    stress: Floats
    pressure: Floats
    is_wet: Bools
    alike: Ints
    cycles: Ints
    earlier_stress: Floats
