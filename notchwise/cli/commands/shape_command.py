"""A command whose options and help follow from the shapes' declarations.

They are read only when that command is used, since the shapes import numpy and `notchwise --help` need not.
"""

from functools import cached_property
from typing import Any

import click

from notchwise.core.keys import Key
from notchwise.core.toml_values import toml_value


class _Length(click.ParamType):
    """A number, or text whose unit the shape reads."""

    name = "length"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            return float(value)
        except ValueError:
            return value


class _Toml(click.ParamType):
    """A list or a table, as in a case file."""

    name = "toml"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        return toml_value(value)


_TYPES: dict[str, Any] = {"count": int, "choice": str, "text": str, "flag": bool, "length": _Length()}
_TYPES |= dict.fromkeys(["rows", "table"], _Toml())


class ShapeCommand(click.Command):
    """In its epilog, {shapes} stands for the names of the built-in shapes."""

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        from notchwise.geometries.catalogue import SHAPES

        formatter.write_paragraph()
        with formatter.indentation():
            formatter.write_text((self.epilog or "").format(shapes=", ".join(SHAPES)))


class DimensionsCommand(ShapeCommand):
    """It also has an option for each dimension of any shape, and for the solver's limits."""

    def get_params(self, ctx: click.Context) -> list[click.Parameter]:
        argument, *own = super().get_params(ctx)
        return [argument, *self._declared, *own]

    @cached_property
    def _declared(self) -> list[click.Option]:
        from notchwise.geometries.catalogue import all_dimensions
        from notchwise.solvers.limits import MEMORY_LIMIT, MEMORY_LIMIT_KEY, SOLVER_KEY, TOLERANCE_KEY

        return [
            *(_option(name, key, _dimension_help(name, key)) for name, key in all_dimensions().items()),
            _option("tolerance", TOLERANCE_KEY, TOLERANCE_KEY.help),
            _option("memory_limit", MEMORY_LIMIT_KEY, MEMORY_LIMIT_KEY.help, default=MEMORY_LIMIT, show_default=True),
            _option("solver", SOLVER_KEY, f"auto, scikit-fem or tuned; {SOLVER_KEY.help}", default="auto"),
        ]


def _option(name: str, key: Key, help: str, **settings: Any) -> click.Option:
    flag = "--" + name.replace("_", "-")
    if key.choices:  # the shape checks them, in the words that it uses for a case file
        settings["metavar"] = f"[{'|'.join(map(str, key.choices))}]"
    return click.Option([flag], type=_TYPES.get(key.kind, float), help=f"{help[0].upper()}{help[1:]}.", **settings)


def _dimension_help(name: str, key: Key) -> str:
    """Its unit, and what it means on each shape that has it."""
    from notchwise.geometries.catalogue import SHAPES

    meanings: dict[str, list[str]] = {}
    for shape in SHAPES.values():
        if name in shape.dimensions():
            meanings.setdefault(shape.dimensions()[name].help, []).append(shape.name)
    listed = "; ".join(f"{meaning} ({', '.join(shapes)})" for meaning, shapes in meanings.items())
    return f"in {key.unit.replace('°', 'degrees')}: {listed}" if key.unit else listed
