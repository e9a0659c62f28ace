"""From the loose pieces of a drawing, in any order and direction, to loops that close exactly.

Ends that coincide are joined first. Only those that are then still loose reach across a gap, so a feature smaller
than the tolerance survives if it is drawn exactly.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, pairwise
from typing import Any, NamedTuple

import numpy as np

from notchwise.core.errors import Fault, InputError
from notchwise.geometries.outlines.pieces import Line, Loop, Piece, Points, as_pairs, place

MOST_EDGES = 2_000
COINCIDENT = 1e-4  # of the tolerance: points so near are one point
UNREMARKABLE = 1e-2  # of the tolerance: a gap so small gets no note
OPEN_CORNER = 0.25  # of the shorter of two stray lines: ends so near may be meant to meet
TOUCHING = 0.02  # of a stray line's length: an end so near a loop may be meant to lie on it


class OpenOutline(InputError):
    """An outline that is open or branches, with all its `pieces` and the `places` at fault, in mm."""

    def __init__(self, fault: Fault, pieces: Iterable[Piece], places: Iterable[complex]) -> None:
        super().__init__(fault)
        self.pieces = tuple(pieces)
        self.places = tuple(places)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.faults[0], self.pieces, self.places)


class Drawing(NamedTuple):
    """Closed loops in mm, the layer of each, and warnings for the result."""

    loops: tuple[Loop, ...]
    layers: tuple[str, ...]
    notes: tuple[str, ...]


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


def close_loops(pieces: Sequence[tuple[Piece, str]], tolerance: float, *, turned: bool = False) -> Drawing:
    """Chain pieces, each with its layer, across gaps of up to `tolerance`. Of duplicates, the first is kept."""
    edges = [Edge(part, layer, *part.ends) for piece, layer in pieces for part in _opened(piece)]
    edges = _distinct(_join_coincident(edges, COINCIDENT * tolerance), tolerance)
    edges = _distinct(_join_loose(edges, tolerance), tolerance)
    axis = _along_axis(edges, tolerance) if turned else []
    edges, cuts = _cut_overlaps(edges + axis, tolerance)
    edges = _distinct(edges, tolerance)
    if len(edges) > MOST_EDGES:
        raise too_many_edges()

    kept, dangling = _prune(edges)
    if branches := [vertex for vertex, meeting in _by_vertex(kept).items() if len(meeting) > 2]:
        raise _refusal("branches", branches, "delete or trim the lines that are not its boundary", edges)
    chains = list(_walk(kept))
    loops = tuple(_closed(_uncut(chain, cuts, tolerance), tolerance) for chain in chains)
    strays = [edge for edge in dangling if edge.chord > tolerance]
    if doubts := _open_ends(strays, edges, loops, tolerance):
        remedy = "join the ends, or delete what is not outline, or give it a centre line's linetype"
        raise _refusal("is open, or has a stray curve,", doubts, remedy, edges)

    notes = _gap_notes(chains, tolerance)
    if strays:
        ends = _places([edge.start for edge in strays])
        notes.append(f"lines that belong to no closed loop are ignored; they start at {ends}")
    return Drawing(loops, tuple(map(_main_layer, chains)), tuple(notes))


def too_many_edges() -> InputError:
    remedy = "draw curves as arcs or splines and not as many short lines, or choose a `layer`"
    return InputError(Fault("file", f"has more edges than the limit of {MOST_EDGES:,}", remedy))


def polygon(loop: Loop) -> Any:
    """A shapely polygon close to the loop."""
    import shapely

    steps = np.linspace(0, 1, 16, endpoint=False)
    points = np.concatenate([piece.at(steps[::8] if piece.straight else steps) for piece in loop])
    return shapely.Polygon(points)


def _places(points: Sequence[complex]) -> str:
    more = f", and {len(points) - 4} more places" if len(points) > 4 else ""
    return f"{', '.join(map(place, points[:4]))} mm{more}"


def _refusal(state: str, places: list[complex], remedy: str, edges: list[Edge]) -> OpenOutline:
    places = sorted(set(places), key=lambda point: (point.real, point.imag))
    fault = Fault("file", f"the outline {state} at {_places(places)}", remedy)
    return OpenOutline(fault, (edge.piece for edge in edges), places)


def _tree(points: Sequence[complex]) -> Any:
    from scipy.spatial import KDTree

    return KDTree(as_pairs(np.array(points, dtype=complex)))


def _by_vertex(edges: Iterable[Edge]) -> dict[complex, list[Edge]]:
    meeting = defaultdict(list)
    for edge in edges:
        meeting[edge.start].append(edge)
        meeting[edge.end].append(edge)
    return dict(meeting)


def _loose_ends(edges: Iterable[Edge]) -> set[complex]:
    return {vertex for vertex, meeting in _by_vertex(edges).items() if len(meeting) == 1}


def _seen_from(edge: Edge, point: complex) -> complex:
    """The distance along the edge's chord, plus i times that to its left."""
    return (point - edge.start) * edge.chord / (edge.end - edge.start)


