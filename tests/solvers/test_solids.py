"""Solids against other solvers and closed forms."""

import math
from pathlib import Path

import numpy as np
import pytest
import step_solids as solids
from step_solids import Built, as_step

import notchwise.validation
from notchwise.core.errors import InputError
from notchwise.core.tensors import as_matrix
from notchwise.geometries import BarHole, BarNotch, BarShoulder
from notchwise.geometries.solids.cad import StepFile
from notchwise.geometries.solids.sizing import first_sizing
from notchwise.geometries.solids.survey import survey
from notchwise.geometries.solids.symmetry import Symmetry
from notchwise.geometries.solids.tetrahedra import mesh_solid
from notchwise.postprocess.hot_spot import peak_principal, search
from notchwise.postprocess.solved_field import SolvedField
from notchwise.solvers.elements import tetrahedron, triangle
from notchwise.solvers.refinement import refine
from notchwise.solvers.solids import curving, space
from notchwise.solvers.solids.refinement import refine_solid
from notchwise.solvers.solids.solution import SolidSolution

FOLDER = Path(notchwise.validation.__file__).parent


def hot_spots(solution, size=1.0):
    """For each load: the largest first principal stress, and where it is."""
    measures = [peak_principal(state[None]) for state in np.eye(len(solution.loads))]
    spots = [search(SolvedField(solution, size), measure, zooms=2) for measure in measures]
    return np.array([spot.value(measure) for spot, measure in zip(spots, measures, strict=True)]), spots


@pytest.fixture(scope="module")
def tube():
    return refine_solid(StepFile.read(FOLDER / "tube.step"))


def check_reference(refinement, name, expected):
    """In MPa per kN or N·m, from NGSolve at order 5."""
    part = survey(StepFile.read(FOLDER / name))
    moduli = np.array([part.gross_modulus(load) for load in ("tension", "bending", "torsion")])
    kt, spots = hot_spots(refinement.solution, part.size)
    assert 1e3 * kt[:3] / moduli == pytest.approx(expected, rel=0.02)
    assert refinement.errors.max() <= 0.01 and refinement.limit is None
    return SolvedField(refinement.solution, part.size).root(spots[1].position)


@pytest.mark.slow
def test_the_reference_keyway():
    lines = []
    refinement = refine_solid(StepFile.read(FOLDER / "keyway.step"), progress=lines.append)
    root = check_reference(refinement, "keyway.step", [4.46, 0.946, 0.586])
    assert (root.radius, root.crack) == (pytest.approx(0.6), "surface")
    assert 3.4 <= root.depth <= 4
    assert "estimated error" in lines[-1]


def test_the_reference_tube(tube):
    root = check_reference(tube, "tube.step", [10.29, 1.656, 1.098])
    assert (root.radius, root.crack) == (pytest.approx(3), "corner")
    assert root.length == pytest.approx(math.sqrt(15**2 - 9) - math.sqrt(11**2 - 9), rel=0.05)


@pytest.mark.parametrize(
    ("shape", "recipe", "dimensions", "options"),
    [
        (BarNotch(diameter=16, depth=3, radius=1.5), solids.slotted_bar, (16, 3, 1.5), {"turned": True}),
        (BarHole(diameter=20, radius=2), solids.holed_bar, (20, 2), {"turned": True, "inches": True}),
        (BarShoulder(diameter=40, depth=5, radius=4), solids.shoulder, (40, 5, 4), {"inches": True}),
    ],
)
def test_a_named_shape_as_step_agrees_with_its_own_solver(tmp_path, shape, recipe, dimensions, options):
    cad = as_step(Built(recipe, dimensions), tmp_path / "a.step", **options)
    assert survey(cad).size == pytest.approx(shape.size * (25.4 if "inches" in options else 1))
    ours, own = refine_solid(cad), refine(shape.unit())
    assert ours.solution.loads == own.solution.loads
    kt, own_kt = hot_spots(ours.solution)[0], hot_spots(own.solution)[0]
    assert np.all(np.abs(kt / own_kt - 1) <= ours.errors + own.errors)
    assert kt == pytest.approx(ours.peaks, rel=2e-3)


def test_a_small_cavity_has_southwells_factor():
    refinement = refine_solid(Built(solids.cavity, (1.0,)), poisson_ratio=0.25)
    exact = (27 - 15 * 0.25) / (14 - 10 * 0.25)
    assert refinement.peaks[0] == pytest.approx(exact, rel=refinement.errors[0])


def test_far_from_the_notch_the_stresses_are_elementary(tube):
    _, y, z = (points := np.array([[1.9, 0.3, 0.35], [-1.9, -0.45, 0.1], [1.9, 0.1, -0.4]])).T
    expected = np.zeros((3, 4, 6))
    expected[:, 0, 0], expected[:, 1, 0], expected[:, 3, 0] = 1, 2 * y, 2 * z
    expected[:, 2, 3], expected[:, 2, 5] = -2 * z, 2 * y
    assert tube.solution.stress_at(points) == pytest.approx(expected, abs=0.01)


