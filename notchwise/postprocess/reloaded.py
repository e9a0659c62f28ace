"""A field seen through other unit loads: bending at an angle, or nominal stresses on the net section."""

from dataclasses import dataclass, replace

import numpy as np

from notchwise.core.tensors import Array, mises
from notchwise.postprocess.field import FieldMesh, Skin, StressField, SurfacePoints


@dataclass(frozen=True, eq=False)
class Reloaded:
    """Each of `loads` is the combination of the field's own in its row of `matrix`."""

    field: StressField
    loads: tuple[str, ...]
    matrix: Array

    def _mixed(self, stress: Array) -> Array:
        return self.matrix @ stress

    def _points(self, points: SurfacePoints) -> SurfacePoints:
        return replace(points, stress=self._mixed(points.stress))

    def stress_at(self, points: Array) -> Array:
        return self._mixed(self.field.stress_at(points))

    def candidates(self) -> SurfacePoints:
        return self._points(self.field.candidates())

    def candidate_areas(self) -> Array:
        return self.field.candidate_areas()

    def around(self, position: Array, reach: float) -> SurfacePoints:
        return self._points(self.field.around(position, reach))

    def plain_surface(self) -> SurfacePoints:
        return self._points(self.field.plain_surface())

    def on_notch(self, position: Array) -> np.ndarray:
        return self.field.on_notch(position)

    def depth(self, position: Array, normal: Array) -> float:
        return self.field.depth(position, normal)

    def resolution(self, position: Array) -> float:
        return self.field.resolution(position)

    def radius(self, position: Array) -> float | None:
        return self.field.radius(position)

    def mesh(self) -> FieldMesh:
        mesh = self.field.mesh()
        return replace(mesh, stress=self._mixed(mesh.stress))

    def skin(self) -> Skin:
        skin = self.field.skin()
        return replace(skin, nodes=self._points(skin.nodes))


class Rotating(Reloaded):
    """A bar that turns under its bending moment. `matrix` has a last row more, for the bending a quarter turn on.

    In each turn, every point meets the moment in the direction that stresses it most, and then in the opposite one.
    So its cycle is that of reversed bending in that direction, which is the one that it gets here.
    """

    def _mixed(self, stress: Array) -> Array:
        mixed, index = self.matrix @ stress, self.loads.index("bending")
        along, across = mixed[..., index, :], mixed[..., -1, :]
        # mises²(along·cos θ + across·sin θ) = constant + a·cos 2θ + b·sin 2θ
        a = (mises(along) ** 2 - mises(across) ** 2) / 2
        b = (mises(along + across) ** 2 - mises(along - across) ** 2) / 4
        angle = np.arctan2(b, a)[..., None] / 2
        worst = along * np.cos(angle) + across * np.sin(angle)
        tensile = worst[..., :3].sum(axis=-1, keepdims=True) >= 0
        mixed[..., index, :] = np.where(tensile, worst, -worst)
        return mixed[..., :-1, :]