def _in_line(edge: Edge, other: Edge, reach: float) -> bool:
    return all(abs(_seen_from(edge, point).imag) <= reach for point in (other.start, other.end))


def _opened(piece: Piece) -> list[Piece]:
    """A curve that nearly closes on itself is halved: its chord is too short to place it by."""
    start, middle, end = piece.point([0, 0.5, 1])
    return [piece.part(0, 0.5), piece.part(0.5, 1)] if abs(end - start) < abs(middle - start) / 2 else [piece]


def _join_coincident(edges: list[Edge], reach: float) -> list[Edge]:
    ends = list(_by_vertex(edges))
    tree = _tree(ends)
    vertex: dict[complex, complex] = {}
    for end in ends:
        if end not in vertex:
            for near in tree.query_ball_point((end.real, end.imag), reach):
                vertex.setdefault(ends[near], end)
    return [edge._replace(start=vertex[edge.start], end=vertex[edge.end]) for edge in edges]


def _join_loose(edges: list[Edge], tolerance: float) -> list[Edge]:
    """Join loose ends to each other, the nearest first, and those that are left to any vertex in reach."""
    meeting = _by_vertex(edges)
    vertices = list(meeting)
    tree = _tree(vertices)
    loose = _loose_ends(edges)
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


def _distinct(edges: list[Edge], tolerance: float) -> list[Edge]:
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


def _along_axis(edges: list[Edge], tolerance: float) -> list[Edge]:
    """The line that closes a half section whose two ends lie on y = 0, if it needs one."""
    section = [edge for edge in edges if np.abs(edge.piece.point([0, 0.5, 1]).imag).max() > tolerance]
    meeting = _by_vertex(section)
    ends = [vertex for vertex in meeting if len(meeting[vertex]) == 1 and abs(vertex.imag) <= tolerance]
    if len(ends) != 2 or _loose_ends(edges).isdisjoint(ends):
        return []
    start, end = ends
    return [Edge(Line(complex(start.real), complex(end.real)), meeting[start][0].layer, start, end)]


