"""The report's sketch of a shape as a standalone SVG, with each dimension labelled by its key."""

import re
from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement, fromstring, indent, tostring

from notchwise.geometries import Shape
from notchwise.reporting.report.sketch import sketch
from notchwise.reporting.report.svg import style
from notchwise.reporting.report.words import number

MARGIN = 12
KEY_STYLE = "svg text.key { fill: #0b5c94; font-weight: 600; }"


def keys_by_label(shape: Shape) -> dict[str, str]:
    """The key behind each label that the sketch can write."""
    forms = {shape.size_key: ("{}", "⌀{}"), "depth": ("{}",), "radius": ("R{}",), "angle": ("{}°",)}
    return {
        form.format(number(getattr(shape, name), 5)): name
        for name in forms.keys() & shape.dimensions().keys()
        for form in forms[name]
        if shape.has_one_arc or name == "radius"
    }


def views(shape: Shape, loaded: bool) -> list[Element]:
    (drawings,) = sketch(shape, shape.loads if loaded else (), 0.0)
    found, keys = [fromstring(markup) for markup in drawings.views], keys_by_label(shape)
    for label in (label for view in found for label in view.iter("text")):
        if label.text in keys:
            label.text = keys[label.text]
            label.set("class", "key")
        elif label.text.startswith("("):  # the size of the net section, which is no key
            label.text = "(net)"
    return found


def drawing(shapes: Sequence[Shape]) -> tuple[str, set[str]]:
    """The SVG, with a row for each shape and loads on the first; and the keys that it labels."""
    root = Element("svg", xmlns="http://www.w3.org/2000/svg", role="img")
    SubElement(root, "title").text = f"The dimensions of a {shapes[0].name}"
    SubElement(root, "style").text = f"{style()}\n{KEY_STYLE}"
    # Its own white sheet makes it legible on a dark page too.
    SubElement(root, "rect", width="100%", height="100%", rx="6", fill="#fff")
    width, top = 0, 0
    for row, shape in enumerate(shapes):
        shown = [view for view in views(shape, row == 0) if row == 0 or view.get("class") != "section"]
        left, height = MARGIN, max(int(view.get("height")) for view in shown)
        for view in shown:
            size = int(view.get("width"))
            SubElement(root, "g", transform=f"translate({left + size / 2:g} {top + height / 2:g})").extend(view)
            left += size + MARGIN
        width, top = max(width, left), top + height
    root.attrib |= {"viewBox": f"0 0 {width} {top}", "width": str(width), "height": str(top)}
    indent(root)
    labelled = {label.text for label in root.iter("text") if label.get("class") == "key"}
    # Rounding decides the sign of a zero, and differs between machines.
    return re.sub(r"-0\.0\b", "0.0", tostring(root, encoding="unicode")) + "\n", labelled
