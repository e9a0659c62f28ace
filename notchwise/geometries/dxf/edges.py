"""The pieces of a drawing as edges between shared vertices.

Ends that coincide are joined first. Only those that are then still loose reach across a gap, so a feature smaller
than the tolerance survives if it is drawn exactly.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from notchwise.geometries.outlines.pieces import Line, Piece, Points, as_pairs

COINCIDENT = 1e-4  # of the tolerance: points so near are one point


class Edge(NamedTuple):
    """A piece between two vertices. Its own ends may miss them by a gap."""

    piece: Piece
    layer: str
    start: complex
    end: complex

    @property
    def chord(self) -> float:
        return abs(self.end - self.start)

    def leaving(self, vertex: complex) -> "Edge":
        return self if vertex == self.start else Edge(self.piece.part(1, 0), self.layer, self.end, self.start)


def point_tree(points: Sequence[complex]) -> Any:
    from scipy.spatial import KDTree

    return KDTree(as_pairs(np.array(points, dtype=complex)))


def by_vertex(edges: Iterable[Edge]) -> dict[complex, list[Edge]]:
    meeting = defaultdict(list)
    for edge in edges:
        meeting[edge.start].append(edge)
        meeting[edge.end].append(edge)
    return dict(meeting)


def loose_vertices(edges: Iterable[Edge]) -> set[complex]:
    return {vertex for vertex, meeting in by_vertex(edges).items() if len(meeting) == 1}


def _seen_from(edge: Edge, point: complex) -> complex:
    """The distance along the edge's chord, plus i times that to its left."""
    return (point - edge.start) * edge.chord / (edge.end - edge.start)


def in_line(edge: Edge, other: Edge, reach: float) -> bool:
    return all(abs(_seen_from(edge, point).imag) <= reach for point in (other.start, other.end))


def opened(piece: Piece) -> list[Piece]:
    """A curve that nearly closes on itself is halved: its chord is too short to place it by."""
    start, middle, end = piece.point([0, 0.5, 1])
    return [piece.part(0, 0.5), piece.part(0.5, 1)] if abs(end - start) < abs(middle - start) / 2 else [piece]


def join_coincident(edges: list[Edge], reach: float) -> list[Edge]:
    ends = list(by_vertex(edges))
    tree = point_tree(ends)
    vertex: dict[complex, complex] = {}
    for end in ends:
        if end not in vertex:
            for near in tree.query_ball_point((end.real, end.imag), reach):
                vertex.setdefault(ends[near], end)
    return [edge._replace(start=vertex[edge.start], end=vertex[edge.end]) for edge in edges]


def join_loose(edges: list[Edge], tolerance: float) -> list[Edge]:
    """Join loose ends to each other, the nearest first, and those that are left to any vertex in reach."""
    meeting = by_vertex(edges)
    vertices = list(meeting)
    tree = point_tree(vertices)
    loose = loose_vertices(edges)
    gaps = []
    for index, end in enumerate(vertices):
        if end in loose:
            own = meeting[end][0]
            for gap, near in zip(*tree.query((end.real, end.imag), k=6, distance_upper_bound=tolerance), strict=True):
                if gap <= tolerance and vertices[near] not in (own.start, own.end):
                    gaps.append((vertices[near] not in loose, gap, index, near))
    joined: dict[complex, complex] = {}
    for pairs_only in (True, False):
        for _, _, index, near in sorted(gaps):
            end, other = vertices[index], vertices[near]
            if end in loose and (other in loose or not pairs_only):
                joined[end] = joined.get(other, other)
                loose -= {end, other}
    return [
        edge._replace(start=joined.get(edge.start, edge.start), end=joined.get(edge.end, edge.end)) for edge in edges
    ]


def distinct_edges(edges: list[Edge], tolerance: float) -> list[Edge]:
    """Without duplicates, and without edges of no length."""
    courses: dict[frozenset[complex], list[Points]] = defaultdict(list)
    kept = []
    for edge in edges:
        if edge.start == edge.end:
            continue
        forwards = (edge.start.real, edge.start.imag) < (edge.end.real, edge.end.imag)
        course = edge.piece.point([0.25, 0.5, 0.75] if forwards else [0.75, 0.5, 0.25])
        known = courses[frozenset((edge.start, edge.end))]
        reach = min(tolerance, edge.chord / 10)
        if not known or np.abs(np.array(known) - course).max(axis=1).min() > reach:
            known.append(course)
            kept.append(edge)
    return kept


def along_axis(edges: list[Edge], tolerance: float) -> list[Edge]:
    """The line that closes a half section whose two ends lie on y = 0, if it needs one."""
    section = [edge for edge in edges if np.abs(edge.piece.point([0, 0.5, 1]).imag).max() > tolerance]
    meeting = by_vertex(section)
    ends = [vertex for vertex in meeting if len(meeting[vertex]) == 1 and abs(vertex.imag) <= tolerance]
    if len(ends) != 2 or loose_vertices(edges).isdisjoint(ends):
        return []
    start, end = ends
    return [Edge(Line(complex(start.real), complex(end.real)), meeting[start][0].layer, start, end)]


def cut_overlaps(edges: list[Edge], tolerance: float) -> tuple[list[Edge], set[complex]]:
    """Cut each line where another that runs along it ends, so that overlaps become duplicates. Also the cuts."""
    import shapely

    lines = [edge for edge in edges if edge.piece.straight]
    if not lines:
        return edges, set()
    loose = loose_vertices(edges)
    ends = as_pairs(np.array([(line.start, line.end) for line in lines]))
    tree = shapely.STRtree(shapely.points(ends.reshape(-1, 2)))
    cuts = defaultdict(set)
    for index, near in tree.query(shapely.linestrings(ends), "dwithin", tolerance).T.tolist():
        line, other = lines[index], lines[near // 2]
        vertex = (other.start, other.end)[near % 2]
        reach = tolerance if loose & {line.start, line.end, other.start, other.end} else COINCIDENT * tolerance
        shorter, longer = sorted((line, other), key=lambda edge: edge.chord)
        inside = reach < _seen_from(line, vertex).real < line.chord - reach
        if inside and shorter.chord > 2 * reach and in_line(longer, shorter, reach):
            cuts[line].add(vertex)
    parts = []
    for edge in edges:
        if edge in cuts:
            stops = [edge.start, *sorted(cuts[edge], key=lambda vertex: abs(vertex - edge.start)), edge.end]
            parts += [Edge(Line(start, end), edge.layer, start, end) for start, end in pairwise(stops)]
        else:
            parts.append(edge)
    return parts, set().union(*cuts.values())
