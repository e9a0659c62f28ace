"""What a notebook shows of a shape and of a result."""

import base64
from collections.abc import Mapping
from typing import Any

from markupsafe import Markup

from notchwise.geometries import Shape
from notchwise.pipeline.latest import evaluation_of
from notchwise.reporting.report.page import Drawings
from notchwise.reporting.report.sketch import sketch
from notchwise.reporting.report.svg import standalone
from notchwise.reporting.summary import geometry_text

# An image takes no style from the notebook and gives it none, and survives where scripts and styles are stripped.
_IMAGE = Markup('<img src="data:{};base64,{}" alt="{}" style="max-width: min(100%, 56rem)">')


def shape_html(shape: Shape) -> str:
    """Its sketch, under its dimensions."""
    (drawings,) = sketch(shape, (), None)
    assert isinstance(drawings, Drawings)
    title = geometry_text(shape.table())
    views = Markup().join(_image("image/svg+xml", standalone(view).encode(), title) for view in drawings.views)
    return str(Markup("<div><p>{}</p>{}<p>{}</p></div>").format(title, views, drawings.caption))


def result_html(result: Mapping[str, Any], stored_picture: bytes | None) -> str:
    """Its summary, and the picture of its stresses. A result from a file brings its own, which may be empty."""
    png = _drawn(result) if stored_picture is None else stored_picture
    picture = _image("image/png", png, "The elastic stress in the part") if png else ""
    return str(Markup('<div><pre style="white-space: pre-wrap">{}</pre>{}</div>').format(str(result), picture))


def _drawn(result: Mapping[str, Any]) -> bytes:
    from notchwise.reporting.pictures.stress import field_png

    evaluation = evaluation_of(result) if result["hot_spot"]["position"] else None
    return field_png(evaluation) if evaluation else b""


def _image(kind: str, data: bytes, description: str) -> Markup:
    return _IMAGE.format(kind, base64.b64encode(data).decode(), description)
