"""Wedges, pyramids and tetrahedra among bricks, against fields that are known exactly."""

import shutil

import numpy as np
import pytest
from mixed_meshes import box, deck, read_deck
from numpy.testing import assert_allclose
from scipy.optimize import brentq

from benchmarks import decks
from benchmarks.mesh_export import write_abaqus
from benchmarks.validation.stress_cases import EXPANSION, MODULUS, solid
from tmf.analyses import analyse
from tmf.errors import SolveError
from tmf.fem.elements import assemble, face_rule, nodal_areas, nodal_recovery, outward_normals, volume_rule
from tmf.fem.fields import Fields
from tmf.fem.heat import Exchange, HeatLoad, HeatSolver
from tmf.fem.locate import locate, thickness_along
from tmf.fem.response import STRESS
from tmf.fem.stress import Effort, StressSolver
from tmf.fem.structure import Structure, Supports
from tmf.fem.thermal_body import ThermalBody
from tmf.materials.properties import Curve, ThermalProperties
from tmf.results.grids import Mirrored
from tmf.study.study import load_study

MIXES = ["w", "bw", "bsw"]
LINES = np.array([0, 0.3, 0.7, 1]), np.array([0, 0.55, 1]), np.array([0, 0.4, 1])
HESSIAN = np.array([[2.0, 1, -3], [1, -4, 2], [-3, 2, 6]])
BORE, OUTSIDE = 0.05, 0.1
WALL = """
kind = "specimen"
material = { base = "304" }
heating = { time_s = 20.0, power_density_MW_m3 = 60.0 }
cooling = { time_s = 20.0, film_W_m2K = 4000.0 }
solver = { resolution = "coarse" }
[mesh]
file = "wall.inp"
length_unit = "mm"
heated = "body"
wetted = "wet"
loaded = "z2"
held = { y = "y2" }
symmetry = { x = "x", y = "y", z = "z" }
"""


@pytest.fixture(params=MIXES)
def cube(request, tmp_path):
    return read_deck(tmp_path, deck(*box(request.param, *LINES), collapsed=True))


def quadratic(points, hessian=HESSIAN):
    return np.sum(points @ hessian * points, axis=1) / 2


def on(mesh, axis, value):
    return np.flatnonzero(np.isclose(mesh.points[:, axis], value))


def solved(mesh, held, forces, temperature=None, material=None, end=(), steps=1):
    """The nodal displacements and stresses under nodal `forces`."""
    structure = Structure(mesh, Supports(held, np.array(end, int)), 0.3)
    solver = StressSolver(
        structure, material or solid(1e9), 0, structure.gather(forces), False, Effort(1e-6, cuts=1)
    )
    state = solver.unloaded()
    for step in range(1, steps + 1):
        now = state.steps.temperatures[0] if temperature is None else temperature
        state = solver.step(state, 1, now, np.zeros(structure.size), np.array([step / steps]))
    return structure.spread(state.displacements[:, 0]), structure.recovery @ solver.fields(state)[
        :, STRESS, :, 0
    ]


def test_a_quadratic_field_is_held_differentiated_and_recovered_exactly(cube):
    field, rule = quadratic(cube.points)[cube.cells], volume_rule(cube)
    assert np.sum(rule.weights * (field @ rule.values.T)) == pytest.approx(4 / 6)
    slopes = np.einsum("cqia,ca->cqi", volume_rule(cube, reduced=True).gradients, field).reshape(-1, 3)
    assert_allclose(nodal_recovery(cube) @ slopes, cube.points @ HESSIAN, atol=1e-10)


@pytest.mark.parametrize("reduced", [False, True])
def test_the_quadratic_patch_test(cube, reduced):
    """Green's identity holds node by node only if the cells fit together and the rule is exact enough.

    A wedge's terms in xz and yz are cubic over its triangle, which is beyond the reduced rule.
    """
    hessian = HESSIAN * [[1, 1, 0], [1, 1, 0], [0, 0, 1]] if reduced else HESSIAN
    rule, full, faces = volume_rule(cube, reduced), volume_rule(cube), face_rule(cube, cube.boundary)
    blocks = np.einsum("cq,cqia,cqib->cab", rule.weights, rule.gradients, rule.gradients, optimize=True)
    inside = assemble(blocks, cube.cells, cube.cells, (len(cube.points),) * 2) @ quadratic(
        cube.points, hessian
    )
    source = np.bincount(cube.cells.ravel(), (full.weights @ full.values).ravel()) * np.trace(HESSIAN)
    flux = np.sum(faces.values @ cube.points[cube.boundary] @ hessian * faces.areas, axis=2) @ faces.values
    assert_allclose(
        inside + source, np.bincount(cube.boundary.ravel(), flux.ravel(), len(source)), atol=1e-11
    )


