"""What an outline and a STEP file share: they are the user's own, with no dimension that sets their scale."""

from dataclasses import InitVar, dataclass
from pathlib import Path
from typing import ClassVar, Self

from notchwise.core.notices import Notice
from notchwise.geometries.shape import Shape


@dataclass(frozen=True, kw_only=True, eq=False)
class UsersPart(Shape):
    """Two are equal if their solids are, whatever files those came from. `folder` is where a file's path starts."""

    size_key = ""
    radius: ClassVar[None] = None  # type: ignore[misc]

    folder: InitVar[Path] = Path()

    def __post_init__(self, folder: Path) -> None:
        vars(self)["_folder"] = folder
        super().__post_init__()

    def path_of(self, file: object) -> Path:
        return Path(vars(self)["_folder"], str(file))

    def unit(self) -> Self:
        return self

    def __eq__(self, other: object) -> bool:
        return isinstance(other, UsersPart) and self.identity() == other.identity()

    def __hash__(self) -> int:
        return hash(self.identity())

    def chamfer_notices(self, end_area: float, area_behind: float) -> list[Notice]:
        """On a gross section that is smaller than the part just behind it."""
        text = (
            f"The gross section is the end's flat face, which has {100 * end_area / area_behind:.0f} % of the area "
            'just behind it. Gross Kt and gross nominal stresses refer to that face; "net" leaves such a chamfer out.'
        )
        return [Notice("nominal-section", text)] if end_area < 0.99 * area_behind else []

    def offset_notices(self, offset: float) -> list[Notice]:
        """On ends whose centres are `offset` mm out of line."""
        text = (
            f"The centres of the two ends are {offset:.4g} mm out of line. Both ends are free to rotate, so tension "
            "acts along the line between them, and bends the part."
        )
        return [Notice("input-assumed", text)] if offset > 1e-4 * self.size else []
