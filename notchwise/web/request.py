"""What the page sends with every job."""

from typing import Literal

from pydantic import BaseModel, ConfigDict

JobName = Literal["form", "answer", "open", "case-file", "report"]


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class Hand(_Strict):
    """The dimension that the user last touched, and the range that its slider has."""

    key: str
    low: float | None = None
    high: float | None = None


class JobRequest(_Strict):
    """`files` gives a token for each name in the case. The server puts the upload's path in its place."""

    job: JobName
    fields: dict[str, str] = {}  # the text of each field of the form, by its dotted key
    other_keys: str = ""  # TOML
    files: dict[str, str] = {}
    hand: Hand | None = None
    dragging: bool = False
    slow_chart: bool = False  # whether a solid, too, gets its chart of Kt