@pytest.mark.parametrize("kinds", MIXES)
def test_the_patch_test_in_stress_on_distorted_cells(tmp_path, kinds):
    points, cells = box(kinds, *LINES)
    points += np.random.default_rng(0).uniform(-0.06, 0.06, points.shape) * ((points > 0) & (points < 1))
    mesh = read_deck(tmp_path, deck(points, cells, collapsed=True))
    forces = nodal_areas(mesh, mesh.boundary) * [100, -40, 70]
    _, stress = solved(mesh, mesh.points == 0, forces, np.full(len(mesh.points), 50.0))
    assert np.abs(stress - [100, -40, 70, 0, 0, 0]).max() < 0.01


def test_the_boundary_is_the_cubes_surface(cube):
    assert face_rule(cube, cube.boundary).weights.sum() == pytest.approx(6)
    assert np.array_equal(np.unique(cube.boundary), np.flatnonzero((cube.points % 1 == 0).any(axis=1)))
    for axis in range(3):
        nodes = on(cube, axis, 1)
        assert np.abs(outward_normals(cube, cube.faces_on(nodes))[nodes] - np.eye(3)[axis]).max() < 1e-12


def test_probes_read_a_quadratic_field_exactly_even_on_collapsed_edges(cube):
    points = np.vstack([np.random.default_rng(0).random((100, 3)), cube.points, cube.points * 0.999])
    matrix, outside = locate(cube, points)
    assert outside.max() < 1e-9
    assert_allclose(matrix @ quadratic(cube.points), quadratic(points), atol=1e-8)
    assert thickness_along(cube, np.array([0.3, 0.55, 0]), np.array([0, 0, 1])) == pytest.approx(1, rel=2e-3)


def test_exported_cells_are_the_right_way_out_when_mirrored(cube):
    fields = Fields(cube.points, cube.cells, np.zeros(1), {}, {}, {})
    grid = Mirrored(fields, [(0, 0.0), (2, 0.0)]).grid
    volumes = grid.compute_cell_sizes()["Volume"]
    assert volumes.min() > 0 and volumes.sum() == pytest.approx(4)
    assert grid.extract_surface(algorithm="dataset_surface").area == pytest.approx(16)


def quarter_pipe(tmp_path, kinds, cells):
    def bend(points):
        radius, angle, z = points.T
        radius = BORE * (OUTSIDE / BORE) ** radius
        return np.column_stack([radius * np.cos(angle), radius * np.sin(angle), z]).round(14)

    lines = (
        np.linspace(0, 1, cells + 1),
        np.linspace(0, np.pi / 2, 2 * cells + 1),
        np.array([0, 0.05 / cells]),
    )
    mesh = read_deck(tmp_path, deck(*box(kinds, *lines), collapsed=True, quadratic=True, bend=bend))
    radius = np.hypot(*mesh.points[:, :2].T)
    held = mesh.points == 0
    held[on(mesh, 2, 0.05 / cells), 2] = True
    return mesh, radius, held, -nodal_areas(mesh, mesh.faces_on(np.flatnonzero(np.isclose(radius, BORE))))


def cylinder_error(tmp_path, kinds, cells, pressure, bore_excess):
    """The hoop stress's largest error over its peak, against Lamé plus Timoshenko's steady conduction."""
    mesh, radius, held, areas = quarter_pipe(tmp_path, kinds, cells)
    log, whole, ratio = np.log(OUTSIDE / radius), np.log(OUTSIDE / BORE), BORE**2 / (OUTSIDE**2 - BORE**2)
    _, stress = solved(mesh, held, pressure * areas, bore_excess * log / whole)
    inverse, scale = (OUTSIDE / radius) ** 2, MODULUS * EXPANSION * bore_excess / (2 * 0.7 * whole)
    exact = pressure * ratio * (1 + inverse) + scale * (1 - log - ratio * (1 + inverse) * whole)
    (xx, yy, _, xy, _, _), (cos, sin) = stress.T, mesh.points[:, :2].T / radius
    return np.abs(xx * sin**2 + yy * cos**2 - 2 * xy * sin * cos - exact).max() / np.abs(exact).max()


@pytest.mark.parametrize("kinds", MIXES)
@pytest.mark.parametrize("loads", [(100, 0), (0, 100)], ids=["pressure", "conduction"])
def test_a_thick_cylinder_converges_on_its_closed_form_at_second_order(tmp_path, kinds, loads):
    coarse, fine = (cylinder_error(tmp_path, kinds, cells, *loads) for cells in (4, 8))
    assert fine < 0.005 and coarse / fine > 3


