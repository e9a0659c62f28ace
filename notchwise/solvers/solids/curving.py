"""Bend straight tetrahedra onto the faces of the solid, check every one, and repair those that fold."""

from functools import cache

import numpy as np
from skfem import MeshTet
from skfem.refdom import RefTet

from notchwise.core.errors import SolverError
from notchwise.core.tensors import Array, Indices
from notchwise.geometries.solids.boundary import shared_sides
from notchwise.geometries.solids.patches import CORNERS, ORDER, SIDES, interpolation
from notchwise.geometries.solids.tetrahedra import Tetrahedra
from notchwise.solvers.elements import tetrahedron
from notchwise.solvers.solids.space import VERTICES_AND_MIDDLES, Facets, TetrahedronSpace, straight_mesh
from notchwise.solvers.space import invert

ORDERS = (2, 3, ORDER)  # at which a mesh is solved
SPLITS = 4
VALID = 0.02  # the least Jacobian of a cell, over that of its straight form
SOUND = 0.3  # the same, that a repair aims for
INSET = 0.02  # the checks stay this far inside a cell, since a face may end in a cusp


def curve(mesh: Tetrahedra) -> tuple[TetrahedronSpace, Facets, Array]:
    """The curved cells, their boundary, and the `soundness` of each.

    A sliver between points of the surface has nothing that a repair could move. It is given an inner vertex.
    """
    vertices, cells = _without_caps(mesh)
    for _ in range(SPLITS):
        space, facets = _bent(mesh, straight_mesh(vertices, cells))
        outer = np.unique(space.cells[facets.cells][facets.on_patch(space.element)])
        least = soundness(space)
        _repair(space, outer, least)
        if least.min() >= VALID:
            break
        vertices, cells = _halved(space, outer, least < VALID)
    return space, facets, least


def _halved(space: TetrahedronSpace, outer: Indices, folded: np.ndarray) -> tuple[Array, Indices]:
    """Vertices and cells, with the longest inner edge of each folded cell cut in two."""
    vertices, cells = space.topology.p.T, space.topology.t.T
    edges = cells[folded][:, RefTet.edges]
    inner = ~np.isin(space.cells[folded][:, VERTICES_AND_MIDDLES[4:]], outer)
    lengths = np.linalg.norm(vertices[edges[..., 0]] - vertices[edges[..., 1]], axis=2) * inner
    for first, second in np.unique(edges[np.arange(len(edges)), lengths.argmax(axis=1)][inner.any(axis=1)], axis=0):
        around = (cells == first).any(axis=1) & (cells == second).any(axis=1)
        halves = [np.where(cells[around] == end, len(vertices), cells[around]) for end in (first, second)]
        cells = np.vstack([cells[~around], *halves])
        vertices = np.vstack([vertices, (vertices[first] + vertices[second]) / 2])
    return vertices, cells


def _bent(mesh: Tetrahedra, topology: MeshTet) -> tuple[TetrahedronSpace, Facets]:
    """The cells, with their outer nodes on the patches and that shift blended smoothly inwards."""
    space, facets = TetrahedronSpace.straight(topology, ORDER), _facets(mesh, topology)
    shares = space.element.barycentric.T[facets.corners]
    on_patch = facets.on_patch(space.element)
    uv = shares[:, 1:].transpose(0, 2, 1)[on_patch]
    outer = space.cells[facets.cells][on_patch]
    weights = interpolation(uv)[0].reshape(len(on_patch), -1, mesh.patches.nodes.shape[1])
    outer_shift = (weights @ mesh.patches.nodes).reshape(-1, 3) - space.points[outer]
    shift = np.zeros_like(space.points)
    for vertices in 2, 3:  # from the edges to the faces, and then from the faces to the inside
        shift[outer] = outer_shift
        shift[space.cells] = _blending(vertices) @ shift[space.cells]
    space.points[:] += shift
    return space, facets


def _without_caps(mesh: Tetrahedra) -> tuple[Array, Indices]:
    """Vertices and cells. A cell with two faces on one smooth surface would curve flat, so it is cut in four."""
    cells = _facets(mesh, straight_mesh(mesh.vertices, mesh.cells)).cells
    pairs = shared_sides(mesh.corners)
    patch, side = np.divmod(pairs, 3)
    normals = mesh.patches.normals_at(CORNERS + SIDES / 2)[patch, side]
    smooth = (normals[:, 0] * normals[:, 1]).sum(axis=1) > np.cos(np.radians(15))
    caps = np.unique(cells[patch[smooth & (cells[patch[:, 0]] == cells[patch[:, 1]]), 0]])
    middles = len(mesh.vertices) + np.arange(len(caps))
    quarters = np.where(np.eye(4, dtype=bool), middles[:, None, None], mesh.cells[caps, None]).reshape(-1, 4)
    vertices = np.vstack([mesh.vertices, mesh.vertices[mesh.cells[caps]].mean(axis=1)])
    return vertices, np.vstack([np.delete(mesh.cells, caps, axis=0), quarters])


