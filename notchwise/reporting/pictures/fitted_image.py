"""An image that fills its axes. Pillow scales it several times as fast as matplotlib, which works in floating point."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.image import AxesImage
from matplotlib.transforms import IdentityTransform
from PIL import Image


class FittedImage(AxesImage):
    def __init__(self, axes: Axes, planes: np.ndarray, extent: tuple[float, float, float, float]) -> None:
        """`planes` are the red, green and blue (3, rows, columns), from 0 to 1. Row 0 is at the bottom."""
        super().__init__(axes, origin="lower", extent=extent)
        self._whole = Image.merge("RGB", [Image.fromarray((255 * plane).astype(np.uint8)) for plane in planes])
        self._box = axes.bbox
        self.set_data(np.asarray(self._whole))

    def make_image(self, renderer: Any, magnification: float = 1.0, unsampled: bool = False) -> Any:
        left, bottom, right, top = (round(magnification * edge) for edge in self._box.extents)
        scaled = self._whole.resize((right - left, top - bottom), Image.Resampling.HAMMING)
        return np.array(scaled.convert("RGBA")), left / magnification, bottom / magnification, IdentityTransform()
