"""Shapes with their dimensions, and their graded meshes."""

from notchwise.geometries.bars import BarGroove, BarHole, BarNotch, BarShoulder
from notchwise.geometries.catalogue import shape_from
from notchwise.geometries.holed_plates import Lug, PlateEllipticalHole, PlateOffsetHole
from notchwise.geometries.keyway import BarKeyway
from notchwise.geometries.outline import Outline
from notchwise.geometries.plates import PlateFillet, PlateHole, PlateNotch
from notchwise.geometries.shaft_details import BarEllipticalShoulder, BarReliefGroove, BarRingGroove
from notchwise.geometries.shape import Shape
from notchwise.geometries.step import Step

__all__ = [
    "BarEllipticalShoulder",
    "BarGroove",
    "BarHole",
    "BarKeyway",
    "BarNotch",
    "BarReliefGroove",
    "BarRingGroove",
    "BarShoulder",
    "Lug",
    "Outline",
    "PlateEllipticalHole",
    "PlateFillet",
    "PlateHole",
    "PlateNotch",
    "PlateOffsetHole",
    "Shape",
    "Step",
    "shape_from",
]
