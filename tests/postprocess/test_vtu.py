"""The VTU files hold what meshio would write, as VTK reads them."""

import meshio
import numpy as np
import pytest
import pyvista

from notchwise.files.fe.cell_types import READABLE, between, corner_count
from notchwise.postprocess.imported.blocks import collapse
from notchwise.postprocess.vtu import BLOCK, write_grid


@pytest.mark.parametrize("count", [50, BLOCK // 8, 5000], ids=["one block", "full blocks", "several"])
def test_every_type_of_cell(tmp_path, count):
    random = np.random.default_rng(1)
    sizes = {kind: corner_count(kind) + len(between(kind)) for kind in READABLE} | {"line": 2}
    cells = [(kind, random.integers(count, size=(3, size))) for kind, size in sizes.items()]
    cells += [collapse(*block) for block in cells]
    cells = [block for block in cells if block[0] not in ("pyramid13", "wedge15")]
    points = random.random((count, 3))
    data = {"σ in 鋼": random.random((count, 6)).astype(np.float32), "life": np.append(np.nan, np.arange(1, count))}
    write_grid(tmp_path / "ours.vtu", points, cells, data)
    meshio.write(tmp_path / "theirs.vtu", meshio.Mesh(points, cells))
    ours, theirs = pyvista.read(tmp_path / "ours.vtu"), pyvista.read(tmp_path / "theirs.vtu")
    for part in ("points", "cells", "celltypes"):
        assert np.array_equal(getattr(ours, part), getattr(theirs, part))
    for name, values in data.items():
        np.testing.assert_array_equal(np.asarray(ours[name]), values, strict=True)
