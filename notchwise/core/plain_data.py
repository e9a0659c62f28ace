"""A caller's arrays, tuples and paths, as a file would hold them."""

import os
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from notchwise.core.errors import Fault, InputError


def as_in_a_file(value: Any, as_table: Callable[[Any], Any] = lambda value: value) -> Any:
    """A copy made of lists, dictionaries and text. `as_table` converts any object of another kind."""
    if isinstance(value, np.ma.MaskedArray) and (masked := np.ma.count_masked(value)):
        raise InputError(Fault(None, f"an array has {masked:,} masked values", "fill them in, or leave them out"))
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Mapping):
        return {str(key): as_in_a_file(inner, as_table) for key, inner in value.items()}
    if isinstance(value, list | tuple | range):
        return [as_in_a_file(inner, as_table) for inner in value]
    return os.fspath(value) if isinstance(value, os.PathLike) else as_table(value)
