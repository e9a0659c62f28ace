"""The one job that Gmsh is given: to fill a polygon with graded triangles."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from notchwise.core.errors import SolverError
from notchwise.core.tensors import Array, Indices
from notchwise.geometries.gmsh_session import private_session

_TRIANGLE = 2  # Gmsh's number for the element with three nodes
_FEW = 15  # sources, up to which plain Python is faster than numpy


class Polygon(NamedTuple):
    """An outline, and the size of the triangles in it: that of a source, plus `growth` times the distance from it."""

    outline: Array  # (n, 2)
    sources: Sequence[Sequence[float]]  # x, y and size of each
    growth: float
    largest: float
    holes: Sequence[int] = ()  # the point of the outline at which each hole starts


class Triangles(NamedTuple):
    """A mesh as Gmsh gives it."""

    tags: Indices  # of the nodes
    coordinates: Array  # x, y and z of each node in turn
    corners: Indices  # three tags for each triangle in turn


def triangulate_here(polygon: Polygon) -> Triangles | None:
    """Mesh in this process. None if the program that called notchwise has a Gmsh session open."""
    with private_session() as gmsh:
        if gmsh is None:
            return None
        try:
            return _generate(gmsh, polygon)
        except MemoryError:
            raise
        except Exception as error:  # gmsh raises nothing narrower
            raise SolverError(f"Gmsh could not mesh the shape: {error}") from error


def _size_callback(polygon: Polygon) -> Callable[..., float]:
    _, sources, growth, largest, _ = polygon

    def of_few(_dimension: int, _tag: int, x: float, y: float, _z: float, _size: float) -> float:
        sizes = [at_source + growth * math.hypot(x - x0, y - y0) for x0, y0, at_source in sources]
        return min(largest, *sizes)

    if len(sources) <= _FEW:
        return of_few
    x0, y0, at_sources = np.transpose(sources)
    places, head_start = x0 + 1j * y0, at_sources / growth

    def of_many(_dimension: int, _tag: int, x: float, y: float, _z: float, _size: float) -> float:
        distances = np.abs(places - complex(x, y)) + head_start
        return min(largest, growth * float(distances[distances.argmin()]))

    return of_many


def _generate(gmsh: Any, polygon: Polygon) -> Triangles:
    outline, holes = polygon.outline, polygon.holes
    geo, mesh = gmsh.model.geo, gmsh.model.mesh
    for tag, (x, y) in enumerate(outline.tolist(), 1):
        geo.addPoint(x, y, 0, tag=tag)
    loops = []
    for first, after_last in pairwise([0, *holes, len(outline)]):
        sides = list(range(first + 1, after_last + 1))
        for tag, following in zip(sides, [*sides[1:], sides[0]], strict=True):
            geo.addLine(tag, following, tag)
            geo.mesh.setTransfiniteCurve(tag, 2)  # no nodes but its ends
        loops.append(geo.addCurveLoop(sides))
    geo.addPlaneSurface(loops)
    geo.synchronize()
    mesh.setSizeCallback(_size_callback(polygon))
    mesh.generate(2)
    tags, coordinates, _ = mesh.getNodes()
    _, corners = mesh.getElementsByType(_TRIANGLE)
    return Triangles(tags, coordinates, corners)
