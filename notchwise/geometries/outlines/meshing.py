"""Triangles on an outline: small along every notch, and growing away from them."""

from dataclasses import dataclass, replace

import numpy as np

from notchwise.core.tensors import Array
from notchwise.geometries.mesh import Grading, SectionMesh, equal_steps, fill
from notchwise.geometries.outlines.pieces import Piece, Points, as_pairs
from notchwise.geometries.outlines.region import KINK, Region


@dataclass(frozen=True)
class Sizes:
    """Chosen so that most outlines meet the default tolerance at the first try (scripts/random_outlines.py)."""

    concave: float = 0.18  # of the length over which the stress changes there
    sideways: float = 2.0  # by how much more, where the notch faces along the part and bears little stress
    convex: float = 0.7  # of the radius
    # Where the curvature jumps, or a pin's pressure ends, the stress has an infinite slope.
    pin_joint: float = 0.005
    loaded_joint: float = 0.1  # where the outline runs along the part
    other_joint: float = 0.3
    corner: float = 0.01  # of the reach of a sharp inner corner
    wall: float = 3.0  # along a straight edge, of the thickness behind it
    growth: float = 0.75  # size per distance


SIZES = Sizes()
_SOURCES = np.linspace(0, 1, 7)  # along each curved piece
_FRACTIONS = np.concatenate([[0], np.geomspace(1e-4, 0.1, 12), np.linspace(0.15, 0.5, 8)])
_FRACTIONS = np.concatenate([_FRACTIONS, 1 - _FRACTIONS[-2::-1]])


def mesh_region(region: Region, fineness: float = 1.0) -> SectionMesh:
    """A `fineness` of 1 is the first try; smaller values refine everything."""
    places, sizes = _sources(region, fineness)
    grading = Grading(as_pairs(places), sizes, SIZES.growth * fineness**0.6)
    stations = tuple(
        _divide(piece, replace(grading, largest=largest * fineness**0.6))
        for piece, largest in zip(region.pieces, _largest(region), strict=True)
    )
    return fill(region.pieces, stations, tuple(map(len, region.loops)), grading)


def stress_length(region: Region, piece: Piece, t: Array, sweep: float) -> Array:
    """The distance along a curve over which the stress changes: its radius, or less on a short arc or a thin wall."""
    radius = 1 / np.maximum(np.abs(piece.curvature(t)), 1 / region.extent)
    wall, _ = region.across(piece.point(t), 1j * piece.tangent(t), radius)
    return np.minimum(radius * min(1, 1.5 * sweep), 1.2 * np.sqrt(radius * wall))


def _sources(region: Region, fineness: float) -> tuple[Points, Array]:
    """Points of the outline, and the size of the elements at each."""
    pieces, sources = region.pieces, []
    notch_sweep = {index: sum(pieces[each].sweep for each in run) for run in region.notches for index in run}
    lengths = {}
    for index, piece in enumerate(pieces):
        if piece.straight:
            sources += [(end, 2 * piece.length) for end in piece.ends]
            continue
        lengths[index] = stress_length(region, piece, _SOURCES, notch_sweep.get(index, 1))
        facing_along = piece.tangent(_SOURCES).imag ** 4 * (piece.tag != "pin")
        concave = SIZES.concave * (1 + SIZES.sideways * facing_along) * fineness
        share = concave if index in notch_sweep else SIZES.convex * fineness**0.6
        sources += zip(piece.point(_SOURCES), np.minimum(share * lengths[index], 2 * piece.length), strict=True)
    for index, after in enumerate(region.following):
        on_notch = [lengths[each][end] for each, end in ((index, -1), (after, 0)) if each in notch_sweep]
        if on_notch and _is_rough(pieces[index], pieces[after], region.kinks[index]):
            along = abs(pieces[index].tangent(1.0).real) > 0.5
            share = SIZES.loaded_joint if along else SIZES.other_joint
            share = (SIZES.pin_joint if pieces[index].tag == "pin" else share) * fineness**2
            sources.append((pieces[index].ends[1], share * min(*on_notch, region.height)))
    sources += [(corner.point, SIZES.corner * corner.reach * fineness**4) for corner in region.sharp_corners]
    places, sizes = zip(*sources, strict=True)
    return np.array(places, dtype=complex), np.array(sizes)


def _is_rough(piece: Piece, after: Piece, kink: float) -> bool:
    """Whether the stress is not smooth where two pieces meet."""
    if piece.tag == "pin":
        return abs(complex(piece.tangent(1.0)).real) > 0.5
    curvatures = float(piece.curvature(1.0)), float(after.curvature(0.0))
    return abs(kink) > KINK or abs(curvatures[0] - curvatures[1]) > 0.1 * max(map(abs, curvatures))


def _largest(region: Region) -> Array:
    """For each piece, the longest element that keeps the triangles in the wall behind it in shape."""
    t = np.array([0.2, 0.5, 0.8])
    points = np.concatenate([piece.point(t) for piece in region.pieces])
    tangents = np.concatenate([piece.tangent(t) for piece in region.pieces])
    walls, _ = region.across(points, 1j * tangents, region.height)
    return np.minimum(SIZES.wall * np.median(walls.reshape(-1, len(t)), axis=1), region.height)


def _divide(piece: Piece, grading: Grading) -> Array:
    """The values of t at which the vertices lie. The size is sampled more closely than it can change."""
    t = _FRACTIONS
    grading = grading.near(piece.at(np.array(0.5)), piece.length)
    while True:
        points = piece.point(t)
        sizes, steps = grading.at(as_pairs(points)), np.abs(np.diff(points))
        wide = np.flatnonzero(steps > 0.7 * np.minimum(sizes[1:], sizes[:-1]))
        if not len(wide):
            return equal_steps(t, steps, sizes)
        t = np.insert(t, wide + 1, (t[wide] + t[wide + 1]) / 2)
