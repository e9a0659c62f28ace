"""The stress around the hot spot as a small SVG, quick enough to follow a slider."""

import base64
import io
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np

from notchwise.core.tensors import Array
from notchwise.pipeline.evaluation import Evaluation
from notchwise.reporting.pictures import panels
from notchwise.reporting.pictures.cut import cut_through, sample
from notchwise.reporting.pictures.stress import Bands, shown_stress
from notchwise.reporting.units import shown_unit

SIDE, BAR = 240, 14  # of the image, and the width of its colour bar, in pixels


def close_up(evaluation: Evaluation) -> tuple[str, str]:
    """The section through the hot spot of a built-in shape, and its caption."""
    field, spot, shape = evaluation.elastic.field, evaluation.elastic.hot_spot, evaluation.case.shape
    assert field is not None and spot is not None
    units = evaluation.case.report.units
    shown = shown_stress(evaluation, spot).in_units(units)
    peak, reach = float(shown.of(spot.stress)), panels.root_reach(evaluation)
    cut = cut_through(spot, spot.crack_direction(-shown.state if shown.compressive else shown.state), shape, False)
    shift = 0.1 * cut.axes @ spot.normal  # of the centre from the hot spot, in half sides

    def value_at(points: Array) -> Array:
        return shown.of(field.stress_at(spot.position + reach * (shift + points) @ cut.axes))

    values = sample(value_at, abs(peak) / 16, 3)
    singular = any(warning.code == "sharp-corner" for warning in evaluation.warnings)
    bands = Bands(np.clip(values, -abs(peak), abs(peak)) if singular else values, peak, -1 if shown.compressive else 1)
    inside = np.isfinite(values)
    image = np.where(inside[..., None], bands(values[..., None]), 1.0)

    stress = f"{float(f'{peak:.4g}'):g} {shown.unit}".rstrip()
    unit, size = shown_unit("mm", units)
    caption = (
        f"{shown.title}: {stress} at the hot spot, which is ringed. The view is {2 * reach / size:.3g} {unit} wide."
    )
    root = Element("svg", {"viewBox": f"0 -8 {SIDE + 80} {SIDE + 16}", "role": "img", "aria-label": caption})
    _add(root, "image", href=_data_url(image), width=SIDE, height=SIDE)
    _add(root, "rect", width=SIDE, height=SIDE, fill="none", stroke="#b5b5b5")
    x, y = SIDE / 2 * (1 + shift * [-1, 1])
    for colour, width in (("#fff", 3.4), ("#000", 1.4)):
        _add(root, "circle", cx=round(x, 1), cy=round(y, 1), r=7, fill="none", stroke=colour, stroke_width=width)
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
    from PIL import Image

    png = io.BytesIO()
    Image.fromarray((255 * image[::-1]).astype(np.uint8)).save(png, "png", compress_level=1)
    return "data:image/png;base64," + base64.b64encode(png.getvalue()).decode()
