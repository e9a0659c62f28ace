"""One value, as it stands after the = of a TOML file."""

import json
import tomllib
from collections.abc import Mapping
from typing import Any


def toml_text(value: Any) -> str:
    """On one line, in plain ASCII."""
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{name} = {toml_text(inner)}" for name, inner in value.items()) + " }"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(toml_text, value)) + "]"
    if isinstance(value, float):
        return f"{value:g}" if float(f"{value:g}") == value else repr(value)
    return json.dumps(value, default=str)


def toml_value(text: str) -> Any:
    """Text that is no TOML stays as it is: it may be a word, such as z, or else its key says what it must be."""
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        return text
