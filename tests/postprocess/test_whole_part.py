"""The display mesh, as VTK reads it, against the parts' volumes and areas in closed form."""

import math

import numpy as np
import pytest
import pyvista

from notchwise.geometries import shape_from
from notchwise.pipeline.models.stresses import solve_shape
from notchwise.postprocess.vtu import write_field
from notchwise.solvers.limits import Settings

# Each with the volume that its notch takes out. A groove's follows from Pappus's theorem.
SLOT = 2 * 1 * 2 + math.pi / 2
PARTS = {
    "plate": ({"shape": "plate-notch", "width": 20, "depth": 3, "radius": 1, "thickness": 4}, 4 * SLOT),
    "groove": (
        {"shape": "bar-groove", "diameter": 20, "depth": 3, "radius": 1},
        2 * math.pi * (36 + 4 * math.pi - 2 / 3),
    ),
    "slot": ({"shape": "bar-notch", "diameter": 20, "depth": 3, "radius": 1}, None),
    "hole": ({"shape": "bar-hole", "diameter": 20, "radius": 3}, None),
}


def removed_by_quadrature(name):
    if name == "slot":  # chords of the bar, each as long along x as the slot is wide there
        y = np.linspace(7, 10, 20001)
        return np.mean(2 * np.sqrt(100 - y**2) * 2 * np.sqrt(1 - np.minimum(y - 8, 0) ** 2)) * 3
    z = np.linspace(-3, 3, 20001)
    return np.mean(4 * np.sqrt((100 - z**2) * (9 - z**2))) * 6


@pytest.mark.parametrize("name", PARTS)
def test_cells_fill_the_part_with_positive_volume(name, tmp_path):
    table, removed = PARTS[name]
    field = solve_shape(shape_from(table), Settings(0.05)).field
    mesh = field.mesh()
    write_field(tmp_path / "field.vtu", mesh, field.loads, np.ones(len(field.loads)))
    grid = pyvista.read(tmp_path / "field.vtu")
    volumes = grid.compute_cell_sizes()["Volume"]
    assert volumes.min() > 0
    section = 80 if name == "plate" else 100 * math.pi
    exact = section * np.ptp(mesh.points[:, 0]) - (removed or removed_by_quadrature(name))
    assert volumes.sum() == pytest.approx(exact, rel=0.006)  # a polygon of 36 sides has 0.5 % less than its circle
    assert np.isfinite(mesh.stress).all() and np.isfinite(field.skin().nodes.stress).all()
    # A crack between cells would show as more surface than the skin and the two ends have.
    skin = field.skin()
    area = pyvista.PolyData.from_regular_faces(skin.nodes.position, skin.cells).area
    assert grid.extract_surface(algorithm="dataset_surface").area == pytest.approx(area + 2 * section, rel=0.002)
