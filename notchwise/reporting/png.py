"""Pixels as a PNG file.

Pillow tries every filter on every row. Charts compress as well with none, in a third of the time.
"""

import struct
import zlib

import numpy as np

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_RGB, _PER_METRE = 2, 1  # the format's codes


def encode_png(pixels: np.ndarray, dpi: float) -> bytes:
    """From bytes (rows, columns, channels), of which the first three channels are kept. Row 0 is at the top."""
    rows, columns, _ = pixels.shape
    lines = np.zeros((rows, 1 + 3 * columns), dtype=np.uint8)  # each starts with its filter: 0 for none
    for channel in range(3):
        lines[:, 1 + channel :: 3] = pixels[..., channel]
    density = round(dpi / 0.0254)
    chunks = {
        b"IHDR": struct.pack(">IIBBBBB", columns, rows, 8, _RGB, 0, 0, 0),
        b"pHYs": struct.pack(">IIB", density, density, _PER_METRE),
        b"IDAT": zlib.compress(lines.data, level=3),
        b"IEND": b"",
    }
    return _SIGNATURE + b"".join(_chunk(kind, content) for kind, content in chunks.items())


def _chunk(kind: bytes, content: bytes) -> bytes:
    return struct.pack(">I", len(content)) + kind + content + struct.pack(">I", zlib.crc32(kind + content))
