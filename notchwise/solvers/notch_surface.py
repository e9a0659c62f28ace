"""Points on a shape's notch, by the angle along its arc and the place w along its root."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from notchwise.core.tensors import Array, Indices
from notchwise.geometries.bodies import Body, Revolved, Rod, Solid
from notchwise.geometries.section import Edge, Section
from notchwise.solvers.surface import STEPS, Root, Walls

# The share of the root, at each end, that is left out beside the blunt ridge of a shallow cut in a rod. The stress
# across such a ridge dies as about r^0.1, so the stress along it creeps up on every scale, and no mesh converges there.
RIDGE = 0.05
_NEIGHBOURS = np.array([[-1], [0], [1]])


@dataclass(frozen=True, eq=False)
class NotchSurface:
    """The whole of it, reflections included. Lengths are in units of the shape's size."""

    section: Section
    body: Body

    def points(self, angle: Array, w: Array, side: float = 1.0) -> tuple[Array, Array]:
        """Positions and inward normals on the grid of angles by w, on one side of the part."""
        angle, w = np.repeat(angle, len(w)), np.tile(w, len(angle))
        normal = np.column_stack([np.sin(angle), -np.cos(angle)])
        flip = np.array([1.0, side])
        return self.body.lift(self.section.arc.at(angle) * flip, w), self.body.lift_direction(normal * flip, w)

    @cached_property
    def angles(self) -> Array:
        """Samples of the meshed arc, from the root outwards, closest where the stress changes fastest."""
        arc = self.section.arc
        sweep = abs(arc.end - arc.start)
        if isinstance(self.body, Rod) and arc.centre + arc.radius * -math.cos(arc.end) > 0.5 - 1e-3 * self._depth:
            sweep *= 0.9  # the arc runs out at a point of the surface, where it is free of stress
        scale = min(self.section.root_length, 4 * self.section.ligament) / arc.radius
        scale *= 1 if self.section.mirrored else 0.1  # a fillet's peak can be very near where it starts
        steps = np.sinh(np.linspace(0, math.asinh(sweep / scale), 25 if isinstance(self.body, Solid) else 49)) * scale
        return arc.start + math.copysign(1, arc.end - arc.start) * steps

    @property
    def _depth(self) -> float:
        return 0.5 - self.section.arc.point(self.section.arc.start)[1]

    @property
    def blunt(self) -> bool:
        return isinstance(self.body, Rod) and self.section.shallow

    @cached_property
    def stations(self) -> Array:
        """Samples of w ≥ 0, from the middle outwards."""
        if isinstance(self.body, Revolved):
            return np.linspace(0, 1, 13)
        if not isinstance(self.body, Solid):
            return np.zeros(1)
        reach = self.body.reach(self.section.arc.at(self.angles[:1])[:, 1])[0]
        edge = min(1.0, 0.5 * self.section.root_length / reach)
        count = 12 + round(3 * math.log(1 / edge))
        stations = 1 - np.expm1(np.linspace(math.log1p(1 / edge), 0, count)) * edge
        return np.maximum(stations, 0) * (1 - RIDGE * self.blunt)

    @cached_property
    def meshed(self) -> tuple[Array, Array]:
        """Positions and normals that cover the meshed part of the notch. A unit load peaks there, up to sign."""
        return self.points(self.angles, self.stations[:1] if isinstance(self.body, Revolved) else self.stations)

    @cached_property
    def below(self) -> Array:
        """Positions under the root, where a profile is read."""
        position, normal = self.points(self.angles[:1], np.zeros(1))
        depths = np.geomspace(
            0.05 * min(self.section.root_length, self.section.ligament), self.section.ligament / 3, 24
        )
        return position + depths[:, None] * normal

    def peaks(self, values: Array) -> Array:
        """The largest of each column of values at the `meshed` points, with a parabola between those on the arc."""
        grid = values.reshape(len(self.angles), -1, values.shape[1]).max(axis=1)
        top = np.argmax(grid, axis=0)
        before, at, after = grid[(top + _NEIGHBOURS).clip(0, len(grid) - 1), np.arange(len(top))]
        inside = (top > 0) & (top < len(grid) - 1)
        return at + inside * (after - before) ** 2 / (8 * np.maximum(2 * at - before - after, 1e-300))

    @cached_property
    def _grid(self) -> tuple[Array, Array, tuple[float, ...]]:
        arc, angles = self.section.arc, self.angles
        if self.section.mirrored:
            angles = np.concatenate([angles, 2 * arc.start - angles[1:]])
        stations = np.concatenate([self.stations, -self.stations[1:]])
        stations[0] = 0
        return angles, stations, (1.0, -1.0) if self.section.halved and not isinstance(self.body, Revolved) else (1.0,)

    def everywhere(self) -> tuple[Array, Array]:
        """Positions and normals that cover the whole notch. Of equal points, the one to report comes first."""
        angles, stations, sides = self._grid
        positions, normals = zip(*(self.points(angles, stations, side) for side in sides), strict=True)
        return np.concatenate(positions), np.concatenate(normals)

    def notches(self) -> Indices:
        angles, stations, sides = self._grid
        return np.zeros(len(angles) * len(stations) * len(sides), dtype=np.intp)

    def root(self, position: Array) -> Root:
        """It is the same all over the notch."""
        section, body, arc = self.section, self.body, self.section.arc
        height = arc.point(arc.start)[1]
        is_hole = arc.centre == 0 and arc.start == math.pi
        known = arc.radius, section.root_length, section.ligament, 2 * height if is_hole else 0.5 - height
        if isinstance(body, Revolved):
            return Root(*known, 2 * math.pi * height, "round")
        length = 2 * float(body.reach(np.array([height]))[0]) or None
        at_mouth = is_hole and isinstance(body, Rod)
        return Root(*known, length, "half-strip" if section.halved else "strip", "corner" if at_mouth else "surface")

    def walls(self) -> Walls:
        """One arc leaves none."""
        return Walls(np.empty((0, 3)), np.empty((0, 3)), np.empty(0), np.empty(0, dtype=bool))

    def areas(self) -> Array:
        """The area around each point of `everywhere`; on a sheet, the length."""
        angles, stations, sides = self._grid
        along_arc, height = _spans(angles) * self.section.arc.radius, self.section.arc.at(angles)[:, 1]
        if len(stations) == 1:
            return np.tile(along_arc, len(sides))
        per_unit_of_w = np.pi * height if isinstance(self.body, Revolved) else self.body.reach(height)
        return np.tile(np.outer(along_arc * per_unit_of_w, _spans(stations)).ravel(), len(sides))

    @property
    def margin(self) -> float:
        """How far the notch is taken to reach beyond its arc: about as far as it raises the stress on the surface."""
        return min(self.section.arc.radius, self.section.ligament / 2)

    def holds(self, position: Array) -> np.ndarray:
        """Which points (points, 3) lie on the arc or within its `margin`."""
        arc, (x, h) = self.section.arc, self.body.flatten(position)[0].T
        x, h = np.abs(x) if self.section.mirrored else x, np.abs(h) if self.section.halved else h
        turned = np.remainder(np.arctan2(x, arc.centre - h) - arc.start + np.pi, 2 * np.pi) - np.pi
        nearest = arc.at(np.clip(arc.start + turned, min(arc.start, arc.end), max(arc.start, arc.end)))
        return np.hypot(x - nearest[:, 0], h - nearest[:, 1]) < self.margin * (1 - 1e-9)

    def _along(self, edge: Edge) -> Array:
        """Points of a straight edge, closest at its end beside the notch. One that meets the arc starts at `margin`."""
        near, far = sorted([edge.start, edge.end], key=lambda point: abs(point[0]))
        length, arc = math.dist(near, far), self.section.arc
        meets = min(math.dist(near, arc.point(angle)) for angle in (arc.start, arc.end)) < 1e-9
        first = min(self.margin / length, 0.5) if meets else 0.0
        shares = first + (1 - first) * np.array([0, 0.02, 0.05, 0.1, 0.2, 0.3, 0.45, 0.6, 0.8, 0.9, 0.97])
        return np.add(near, np.outer(shares, np.subtract(far, near)))

    def elsewhere(self) -> tuple[Array, Array]:
        """Positions and normals on the faces that run along the part, from the notch to the ends."""
        edges = [edge for edge in self.section.edges if edge.tag == "free" and abs(edge.start[1] - edge.end[1]) < 1e-9]
        flat = np.concatenate([self._along(edge) for edge in edges])
        if isinstance(self.body, Revolved | Rod):
            flat = flat[flat[:, 1] > 0]
            w = np.repeat(np.linspace(-1, 1, 16, endpoint=False), len(flat))
            flat = np.tile(flat, (16, 1))
            return Revolved().lift(flat, w), Revolved().lift_direction(flat * 0 + [0, -1], w)
        flat = np.vstack([flat, flat * [1, -1]]) if self.section.halved else flat
        levels = [0.0, 1.0, -1.0] if isinstance(self.body, Solid) else [0.0]
        flat, w = np.tile(flat, (len(levels), 1)), np.repeat(levels, len(flat))
        return self.body.lift(flat, w), self.body.lift_direction(-np.sign(flat) * [0, 1], w)

    def around(self, position: Array, reach: float) -> tuple[Array, Array]:
        """A finer grid about a position, which comes first, out to `reach` times the spacing of `everywhere`."""
        angles, stations, sides = self._grid
        ((x, h),), (w,) = self.body.flatten(position[None])
        side = -1.0 if h < 0 and len(sides) == 2 else 1.0
        arc = self.section.arc
        angle = arc.start + math.remainder(math.atan2(x, arc.centre - side * h) - arc.start, 2 * math.pi)
        bounded = not isinstance(self.body, Revolved)
        return self.points(_near(angle, angles, reach, True), _near(w, stations, reach, bounded), side)


def _near(centre: float, samples: Array, reach: float, bounded: bool) -> Array:
    if len(samples) == 1:
        return samples
    ordered = np.sort(samples)
    spacing = np.interp(centre, ordered, np.gradient(ordered))
    near = centre + reach * spacing * STEPS
    return np.clip(near, ordered[0], ordered[-1]) if bounded else near


def _spans(samples: Array) -> Array:
    """The length that is nearest to each sample, in whatever order they come."""
    order = np.argsort(samples)
    gaps, spans = np.diff(samples[order]), np.empty(len(samples))
    spans[order] = (np.append(0, gaps) + np.append(gaps, 0)) / 2
    return spans
