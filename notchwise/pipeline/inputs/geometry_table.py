"""What a `[geometry]` table describes: a built-in shape, or a source of stresses."""

from collections.abc import Mapping
from pathlib import Path

from notchwise.core.errors import MISSING, Fault, InputError, suggest
from notchwise.geometries import Shape, shape_from
from notchwise.geometries.catalogue import SHAPES
from notchwise.pipeline.inputs.profile_source import ProfileFile
from notchwise.pipeline.inputs.ratios import with_dimensions
from notchwise.pipeline.inputs.result_source import ResultFile
from notchwise.pipeline.inputs.sources import (
    KnownKt,
    PlainSpecimen,
    Source,
)

SOURCES: dict[str, type[Source]] = {
    "known-kt": KnownKt,
    "profile": ProfileFile,
    "fe-result": ResultFile,
    "plain-specimen": PlainSpecimen,
}


def geometry_from(table: object, folder: Path = Path()) -> Shape | Source:
    """What a `[geometry]` table describes."""
    if not isinstance(table, Mapping):
        raise InputError(
            Fault("geometry", MISSING, 'add a [geometry] table with shape = "..."; see `notchwise new --help`')
        )
    name = table.get("shape")
    if isinstance(name, str) and name in SOURCES:
        return SOURCES[name].parse(table, "geometry")
    if isinstance(name, str) and name not in SHAPES:
        raise InputError(Fault("geometry.shape", f"{name!r} is not known", suggest(name, [*SHAPES, *SOURCES])))
    return shape_from(with_dimensions(table), "geometry.", folder)
