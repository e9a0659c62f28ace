"""The pictures, read back from their figures."""

import io
import os
import subprocess
import sys
from dataclasses import replace

import meshio
import numpy as np
import pytest
from imported_meshes import grid, kirsch, quarter_ring
from PIL import Image
from scipy.spatial.transform import Rotation

from notchwise.core.tensors import rotate
from notchwise.pipeline.evaluation import evaluate
from notchwise.pipeline.inputs.case import open_case, parse_case
from notchwise.pipeline.life_field import LifeField
from notchwise.postprocess.field import FieldMesh
from notchwise.reporting.pictures import life_figure, raster, stress_figure
from notchwise.reporting.pictures.cut import sample
from notchwise.reporting.pictures.life import life_scene
from notchwise.reporting.pictures.stress import field_scene
from notchwise.reporting.pictures.surface import surface_of
from notchwise.reporting.plots import png_of

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

HOLE = {"shape": "plate-hole", "width": 400, "radius": 1}
GROOVE = {"shape": "bar-groove", "diameter": 30, "depth": 5, "radius": 2}


def evaluated(geometry, **loads):
    loads = {name: load if isinstance(load, dict) else {"amplitude": load} for name, load in loads.items()}
    case = {"geometry": geometry, "load": {"section": "gross", **loads}, "analysis": {"methods": [], "tolerance": 0.03}}
    return evaluate(parse_case(*open_case(case)))


def draw_field(evaluation):
    return stress_figure.draw_field(field_scene(evaluation))


def draw_life(evaluation, field):
    return life_figure.draw_life(life_scene(evaluation, field, surface_of(evaluation.elastic.field.mesh())))


def panel(figure, title):
    return next(axes for axes in figure.axes if axes.get_title("left").startswith(title))


def colour_at(axes, x, y):
    image = axes.images[0]
    (left, right, bottom, top), pixels = image.get_extent(), image.get_array()
    return pixels[int((y - bottom) / (top - bottom) * len(pixels)), int((x - left) / (right - left) * pixels.shape[1])]


def is_red(colour):
    return colour[0] > 1.7 * max(colour[1:])


def words(figure):
    return " ".join(text.get_text() for text in figure.texts)


@pytest.mark.parametrize("chunk", [7, raster.CHUNK])
def test_the_nearer_of_two_crossing_planes_is_seen(chunk, monkeypatch):
    monkeypatch.setattr(raster, "CHUNK", chunk)
    x, y = np.array([[-9, 30, 30, -9], [-9, -9, 30, 30]], dtype=float)
    screen = np.vstack([np.column_stack([x, y, x + 0.5]), np.column_stack([x, y, 2 * y])])
    seen = raster.rasterise(screen, np.array([[0, 1, 2], [0, 3, 2], [4, 5, 6], [4, 6, 7]]), screen[:, 2:], 20, 12)
    row, column = np.indices((12, 20))
    assert seen.values[0] == pytest.approx(np.maximum(column + 0.5, 2 * row), abs=1e-4)


@pytest.mark.parametrize("kind", ["tetra", "hexahedron"])
def test_a_box_has_six_flat_faces_that_share_no_point(kind):
    points, cells = grid(kind, (3, 2, 2), lambda x, y, z: (3 * x, 2 * y, z))
    if kind == "tetra":
        cells[::2] = cells[::2, [1, 0, 2, 3]]  # the cells of an imported mesh may be either way round
    surface = surface_of(FieldMesh(points, ((kind, cells),), np.zeros((len(points), 1, 6))))
    a, b, c = surface.points[surface.triangles.T]
    areas = np.cross(b - a, c - a) / 2
    assert np.linalg.norm(areas, axis=1).sum() == pytest.approx(2 * (6 + 3 + 2))
    assert len(surface.points) == 2 * (12 + 12 + 9) and np.abs(surface.normals).max(axis=1) == pytest.approx(1)
    if kind == "tetra":
        assert surface.outward and np.sum(areas * a) / 3 == pytest.approx(6)  # the volume, by Gauss's theorem
        assert surface.points[surface.facing(surface.points), 2] == pytest.approx(1)


def test_a_folded_cell_hides_no_face():
    points = np.array([[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1], [0.2, 0.2, 0.1]])
    cells = np.array([[0, 1, 2, 3], [0, 2, 1, 4]])  # the second should lie below the face that they share
    surface = surface_of(FieldMesh(points, (("tetra", cells),), np.zeros((5, 1, 6))))
    assert len(surface.facing(surface.points)) == 6


def test_sampling_finds_an_outline_to_the_pixel_with_few_questions():
    asked = []

    def disc(points):
        asked.append(len(points))
        return np.where(np.hypot(*points.T) < 0.713, points[:, 0] + 2 * points[:, 1], np.nan)

    image = sample(disc, step=1.0, halvings=4)
    y, x = np.indices(image.shape) * 2 / (len(image) - 1) - 1
    assert np.mean(np.isfinite(image) != (np.hypot(x, y) < 0.713)) < 1e-4
    assert np.nanmax(np.abs(image - x - 2 * y)) < 1e-12 and sum(asked) < image.size / 20


