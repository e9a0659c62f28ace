"""Reference cases for the elastic solutions."""

import tomllib
from collections.abc import Iterator
from importlib.resources import as_file, files
from typing import Any

import numpy as np

from notchwise.core.tensors import first_principal
from notchwise.geometries import PlateHole, shape_from
from notchwise.geometries.bodies import Solid
from notchwise.pipeline.models.cracks import cracked_gradient_factor
from notchwise.pipeline.models.stresses import solve
from notchwise.running import run
from notchwise.validation.check import Check, geometry_of, label, table_rows

HOLE = {"shape": "plate-hole", "width": 25, "radius": 4}
U_NOTCH = {"shape": "plate-notch", "width": 25, "depth": 5, "radius": 1.5}
V_NOTCH = {"shape": "plate-notch", "width": 25, "depth": 4, "radius": 0.12, "angle": 60}
WIDE_HOLE = {"shape": "plate-hole", "width": 1000, "radius": 1}
SLOTTED_BAR = {"shape": "bar-notch", "diameter": 16, "depth": 3, "radius": 1.5}


def _kt(solid: bool) -> Iterator[Check]:
    for row in table_rows("kt.csv"):
        shape = shape_from(geometry_of(row))
        if isinstance(shape.body(), Solid) == solid:
            ours = getattr(solve(shape).kt(row["load"]), row["section"])
            yield Check(f"{label(row)}: {row['load']}, {row['section']}", "NGSolve", row["kt"], ours, row["tolerance"])


def plane_kt() -> Iterator[Check]:
    return _kt(solid=False)


def solid_kt() -> Iterator[Check]:
    return _kt(solid=True)


def outlines() -> Iterator[Check]:
    """The largest first principal stress on the notches, in MPa per kN or per N·m."""
    for name, case in tomllib.loads(files(__package__).joinpath("outlines.toml").read_text(encoding="utf-8")).items():
        shape, expected = shape_from(case["geometry"]), case["expected"]
        for load, peak in expected["peak"].items():
            ours = 1000 * solve(shape).kt(load).gross / (shape.gross_modulus(load) or 1)
            yield Check(f"{name}: {load}", "NGSolve", peak, ours, expected["tolerance"])


def step_files() -> Iterator[Check]:
    """In the same units as `outlines`."""
    for name, peaks in {"keyway": (4.46, 0.946, 0.586), "tube": (10.29, 1.656, 1.098)}.items():
        with as_file(files(__package__) / f"{name}.step") as path:
            shape = shape_from({"shape": "step", "file": path})
        for load, peak in zip(shape.loads, peaks, strict=True):
            ours = 1000 * solve(shape).kt(load).gross / (shape.gross_modulus(load) or 1)
            yield Check(f"{name}.step: {load}", "NGSolve", peak, ours, 0.02)


def kernels() -> Iterator[Check]:
    """scikit-fem against the tuned kernel. On the same mesh, they differ by rounding alone."""
    turned: list[dict[str, Any]] = [
        {"shape": name, "diameter": 40, "depth": 5, "radius": 2} for name in ("bar-groove", "bar-shoulder")
    ]
    for geometry in (HOLE, V_NOTCH, {"shape": "plate-fillet", "width": 30, "depth": 5, "radius": 2}, *turned):
        tuned, general = (solve(shape_from(geometry), solver=solver) for solver in ("tuned", "scikit-fem"))
        for load in tuned.shape.loads:
            yield Check(
                f"{label(geometry)}: {load}", "Tuned kernel", tuned.kt(load).gross, general.kt(load).gross, 1e-6
            )


