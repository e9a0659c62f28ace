"""The stress field behind a result, for the page and for notebooks, which draw it after the run.

A result holds only numbers, so that a program may keep thousands. The latest run's evaluation is kept here instead.
"""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from notchwise.core.errors import NotchwiseError
from notchwise.pipeline.evaluation import Evaluation, evaluate
from notchwise.pipeline.inputs.case import parse_case
from notchwise.pipeline.result import result_of

_latest: list[Evaluation] = []


def remember(evaluation: Evaluation) -> None:
    _latest[:] = [evaluation]


def forget() -> None:
    """Free its memory for the next run."""
    _latest.clear()


def latest() -> Evaluation:
    return _latest[0]


def evaluation_of(result: Mapping[str, Any]) -> Evaluation | None:
    """The latest one, or else the case's own once more. None if neither gives this result, as when a file changed."""
    if kept := [evaluation for evaluation in _latest if _gives(evaluation, result)]:
        return kept[0]
    with suppress(NotchwiseError):
        again = evaluate(parse_case(result["case"], Path()))
        return again if _gives(again, result) else None
    return None


def _gives(evaluation: Evaluation, result: Mapping[str, Any]) -> bool:
    own = result_of(evaluation)
    same_inputs = all(own["case"].get(key) == result["case"].get(key) for key in ("geometry", "load", "report"))
    return same_inputs and all(own[key] == result[key] for key in ("kt", "hot_spot"))
