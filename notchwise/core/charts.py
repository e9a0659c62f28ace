"""Charts and tables as plain data. Any stage may describe one; only the pipeline draws and writes them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from numpy.typing import ArrayLike


class Verbatim(str):
    """A label that holds a user's words. It is shown as it is, where S_355 would otherwise get a subscript."""


@dataclass(frozen=True, eq=False)
class Series:
    """One curve or set of points. A NaN breaks a line. Series of the same `group` share a colour."""

    label: str
    x: ArrayLike
    y: ArrayLike
    style: Literal["line", "dashed", "points", "line-points", "highlight"] = "line"
    group: int | None = None
    shade: ArrayLike | None = None  # a positive value per point, shown on a logarithmic colour bar named `label`


@dataclass(frozen=True, eq=False)
class Chart:
    name: str  # the stem of its file
    title: str
    x_label: str
    y_label: str
    series: tuple[Series, ...]
    log_x: bool = False
    log_y: bool = False
    marks: tuple[tuple[str, float], ...] = ()  # labelled vertical lines
    to_scale: bool = False  # whether a unit is as long on both axes


@dataclass(frozen=True, eq=False)
class Sheet:
    """Columns of equal length, written as `<name>.csv`."""

    name: str
    columns: Mapping[str, ArrayLike]
