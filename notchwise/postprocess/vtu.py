"""Fields as VTU files, for ParaView. Tensors have VTK's order: xx, yy, zz, xy, yz, xz.

meshio writes the same arrays, but has no setting for the level of compression, and takes several times as long.
"""

import html
import zlib
from base64 import b64encode
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from notchwise.core.tensors import Array, Indices, first_principal, mises
from notchwise.postprocess.field import FieldMesh, Skin

RUNOUT = 1e30  # stands for an infinite life, which no colour scale could show
BLOCK = 2**15  # bytes that are compressed at a time, as VTK does
VTK_TYPES = {
    "line": 3,
    "triangle": 5,
    "quad": 9,
    "tetra": 10,
    "hexahedron": 12,
    "wedge": 13,
    "pyramid": 14,
    "triangle6": 22,
    "quad8": 23,
    "tetra10": 24,
    "hexahedron20": 25,
    "quad9": 28,
    "hexahedron27": 29,
    "wedge18": 32,
}
_WEDGE = [0, 2, 1, 3, 5, 4]  # from meshio's order of its corners to that in a file

Cells = Sequence[tuple[str, Indices]]


def write_field(path: Path, mesh: FieldMesh, loads: Sequence[str], state: Array) -> None:
    """The stress under the nominal stresses `state`, and each load's per unit nominal stress."""
    stress = state @ mesh.stress
    data = {"stress": stress, "mises": mises(stress), "principal": first_principal(stress)}
    data |= {load: mesh.stress[:, index] for index, load in enumerate(loads)}
    write_grid(path, mesh.points, mesh.cells, {name: values.astype(np.float32) for name, values in data.items()})


def write_surface(path: Path, skin: Skin, lives: Mapping[str, Array]) -> None:
    cells = [("triangle" if skin.cells.shape[1] == 3 else "line", skin.cells)]
    write_grid(path, skin.nodes.position, cells, {name: np.minimum(life, RUNOUT) for name, life in lives.items()})


def write_grid(path: Path, points: Array, cells: Cells, point_data: Mapping[str, np.ndarray]) -> None:
    with path.open("w", encoding="utf-8") as file:
        file.writelines(f"{line}\n" for line in _lines(points, cells, point_data))


def _lines(points: Array, cells: Cells, point_data: Mapping[str, np.ndarray]) -> Iterator[str]:
    cells = [(kind, nodes[:, _WEDGE] if kind == "wedge" else nodes) for kind, nodes in cells]
    counts = [len(nodes) for _, nodes in cells]
    sizes = np.repeat([nodes.shape[1] for _, nodes in cells], counts)
    topology: dict[str, np.ndarray] = {
        "connectivity": np.concatenate([nodes.ravel() for _, nodes in cells], dtype=np.int32),
        "offsets": np.cumsum(sizes, dtype=np.int32),
        "types": np.repeat([VTK_TYPES[kind] for kind, _ in cells], counts).astype(np.int8),
    }
    yield '<?xml version="1.0"?>'
    yield '<VTKFile type="UnstructuredGrid" version="0.1" byte_order="LittleEndian" compressor="vtkZLibDataCompressor">'
    yield f'<UnstructuredGrid>\n<Piece NumberOfPoints="{len(points)}" NumberOfCells="{sum(counts)}">'
    for part, arrays in (("Points", {"Points": points}), ("Cells", topology), ("PointData", dict(point_data))):
        yield f"<{part}>"
        yield from (_data_array(name, array) for name, array in arrays.items())
        yield f"</{part}>"
    yield "</Piece>\n</UnstructuredGrid>\n</VTKFile>"


def _data_array(name: str, array: np.ndarray) -> str:
    """In base64: the count of blocks, the sizes of a full one, of the last and of each compressed; then the blocks."""
    content = array.astype(array.dtype.newbyteorder("<"), copy=False).tobytes()
    blocks = [zlib.compress(content[start : start + BLOCK], level=1) for start in range(0, len(content), BLOCK)]
    last = (len(content) - 1) % BLOCK + 1
    header = np.array([len(blocks), BLOCK, last, *map(len, blocks)], dtype="<u4")
    encoded = b64encode(header.tobytes()) + b64encode(b"".join(blocks))
    components = f' NumberOfComponents="{array.shape[1]}"' if array.ndim > 1 else ""
    attributes = f'type="{array.dtype.name.capitalize()}" Name="{html.escape(name)}"{components} format="binary"'
    return f"<DataArray {attributes}>\n{encoded.decode()}\n</DataArray>"
