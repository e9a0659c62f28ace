"""The generated pages of the manual are current, and their generators cope with what the code may come to hold."""

import re

import api_page
import key_tables
import pytest
import shapes_page
from geometries.waist import PlateWaist
from manual import DOCS

from notchwise.geometries.catalogue import SHAPES


def settled(path, text):
    """A solid's silhouette varies with the versions of OpenCASCADE and GEOS, so only its words are compared."""
    return re.findall(r">([^<]*)</text>", text) if path.name == "bar-keyway.svg" else text


@pytest.mark.parametrize("generator", [api_page, shapes_page, key_tables], ids=lambda module: module.__name__)
def test_the_pages_are_current(generator):
    stale = [
        path.name
        for path, text in generator.pages().items()
        if not path.exists() or settled(path, path.read_text(encoding="utf-8")) != settled(path, text)
    ]
    assert not stale, "run `make docs`"


@pytest.fixture(scope="module")
def pages():
    return shapes_page.pages()


def test_a_radius_that_varies_is_given_as_the_least(pages):
    assert ">R ≥ 1.5</text>" in pages[DOCS / "images" / "plate-elliptical-hole.svg"]  # a²/b, of 3 and 6


@pytest.mark.parametrize("name", [name for name in SHAPES if name not in ("outline", "step")])
def test_each_dimension_is_labelled_or_said_not_to_be_drawn(name, pages):
    entry = pages[DOCS / "shapes.md"].partition(f"## `{name}`")[2].partition("\n## ")[0]
    undrawn = entry.partition("Not drawn: ")[2].partition("\n")[0]
    for key, declared in SHAPES[name].dimensions().items():
        labelled = f">{key}</text>" in pages[DOCS / "images" / f"{name}.svg"]
        assert not declared.is_numeric or labelled != (f"`{key}`" in undrawn)


def test_a_new_shape_joins_the_manual(monkeypatch):
    monkeypatch.setattr(shapes_page, "SHAPES", {PlateWaist.name: PlateWaist})
    pages = shapes_page.pages()
    assert ">width</text>" in pages[DOCS / "images" / "plate-waist.svg"]
    assert "Not drawn: `neck`" in pages[DOCS / "shapes.md"]
    assert "1.500 in tension, 2.250 in bending" in pages[DOCS / "shapes.md"]


def test_every_section_of_a_docstring_is_shown():
    def life(stress, *, unit="MPa", rule=len):
        """Cycles to a crack,
        by Basquin.

        It solves

            S = A*N^b

        Parameters
        ----------
        stress : float
            |S| in N*m, for each of
            `kt.<load>` and <load>.

        Returns
        -------
        cycles : float
            The life.
        runout : bool
            Whether it lasts.

        Raises
        ------
        InputError
            If S < 0.

        References
        ----------
        Duran (2022), eq. 6.
        """

    assert list(api_page.entry("life", life)) == [
        '```text\nlife(stress, *, unit="MPa", rule=...)\n```',
        "Cycles to a crack,\nby Basquin.\n\nIt solves\n\n    S = A*N^b",
        "| Parameter | Type | Meaning |\n|---|---|---|\n"
        r"| `stress` | float | \|S\| in N\*m, for each of `kt.<load>` and \<load>. |",
        "**Returns**\n\n- `cycles` *float*: The life.\n- `runout` *bool*: Whether it lasts.",
        "**Raises** *InputError*: If S < 0.",
        "**References**",
        "Duran (2022), eq. 6.",
    ]
