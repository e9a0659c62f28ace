"""What a shape, or stresses from elsewhere, tell of the part around the notch."""

import math
from collections.abc import Mapping, Sequence

from notchwise.core.tensors import Array
from notchwise.geometries import Shape
from notchwise.geometries.bodies import Sheet
from notchwise.life.part import Part
from notchwise.life.stress.support import REFERENCE_AREA
from notchwise.materials.estimates import FAMILIES
from notchwise.postprocess.field import StressField
from notchwise.postprocess.stressed_area import stressed_areas
from notchwise.solvers.surface import Root

_CIRCLE = {"torsion": 4 / 3, "bending": 1.7}  # its fully plastic load over the one at which its outer fibre yields
_USUAL_THICKNESS = {"plane-stress": 0.1, "plane-strain": 1.0}  # in widths


def areas_by_family(field: StressField, states: Array, whole: StressField | None = None) -> dict[str, float]:
    """The highly stressed area in mm², which depends on how much the strength of a family's alloys scatters."""
    areas = stressed_areas(field, states, (family.weibull_exponent for family in FAMILIES.values()), whole)
    return dict(zip(FAMILIES, areas, strict=True))


def part_of_shape(
    shape: Shape,
    root: Root,
    loads: Sequence[str],
    section: str,
    area: float | None,
    turned: bool = False,
    walls: Mapping[str, float] | None = None,
) -> Part:
    """`root` is in mm, and `area` as its field gives it. Bending that is `turned` may act about either axis.

    `walls` are the shape's `wall_stresses`, by load.
    """
    body, assumed = shape.body(), ""
    if not (root_length := root.length or getattr(shape, "thickness", None) or 0.0):
        assert isinstance(body, Sheet)
        root_length = _USUAL_THICKNESS[body.state] * shape.size
        assumed = f"the plate is taken as {root_length:.3g} mm thick. Give geometry.thickness, and keep its model."
    return Part(
        stressed_area=area and area * (1 if root.length else root_length),
        limit_factors=tuple(_limit_factor(shape, load, section, turned, walls or {}) for load in loads),
        crack=root.crack,
        root_length=root_length,
        notch_depth=root.depth,
        section=root.section,
        assumed=assumed,
    )


def _limit_factor(shape: Shape, load: str, section: str, turned: bool, walls: Mapping[str, float]) -> float:
    """Of the weakest cross-section, or of the weakest wall. That of a torque is a shear stress."""

    def about(axis: str) -> float:
        of_wall = walls.get(axis, 0.0) / (math.sqrt(3) if load == "torsion" else 1)
        return max(shape.yield_factor(axis) / shape.shape_factor(axis), of_wall) * shape.moment_ratio(load, axis)

    axes = ("bending", "cross_bending") if turned and load.endswith("bending") else (load,)
    return min(max(map(about, axes)), 1e9) / ((shape.net_factor(load) if section == "net" else None) or 1.0)


def part_of_known_kt(kt: float) -> Part:
    """The sharper a notch, the smaller its highly stressed area. This rule lies between specimens and large parts."""
    area = REFERENCE_AREA / max(kt, 1) ** 3
    assumed = f"the highly stressed area is taken as 500/Kt³ = {area:.3g} mm². Give geometry.stressed_area."
    return Part(stressed_area=area, assumed=assumed if kt > 1 else "")


def least_limit_factors(loads: Sequence[str]) -> tuple[float, ...]:
    """For a section of unknown shape. Its "tension" may hold bending too, as that of a pin-loaded keyhole does."""
    return tuple(1 / _CIRCLE["torsion" if load == "torsion" else "bending"] for load in loads)


def part_of_import(area: float | None, is_solid: bool) -> Part:
    """A profile or a plane mesh does not say how long its root is."""
    if is_solid:
        return Part(stressed_area=area, crack="surface")
    return Part(assumed="the highly stressed area is not known, and gives no support. Give geometry.stressed_area.")
