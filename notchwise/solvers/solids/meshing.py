"""A valid curved mesh of a solid, whatever it takes. Lengths are in units of the part's size."""

from dataclasses import dataclass, replace

import numpy as np

from notchwise.core.errors import SolverError
from notchwise.geometries.outlines.pieces import coordinates
from notchwise.geometries.solids.cad import Cad
from notchwise.geometries.solids.kernel import KernelLate
from notchwise.geometries.solids.sizing import Sizing
from notchwise.geometries.solids.survey import survey
from notchwise.geometries.solids.symmetry import Symmetry
from notchwise.geometries.solids.tetrahedra import CutError, Tetrahedra, mesh_solid
from notchwise.solvers.solids.curving import ORDERS, VALID, curve
from notchwise.solvers.solids.space import Facets, TetrahedronSpace

ATTEMPTS = 8


@dataclass(frozen=True, eq=False)
class CurvedMesh:
    spaces: tuple[TetrahedronSpace, ...]  # of rising order
    facets: Facets
    sizing: Sizing  # in mm: what it took


def valid_mesh(cad: Cad, symmetry: Symmetry, sizing: Sizing) -> CurvedMesh:
    """Mesh again, finer where cells still fold, and finer all over if the mesher fails."""
    size = survey(cad).size
    for attempt in range(ATTEMPTS):
        try:
            curved, facets, soundness = curve(_scaled(mesh_solid(cad, symmetry, sizing, attempt), 1 / size))
        except (KernelLate, CutError):
            raise
        except SolverError as error:
            failure, sizing = str(error), sizing.scaled(0.85)
            continue
        folded = soundness < VALID
        if not folded.any():
            return CurvedMesh(tuple(curved.of_order(order) for order in ORDERS), facets, sizing)
        corners = size * curved.points[curved.cells[folded, :4]]
        extents = np.linalg.norm(corners[:, None] - corners[:, :, None], axis=3).max(axis=(1, 2))
        sizing = sizing.finer_at(corners.mean(axis=1), 0.4 * extents)
        failure = f"curved cells fold over at {coordinates(corners[0].mean(axis=0).round(3))} mm"
    raise SolverError(f"no valid mesh of this solid was found: {failure}")


def _scaled(mesh: Tetrahedra, scale: float) -> Tetrahedra:
    return replace(mesh, vertices=mesh.vertices * scale, patches=mesh.patches.moved(np.eye(3), np.zeros(3), scale))