def test_the_colours_around_a_hole_are_kirschs_stresses():
    figure = draw_field(evaluated(HOLE, tension=100))
    root, bar = panel(figure, "The root"), panel(figure, "MPa")
    bands = next(artist for artist in bar.collections if hasattr(artist.norm, "boundaries"))
    up = np.sign(root.lines[0].get_ydata()[1])
    for depth in (0.1, 0.45, 1.5):
        expected = 100 * kirsch(np.array([[0, 1 + depth]]))[0, 0]
        assert list(colour_at(root, 0, up * depth)) == pytest.approx(bands.to_rgba(expected, bytes=True)[:3], abs=1)
    assert list(colour_at(root, 0, -up)) == [255, 255, 255]


@pytest.mark.parametrize(
    ("geometry", "loads"),
    [
        ({"shape": "bar-shoulder", "diameter": 30, "depth": 3, "radius": 0.003}, {"bending": {"mean": 9, "angle": 24}}),
        (GROOVE | {"depth": 12, "radius": 0.3}, {"tension": 10}),
        ({"shape": "bar-notch", "diameter": 16, "depth": 3, "radius": 1.5}, {"bending": {"mean": 9, "angle": 90}}),
        ({"shape": "plate-hole", "width": 20, "radius": 2, "thickness": 12}, {"tension": 10}),
    ],
    ids=["tiny fillet", "narrow groove", "slot bent at 90", "deep hole"],
)
def test_the_hot_spot_is_in_sight(geometry, loads):
    assert is_red(colour_at(panel(draw_field(evaluated(geometry, **loads)), "The surface"), 0, 0))


def test_an_imported_solid_at_any_angle(tmp_path):
    points, cells = grid("tetra10", (14, 6, 2), quarter_ring)
    turn = Rotation.from_rotvec([0.5, 0.9, -0.4]).as_matrix()
    stress = {"S": rotate(kirsch(points), turn)}
    meshio.write(tmp_path / "part.vtu", meshio.Mesh(points @ turn.T + 50, [("tetra10", cells)], stress))
    units = {"length_unit": "mm", "stress_unit": "MPa", "fields": {"tension": "S"}}
    figure = draw_field(evaluated({"shape": "fe-result", "file": tmp_path / "part.vtu", **units}, tension=100))
    assert "300 MPa" in words(figure)
    section = panel(figure, "Section")
    assert any(is_red(colour_at(section, side, -0.03)) for side in (-0.03, 0.03))
    assert list(colour_at(section, 0, 0.5)) == [255, 255, 255]


def test_the_drawn_crack_is_inclined_in_torsion_and_square_in_tension():
    def slope_to_the_axis(**loads):
        figure = draw_field(evaluated(GROOVE, **loads))
        crack, x_axis = panel(figure, "The surface").lines[-1], figure.axes[0].lines[1]
        a, b = (np.diff(line.get_xydata(), axis=0)[0] for line in (crack, x_axis))
        return np.degrees(np.arccos(abs(a @ b) / np.linalg.norm(a) / np.linalg.norm(b)))

    # The view is oblique, which skews the true 90° and 45°.
    assert slope_to_the_axis(tension=50) > 70 and 30 < slope_to_the_axis(torsion=50) < 55


def test_compression_shows_the_third_principal_stress_and_no_load_the_unit_stress():
    squeezed = draw_field(evaluated(HOLE, tension={"amplitude": 50, "mean": -50}))
    assert "Third principal" in words(squeezed) and "-300" in words(squeezed)
    unloaded = words(draw_field(evaluated(HOLE)))
    assert "per unit nominal tension" in unloaded and "MPa" not in unloaded


def test_the_life_picture_names_the_governing_method_and_greys_the_run_outs():
    evaluation = evaluated(GROOVE, tension=100)
    skin = evaluation.elastic.field.skin()
    short = np.where(np.hypot(*skin.nodes.position[:, 1:].T) < 11, 1234.0, np.inf)
    field = LifeField(skin, {"strain-life": np.full(len(short), 5e4), "energy": short})
    figure = draw_life(evaluation, field)
    assert "by energy" in words(figure) and "1,230 cycles" in words(figure)
    assert is_red(colour_at(panel(figure, "At the shortest"), 0, 0))
    saved = np.asarray(Image.open(io.BytesIO(png_of(lambda: figure))))
    for axes, point in (panel(figure, "At the shortest"), (0, 0)), (figure.axes[0], (-30, 8)):
        column, row = axes.transData.transform(point).astype(int)
        assert list(saved[-row, column]) == pytest.approx(list(colour_at(axes, *point)), abs=4)
    shank = colour_at(figure.axes[0], -30, 8)
    assert np.ptp(shank) == 0 and shank[0] <= 255 * life_figure.RUNOUT[0] + 1
    endless = replace(field, lives={"energy": np.full(len(short), np.inf)})
    assert "No failure" in words(draw_life(evaluation, endless))


def test_a_run_needs_no_display_and_opens_no_render_window(tmp_path):
    case = {"geometry": GROOVE, "material": {"name": "34CrNiMo6"}, "analysis": {"methods": ["stress-life"]}}
    case["load"] = {"section": "net", "bending": {"amplitude": 300}}
    script = (
        "import pyvista, notchwise; pyvista.Plotter = None; "
        f"assert not [w for w in notchwise.run({case!r}, 'out').warnings if 'could not' in w]"
    )
    environment = {key: value for key, value in os.environ.items() if "DISPLAY" not in key}
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=environment, check=True)
    assert all((tmp_path / "out" / name).read_bytes()[1:4] == b"PNG" for name in ("field.png", "life.png"))
