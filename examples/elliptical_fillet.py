"""The elliptical fillet of least Kt that fits a given space, beside the largest round one."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from scipy.optimize import minimize_scalar

import notchwise
from notchwise.geometries import BarEllipticalShoulder

SHAFT = {"diameter": 40, "small_diameter": 30}
LENGTH, HEIGHT = 6, 3  # mm: the room for the fillet, along the shaft and up its shoulder


def kt(along, up):
    """In bending, on the small diameter."""
    return notchwise.solve(BarEllipticalShoulder(**SHAFT, semi_axis_x=along, semi_axis_y=up)).kt("bending").net


# A longer fillet is always better. A higher one is not: it is more sharply curved where the stress is high.
best = minimize_scalar(lambda up: kt(LENGTH, up), bounds=(0.5, HEIGHT), method="bounded", options={"xatol": 0.05})
largest_radius = min(LENGTH, HEIGHT)
circular = kt(largest_radius, largest_radius)
print(f"A radius of {largest_radius} mm has Kt = {circular:.3f}.")
print(f"An ellipse of {LENGTH} by {best.x:.2f} mm has Kt = {best.fun:.3f}, or {1 - best.fun / circular:.0%} less.")

figure = Figure(layout="constrained")
axes = figure.add_subplot(xlabel="Semi-axis up the shoulder, mm", ylabel="Kt in bending, net")
heights = np.linspace(0.75, HEIGHT, 6)
axes.plot(heights, [kt(LENGTH, up) for up in heights], "o-", label=f"Ellipse, {LENGTH} mm long")
axes.plot(best.x, best.fun, "*", markersize=15, label="The least")
axes.axhline(circular, color="grey", linestyle="--", label=f"Radius of {largest_radius} mm")
axes.legend()
folder = Path("elliptical-fillet-results")
folder.mkdir(exist_ok=True)
figure.savefig(folder / "kt.png", dpi=150)
