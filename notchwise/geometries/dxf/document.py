"""A DXF file, opened and in its own units."""

import io
import logging
import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from notchwise.core.errors import MISSING, Fault, InputError
from notchwise.core.units import is_unitless, unit_size
from notchwise.files.text import FilePath, check_file
from notchwise.geometries.dxf.entities import CURVES

MOST_BYTES = 20_000_000
INCH, _SURVEY_FOOT = 25.4, 1_200_000 / 3937
_INSUNITS = {
    1: ("inches", INCH),
    2: ("feet", 12 * INCH),
    3: ("miles", 63_360 * INCH),
    4: ("millimetres", 1.0),
    5: ("centimetres", 10.0),
    6: ("metres", 1e3),
    7: ("kilometres", 1e6),
    8: ("microinches", 1e-6 * INCH),
    9: ("mils", 1e-3 * INCH),
    10: ("yards", 36 * INCH),
    11: ("ångströms", 1e-7),
    12: ("nanometres", 1e-6),
    13: ("micrometres", 1e-3),
    14: ("decimetres", 1e2),
    15: ("decametres", 1e4),
    16: ("hectometres", 1e5),
    17: ("gigametres", 1e12),
    18: ("astronomical units", 1.495978707e14),
    19: ("light years", 9.4607304725808e18),
    20: ("parsecs", 3.0856775814914e19),
    21: ("US survey feet", _SURVEY_FOOT),
    22: ("US survey inches", _SURVEY_FOOT / 12),
    23: ("US survey yards", 3 * _SURVEY_FOOT),
    24: ("US survey miles", 5280 * _SURVEY_FOOT),
}


BROKEN_LINETYPE = re.compile(
    r"cent(er|re)|dash|dot|phantom|hidden|divide|chain|iso0[2-9]|iso1[0-5]|mitte|achse|verdeckt|strich", re.IGNORECASE
)


@contextmanager
def quietly() -> Iterator[None]:
    """With no handler, ezdxf's log would go to the terminal."""
    logger, handler = logging.getLogger("ezdxf"), logging.NullHandler()
    logger.addHandler(handler)
    try:
        with np.errstate(all="ignore"):
            yield
    finally:
        logger.removeHandler(handler)


@contextmanager
def blaming(subject: str) -> Iterator[None]:
    """ezdxf raises errors of every kind on damaged data."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise damaged(f"{subject} cannot be read ({ascii(str(error))[1:-1][:120] or 'no data'})") from None


def damaged(cause: str) -> InputError:
    return InputError(Fault("file", f"is damaged: {cause}", "export it again as DXF"))


def load_document(path: FilePath) -> tuple[Any, int, list[str]]:
    """The document, its $INSUNITS, and notes."""
    import ezdxf

    try:
        data = check_file(path, MOST_BYTES).read_bytes()
    except InputError as error:
        raise InputError([fault.blamed_on("file") for fault in error.located()]) from None
    if not data.strip():
        raise InputError(Fault("file", "is empty", "export the drawing again as DXF"))
    if re.match(rb"AC\d[\d.]{2}", data):
        raise InputError(Fault("file", "is a DWG, not a DXF", "save it as DXF in the CAD program"))
    if b"SECTION" not in data:
        raise InputError(Fault("file", "is not a DXF", "export the drawing as ASCII or binary DXF"))
    if not re.search(rb"[\s\0]EOF\b|ENDSEC\s*\Z", data):
        raise InputError(Fault("file", "is cut short: the DXF has no end", "copy or export it again"))
    if curve := _swallowed_curve(data):
        raise damaged(f"a {curve} has lost its group code")
    notes = []
    with blaming("its structure"):
        try:
            document = ezdxf.readfile(path)
        except (ezdxf.DXFError, OSError, ValueError):
            if data.startswith(b"AutoCAD Binary DXF"):
                raise
            document = _recover(data)
            notes.append("the DXF is damaged and was repaired; check the sketch")
        # ezdxf gives a file that has no header its own, which says metres.
        has_header = re.search(rb"SECTION\W+2?\W*HEADER\b", data) and b"$INSUNITS" in data
        return document, int(document.header.get("$INSUNITS", 0)) if has_header else 0, notes


def _swallowed_curve(data: bytes) -> str | None:
    """A curve whose code 0 is lost becomes part of the entity before it, which shows by a second handle (code 5)."""
    lines, names = data.splitlines(), {name.encode() for name in CURVES}
    has_handle, before = False, b""
    for code, value in zip(map(bytes.strip, lines[::2]), map(bytes.strip, lines[1::2]), strict=False):
        if code == b"5" and has_handle and before in names:
            return before.decode()
        has_handle, before = code == b"5" or (has_handle and code != b"0"), value
    return None


def _recover(data: bytes) -> Any:
    """A repair that guesses a number (1,5 becomes 1), deletes a curve or makes a hidden line solid is not accepted."""
    from ezdxf import recover
    from ezdxf.audit import AuditError

    trimmed = b"".join(line.rstrip() + b"\n" for line in data.splitlines())
    document, auditor = recover.read(io.BytesIO(trimmed))
    deletion = re.compile(rf"(Removed|Deleted).*\b({'|'.join(CURVES)}|INSERT)\(")
    for entry in (*auditor.errors, *auditor.fixes):
        if entry.code == AuditError.INVALID_FLOATING_POINT_VALUE:
            raise ValueError(entry.message.removeprefix("recovered ").rpartition(" as ")[0])
        if entry.code == AuditError.FOUND_TAG_OUTSIDE_SECTION and re.search("|".join(CURVES), entry.message):
            raise ValueError("curves lie outside its sections")
        if entry.code == AuditError.UNDEFINED_LINETYPE and (found := BROKEN_LINETYPE.search(entry.message)):
            raise ValueError(f"a linetype like {found[0]} is used and not defined")
        if found := deletion.match(entry.message):
            raise ValueError(f"a {found[2]} is invalid")
    return document


def drawing_unit(stated: int, units: str | None, notes: list[str]) -> float:
    """The drawing's unit in mm."""
    name, size = _INSUNITS.get(stated, ("", 0.0))
    if units is None or is_unitless(units):
        if not size:
            raise InputError(Fault("units", f"{MISSING}, and the DXF states none", 'give them: "mm", "in", "m", ...'))
        return size
    try:
        chosen = float(unit_size(units, "length"))
    except InputError as error:
        raise InputError([fault.blamed_on("units") for fault in error.faults]) from None
    if size and not math.isclose(size, chosen):
        notes.append(f'the DXF says that it is in {name}, and is read in "{units}" as `units` asks')
    return chosen
