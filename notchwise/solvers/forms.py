"""Linear elasticity as weak forms of scikit-fem.

A strain is (ε_xx, ε_yy, ε_zz, γ_xy, γ_yz, γ_xz). On the half section of a turned part, y is the radius r and z is θ.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from skfem import DiscreteField
from skfem.helpers import dot, grad, mul

from notchwise.core.tensors import Array
from notchwise.solvers.assembly import BatchedForm, unit_fields

Strain = Callable[[DiscreteField, Any], Array]


def solid_strain(displacement: DiscreteField, w: Any) -> Array:
    (du_dx, du_dy, du_dz), (dv_dx, dv_dy, dv_dz), (dw_dx, dw_dy, dw_dz) = grad(displacement)
    return _strain(du_dx, dv_dy, dw_dz, du_dy + dv_dx, dv_dz + dw_dy, du_dz + dw_dx)


def plane_strain(displacement: DiscreteField, w: Any) -> Array:
    """In plane stress too, where Hooke's law allows for ε_zz."""
    (du_dx, du_dy), (dv_dx, dv_dy) = grad(displacement)
    return _strain(du_dx, dv_dy, 0, du_dy + dv_dx, 0, 0)


def turned_in_tension(displacement: DiscreteField, w: Any) -> Array:
    """u along the axis and v along the radius do not vary with θ, and u_θ = 0."""
    _, r = w.x
    _, v = np.asarray(displacement)
    (du_dx, du_dr), (dv_dx, dv_dr) = grad(displacement)
    return _strain(du_dx, dv_dr, v / r, du_dr + dv_dx, 0, 0)


def turned_in_torsion(displacement: DiscreteField, w: Any) -> Array:
    """u_θ is the only displacement, and does not vary with θ."""
    _, r = w.x
    (u_θ,) = np.asarray(displacement)
    ((du_dx, du_dr),) = grad(displacement)
    return _strain(0, 0, 0, 0, du_dr - u_θ / r, du_dx)


def turned_in_bending(displacement: DiscreteField, w: Any) -> Array:
    """u_x = U cos θ, u_r = V cos θ and u_θ = W sin θ.

    The first four strains vary as cos θ, and the last two as sin θ. The unknowns are U, V and
    D = V + W, since the axis then needs only U = D = 0.
    """
    _, r = w.x
    U, _, D = np.asarray(displacement)
    (dU_dx, dU_dr), (dV_dx, dV_dr), (dD_dx, dD_dr) = grad(displacement)
    dW_dx, dW_dr = dD_dx - dV_dx, dD_dr - dV_dr
    return _strain(dU_dx, dV_dr, D / r, dU_dr + dV_dx, dW_dr - D / r, dW_dx - U / r)


def _strain(*components: Array | int) -> Array:
    return np.array(np.broadcast_arrays(*components), dtype=float)


@dataclass(frozen=True)
class Formulation:
    """A kind of displacement field: its strain, its unknowns at a node, and the dimension of its mesh."""

    strain: Strain
    components: int
    dimension: int
    turned: bool = False

    def stiffness(self, hooke: Array) -> BatchedForm:
        """The virtual work ∫ σ(u)·ε(v) dV, with σ = C·ε. In a turned part dV = r dx dr, per radian."""

        def virtual_work(u: DiscreteField, v: DiscreteField, w: Any) -> Array:
            stress = mul(hooke, self.strain(u, w))
            return dot(stress, self.strain(v, w)) * (w.x[1] if self.turned else 1)

        return BatchedForm(virtual_work, self.components, self.dimension, self.turned)

    @cached_property
    def operator(self) -> Array:
        """B, such that strain[s] = Σ B[s, c, k]·d_k(u_c). d is the gradient, and on a turned part also 1/r."""
        return self.strain(*unit_fields(self.components, self.dimension, self.turned))


SOLID = Formulation(solid_strain, 3, 3)
PLANE = Formulation(plane_strain, 2, 2)
TURNED = {
    "tension": Formulation(turned_in_tension, 2, 2, turned=True),
    "torsion": Formulation(turned_in_torsion, 1, 2, turned=True),
    "bending": Formulation(turned_in_bending, 3, 2, turned=True),
}
