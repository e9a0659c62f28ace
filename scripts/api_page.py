"""Write docs/api.md from the numpydoc docstrings of the public names.

Types come from the docstrings. Annotations are left out, since they print differently in each Python and numpy.
"""

import inspect
import re
import textwrap
from collections.abc import Iterator
from dataclasses import is_dataclass
from functools import cached_property
from importlib import import_module
from inspect import Parameter
from itertools import groupby

from docstring_parser import DocstringParam, DocstringRaises, DocstringReturns, numpydoc
from manual import DOCS, table, write
from pydantic import BaseModel

from notchwise.geometries import Shape
from notchwise.geometries.catalogue import SHAPES
from notchwise.geometries.users_part import UsersPart

PACKAGES = "notchwise", "notchwise.geometries", "notchwise.materials", "notchwise.life", "notchwise.files"
INTRODUCTION = """\
# API reference

<!-- `make docs` writes this page from the docstrings. -->

Every public name, by package. [Python](python.md) shows them in use, and [references](references.md) has the sources
in full. Units are mm, MPa and degrees unless stated."""
SECTION_TITLES = {"param": "Parameter", "other_param": "Parameter", "attribute": "Attribute"}


def prose(text: str | None) -> str:
    """Text in which Markdown finds no accidental emphasis, tag or link. Code and indented equations stay as written."""
    pieces = re.split(r"(`+[^`]*`+|^ {4}.*$)", text or "", flags=re.M)
    pieces[::2] = [re.sub(r"(?<=\S)\*|<(?=[A-Za-z/])|(?<=\])\(", r"\\\g<0>", piece) for piece in pieces[::2]]
    return "".join(pieces).strip()


def docstring(thing: object) -> str:
    """Its own docstring: not an inherited one, nor the signature that `dataclass` puts in place of none."""
    text = thing.__doc__ or ""
    return "" if is_dataclass(thing) and text.startswith(f"{thing.__name__}(") else inspect.cleandoc(text)


def parameters(thing: object) -> list[Parameter] | None:
    """What a call takes. None for a class that callers do not construct."""
    if inspect.isclass(thing):
        if issubclass(thing, BaseModel):
            defaults = {
                name: Parameter.empty if field.is_required() else field.default
                for name, field in thing.model_fields.items()
            }
            return [Parameter(name, Parameter.KEYWORD_ONLY, default=default) for name, default in defaults.items()]
        if not inspect.isfunction(thing.__init__):
            return None
    found = inspect.signature(thing).parameters
    if any(name.startswith("_") and found[name].default is Parameter.empty for name in found):
        return None
    names = thing.dimensions() if thing in SHAPES.values() else found
    return [found[name] for name in names if name != "self" and not name.startswith("_")]


def default_text(value: object) -> str:
    if isinstance(value, tuple):
        return f"({', '.join(map(default_text, value))}{',' if len(value) == 1 else ''})"
    if isinstance(value, str):
        return f'"{value}"'
    return repr(value) if value is None or type(value) in (bool, int, float) else "..."


def signature(name: str, listed: list[Parameter]) -> str:
    words, starred = [], False
    for parameter in listed:
        if parameter.kind is Parameter.KEYWORD_ONLY and not starred:
            words.append("*")
        starred |= parameter.kind in (Parameter.KEYWORD_ONLY, Parameter.VAR_POSITIONAL)
        stars = {Parameter.VAR_POSITIONAL: "*", Parameter.VAR_KEYWORD: "**"}.get(parameter.kind, "")
        default = "" if parameter.default is Parameter.empty else f"={default_text(parameter.default)}"
        words.append(stars + parameter.name + default)
    lines = textwrap.fill(f"{name}({', '.join(words)})", 100, subsequent_indent="    ", break_on_hyphens=False)
    return f"```text\n{lines}\n```"


def outcome(item: DocstringReturns | DocstringRaises) -> str:
    """One thing that is returned or raised."""
    name = getattr(item, "return_name", None)
    head = " ".join(filter(None, [name and f"`{name}`", item.type_name and f"*{prose(item.type_name)}*"]))
    return ": ".join(filter(None, [head, prose(item.description)]))


def description(thing: object) -> Iterator[str]:
    """The summary, and then each section of the docstring."""
    parsed = numpydoc.parse(docstring(thing))
    yield prose(parsed.description)
    for section, group in groupby(parsed.meta, lambda item: item.args[0]):
        items = list(group)
        title = SECTION_TITLES.get(section, section.replace("_", " ").capitalize())
        if isinstance(items[0], DocstringParam):
            rows = [(f"`{item.arg_name}`", prose(item.type_name), prose(item.description)) for item in items]
            yield table((title, "Type", "Meaning"), rows)
        elif isinstance(items[0], DocstringReturns | DocstringRaises):
            outcomes = [outcome(item) for item in items]
            yield f"**{title}**" + (f" {outcomes[0]}" if len(items) == 1 else "\n\n- " + "\n- ".join(outcomes))
        else:
            yield f"**{title}**"
            for item in items:
                if snippet := getattr(item, "snippet", None):
                    yield f"```pycon\n{snippet}\n{item.description or ''}".rstrip() + "\n```"
                else:
                    yield prose(item.description)


def members(name: str, owner: type) -> Iterator[str]:
    """The public methods and properties that a class defines."""
    for member_name, member in vars(owner).items():
        if member_name.startswith(("_", "model_")):
            continue
        if isinstance(member, property | cached_property):
            yield f"#### `{name}.{member_name}` (property)"
            yield from description(member)
        elif inspect.isroutine(member):
            method = getattr(owner, member_name)
            yield f"#### `{name}.{member_name}`"
            yield signature(member_name, parameters(method))
            yield from description(method)


def entry(name: str, thing: object) -> Iterator[str]:
    if (listed := parameters(thing)) is not None:
        yield signature(name, listed)
    yield from description(thing)
    if not inspect.isclass(thing):
        return
    if issubclass(thing, Exception):
        yield "Derives from " + " and ".join(f"`{base.__name__}`" for base in thing.__bases__) + "."
    if not issubclass(thing, Shape):  # a shape's methods serve the mesher, and are not public
        yield from members(name, thing)
    elif thing in SHAPES.values() and not issubclass(thing, UsersPart):
        yield f"Drawing: [`{thing.name}`](shapes.md#{thing.name})."


def heading(package: str, name: str, thing: object) -> str:
    """The word "class" keeps the anchors of `Kt` and `kt` apart."""
    return f"{'class ' if inspect.isclass(thing) else ''}`{package}.{name}`"


def anchor(title: str) -> str:
    return "#" + re.sub(r"[^\w -]", "", title).lower().replace(" ", "-")


def pages():
    contents, body, first_heading = [], [], {}
    for package in PACKAGES:
        module, links = import_module(package), []
        body += [f"## `{package}`", prose(docstring(module))]
        for name in module.__all__:
            thing = getattr(module, name)
            title = heading(package, name, thing)
            home = first_heading.setdefault(id(thing), title)
            links.append(f"[`{name}`]({anchor(home)})")
            if home == title:
                body += [f"### {title}", *entry(name, thing)]
        contents.append((f"[`{package}`]({anchor(package)})", ", ".join(links)))
    blocks = [INTRODUCTION, table(("Package", "Names"), contents), *body]
    return {DOCS / "api.md": "\n\n".join(filter(None, blocks)) + "\n"}


if __name__ == "__main__":
    write(pages())
