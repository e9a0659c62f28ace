"""Where to look from, so that a point of the surface is in sight."""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from notchwise.core.tensors import Array
from notchwise.geometries import Shape
from notchwise.geometries.bodies import Revolved, Rod
from notchwise.reporting.pictures.surface import Surface


@dataclass(frozen=True, eq=False)
class Camera:
    """A parallel projection."""

    axes: Array  # its rows point right, up and towards the viewer
    centre: Array
    half: Array  # half the width and half the height of the view, in mm

    def project(self, points: Array) -> Array:
        return (points - self.centre) @ self.axes.T

    def close_up(self, point: Array, half_height: float, aspect: float = 1.0) -> "Camera":
        return replace(self, centre=point, half=half_height * np.array([aspect, 1.0]))


@dataclass(frozen=True, eq=False)
class View:
    """A surface, and the point of it that a picture is about."""

    surface: Surface
    axes: Array  # of a camera that has the point in sight
    point: Array
    reach: float  # half the side of a close-up, in mm
    units: str  # "mm" or "inch"


def overview(view: View, aspect: float) -> Camera:
    """The whole part, with a margin, in a frame `aspect` times as wide as it is high."""
    axes = view.axes
    seen = view.surface.points @ axes.T
    half_height = max(0.53 * np.ptp(seen[:, 0]) / aspect, 0.58 * np.ptp(seen[:, 1]))
    centre = (seen.min(axis=0) + seen.max(axis=0)) / 2 - [0, 0.12 * half_height, 0]  # room below for the scale
    return Camera(axes, centre @ axes, half_height * np.array([aspect, 1.0]))


def look_at(surface: Surface, point: Array, inward: Array, shape: Shape | None) -> Array:
    """The axes of a view that shows `point`, with the part's length across it, and from an angle if it can be."""
    if surface.plane:
        return np.eye(3)
    length, outward = np.eye(3)[0] if shape else _long_axis(surface), -inward
    side = outward - (outward @ length) * length
    if shape and shape.cad:
        side = (point - shape.survey.centre) * [0, 1, 1] if shape.survey.round else side
    elif shape:
        side = _unit(point * [0, 1, 1] if isinstance(shape.body(), Revolved) else np.array([0, point[1] or 1.0, 0]))
        side = np.eye(3)[1] if shape.body() == Rod(across=1) else side
    side = _unit(side if np.linalg.norm(side) > 0.2 else np.cross(length, np.eye(3)[np.argmin(np.abs(length))]))
    third = np.cross(length, side)
    across = (surface.points - point) @ third
    third *= 1 if across.max() < 0.7 * np.ptp(across) else -1  # not from the far side
    best = 35 if np.ptp(across) > 0.6 * np.ptp(surface.points @ side) else 60  # a plate is known by its face
    lean = 1 if outward @ length > -0.05 else -1
    choices = []
    # A narrow slot shows its root only from straight above, and a hole shows its wall only from near its axis.
    for turn, swing in product((35, 60, 20, 75, 86, 5, 94, 105, 120, 150), (22, 10, 0, -22, 60)):
        for sense in (1, -1):
            a, b = np.radians([sense * turn, lean * swing])
            toward = np.cos(b) * (np.cos(a) * side + np.sin(a) * third) + np.sin(b) * length
            from_below = 20 if turn > 90 else 0
            from_behind = 3 if sense < 0 else 0
            cost = abs(min(turn, 180 - turn) - best) + from_below + from_behind + 2.2 * abs(swing - 22)
            choices.append((cost + 100 * max(0.35 - toward @ outward, 0), toward))
    ranked = [toward for _, toward in sorted(choices, key=lambda choice: choice[0]) if toward @ outward > 0.05]
    views = [_axes(toward, length, side) for toward in ranked[:40] or [outward]]
    lifted = point + outward * 1e-7 * np.ptp(across)
    return next((axes for axes in views if _in_sight(surface, lifted, axes)), views[0])


def _unit(vector: Array) -> Array:
    return vector / np.linalg.norm(vector)


def _long_axis(surface: Surface) -> Array:
    """From the second moments of the surface. It is a coordinate axis wherever one is nearly as long."""
    corners = surface.points[surface.triangles]
    area = np.linalg.norm(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]), axis=1)
    spread = np.cov(corners.mean(axis=1).T, aweights=area)
    sizes, directions = np.linalg.eigh(spread)
    if (long_enough := np.diag(spread) > 0.9 * sizes[-1]).any():
        return np.eye(3)[np.argmax(long_enough)]
    return directions[:, -1] * np.sign(directions[np.argmax(np.abs(directions[:, -1])), -1])


def _axes(toward: Array, length: Array, side: Array) -> Array:
    """The length runs across the view, falling a little at its nearer end, and `side` is upward."""
    level = _unit(np.cross(toward, length if abs(toward @ length) < 0.99 else side))
    up = level * (1 if level @ side >= 0 else -1)
    across = np.cross(up, toward)
    roll = 0.3 * (toward @ length) * np.sign(across @ length)
    up = _unit(up - roll * across)
    return np.array([np.cross(up, toward), up, toward])


def _in_sight(surface: Surface, point: Array, axes: Array) -> bool:
    """Whether the ray to the viewer meets no triangle. Those that hold the point itself do not count."""
    seen = (surface.points - point) @ axes.T
    sides = ((seen[:, :2] > 0) @ [1, 2] + (seen[:, :2] < 0) @ [4, 8]).astype(np.uint8)[surface.triangles]
    corners = seen[surface.triangles[(sides[:, 0] & sides[:, 1] & sides[:, 2]) == 0]]
    second, third = np.roll(corners, -1, axis=1), np.roll(corners, -2, axis=1)
    weights = second[..., 0] * third[..., 1] - second[..., 1] * third[..., 0]
    met = ((weights >= 0).all(axis=1) | (weights <= 0).all(axis=1)) & weights.any(axis=1)
    depth = (weights[met] * corners[met, :, 2]).sum(axis=1) / weights[met].sum(axis=1)
    shortest_side = np.linalg.norm(second[met] - corners[met], axis=2).min(axis=1)
    return not (depth > 0.5 * shortest_side).any()