def closed_forms() -> Iterator[Check]:
    """Howland's strip with a hole, and Kirsch's σ/S = 1 + ½(r/ρ)² + (3/2)(r/ρ)⁴ at ρ from its centre."""
    for radius, expected in {1: 3.03, 2: 3.14, 3: 3.36, 4: 3.74, 5: 4.32}.items():
        ours = solve(PlateHole(width=20, radius=radius)).kt().gross
        yield Check(f"plate-hole 20, r {radius}: tension, gross", "Howland", expected, ours, 0.01)
    profile = solve(shape_from(WIDE_HOLE)).profile()
    for depth in (0, 0.1, 0.5, 2):
        ours = float(first_principal(profile.combine([1])) @ profile.point_weights(depth))
        expected = 1 + 0.5 / (1 + depth) ** 2 + 1.5 / (1 + depth) ** 4
        yield Check(f"hole in a wide plate: stress {depth:g} r below the root", "Kirsch", expected, ours, 0.002)
    gradient = run({"geometry": WIDE_HOLE})["hot_spot"]["relative_gradient"]
    yield Check("hole in a wide plate: relative gradient times r", "Kirsch", 7 / 3, gradient, 0.01)


def critical_distance() -> Iterator[Check]:
    for geometry, values in (
        (HOLE, (2.9855, 2.6983, 2.9050, 2.5877)),
        (U_NOTCH, (4.5496, 3.8845, 4.2617, 3.5805)),
        (V_NOTCH, (4.0080, 3.7260, 3.5250, 3.3103)),
    ):
        expected = iter(values)
        for kind in ("principal", "mises"):
            case = {"geometry": geometry, "material": {"critical_distance": 0.49}}
            kf = run(case | {"analysis": {"equivalent_stress": kind}})["kf"]
            for where in ("point", "line"):
                name = f"{label(geometry)}: Kf, {kind}, {where}"
                yield Check(name, "NGSolve", next(expected), kf[where]["value"], 0.002)


def bending_with_torsion() -> Iterator[Check]:
    for angle, bending_over_torsion, peak, offset, line in (
        (0, 4, 3.158, 0.0, 2.403),
        (45, 4, 3.099, 4.5, 2.398),
        (45, 2, 3.508, 4.6, 2.805),
        (90, 2, 2.403, 5.5, 2.001),
    ):
        load = {
            "section": "gross",
            "bending": {"amplitude": 0.5, "ratio": 0, "angle": angle},
            "torsion": {"amplitude": 0.5 / bending_over_torsion, "ratio": 0},
        }
        case = {"geometry": SLOTTED_BAR, "material": {"critical_distance": 0.123}, "load": load}
        result = run(case | {"analysis": {"methods": []}})
        name = f"{label(SLOTTED_BAR)} at {angle}°, σ/τ = {bending_over_torsion}"
        our_peak = float(first_principal(np.array(result["hot_spot"]["stress"])))
        our_line = result["effective_stress"]["range"]
        our_offset = abs(result["hot_spot"]["position"][2])
        yield Check(f"{name}: peak", "NGSolve", peak, our_peak, 0.01)
        yield Check(f"{name}: Mises, line", "NGSolve", line, our_line, 0.015)
        yield Check(f"{name}: hot spot from the centre", "NGSolve", offset, our_offset, 0.5, "mm")


def cracks() -> Iterator[Check]:
    plain = {"shape": "plate-notch", "width": 1, "depth": 1e-6, "radius": 100}
    for name, geometry, values in (
        ("edge crack, width 1", plain, {0.002: 1.1215, 0.2: 1.367}),
        ("two cracks at a hole, r 1", WIDE_HOLE, {0.1: 2.787, 0.5: 1.833, 1: 1.472, 2: 1.245}),
        (label(U_NOTCH), U_NOTCH, {0.05: 6.423, 0.2: 5.476, 1: 3.558}),
        (label(V_NOTCH), V_NOTCH, {0.05: 10.596, 0.2: 5.911, 1: 3.059}),
    ):
        factors = cracked_gradient_factor(shape_from(geometry), lengths=list(values)).factor
        for (length, expected), factor in zip(values.items(), factors, strict=True):
            yield Check(f"{name}: K/σ√(πa) at a = {length:g}", "J-integral", expected, 1.1215 * factor, 0.005)
    for geometry, expected in ((U_NOTCH, 4.58), (V_NOTCH, 4.16)):
        case = {"geometry": geometry, "material": {"name": "SAE 1020"}, "analysis": {"gradient_factor": "cracked"}}
        ours = run(case)["kf"]["short_crack"]["value"]
        yield Check(f"{label(geometry)}: Kf of SAE 1020", "J-integral", expected, ours, 0.005)
