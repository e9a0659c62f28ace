"""A result as the user gets it: it prints as its summary, and is kept as `result.json`."""

import json
import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from notchwise.core.errors import Fault, InputError
from notchwise.core.formats import format_faults
from notchwise.files.text import check_file, read_text
from notchwise.pipeline.result import Record, as_record
from notchwise.reporting.summary import split_warnings, summarise, warning_lines


class Result(Record):
    """What `result.json` holds, as a read-only dictionary. Printing it gives the summary.

    Its keys are attributes too, at every level: `result.life.strain_life.cycles` is
    `result["life"]["strain-life"]["cycles"]`. `to_dict()` gives a plain copy. Stresses are in MPa
    and lengths in mm. These are the main keys; docs/files.md lists them all.

    Attributes
    ----------
    answer : mapping or None
        The one life to use: its `method`, `cycles`, `runout` and `reason`. None if no life was asked for.
    warnings : sequence of str
        Their texts.
    notices : sequence of mapping
        Each warning's `code`, `severity` and `message`. Read the dangers first.
    case : mapping
        The case, with every default filled in.
    kt : mapping
        By load: `gross`, `net` and the estimated relative `error`.
    hot_spot : mapping
        Its `position`, inward `normal`, `stress`, and `relative_gradient` in 1/mm.
    effective_stress : mapping or None
        The elastic `range`, `max` and `mean`. None if the load is not proportional.
    kf : mapping
        By method: the fatigue notch factor's `value`.
    life : mapping
        By method: `cycles`, which is None for a `runout`, and the intermediate values.
    skipped : mapping
        By method: why it was left out.
    """

    def __str__(self) -> str:
        dangers, others = split_warnings(self)
        return "\n".join([*warning_lines(dangers, danger=True), summarise(self), *warning_lines(others)])

    def _repr_html_(self) -> str:
        from notchwise.reporting.notebook import result_html

        return result_html(self, vars(self).get("_picture"))

    def _repr_pretty_(self, printer: Any, _is_cycle: bool) -> None:
        printer.text(str(self))

    def to_json(self) -> str:
        """The result as JSON.

        Returns
        -------
        str
            The text of `result.json`.
        """
        return json.dumps(self, indent=2, allow_nan=False)


def as_result(data: Mapping[str, Any]) -> Result:
    return Result(as_record(data))


def load_result(path: str | os.PathLike[str]) -> Result:
    """Open a result that a run wrote.

    Parameters
    ----------
    path : str or path
        A `result.json`, or the folder that holds it.

    Returns
    -------
    Result
        What the file holds.
    """
    path = Path(path) / "result.json" if Path(path).is_dir() else Path(path)
    try:
        data = json.loads(read_text(path))
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(Fault(None, f"is not JSON ({error})", "run the case again"), path) from None
    if not isinstance(data, dict) or not {"format", "case", "kt"} <= data.keys():
        raise InputError(
            Fault(None, "is not a result of notchwise", "give the result.json that `notchwise run` wrote"), path
        )
    if faults := format_faults(data, path):
        raise InputError(faults, path)
    result = as_result(data)
    vars(result)["_picture"] = _stored_picture(path.with_name("field.png"), data)
    return result


def _stored_picture(path: Path, data: Mapping[str, Any]) -> bytes:
    """For a notebook. It is read now, since a later run may replace it."""
    with suppress(OSError, InputError, TypeError):
        if path.name in data.get("files", ()):
            return check_file(path).read_bytes()
    return b""
