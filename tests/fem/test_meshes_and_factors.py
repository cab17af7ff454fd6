import numpy as np
import pytest
import skfem
from scipy.sparse.linalg import spsolve
from skfem.models.elasticity import lame_parameters, linear_elasticity
from skfem.models.poisson import laplace, mass

from benchmarks.validation.stress_cases import MODULUS, solid
from tmf.fem.elements import assemble, face_rule, volume_rule
from tmf.fem.linear import elimination
from tmf.fem.linear.cholesky import cholesky
from tmf.fem.locate import locate, thickness_along
from tmf.fem.pipe import Pipe, brick_grid, pipe_mesh
from tmf.fem.response import respond
from tmf.fem.rigid import free_motions
from tmf.fem.structure import Structure, Supports
from tmf.fem.thermal_body import ThermalBody
from tmf.kernels.lanes import LANES

LINES = np.array([0, 0.3, 1.0]), np.array([0, 0.5]), np.array([0, 0.2, 0.6])
PIPE = Pipe(0.0368, 0.0077, 0.5, 0.03, 0.7)


@pytest.mark.parametrize("level", [0, 0.02, 0.5, 0.7, 1])
@pytest.mark.parametrize("band", [0.002, 0.03, 0.5])
def test_mesh_lines_lie_on_the_water_line_and_the_band(level, band):
    mesh = pipe_mesh(Pipe(0.0368, 0.0077, 0.5, band, level))
    volumes = volume_rule(mesh).weights
    assert volumes.min() > 0
    assert volumes[mesh.cell_sets["band"]].sum() == pytest.approx(
        np.pi * (0.0445**2 - 0.0368**2) * band / 4, rel=1e-3
    )
    wetted = face_rule(mesh, mesh.faces_on(mesh.node_sets["wetted"])).weights.sum()
    assert wetted == pytest.approx(np.arccos(1 - 2 * level) * 0.0368 * 0.25, rel=1e-3)


def test_heat_matrices_equal_those_of_scikit_fem():
    mesh = brick_grid(*LINES)
    body = ThermalBody(mesh, np.zeros(0, int), [])
    basis = skfem.Basis(skfem.MeshHex.init_tensor(*LINES), skfem.ElementHexS2())
    for ours, form in ((body.mass, mass), (body.stiffness, laplace)):
        matrix = assemble(ours, mesh.cells, mesh.cells, (len(mesh.points),) * 2).toarray()
        assert np.linalg.eigvalsh(matrix) == pytest.approx(
            np.linalg.eigvalsh(form.assemble(basis).toarray()), abs=1e-12
        )


def test_the_heat_products_are_those_of_the_matrices_and_make_no_heat():
    mesh = pipe_mesh(PIPE, 0.6)
    body, size = ThermalBody(mesh, np.zeros(0, int), []), len(mesh.points)
    field = 1e4 + np.random.default_rng(0).normal(size=size)
    for which, matrices in enumerate((body.mass, body.stiffness)):
        expected = assemble(matrices, mesh.cells, mesh.cells, (size, size)) @ field
        found = -body.residual(0, np.outer(field, np.eye(2)[which]))
        assert found == pytest.approx(expected, abs=1e-6 * np.abs(expected).max())
    assert abs(found.sum()) < 1e-14 * np.abs(found).sum()


def test_the_elastic_stiffness_equals_that_of_scikit_fem():
    mesh, material = brick_grid(*LINES), solid(1e6)
    structure = Structure(mesh, Supports(mesh.points[:, [0, 0, 0]] == 0, np.zeros(0, int)), 0.3)
    cold = np.full((structure.rule.weights.size, LANES), 20.0)
    table, dt = material.table(cold), np.ones(1)
    state = material.initial_state(np.zeros((len(cold), 6)), table)
    ours = [
        respond(structure, material, np.outer(1e-3 * unit, np.ones(LANES)), table, dt, state).forces[:, 0]
        * 1e3
        for unit in np.eye(structure.size)
    ]

    basis = skfem.Basis(
        skfem.MeshHex.init_tensor(*LINES), skfem.ElementVector(skfem.ElementHexS2()), intorder=3
    )
    free = np.flatnonzero(basis.doflocs[0] > 1e-9)
    theirs = linear_elasticity(*lame_parameters(MODULUS, 0.3)).assemble(basis).toarray()[np.ix_(free, free)]
    assert np.linalg.eigvalsh(ours) == pytest.approx(np.linalg.eigvalsh(theirs), abs=1e-6 * MODULUS)


@pytest.mark.parametrize("hold_tied", [False, True])
@pytest.mark.parametrize("loads", [(), (LANES,)])
@pytest.mark.parametrize("small_branch", [1e9, 0])
def test_the_factor_solves_as_superlu_does(hold_tied, loads, small_branch, monkeypatch):
    monkeypatch.setattr(elimination, "_SMALL_BRANCH", small_branch)
    mesh, random = pipe_mesh(PIPE, 0.6), np.random.default_rng(1)
    numbers = np.arange(len(mesh.points))
    numbers[mesh.node_sets["end"]] = len(numbers)
    numbers[mesh.node_sets["symmetry_z"]] = -1
    unknowns = np.unique(numbers, return_inverse=True)[1][mesh.cells] - 1
    roots = random.normal(size=(len(mesh.cells), 20, 40))
    blocks = roots @ roots.swapaxes(1, 2)
    size = unknowns.max() + 1
    load, kept = random.normal(size=(size, *loads)), slice(1, size + 1 - hold_tied)
    matrix = assemble(blocks, unknowns + 1, unknowns + 1, (size + 1, size + 1))[kept, kept]
    expected = np.zeros_like(load)
    expected[: size - hold_tied] = spsolve(matrix.tocsc(), load[: size - hold_tied])
    plan = elimination.Elimination(mesh, unknowns, tied=True)
    assert (len(plan.levels) > 3) == (small_branch == 0)
    assert cholesky(plan, blocks.__getitem__).solve(load, hold_tied) == pytest.approx(expected, abs=1e-6)


def test_points_are_found_and_the_wall_is_measured():
    mesh = pipe_mesh(PIPE)
    points = np.array([[0.04, 0.003, 0.0123], [0, -0.0368, 0], [0.03, 0.03, 0.2], [0.02, 0, 0.1]])
    matrix, outside = locate(mesh, points)
    assert (matrix @ mesh.points)[:3] == pytest.approx(points[:3], abs=1e-9)
    assert outside[3] > 0.01
    assert thickness_along(mesh, points[1], np.array([0, -1.0, 0])) == pytest.approx(0.0077, rel=2e-3)


def test_free_motions_are_named():
    mesh, nobody = brick_grid(*LINES), np.zeros(0, int)
    held = mesh.points == 0
    assert free_motions(mesh, held, nobody, 2) == []
    held[:, 1] = False
    assert free_motions(mesh, held, nobody, 2) == ["slide along y"]
    held[:, 0] = False
    assert free_motions(mesh, held, nobody, 2) == ["slide along x", "slide along y", "turn about z"]
