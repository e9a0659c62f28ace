"""The elastic solvers, against closed forms and against each other. The reference tables run in test_validation."""

from dataclasses import replace

import numpy as np
import pytest
import skfem
import sweep
from random_shapes import plane_shapes, solid_shapes
from scipy.sparse import coo_array
from scipy.sparse.linalg import spsolve
from skfem.models.elasticity import linear_elasticity

import notchwise
from notchwise import InputError, solve
from notchwise.core.tensors import as_matrix, mises, rotate, rotate_about_x
from notchwise.geometries import BarGroove, BarHole, BarNotch, BarShoulder, PlateFillet, PlateHole, PlateNotch
from notchwise.geometries.mesh import Grading, mesh_section
from notchwise.solvers import refinement
from notchwise.solvers.elasticity import SectionLoading
from notchwise.solvers.forms import PLANE
from notchwise.solvers.frontal import FrontalStiffness
from notchwise.solvers.kinematics import Kinematics, supports
from notchwise.solvers.notch_surface import NotchSurface
from notchwise.solvers.refinement import build_mesh, build_space, solve_on
from notchwise.solvers.space import InvertedElementError, PrismSpace, TriangleSpace

SLOTTED = BarNotch(diameter=16, depth=3, radius=1.5)


def kirsch(points):
    """σ_xx, σ_yy, σ_xy about a hole of radius 1, under unit tension along x."""
    near, angle = 1 / (points[:, :2] ** 2).sum(axis=1), np.arctan2(points[:, 1], points[:, 0])
    c2, c4, s2, s4 = np.cos(2 * angle), np.cos(4 * angle), np.sin(2 * angle), np.sin(4 * angle)
    xx, yy = 1 - near * (1.5 * c2 + c4) + 1.5 * near**2 * c4, -near * (0.5 * c2 - c4) - 1.5 * near**2 * c4
    return np.column_stack([xx, yy, -near * (0.5 * s2 + s4) + 1.5 * near**2 * s4])


def ring(count, farthest):
    rng = np.random.default_rng(0)
    radius, angle = farthest ** rng.random(count), 2 * np.pi * rng.random(count)
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle), np.zeros(count)])


def test_kirschs_field_and_profile():
    stresses, points = solve(PlateHole(width=10_000, radius=1)), ring(500, 50)
    assert stresses.stress_at(points, {"tension": 1})[:, [0, 1, 3]] == pytest.approx(kirsch(points), abs=0.006)
    profile = stresses.profile()
    exact = kirsch(np.outer(1 + profile.distance, [0, 1, 0]))
    assert profile.stress[0, :, 0] == pytest.approx(exact[:, 0], rel=0.001)
    assert np.isnan(stresses.stress_at(np.array([[0.5, 0.5, 0], [0, 5100, 0]]), {"tension": 1})).all()


@pytest.mark.parametrize("order", [2, 3, 4])
def test_stress_converges_at_the_order_of_the_element(order):
    shape, points = PlateHole(width=1, radius=1e-4), ring(4000, 8) * 1.02
    section, sizes, errors = shape.section(), [], []
    for size in 0.4, 0.2:
        mesh = mesh_section(section.edges, shape.body(), Grading(np.zeros((1, 2)), np.array([1e-9]), size))
        stress = solve_on(shape, TriangleSpace(mesh, order), 0.3).stress_at(1e-4 * points)[:, 0, [0, 1, 3]]
        sizes.append(len(mesh.triangles) ** -0.5)
        errors.append(np.sqrt(np.mean((stress - kirsch(points)) ** 2)))
    assert np.log(errors[0] / errors[1]) / np.log(sizes[0] / sizes[1]) == pytest.approx(order, abs=0.5)


@pytest.mark.parametrize(
    "shape",
    [PlateNotch(width=25, depth=4, radius=0.12, angle=60), BarShoulder(diameter=30, depth=5, radius=2)],
    ids=lambda shape: shape.name,
)
def test_scaling_by_1000_changes_no_kt(shape):
    large = replace(shape, **{key: 1000 * getattr(shape, key) for key in (shape.size_key, "depth", "radius")})
    for load in shape.loads:
        assert solve(large).kt(load).gross == pytest.approx(solve(shape).kt(load).gross, rel=1e-9)
    assert solve(large).profile().distance == pytest.approx(1000 * solve(shape).profile().distance)


def test_a_semicircular_notch_in_a_half_plane():
    assert solve(PlateNotch(width=1, depth=1e-4, radius=1e-4)).kt().gross == pytest.approx(3.0653, rel=0.001)
    groove = solve(BarGroove(diameter=1, depth=1e-4, radius=1e-4))
    assert [groove.kt(load).gross for load in BarGroove.loads] == pytest.approx([3.0653, 3.0653, 2], rel=0.002)


