"""Shapes whose sections follow from their outline."""

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated

import numpy as np

from notchwise.core.keys import Key
from notchwise.geometries.bodies import Body, Revolved, Sheet
from notchwise.geometries.outlines.cross_sections import (
    CrossSections,
    end_sections,
    line_of_force,
    loaded_sections,
    pin_limit,
)
from notchwise.geometries.outlines.region import LEVEL, Region
from notchwise.geometries.shape import Shape, eccentricity_factor


@dataclass(frozen=True, kw_only=True)
class Outlined(Shape):
    """The gross section is the larger end's, and the net section the one of least area."""

    thickness: Annotated[
        float | None, Key("length", "Thickness", "of a plane model, to turn a force into a stress", example=6)
    ] = None

    @property
    def _region(self) -> Region:
        assert self.region is not None
        return self.region

    def body(self) -> Body:
        if self._region.turned:
            return Revolved()
        return Sheet("plane-strain" if getattr(self, "model", None) == "plane-strain" else "plane-stress")

    @property
    def stock_diameter(self) -> float | None:
        return self._region.height if self._region.turned else None

    @cached_property
    def _ends(self) -> CrossSections:
        return end_sections(self._region)

    @cached_property
    def _sections(self) -> dict[bool, CrossSections]:
        """By whether they are those that carry a pin's load."""
        return {pin: loaded_sections(self._region, pin) for pin in {load == "pin" for load in self.loads}}

    def _gross(self, load: str) -> float:
        return float(self._ends.modulus(load)[self._ends.largest])

    def gross_modulus(self, load: str) -> float | None:
        thickness = 1.0 if self._region.turned else self.thickness
        return thickness and thickness * self._gross(load)

    def _loaded(self, load: str) -> CrossSections:
        return self._sections[load == "pin" or self.loads == ("pin",)]

    def net_factor(self, load: str) -> float:
        return self._on_smallest(load, -np.inf, np.inf)

    def own_net_factor(self, load: str, notch: int) -> float:
        return self._on_smallest(load, *self._region.spans[notch])

    def _on_smallest(self, load: str, first: float, last: float) -> float:
        """The nominal stress on the smallest section between two values of x, over the gross one."""
        sections, slack = self._loaded(load), LEVEL * self._region.extent
        area = np.where((sections.x >= first - slack) & (sections.x <= last + slack), sections.area, np.inf)
        moduli = sections.modulus(load)[area <= area.min() * (1 + 1e-9)]
        return float(f"{self._gross(load) / moduli.min():.9g}")

    def _weakest(self, load: str) -> tuple[float, float]:
        """Of the section that is the first to be fully plastic: its `yield_factor`, and its `shape_factor`."""
        sections = self._loaded(load)
        elastic, plastic = sections.modulus(load), sections.plastic_modulus(load)
        eccentric = np.ones_like(elastic)
        if load in ("tension", "pin"):
            offset = np.abs(line_of_force(self._region, load, sections.x) - sections.centroid)
            as_deep = 4 * sections.plastic_modulus("bending") / sections.area  # the rectangle that bends alike
            eccentric = eccentricity_factor(offset, as_deep)
        index = np.argmax(eccentric / plastic)
        return float(self._gross(load) * eccentric[index] / elastic[index]), float(plastic[index] / elastic[index])

    def yield_factor(self, load: str) -> float:
        """A pin may tear its hole out, or crush it, before any section yields."""
        at_pins = self._gross(load) / pin_limit(self._region) if load == "pin" else 0.0
        return max(self._weakest(load)[0], at_pins)

    def shape_factor(self, load: str) -> float:
        return self._weakest(load)[1]