@pytest.mark.parametrize("kinds", MIXES)
def test_plastic_flow_does_not_lock(tmp_path, kinds):
    """A perfectly plastic cylinder in plane strain bears 2/√3 × yield × ln(outside / bore), and no more."""
    mesh, _, held, areas = quarter_pipe(tmp_path, kinds, 3)
    limit = 2 / np.sqrt(3) * 200 * np.log(OUTSIDE / BORE)
    solved(mesh, held, 0.99 * limit * areas, material=solid(200), steps=4)
    with pytest.raises(SolveError, match="collapse"):
        solved(mesh, held, 1.02 * limit * areas, material=solid(200), steps=4)


@pytest.mark.skipif(not shutil.which("ccx"), reason="needs CalculiX")
def test_calculix_agrees_on_the_exported_bricks_and_wedges(tmp_path):
    mesh, _, held, areas = quarter_pipe(tmp_path, "bw", 4)
    displacement, stress = solved(mesh, held, 100 * areas)
    write_abaqus(mesh, tmp_path / "mesh.inp")
    lines = ["*INCLUDE,INPUT=mesh.inp", "*MATERIAL,NAME=M", "*ELASTIC", f"{MODULUS},0.3"]
    lines += ["*SOLID SECTION,ELSET=body,MATERIAL=M", "*BOUNDARY"]
    lines += [f"{node + 1},{axis + 1}" for node, axis in np.argwhere(held)]
    lines += ["*STEP", "*STATIC", "*CLOAD"]
    lines += [f"{node + 1},{axis + 1},{1e8 * areas[node, axis]:.9e}" for node, axis in np.argwhere(areas)]
    results = decks.run([*lines, "*NODE FILE", "U", "*EL FILE", "S", "*END STEP"], tmp_path, 1)[1]
    for ours, theirs, tolerance in [
        (1e3 * displacement, results["DISP"][0], 1e-3),
        (stress, results["STRESS"][0], 0.01),
    ]:
        assert np.abs(ours - theirs).max() < tolerance * np.abs(theirs).max()


def slab_error(tmp_path, kinds, cells):
    """The largest error (K) in a slab quenched by 480 K at a Biot number of 5, against Fourier's series."""
    width = np.linspace(0, 0.02 / cells, 3)
    mesh = read_deck(
        tmp_path, deck(*box(kinds, np.linspace(0, 0.01, cells + 1), width, width[:2]), collapsed=True)
    )
    body = ThermalBody(mesh, np.arange(len(mesh.cells)), [on(mesh, 0, 0.01)])
    solver = HeatSolver(body, ThermalProperties(8000, Curve.constant(20), Curve.constant(500)), 1e-6)
    temperature = np.full(len(mesh.points), 500.0)
    for step in np.diff(2 * np.linspace(0, 1, 61) ** 2):
        temperature = solver.step(temperature, HeatLoad(0, (Exchange(0, 20, 1e4),)), 0, step, temperature)[1]
    roots = np.array([brentq(lambda x: x * np.tan(x) - 5, n * np.pi, (n + 0.4999) * np.pi) for n in range(9)])
    terms = 4 * np.sin(roots) / (2 * roots + np.sin(2 * roots)) * np.exp(-0.1 * roots**2)
    return np.abs(temperature - 20 - 480 * np.cos(np.outer(mesh.points[:, 0] / 0.01, roots)) @ terms).max()


@pytest.mark.parametrize("kinds", MIXES)
def test_a_quenched_slab_converges_on_its_series_faster_than_second_order(tmp_path, kinds):
    coarse, fine = (slab_error(tmp_path, kinds, cells) for cells in (4, 8))
    assert fine < 0.05 and coarse / fine > 4


def test_a_quenched_wall_has_the_same_life_on_mixed_cells_as_on_bricks(tmp_path, store):
    lives = []
    for kinds in ("b", "bsw"):
        points, cells = box(kinds, np.array([0, 2.5, 4.5, 6, 7, 7.6, 8]), [0, 1.5], [0, 1.5])
        text = deck(points, cells, collapsed=True)
        for name, axis, place in [
            ("wet", 0, 8),
            ("x", 0, 0),
            ("y", 1, 0),
            ("y2", 1, 1.5),
            ("z", 2, 0),
            ("z2", 2, 1.5),
        ]:
            text += f"*NSET, NSET={name}\n" + "".join(
                f"{at + 1}\n" for at in np.flatnonzero(points[:, axis] == place)
            )
        (tmp_path / "wall.inp").write_text(text)
        (tmp_path / "wall.toml").write_text(WALL)
        lives.append(analyse(load_study(tmp_path / "wall.toml"), store).values["initiation_cycles"])
    assert lives[1] == pytest.approx(lives[0], rel=0.02)
