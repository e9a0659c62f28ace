"""A value of a case as the text of a field, and back."""

import re
from contextlib import suppress
from typing import Any

from notchwise.core.errors import Fault, InputError
from notchwise.core.keys import Kind
from notchwise.core.toml_values import toml_text, toml_value


def text_of(value: Any, kind: Kind) -> str:
    if kind == "names" and isinstance(value, list | tuple):
        return ", ".join(map(str, value))
    return value if isinstance(value, str) else toml_text(value)


def value_of(text: str, kind: Kind) -> Any:
    """What a case file would hold. Text that is no number, such as "1.1 in", is left for the case's own checks."""
    text = text.strip()
    if kind in ("text", "choice"):
        return text
    if kind == "names":
        return re.findall(r"""[^\s,;"'\[\]]+""", text)
    if kind == "selector":
        return int(text) if re.fullmatch(r"[0-9]{1,9}", text) else text
    if kind in ("flag", "rows", "table") or text.startswith(("[", "{")):
        return toml_value(text)
    if re.fullmatch(r"[-+−]?[\d.]*,[\d,.]*", text):
        remedy = "write a point for decimals, and nothing between thousands"
        raise InputError(Fault(None, f"the comma in {text!r} could mean either", remedy))
    for number in (int, float):
        with suppress(ValueError):
            return number(text.replace("−", "-"))
    return text
