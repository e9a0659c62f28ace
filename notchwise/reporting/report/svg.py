"""A small drawing board. Points are complex numbers, in pixels from its centre, with the imaginary axis upward."""

import cmath
import math
import re
from collections.abc import Iterable
from importlib.resources import files
from itertools import pairwise
from xml.etree.ElementTree import Element, SubElement, fromstring, tostring

import numpy as np


def arc(centre: complex, radius: float, start: float, end: float) -> list[complex]:
    """Points of a circle between two angles, in degrees."""
    return [centre + cmath.rect(radius, math.radians(angle)) for angle in np.linspace(start, end, 49)]


def clipped(points: list[complex], half: float) -> list[complex]:
    """A line whose parts outside a square are pressed onto its border, so that it bounds the same area within."""
    stops = points[:1]
    for a, b in pairwise(points):
        ends = [(p, q) for p, q in ((a.real, b.real), (a.imag, b.imag)) if p != q]
        crossings = sorted((border - p) / (q - p) for p, q in ends for border in (-half, half))
        stops += [*(a + share * (b - a) for share in crossings if 0 < share < 1), b]
    return [complex(*np.clip([point.real, point.imag], -half, half)) for point in stops]


def style() -> str:
    """The report's rules for drawings, for an SVG that stands by itself."""
    sheet = (files(__package__) / "page.css").read_text(encoding="utf-8")
    rules = [line for line in sheet.splitlines() if line.startswith(("svg text", "svg path", "svg ."))]
    colours = dict(re.findall(r"(--\w+): (#\w+)", sheet))
    drawn = "\n".join(["svg { font: 14px Arial, Helvetica, sans-serif; }", *rules])
    return re.sub(r"var\((--\w+)\)", lambda found: colours[found[1]], drawn)  # not every viewer knows variables


def standalone(markup: str) -> str:
    """A board's markup as an SVG file, on a white sheet of its own."""
    root = fromstring(markup)
    root.attrib |= {"xmlns": "http://www.w3.org/2000/svg", "style": "background: #fff"}
    SubElement(root, "style").text = style()
    return tostring(root, encoding="unicode")


class Board:
    """The classes of its lines are styled by the page."""

    def __init__(self, width: int, height: int, kind: str, description: str) -> None:
        box = f"{-width / 2:g} {-height / 2:g} {width} {height}"
        size = {"viewBox": box, "width": str(width), "height": str(height)}
        self._root = Element("svg", size | {"class": kind, "role": "img", "aria-label": description})

    def line(self, points: Iterable[complex], kind: str = "thin") -> None:
        stops = [f"{point.real:.1f},{-point.imag:.1f}" for point in points]
        distinct = [stop for index, stop in enumerate(stops) if not index or stop != stops[index - 1]]
        SubElement(self._root, "path", {"class": kind, "d": "M" + " ".join(distinct)})

    def head(self, tip: complex, direction: complex, kind: str = "thin") -> None:
        back = direction / abs(direction) * (8 if kind == "thin" else 10)
        spread = 0.3j if kind == "thin" else 0.42j
        self.line([tip, tip - back * (1 + spread), tip - back * (1 - spread)], f"{kind}-head")

    def arrow(self, points: list[complex], kind: str = "thin") -> None:
        behind = next((point for point in reversed(points) if abs(point - points[-1]) > 7), points[0])
        direction = (points[-1] - behind) / abs(points[-1] - behind)
        self.line([*(point for point in points if abs(point - points[-1]) > 6), points[-1] - 5 * direction], kind)
        self.head(points[-1], direction, kind)

    def text(self, at: complex, words: str, anchor: str = "middle", kind: str = "") -> None:
        place = {"x": f"{at.real:.1f}", "y": f"{-at.imag:.1f}", "dy": ".35em", "text-anchor": anchor, "class": kind}
        SubElement(self._root, "text", place).text = words

    def dimension(self, low: complex, high: complex) -> None:
        """A vertical dimension line. Its arrows stand outside where there is no room between its ends."""
        inside = abs(high - low) > 22
        self.line([low, high] if inside else [low - 16j, high + 16j])
        self.head(high, 1j if inside else -1j)
        self.head(low, -1j if inside else 1j)

    def markup(self) -> str:
        return tostring(self._root, encoding="unicode")
