"""From the loose pieces of a drawing, in any order and direction, to loops that close exactly."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, pairwise
from typing import Any, NamedTuple

from notchwise.core.errors import Fault, InputError
from notchwise.geometries.dxf.edges import (
    COINCIDENT,
    Edge,
    along_axis,
    by_vertex,
    cut_overlaps,
    distinct_edges,
    in_line,
    join_coincident,
    join_loose,
    opened,
)
from notchwise.geometries.dxf.strays import open_ends, prune
from notchwise.geometries.outlines.checks import MOST_EDGES
from notchwise.geometries.outlines.pieces import Line, Loop, Piece, place

UNREMARKABLE = 1e-2  # of the tolerance: a gap so small gets no note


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


def close_loops(pieces: Sequence[tuple[Piece, str]], tolerance: float, *, turned: bool = False) -> Drawing:
    """Chain pieces, each with its layer, across gaps of up to `tolerance`. Of duplicates, the first is kept."""
    edges = [Edge(part, layer, *part.ends) for piece, layer in pieces for part in opened(piece)]
    edges = distinct_edges(join_coincident(edges, COINCIDENT * tolerance), tolerance)
    edges = distinct_edges(join_loose(edges, tolerance), tolerance)
    axis = along_axis(edges, tolerance) if turned else []
    edges, cuts = cut_overlaps(edges + axis, tolerance)
    edges = distinct_edges(edges, tolerance)
    if len(edges) > MOST_EDGES:
        raise too_many_edges()

    kept, dangling = prune(edges)
    if branches := [vertex for vertex, meeting in by_vertex(kept).items() if len(meeting) > 2]:
        raise _refusal("branches", branches, "delete or trim the lines that are not its boundary", edges)
    chains = list(_walk(kept))
    loops = tuple(_without_gaps(_uncut(chain, cuts, tolerance), tolerance) for chain in chains)
    strays = [edge for edge in dangling if edge.chord > tolerance]
    if doubts := open_ends(strays, edges, loops, tolerance):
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


def _places(points: Sequence[complex]) -> str:
    more = f", and {len(points) - 4} more places" if len(points) > 4 else ""
    return f"{', '.join(map(place, points[:4]))} mm{more}"


def _refusal(state: str, places: list[complex], remedy: str, edges: list[Edge]) -> OpenOutline:
    places = sorted(set(places), key=lambda point: (point.real, point.imag))
    fault = Fault("file", f"the outline {state} at {_places(places)}", remedy)
    return OpenOutline(fault, (edge.piece for edge in edges), places)


def _walk(edges: list[Edge]) -> Iterator[list[Edge]]:
    """The closed chains of edges that meet in twos."""
    meeting = by_vertex(edges)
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
        return edge.start in cuts and lines and in_line(before._replace(end=edge.end), edge, tolerance)

    corners = [index for index, edge in enumerate(chain) if not continues(chain[index - 1], edge)]
    if len(corners) < 2:
        return [edge.piece for edge in chain]
    pieces = []
    for first, following in pairwise([*corners, corners[0] + len(chain)]):
        piece, last = chain[first].piece, chain[(following - 1) % len(chain)].piece
        pieces.append(piece if piece is last else Line(piece.ends[0], last.ends[1]))
    return pieces


def _without_gaps(pieces: list[Piece], tolerance: float) -> Loop:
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