def test_plane_strain_has_the_same_kt_and_a_third_stress():
    stress, strain = (solve(PlateHole(width=25, radius=4, model=m)) for m in ("plane-stress", "plane-strain"))
    assert strain.kt().gross == pytest.approx(stress.kt().gross, rel=0.001)
    tensors = strain.profile().stress[0]
    assert tensors[:, 2] == pytest.approx(0.3 * (tensors[:, 0] + tensors[:, 1]))
    assert not stress.profile().stress[0, :, 2].any()


@pytest.mark.parametrize("flat", [PlateHole(width=25, radius=4), PlateFillet(width=30, depth=5, radius=2)], ids=str)
def test_a_very_thin_solid_plate_is_in_plane_stress(flat):
    thin = solve(replace(flat, thickness=0.05, model="solid"))
    for load in flat.loads:
        assert thin.kt(load).gross == pytest.approx(solve(flat).kt(load).gross, rel=0.002)


@pytest.mark.parametrize("shape", [BarGroove(diameter=16, depth=3, radius=1.5), SLOTTED], ids=lambda shape: shape.name)
def test_every_section_of_a_bar_carries_the_load(shape):
    """Through the notch, and in every quadrant: this holds the signs of the reflections and the harmonics."""
    stresses, root = solve(shape), 5.0
    nodes, weights = np.polynomial.legendre.leggauss(60)
    for x in -0.001, 3.0:
        outer = root if x < 1 and shape.name == "bar-groove" else 8.0
        top = np.arcsin(root / 8) if x < 1 and shape.name == "bar-notch" else np.pi / 2
        angle = (top + np.pi / 2) * (nodes + 1) / 2 - np.pi / 2
        y, z = np.repeat(outer * np.sin(angle), 60), np.outer(outer * np.cos(angle), nodes).ravel()
        area = np.outer(weights * (outer * np.cos(angle)) ** 2, weights).ravel() * (top + np.pi / 2) / 2
        points, modulus = np.column_stack([np.full(len(y), x), y, z]), np.pi * 16**3 / 32
        unit = stresses._solved.field.stress_at(points)
        axial, twist = unit[..., 0], y[:, None] * unit[..., 5] - z[:, None] * unit[..., 3]
        carried = [area @ axial / (64 * np.pi), area * y @ axial / modulus, area @ twist / (2 * modulus)]
        assert np.array([*carried, area * z @ axial / modulus]) == pytest.approx(np.eye(4), abs=0.003)


def test_the_notch_is_free_of_traction():
    points = solve(SLOTTED)._solved.field.candidates()
    traction = np.linalg.norm(as_matrix(points.stress) @ points.normal[:, None, :, None], axis=(2, 3))
    assert np.median(traction / mises(points.stress).max(axis=0)) < 0.002


def test_bending_at_an_angle_turns_the_hot_spot_of_a_groove():
    groove = solve(BarGroove(diameter=30, depth=5, radius=2))
    assert groove.kt("bending", bending_angle=30) == groove.kt("bending")
    assert groove.hot_spot({"bending": 1}, bending_angle=30).position == pytest.approx([0, 75**0.5, 5], abs=0.05)
    assert groove.hot_spot({"torsion": 1}).crack_angle(np.ones(1)) == pytest.approx(45, abs=0.1)


def test_a_small_cross_hole_in_torsion_tends_to_four():
    spot = (stresses := solve(BarHole(diameter=20, radius=0.5))).hot_spot({"torsion": 1})
    assert 3.7 < stresses.kt("torsion").gross < 4.1
    assert abs(spot.position[0]) == pytest.approx(abs(spot.position[2]), rel=0.1)


@pytest.mark.parametrize("shape", [*plane_shapes(18, seed=1), *list(solid_shapes(6, seed=7))[1:3]], ids=str)
def test_a_sample_of_the_sweep(shape):
    outcome = sweep.compare(shape)
    assert outcome.converged
    assert (outcome.error <= outcome.estimate).all()


def test_the_plain_surface_is_found_beside_every_notch():
    for shape in plane_shapes(60, seed=2):
        positions, _ = NotchSurface(shape.section(), shape.body()).elsewhere()
        assert np.hypot(positions[:, 1], positions[:, 2]).max() == pytest.approx(0.5)


def test_a_tighter_tolerance_is_met():
    kt = solve(PlateNotch(width=25, depth=5, radius=1.5), tolerance=5e-5).kt()
    assert kt.error <= 5e-5
    assert kt.gross == pytest.approx(6.1068, rel=5e-5)


def test_a_tolerance_that_is_not_met_is_a_warning(monkeypatch):
    monkeypatch.setattr(refinement, "PLANE_STEPS", ((1.0, 3),))
    with pytest.warns(UserWarning, match="did not reach the tolerance of 0.011 %"):
        assert notchwise.kt("plate-hole", width=20, radius=3, tolerance=1.1e-4)["tension"].error > 1.1e-4


