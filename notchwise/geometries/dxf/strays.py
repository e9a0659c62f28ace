"""Lines that close no loop: those that can be left out, and those that may be an open outline."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from notchwise.geometries.dxf.edges import Edge, by_vertex, in_line, loose_vertices, point_tree
from notchwise.geometries.outlines.pieces import Loop, as_pairs

OPEN_CORNER = 0.25  # of the shorter of two stray lines: ends so near may be meant to meet
TOUCHING = 0.02  # of a stray line's length: an end so near a loop may be meant to lie on it


def polygon(loop: Loop) -> Any:
    """A shapely polygon close to the loop."""
    import shapely

    return shapely.Polygon(as_pairs(np.concatenate([piece.polyline for piece in loop])))


def prune(edges: list[Edge]) -> tuple[list[Edge], list[Edge]]:
    """The edges that are left when those with a loose end are taken away again and again, and those taken."""
    meeting = by_vertex(edges)
    loose = list(loose_vertices(edges))
    dangling = set()
    while loose:
        for edge in list(meeting[loose.pop()]):
            dangling.add(edge)
            for vertex in (edge.start, edge.end):
                meeting[vertex].remove(edge)
                if len(meeting[vertex]) == 1:
                    loose.append(vertex)
    return [edge for edge in edges if edge not in dangling], [edge for edge in edges if edge in dangling]


def open_ends(strays: list[Edge], edges: list[Edge], loops: Sequence[Loop], tolerance: float) -> list[complex]:
    """The ends of dangling edges that may be part of an outline or a hole."""
    if not strays:
        return []
    if not loops:
        doubtful = strays
    else:
        doubtful = [edge for edge in strays if not edge.piece.straight] + _cornered(strays, tolerance)
        doubtful = doubtful or _cutting(strays, loops, tolerance)
    if not doubtful:
        return []
    ends = by_vertex(doubtful)
    loose = loose_vertices(edges)
    return [end for end in ends if end in loose] or [end for end in by_vertex(strays) if end in loose]


def _cornered(strays: list[Edge], tolerance: float) -> list[Edge]:
    """Those that meet another at an angle, or nearly do."""
    ends = [end for edge in strays for end in (edge.start, edge.end)]
    distances, nearest = point_tree(ends).query(as_pairs(np.array(ends)), k=min(len(ends), 6))
    found = []
    for (index, rank), distance in np.ndenumerate(distances):
        edge, other = strays[index // 2], strays[nearest[index, rank] // 2]
        shorter, longer = sorted((edge, other), key=lambda stray: stray.chord)
        if distance <= OPEN_CORNER * shorter.chord and not in_line(longer, shorter, tolerance):
            found.append(edge)
    return found


def _cutting(strays: list[Edge], loops: Sequence[Loop], tolerance: float) -> list[Edge]:
    """Lines that may be a slit or an untrimmed edge: from loop to loop, or in the material without crossing a loop."""
    import shapely

    areas = [polygon(loop) for loop in loops]
    regions = shapely.STRtree(areas)
    boundaries = shapely.STRtree([area.exterior for area in areas])
    found = []
    for edge in strays:
        ends = as_pairs(np.array([edge.start, edge.end]))
        reach = max(tolerance, TOUCHING * edge.chord)
        gaps = boundaries.query_nearest(shapely.points(ends), return_distance=True, all_matches=False)[1]
        core = shapely.LineString(edge.piece.at(np.array([TOUCHING, 1 - TOUCHING])))
        if len(boundaries.query(core, "intersects")):
            doubtful = gaps.max() <= tolerance
        else:
            in_material = len(regions.query(core.centroid, "within")) % 2 == 1
            doubtful = in_material or gaps.max() <= reach
        if doubtful:
            found.append(edge)
    return found
