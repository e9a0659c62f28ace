"""Write docs/shapes.md and its drawings from the shapes' declarations."""

from collections.abc import Iterator

from manual import DOCS, KEY_HEADINGS, as_toml, key_row, table, write
from shape_drawing import drawing

from notchwise.geometries import Shape
from notchwise.geometries.catalogue import SHAPES
from notchwise.geometries.users_part import UsersPart

INTRODUCTION = """\
# Shapes

<!-- `make docs` writes this page: see scripts/shapes_page.py. -->

A shape is the `shape` of a case's [`[geometry]`](files.md#geometry), and its dimensions are the other keys there, or
the options of `notchwise kt`. The drawings are of the examples, to scale, with keys and notch numbers in blue and
loads in red.

- A cut too shallow for its arc to reach the flanks is a plain arc: for a U or a fillet, that is one shallower than its
  radius.
- A plate's `thickness` lies along z. `bending` is in its plane, and `cross_bending`, of a solid plate, out of it. Every
  bar takes `cross_bending` too, a quarter turn on from `bending`.
- The ends of every named shape are far away and free to rotate. For any other part, see [outlines](outlines.md) and
  [solids](solids.md).
- x runs along the part: from the middle of the notch, from where a fillet leaves the narrow part, or from the face of a
  relieved shoulder. The notch, or the mouth of a cross-hole, faces +y.
- The **shapes with one arc** are `plate-hole`, `plate-notch`, `plate-fillet`, `bar-groove`, `bar-shoulder`, `bar-notch`
  and `bar-hole`, with no `bore`. The others are [solved](elastic-model.md#solvers) as outlines or as solids from CAD.

Nominal stresses come from the elementary formulas, with no allowance for the eccentricity of a one-sided notch. On the
**gross** section, under a force F, a bending moment M or a torque T, they are:

| | Tension | Bending | Torsion |
|---|---|---|---|
| Plate | F/(width·thickness) | 6M/(width²·thickness) | |
| Bar | 4F/(π·diameter²) | 32M/(π·diameter³) | 16T/(π·diameter³) |

Out of its plane, a plate has 6M/(width·thickness²). A `bore` takes its own area or second moment off the section's."""

# In words. A shape that is not listed gets only the figures of its example.
NET_SECTIONS = {
    "plate-hole": "the two ligaments, width − 2·radius; in bending, the stress is that at the plate's edge",
    "plate-notch": "the ligament, width − sides·depth",
    "plate-fillet": "the narrow part, width − 2·depth",
    "lug": "the two ligaments beside the hole",
    "bar-groove": "the groove's root, diameter − 2·depth",
    "bar-shoulder": "the small diameter, diameter − 2·depth",
}
# A second drawing shows the dimensions that an example leaves at their defaults.
VARIANT = {"angle": 60, "sides": 2}


def settings(values) -> str:
    return ", ".join(f"`{name} = {as_toml(value)[1:]}" for name, value in values.items())


def sections(example: Shape) -> str:
    gross = f"**Gross section:** the full `{example.size_key}`."
    factors = {load: example.net_factor(load) for load in example.loads}
    if None in factors.values():
        return f'{gross}\n**Net section:** none is standard, so loads need `section = "gross"`.'
    words = NET_SECTIONS.get(example.name, "the smallest one")
    ratios = ", ".join(f"{factor:.3f} in {load}" for load, factor in factors.items())
    return f"{gross}\n**Net section:** {words}.\nIn the example, net over gross nominal stress is {ratios}."


def entry(shape: type[Shape], variant: dict[str, float], labelled: set[str]) -> Iterator[str]:
    keys = shape.dimensions()
    yield f"## `{shape.name}`"
    yield (shape.__doc__ or "").partition("\n\n")[0].partition(". ")[0].strip(" .\n") + "."
    yield f"![The dimensions of a {shape.name}](images/{shape.name}.svg)"
    notes = [f"The lower drawing has {settings(variant)}."] if variant else []
    if undrawn := [name for name, key in keys.items() if key.is_numeric and name not in labelled]:
        notes.append(f"Not drawn: {', '.join(f'`{name}`' for name in undrawn)}.")
    yield " ".join(notes)
    examples = {name: as_toml(value) for name, value in shape.example.items()}
    yield table([*KEY_HEADINGS, "Example"], [[*key_row(name, keys[name]), examples.get(name, "")] for name in keys])
    yield f"**Loads:** {', '.join(shape(**shape.example).loads)}. {sections(shape(**shape.example))}"


def pages():
    blocks, drawings = [INTRODUCTION], {}
    for name, shape in SHAPES.items():
        if issubclass(shape, UsersPart):  # each has a page of its own
            continue
        variant = {key: value for key, value in VARIANT.items() if key in shape.dimensions()}
        drawn = [shape.example, shape.example | variant] if variant else [shape.example]
        drawings[DOCS / "images" / f"{name}.svg"], labelled = drawing([shape(**values) for values in drawn])
        blocks += entry(shape, variant, labelled)
    return {DOCS / "shapes.md": "\n\n".join(filter(None, blocks)) + "\n"} | drawings


if __name__ == "__main__":
    write(pages())
