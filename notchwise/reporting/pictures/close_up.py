"""The stress around the hot spot as a small SVG, quick enough to follow a slider."""

import base64
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np

from notchwise.core.tensors import Array
from notchwise.pipeline.evaluation import Evaluation
from notchwise.reporting.pictures.cut import cut_through
from notchwise.reporting.pictures.framing import root_reach
from notchwise.reporting.pictures.stress import colour_span, section_along, shown_stress
from notchwise.reporting.pictures.stress_figure import BANDS, Bands
from notchwise.reporting.png import encode_png
from notchwise.reporting.units import shown_unit

SIDE, BAR = 240, 14  # of the image, and the width of its colour bar, in pixels
HALVINGS = 3  # of its grid, which is one fewer than the report's


def close_up(evaluation: Evaluation) -> tuple[str, str]:
    """The section through the hot spot of a built-in shape, and its caption."""
    spot, units = evaluation.elastic.hot_spot, evaluation.case.report.units
    assert spot is not None
    shown, reach = shown_stress(evaluation, spot).in_units(units), root_reach(evaluation)
    cut = cut_through(spot, shown.crack(spot), evaluation.case.shape, plane=False)
    section = section_along(cut, evaluation, shown, abs(float(shown.of(spot.stress))) / BANDS, reach, HALVINGS)
    bands = Bands(colour_span(evaluation, shown, section.values))
    image = np.where(np.isfinite(section.values)[..., None], bands.colours[bands.index(section.values)], 1.0)

    unit, size = shown_unit("mm", units)
    width = f"{2 * reach / size:.3g} {unit}"
    caption = f"{shown.title}: {shown.text(spot)} at the hot spot, which is ringed. The view is {width} wide."
    root = Element("svg", {"viewBox": f"0 -8 {SIDE + 80} {SIDE + 16}", "role": "img", "aria-label": caption})
    _add(root, "image", href=_data_url(image), width=SIDE, height=SIDE)
    _add(root, "rect", width=SIDE, height=SIDE, fill="none", stroke="#b5b5b5")
    x, y = SIDE / 2 * (1 + section.centre / reach * [-1, 1])
    for colour, stroke in (("#fff", 3.4), ("#000", 1.4)):
        _add(root, "circle", cx=round(x, 1), cy=round(y, 1), r=7, fill="none", stroke=colour, stroke_width=stroke)
    _colour_bar(root, bands)
    return tostring(root, encoding="unicode"), caption


def _colour_bar(root: Element, bands: Bands) -> None:
    height, left = SIDE / len(bands.colours), SIDE + 10
    for band, colour in enumerate(bands.colours, 1):
        fill = "#" + (255 * colour).astype(np.uint8).tobytes().hex()
        _add(root, "rect", x=left, y=SIDE - band * height, width=BAR, height=height + 0.3, fill=fill)
    for band, level in list(enumerate(bands.levels))[::-2]:
        _add(root, "text", x=left + BAR + 4, y=SIDE - band * height, dy=".35em", font_size=12).text = f"{level:g}"


def _add(parent: Element, tag: str, **attributes: object) -> Element:
    return SubElement(parent, tag, {name.replace("_", "-"): str(value) for name, value in attributes.items()})


def _data_url(image: Array) -> str:
    """Of colours (rows, columns, 3) from 0 to 1, whose first row is the lowest."""
    png = encode_png((255 * image[::-1]).astype(np.uint8), dpi=96)
    return "data:image/png;base64," + base64.b64encode(png).decode()