def test_the_true_surface_is_inside_and_the_bore_is_not(tube):
    x, angle = np.random.default_rng(0).uniform([0.11, 0], [70 / 30, 2 * np.pi], (2000, 2)).T
    for radius, inside in (0.5, True), (11 / 30, True), (0.503, False), (0.36, False):
        stress = tube.solution.stress_at(np.column_stack([x, radius * np.cos(angle), radius * np.sin(angle)]))
        assert (np.isfinite(stress) == inside).all()


def test_the_mesh_and_the_skin_are_the_whole_part(tube):
    points, ((kind, cells),) = tube.solution.mesh()
    volumes = np.linalg.det(points[cells[:, 1:]] - points[cells[:, :1]]) / 6
    assert kind == "tetra" and volumes.min() > 0
    assert volumes.sum() * 30**3 == pytest.approx(math.pi * (15**2 - 11**2) * 140 - 2 * math.pi * 9 * 4, rel=0.03)
    points, inward, cells = tube.solution.skin()
    spanned = np.cross(*(points[cells[:, corner]] - points[cells[:, 0]] for corner in (1, 2)))
    assert ((spanned * inward[cells[:, 0]]).sum(axis=1) < 0).all()
    assert np.linalg.norm(spanned, axis=1).sum() / 2 * 30**2 == pytest.approx(math.pi * 52 * 140, rel=0.02)
    assert np.isfinite(tube.solution.stress_at(points)).all()


def test_the_notches_cover_the_hole_and_survive_the_cache(tube, tmp_path):
    np.savez(tmp_path / "a.npz", **tube.solution.arrays())
    solution = SolidSolution.from_arrays(dict(np.load(tmp_path / "a.npz")), 0.3)
    position, normal = solution.surface.everywhere()
    assert np.array_equal(solution.stress_at(position), tube.solution.stress_at(position))
    assert np.array_equal(solution.surface.notches(), position[:, 1] < 0)
    assert solution.surface.areas().sum() * 30**2 == pytest.approx(2 * 2 * math.pi * 3 * 4.06, rel=0.01)
    traction = as_matrix(solution.on_surface(solution.stress_at(position), normal)) @ normal[:, None, :, None]
    assert np.abs(traction).max() < 1e-9
    assert solution.surface.holds(np.array([[0, 0.45, 0.1], [1, 0.5, 0]])).tolist() == [True, False]


def test_points_beside_a_sharp_floor_are_left_out():
    cad = Built(solids.sharp_keyway)
    assert survey(cad).sharp_edges[:, 1] == pytest.approx([11])
    surface = refine_solid(cad, tolerance=0.05).solution.surface
    assert surface.everywhere()[0][:, 1].min() * 30 >= 11.99
    lowest = min(surface.everywhere()[0], key=lambda point: point[1])
    assert surface.around(lowest, 1.0)[0][:, 1].min() * 30 >= 11.99


def test_a_solid_with_no_rounded_notch_or_past_the_memory_limit_is_refused():
    with pytest.raises(InputError, match=r"sharp inner edge at \(0, "):
        refine_solid(Built(solids.turned_part, ((-30, 0), (-30, 9), (0, 9), (0, 6), (30, 6), (30, 0))))
    with pytest.raises(InputError, match="memory limit"):
        refine_solid(StepFile.read(FOLDER / "tube.step"), memory_limit=0.01)


@pytest.fixture(scope="module")
def coarse():
    cad = StepFile.read(FOLDER / "tube.step")
    symmetry = Symmetry(survey(cad).centre, (0, 1, 2))
    return mesh_solid(cad, symmetry, first_sizing(survey(cad), symmetry))


def test_a_folded_cell_is_seen(coarse):
    curved, _, soundness = curving.curve(coarse)
    assert soundness.min() >= curving.VALID
    corners = curved.points[curved.cells[0, :4]]
    curved.points[curved.cells[0, -1]] += corners[0] - corners.mean(axis=0)  # its middle node, onto a vertex
    assert np.flatnonzero(curving.soundness(curved) < 0).tolist() == [0]


def test_slices_assemble_the_same_matrix(coarse, monkeypatch):
    from notchwise.solvers.forms import SOLID

    quadratic, form = curving.curve(coarse)[0].of_order(2), SOLID.stiffness(np.eye(6))
    whole = quadratic.assemble(form)
    monkeypatch.setattr(space, "SLICE", 50)
    assert abs(quadratic.assemble(form) - whole).max() < 1e-10 * whole.max()


@pytest.mark.parametrize("order", [1, 3, 5])
def test_a_tetrahedron_has_the_triangle_as_its_face(order):
    nodes = tetrahedron(order).doflocs
    assert len(nodes) == math.comb(order + 3, 3)
    on_face = nodes[nodes[:, 2] == 0, :2]
    assert np.linalg.norm(on_face[:, None] - triangle(order).doflocs, axis=2).min(axis=0).max() < 1e-14