def _cut_overlaps(edges: list[Edge], tolerance: float) -> tuple[list[Edge], set[complex]]:
    """Cut each line where another that runs along it ends, so that overlaps become duplicates. Also the cuts."""
    import shapely

    lines = [edge for edge in edges if edge.piece.straight]
    if not lines:
        return edges, set()
    loose = _loose_ends(edges)
    ends = as_pairs(np.array([(line.start, line.end) for line in lines]))
    tree = shapely.STRtree(shapely.points(ends.reshape(-1, 2)))
    cuts = defaultdict(set)
    for index, near in tree.query(shapely.linestrings(ends), "dwithin", tolerance).T.tolist():
        line, other = lines[index], lines[near // 2]
        vertex = (other.start, other.end)[near % 2]
        reach = tolerance if loose & {line.start, line.end, other.start, other.end} else COINCIDENT * tolerance
        shorter, longer = sorted((line, other), key=lambda edge: edge.chord)
        inside = reach < _seen_from(line, vertex).real < line.chord - reach
        if inside and shorter.chord > 2 * reach and _in_line(longer, shorter, reach):
            cuts[line].add(vertex)
    parts = []
    for edge in edges:
        if edge in cuts:
            stops = [edge.start, *sorted(cuts[edge], key=lambda vertex: abs(vertex - edge.start)), edge.end]
            parts += [Edge(Line(start, end), edge.layer, start, end) for start, end in pairwise(stops)]
        else:
            parts.append(edge)
    return parts, set().union(*cuts.values())


def _prune(edges: list[Edge]) -> tuple[list[Edge], list[Edge]]:
    """The edges that are left when those with a loose end are taken away again and again, and those taken."""
    meeting = _by_vertex(edges)
    loose = list(_loose_ends(edges))
    dangling = set()
    while loose:
        for edge in list(meeting[loose.pop()]):
            dangling.add(edge)
            for vertex in (edge.start, edge.end):
                meeting[vertex].remove(edge)
                if len(meeting[vertex]) == 1:
                    loose.append(vertex)
    return [edge for edge in edges if edge not in dangling], [edge for edge in edges if edge in dangling]


def _walk(edges: list[Edge]) -> Iterator[list[Edge]]:
    """The closed chains of edges that meet in twos."""
    meeting = _by_vertex(edges)
    seen = set()
    for edge in edges:
        chain, vertex = [], edge.start
        while edge not in seen:
            seen.add(edge)
            chain.append(edge.leaving(vertex))
            vertex = chain[-1].end
            edge = next(other for other in meeting[vertex] if other is not edge)
        if chain:
            yield chain


def _uncut(chain: list[Edge], cuts: set[complex], tolerance: float) -> list[Piece]:
    """The pieces of a chain, with the parts of overlapping lines as one line."""

    def continues(before: Edge, edge: Edge) -> bool:
        lines = before.piece.straight and edge.piece.straight and before.start != edge.end
        return edge.start in cuts and lines and _in_line(before._replace(end=edge.end), edge, tolerance)

    corners = [index for index, edge in enumerate(chain) if not continues(chain[index - 1], edge)]
    if len(corners) < 2:
        return [edge.piece for edge in chain]
    pieces = []
    for first, following in pairwise([*corners, corners[0] + len(chain)]):
        piece, last = chain[first].piece, chain[(following - 1) % len(chain)].piece
        pieces.append(piece if piece is last else Line(piece.ends[0], last.ends[1]))
    return pieces


def _closed(pieces: list[Piece], tolerance: float) -> Loop:
    """Each gap is closed by moving a line's end, unless that would tilt a line along x or y or lift it off y = 0."""
    joints = []
    for before, piece in pairwise([pieces[-1], *pieces]):
        end, start = before.ends[1], piece.ends[0]
        joint = end if piece.straight else start
        on_axis = min(abs(end.imag), abs(start.imag)) <= COINCIDENT * tolerance
        joints.append(complex(joint.real) if on_axis else joint)
    xs = _levelled(pieces, [joint.real for joint in joints], 1j, tolerance)
    ys = _levelled(pieces, [joint.imag for joint in joints], 1, tolerance)
    joints = list(map(complex, xs, ys))
    ends = pairwise([*joints, joints[0]])
    return tuple(_fitted(piece, start, end) for piece, (start, end) in zip(pieces, ends, strict=True) if start != end)


def _levelled(pieces: list[Piece], offsets: list[float], direction: complex, tolerance: float) -> list[float]:
    """The joints' offsets across `direction`, with one offset for each run of lines along that direction."""

    def offset(point: complex) -> float:
        return point.imag if direction == 1 else point.real

    def is_level(index: int) -> bool:
        start, end = pieces[index].ends
        rise = abs(offset(end - start))
        return pieces[index].straight and rise <= min(COINCIDENT * tolerance, 1e-6 * abs(end - start))

    count = len(pieces)
    first = next((index for index in range(count) if not is_level(index)), 0)
    offsets = list(offsets)
    for level, run in groupby([*range(first, count), *range(first)], is_level):
        if level:
            indices = list(run)
            common = min((offset(pieces[index].ends[0]) for index in indices), key=abs)
            for index in indices:
                offsets[index] = offsets[(index + 1) % count] = common if abs(common) > COINCIDENT * tolerance else 0.0
    return offsets


def _fitted(piece: Piece, start: complex, end: complex) -> Piece:
    if piece.straight:
        return Line(start, end)
    first, last = piece.ends
    rounding = 1e-14 * (abs(start) + abs(end))
    return piece if abs(first - start) + abs(last - end) <= rounding else piece.between(start, end)


def _open_ends(strays: list[Edge], edges: list[Edge], loops: Sequence[Loop], tolerance: float) -> list[complex]:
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
    ends = _by_vertex(doubtful)
    loose = _loose_ends(edges)
    return [end for end in ends if end in loose] or [end for end in _by_vertex(strays) if end in loose]


def _cornered(strays: list[Edge], tolerance: float) -> list[Edge]:
    """Those that meet another at an angle, or nearly do."""
    ends = [end for edge in strays for end in (edge.start, edge.end)]
    distances, nearest = _tree(ends).query(as_pairs(np.array(ends)), k=min(len(ends), 6))
    found = []
    for (index, rank), distance in np.ndenumerate(distances):
        edge, other = strays[index // 2], strays[nearest[index, rank] // 2]
        shorter, longer = sorted((edge, other), key=lambda stray: stray.chord)
        if distance <= OPEN_CORNER * shorter.chord and not _in_line(longer, shorter, tolerance):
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


def _gap_notes(chains: list[list[Edge]], tolerance: float) -> list[str]:
    joints = [(a.piece.ends[1], b.piece.ends[0]) for chain in chains for a, b in pairwise([chain[-1], *chain])]
    gaps = [(abs(end - start), end) for end, start in joints if abs(end - start) > UNREMARKABLE * tolerance]
    if not gaps:
        return []
    widest, where = max(gaps, key=lambda gap: gap[0])
    which = "a gap is closed:" if len(gaps) == 1 else f"{len(gaps)} gaps are closed; the widest is"
    return [f"{which} {widest:.2g} mm at {place(where)} mm"]


def _main_layer(chain: list[Edge]) -> str:
    return Counter(edge.layer for edge in chain).most_common(1)[0][0]
