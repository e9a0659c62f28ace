"""The batched assembly, against scikit-fem's own of the very same forms."""

import numpy as np
import pytest
import skfem
from scipy.sparse.linalg import spsolve

from notchwise.core.errors import SolverError
from notchwise.geometries import BarGroove
from notchwise.geometries.bodies import Sheet
from notchwise.solvers.banded import BandedStiffness, is_narrow
from notchwise.solvers.condensation import SparseStiffness
from notchwise.solvers.elasticity import SkfemKernel
from notchwise.solvers.forms import PLANE, SOLID, TURNED
from notchwise.solvers.kinematics import hooke
from notchwise.solvers.refinement import build_mesh
from notchwise.solvers.space import TriangleSpace

SHAPE = BarGroove(diameter=1, depth=0.2, radius=0.1)
HOOKE = hooke(SHAPE.body(), 0.3)


def stock(form, basis):
    if form.components == 1:  # scikit-fem has no vectors of one component

        def of_scalars(u, v, w):
            return form.form(*(skfem.DiscreteField(np.asarray(each)[None], each.grad[None]) for each in (u, v)), w)

        return skfem.BilinearForm(of_scalars).assemble(basis)
    element = skfem.ElementVector(basis.elem, form.components)
    return skfem.BilinearForm(form.form).assemble(basis.with_element(element))


@pytest.mark.parametrize("formulation", [PLANE, *TURNED.values()], ids=["plane", *TURNED])
def test_on_curved_triangles(formulation):
    body = SHAPE.body() if formulation.turned else Sheet("plane-strain")
    space, form = TriangleSpace(build_mesh(SHAPE, 1), 3), formulation.stiffness(HOOKE)
    basis, rng = space.basis(), np.random.default_rng(0)
    expected = stock(form, basis)
    assert abs(form.assemble(basis) - expected).max() < 1e-10 * abs(expected).max()

    forces, held = rng.normal(size=(expected.shape[0], 1)), np.arange(expected.shape[0]) < 30
    theirs = spsolve(expected[~held][:, ~held].tocsc(), forces[~held])
    for stiffness in BandedStiffness, SparseStiffness:
        ours = stiffness(space, SkfemKernel(space, body).matrices(form)).solve(forces, held)
        assert ours[~held, 0] == pytest.approx(theirs, rel=1e-6)


def test_on_tetrahedra_it_is_the_librarys_own_elasticity():
    from skfem.models.elasticity import lame_parameters, linear_elasticity

    basis = skfem.Basis(skfem.MeshTet(), skfem.ElementTetP2(), intorder=2)
    expected = linear_elasticity(*lame_parameters(1, 0.3)).assemble(basis.with_element(skfem.ElementVector(basis.elem)))
    assert abs(SOLID.stiffness(HOOKE).assemble(basis) - expected).max() < 1e-12


def test_the_facets_are_the_librarys_own():
    ours = TriangleSpace(build_mesh(SHAPE, 0.5), 2).topology.straight
    theirs = skfem.MeshTri(ours.p, ours.t)
    assert np.array_equal(ours.facets, theirs.facets) and np.array_equal(ours.t2f, theirs.t2f)


@pytest.mark.parametrize("stiffness", [BandedStiffness, SparseStiffness])
def test_a_matrix_that_is_not_positive_definite_is_refused(stiffness):
    space = TriangleSpace(build_mesh(SHAPE, 1), 3)
    matrices = -SkfemKernel(space, Sheet("plane-strain")).matrices(PLANE.stiffness(HOOKE))
    with pytest.raises(SolverError, match="singular"):
        stiffness(space, matrices).solve(np.ones((2 * len(space.points), 1)), np.arange(2 * len(space.points)) < 30)


def test_a_coarse_mesh_of_one_arc_goes_to_the_band_and_a_fine_one_does_not():
    coarse, fine = (TriangleSpace(build_mesh(SHAPE, fineness), 5) for fineness in (1, 0.1))
    assert is_narrow(coarse, 3) and not is_narrow(fine, 3)