def _facets(mesh: Tetrahedra, topology: MeshTet) -> Facets:
    outer = topology.boundary_facets()
    by_facet, by_patch = np.lexsort(topology.facets[:, outer]), np.lexsort(np.sort(mesh.corners, axis=1).T)
    if not np.array_equal(topology.facets[:, outer[by_facet]].T, np.sort(mesh.corners[by_patch], axis=1)):
        raise SolverError("the tetrahedra do not fill the solid")
    cells = np.empty(len(outer), dtype=np.intp)
    cells[by_patch] = topology.f2t[0, outer[by_facet]]
    corners = (topology.t.T[cells, None] == mesh.corners[..., None]).argmax(axis=2)
    return Facets(mesh.patches, cells, corners)


@cache
def _blending(vertices: int) -> Array:
    """The matrix that extends values from the parts of a cell that have up to so many vertices to all its nodes.

    Each part carries polynomials that have its own barycentric coordinates as a factor. So a shift of low degree keeps
    that degree, as the order of convergence needs (Lenoir), and neighbours agree on the face that they share.
    """
    element = tetrahedron(ORDER)
    known = np.count_nonzero(element.lattice, axis=1) <= vertices
    modes = []
    for steps in element.lattice[known]:
        first, *others = np.flatnonzero(steps)
        own = element.barycentric[:, first]
        differences = element.barycentric[:, others] - own[:, None]
        bubble = own * element.barycentric[:, others].prod(axis=1)
        modes.append(bubble * (differences ** (steps[others] - 1)).prod(axis=1))
    table = np.array(modes).T
    matrix = np.zeros((len(known), len(known)))
    matrix[:, known] = table @ np.linalg.inv(table[known])
    return matrix


@cache
def _check_slopes() -> Array:
    """The gradients (points, 3, nodes) of the basis on a close grid, for the cell as it is curved at each order."""
    tables = []
    for order in ORDERS:
        element, grid = tetrahedron(order), tetrahedron(order + 2).doflocs
        slopes = element.tabulate(grid + INSET * (0.25 - grid))[1:].transpose(1, 0, 2)
        tables.append(slopes @ tetrahedron(ORDER).tabulate(element.doflocs)[0])
    return np.concatenate(tables)


def _jacobians(slopes: Array, nodes: Array) -> Array:
    return (slopes.reshape(-1, slopes.shape[2]) @ (nodes - nodes[:, :1])).reshape(len(nodes), -1, 3, 3)


def soundness(space: TetrahedronSpace, cells: Indices | None = None) -> Array:
    """The least Jacobian of each cell at any order, over that of its straight form. It is negative where it folds."""
    cells = np.arange(len(space.cells)) if cells is None else cells
    least = []
    for chunk in np.array_split(cells, 1 + len(cells) // 200):
        first, second, third = np.moveaxis(_jacobians(_check_slopes(), space.points[space.cells[chunk]]), 2, 0)
        determinants = (np.cross(first, second) * third).sum(axis=2)
        least.append((determinants / space.straight_jacobians[chunk, None]).min(axis=1))
    return np.concatenate(least)


def _repair(space: TetrahedronSpace, outer: Indices, least: Array) -> None:
    """Move the inner vertices, and bow the inner edges, of the cells that nearly fold.

    This minimises Σ (SOUND − J/J₀)² over the points where that is positive. The slope of J = det F is J·F⁻ᵀ.
    `least` is the soundness of each cell, and is kept up to date.
    """
    from scipy.optimize import minimize

    weak = least < SOUND / 2
    if not weak.any():
        return
    # A vertex, or the middle node of an edge, stands for its mode.
    element = space.element
    handles = space.cells[:, VERTICES_AND_MIDDLES]
    free = np.setdiff1d(handles[weak], outer)
    moving = np.isin(handles, free)
    cells = np.flatnonzero(moving.any(axis=1))
    if not len(cells):
        return
    shares = element.barycentric
    modes = np.column_stack([shares, *(4 * shares[:, a] * shares[:, b] for a, b in RefTet.edges)])
    slopes = _check_slopes()
    start, mode_slopes = _jacobians(slopes, space.points[space.cells[cells]]), (slopes @ modes).reshape(-1, 10)
    straight = space.straight_jacobians[cells, None]
    slot = np.where(moving[cells], np.searchsorted(free, handles[cells]), len(free))
    lengths = np.full(len(free) + 1, np.inf)
    np.minimum.at(lengths, slot, np.cbrt(np.abs(straight)))

    def shifts(unknowns: Array) -> Array:
        return np.vstack([0.1 * unknowns.reshape(-1, 3) * lengths[:-1, None], np.zeros(3)])[slot]

    def penalty(unknowns: Array) -> tuple[float, Array]:
        inverse, determinant = invert(start + (mode_slopes @ shifts(unknowns)).reshape(start.shape))
        lack = np.maximum(SOUND - determinant / straight, 0)
        by_entry = (-2 * lack * determinant / straight)[..., None, None] * inverse.swapaxes(2, 3)
        gradient = np.zeros((len(free) + 1, 3))
        np.add.at(gradient, slot, mode_slopes.T @ by_entry.reshape(len(cells), -1, 3))
        return float((lack**2).sum()), 0.1 * (gradient[:-1] * lengths[:-1, None]).ravel()

    best = minimize(
        penalty, np.zeros(3 * len(free)), jac=True, method="L-BFGS-B", options={"maxiter": 25, "ftol": 1e-4}
    )
    space.points[space.cells[cells]] += modes @ shifts(best.x)
    least[cells] = soundness(space, cells)