def test_a_solid_past_the_memory_limit_is_refused_unsolved(monkeypatch):
    monkeypatch.setattr(refinement, "solve_on", None)
    with pytest.raises(InputError, match=r"memory_limit: .*limit is 0.01 GB"):
        solve(SLOTTED, memory_limit=0.01)


def test_inverted_elements_are_found():
    shape = SLOTTED.unit()
    space = build_space(shape, mesh := build_mesh(shape, 1), 1, 3)
    assert isinstance(space, PrismSpace)
    space.points[space.cells[0, 5]] += 0.3
    with pytest.raises(InvertedElementError):
        solve_on(shape, space, 0.3)
    squeezed, apex = mesh.vertices.copy(), next(t for t in mesh.triangles if {0, 1} <= set(t)).max()
    squeezed[apex] += 0.97 * (squeezed[:2].mean(axis=0) - squeezed[apex])  # the arc now bulges past this vertex
    with pytest.raises(InvertedElementError):
        TriangleSpace(replace(mesh, vertices=squeezed), 3)


def test_an_invalid_mesh_is_replaced_by_a_finer_one(monkeypatch):
    def first_mesh_fails(shape, mesh, fineness, order):
        if fineness == 1:
            raise InvertedElementError("inverted")
        return build_space(shape, mesh, fineness, order)

    monkeypatch.setattr(refinement, "build_space", first_mesh_fails)
    assert refinement.refine(PlateHole(width=1, radius=0.16)).peaks[0] == pytest.approx(3.435, rel=0.001)


def test_the_frontal_solver_agrees_with_superlu():
    shape, rng = SLOTTED.unit(), np.random.default_rng(0)
    space, entries = build_space(shape, build_mesh(shape, 1), 1, 2), []

    def cell_matrix(cell, fold):
        root = rng.normal(size=(3 * len(fold),) * 2)
        unknowns = (3 * space.cells[cell, fold.argmax(axis=1), None] + np.arange(3)).ravel()
        entries.append(((root @ root.T).ravel(), np.repeat(unknowns, len(root)), np.tile(unknowns, len(root))))
        return root @ root.T

    stiffness = FrontalStiffness(space.plan, 3, cell_matrix)
    values, rows, columns = map(np.concatenate, zip(*entries, strict=True))
    forces, held = rng.normal(size=(3 * len(space.points), 2)), rng.random(3 * len(space.points)) < 0.1
    expected = np.zeros_like(forces)
    expected[~held] = spsolve(coo_array((values, (rows, columns))).tocsc()[~held][:, ~held], forces[~held])
    assert stiffness.solve(forces, held) == pytest.approx(expected, abs=1e-10)


def test_our_batched_solve_agrees_with_scikit_fems_own_assembly():
    shape = PlateHole(width=1, radius=0.2)
    mesh = build_mesh(shape, 1)
    straight = tuple(replace(curve, edge=replace(curve.edge, arc=None)) for curve in mesh.curves)
    space = TriangleSpace(replace(mesh, curves=straight), 5)
    basis = skfem.Basis(space.topology.straight, skfem.ElementVector(space.element))
    matrix = linear_elasticity(0.3 / (1 - 0.3**2), 1 / 2.6).assemble(basis)
    forces = (
        SectionLoading(shape.section(), shape.body(), space).forces("tension", Kinematics(("tension",), PLANE)).ravel()
    )
    held = np.flatnonzero(supports("tension", shape.body(), space, 2))
    theirs = skfem.solve(*skfem.condense(matrix, forces, D=held))
    assert solve_on(shape, space, 0.3).displacements["tension"].ravel() == pytest.approx(theirs, abs=1e-8)


def test_many_points_on_few_circles_have_the_stresses_of_each_alone():
    stresses, loads = solve(BarShoulder(diameter=40, depth=5, radius=2)), {"bending": 1, "torsion": 0.5}
    x, radius = np.random.default_rng(0).uniform(-20, 20, (2, 100))
    rings = np.array([np.column_stack([x, radius * np.cos(a), radius * np.sin(a)]) for a in np.linspace(0, 6, 30)])
    alone = np.concatenate([stresses.stress_at(ring, loads) for ring in rings])
    assert stresses.stress_at(rings.reshape(-1, 3), loads) == pytest.approx(alone, abs=1e-9, nan_ok=True)


def test_a_turn_about_x_is_the_general_rotation():
    stress, cos, sin = np.random.default_rng(0).normal(size=(4, 6)), np.cos(0.7), np.sin(0.7)
    expected = rotate(stress, np.array([[1, 0, 0], [0, cos, -sin], [0, sin, cos]]))
    assert rotate_about_x(stress, np.array(0.7)) == pytest.approx(expected)
