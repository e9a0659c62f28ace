"""The sizes of DIN 471, DIN 509 and DIN 6885, in mm. The tables are second-hand: see docs/references.md."""

import csv
from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from typing import Any

from notchwise.geometries.dimensions import Derived

_PREFERRED_RELIEFS = (0.2, 0.4, 0.8, 1.2)  # the radii of the first series for normal duty


@cache
def _rows(name: str) -> list[dict[str, Any]]:
    """A blank is a range with no upper end."""
    rows = csv.DictReader(files(__package__).joinpath(name).read_text(encoding="utf-8").splitlines())
    return [{key: text if key == "duty" else float(text or "inf") for key, text in row.items()} for row in rows]


def _fits(row: Mapping[str, Any], diameter: float) -> bool:
    return bool(row["d_over"] < diameter <= row["d_up_to"])


def ring_groove(diameter: float) -> dict[str, Derived]:
    """DIN 471. It is empty for a shaft that the standard does not list."""
    for row in _rows("din471-grooves.csv"):
        if row["d1"] == diameter:
            return {"depth": Derived(f"{(diameter - row['d2']) / 2:.13g}"), "groove_width": Derived(row["m"])}
    return {}


def relief_groove(diameter: float, radius: float | None, groove_depth: float | None) -> dict[str, Derived]:
    """DIN 509: the size that has this radius and this depth, or else the usual one for the shaft's diameter."""
    rows = [
        row for row in _rows("din509-reliefs.csv") if radius in (None, row["r"]) and groove_depth in (None, row["t1"])
    ]
    if radius is None:
        rows = [row for row in rows if row["duty"] == "normal" and row["r"] in _PREFERRED_RELIEFS]
    if radius is None or len(rows) > 1:
        rows = [row for row in rows if _fits(row, diameter)]
    columns = {"radius": "r", "groove_depth": "t1", "groove_width": "f", "face_depth": "t2_form_F"}
    return {name: Derived(rows[0][column]) for name, column in columns.items()} if rows else {}


def keyway(diameter: float) -> dict[str, Derived]:
    """DIN 6885. It is empty for a shaft outside the standard's range."""
    for row in _rows("din6885-keyways.csv"):
        if _fits(row, diameter):
            return {"groove_width": Derived(row["b"]), "depth": Derived(row["t1"])}
    return {}
