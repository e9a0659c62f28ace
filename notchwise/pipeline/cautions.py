"""Warnings that need the whole case: no single stage can see them."""

import math
from collections.abc import Sequence

import numpy as np

from notchwise.core.keys import keys_of
from notchwise.core.notices import Notice
from notchwise.core.tensors import Array, mises
from notchwise.geometries.keyway import FRETS, BarKeyway, keyed_joint_factors
from notchwise.life.cycles.loading import extreme_states
from notchwise.life.methods import METHODS
from notchwise.life.problem import Options, Problem
from notchwise.materials.curves import yield_point
from notchwise.materials.estimates import estimate_faults, tensile_strength, with_estimates
from notchwise.pipeline.inputs.case import Case
from notchwise.pipeline.inputs.load_table import SHAPE_LOADS
from notchwise.pipeline.inputs.sources import KnownKt

SAFETY_INPUTS = ("tensile_strength", "hardness", "yield_strength", "youngs_modulus", "elongation", "effective_diameter")


def net_section_yield(case: Case, problem: Problem) -> list[Notice]:
    """Whether the nominal von Mises stress on the smallest section passes the yield strength."""
    material = case.material if estimate_faults(case.material) else with_estimates(case.material)
    strength = min(yield_point(material), tensile_strength(material) or math.inf)
    kind = (
        "yield strength" if case.material.yield_strength else "cyclic yield strength" if material.cyclic else "strength"
    )
    if not case.has_nominal_stress:
        return _unchecked_section(case, problem, strength, kind)
    meaningful = case.shape or isinstance(case.geometry, KnownKt) or case.load.section
    if not (case.loading and meaningful and case.loading.samples().any()):
        return []
    largest = float(_net_mises(case, extreme_states(problem.loading)).max())
    if largest <= strength:
        return []
    text = (
        f"Net-section yield: the nominal stress there, with any eccentricity, reaches {largest:.4g} MPa, above the "
        f"{kind} of {strength:.4g} MPa. The notch rules then understate the strain, so lives may be unsafe."
    )
    return [Notice("net-section-yield", text)]


def _unchecked_section(case: Case, problem: Problem, strength: float, kind: str) -> list[Notice]:
    """With no nominal stress, only a hot spot that stays elastic shows that the section does."""
    largest = float(mises(problem.loading.samples() @ problem.profile.peak).max())
    if not case.loading or largest <= strength:
        return []
    text = (
        f"The elastic stress at the hot spot reaches {largest:.4g} MPa, above the {kind} of {strength:.4g} MPa. These "
        "loads have no common nominal stress, so the section around it is taken as elastic, unchecked."
    )
    return [Notice("section-not-checked", text)]


def _net_mises(case: Case, states: Array) -> Array:
    """√(σ² + 3τ²) at the worst fibre of the smallest section, under each of the nominal stresses `states`."""
    loads = [load if load in SHAPE_LOADS else "tension" for load in case.loads]  # the one of the user's own name
    stress = dict.fromkeys(SHAPE_LOADS, np.zeros(len(states))) | dict(zip(loads, states.T, strict=True))
    angle, factor, ratio = math.radians(case.load.bending_angle), dict.fromkeys(stress, 1.0), 1.0
    if shape := case.shape:
        for load in case.loads if case.section == "net" else ():
            stress[load] = stress[load] / (shape.net_factor(load) or 1.0)
        for load in {*case.loads, *(("bending", "cross_bending") if "torsion" in shape.loads else ())}:
            factor[load] = min(shape.yield_factor(load), 1e9)
        ratio = shape.moment_ratio("bending", "cross_bending")
    if case.load.rotating:
        factor["bending"] = max(factor["bending"], ratio * factor["cross_bending"])
    along_y = stress["bending"] * math.cos(angle) - stress["cross_bending"] * math.sin(angle) / ratio
    along_z = stress["bending"] * math.sin(angle) * ratio + stress["cross_bending"] * math.cos(angle)
    at_a_corner = case.shape and not case.shape.stock_diameter  # there the two bendings add up in full
    bendings = np.abs([factor["bending"] * along_y, factor["cross_bending"] * along_z])
    bending = bendings.sum(axis=0) if at_a_corner else np.hypot(*bendings)
    normal = np.abs(factor["tension"] * stress["tension"] + factor["pin"] * stress["pin"]) + bending
    return np.hypot(normal, math.sqrt(3) * factor["torsion"] * stress["torsion"])


def coarse_mesh(spacing: float, critical_distance: float | None) -> list[Notice]:
    """Whether stresses from elsewhere have a point at L/2 or before it."""
    if critical_distance is None or spacing <= critical_distance / 2:
        return []
    text = (
        f"The mesh or profile is too coarse for the critical distance: its points under the hot spot are {spacing:.3g} "
        f"mm apart, and L/2 is {critical_distance / 2:.3g} mm. Refine it there to that spacing."
    )
    return [Notice("coarse-mesh", text)]


def sharp_notch(case: Case, problem: Problem, critical_distance: float | None) -> list[Notice]:
    """Whether a recipe that was asked for by name is used on a root too sharp for it."""
    radius, kind = problem.profile.radius, case.analysis.equivalent_stress
    if kind == "auto" or not (radius and critical_distance) or critical_distance <= radius / 2:
        return []
    if kind == "principal" and (not case.shape or (case.shape.has_one_arc and case.shape.section().mirrored)):
        return []
    trouble = (
        "the von Mises stress is far below the opening stress" if kind == "mises" else "the path's direction matters"
    )
    text = (
        f"The critical distance L = {critical_distance:.3g} mm is large against the radius of {radius:.3g} mm. There "
        f"{trouble}, so Kf and lives may be unsafe; remove analysis.equivalent_stress."
    )
    return [Notice("recipe-on-sharp-root", text)]


def unread_inputs(case: Case, problem: Problem, methods: Sequence[str], answer: str | None) -> list[Notice]:
    """The keys that the case sets and that change no life."""
    if not methods:
        return []
    read = {key for name in methods for key in METHODS[name].inputs(problem)}
    if case.safety:
        read |= {f"material.{key}" for key in SAFETY_INPUTS}
    read |= {"analysis.survival"}  # each method says so itself if it cannot use this
    if case.shape and getattr(case.shape, "model", None) != "plane-stress":
        read |= {"material.poisson_ratio"}
    if case.load.shear_strain:
        read |= {"material.poisson_ratio"}
    if case.analysis.elastic_plastic:
        read |= {"material.youngs_modulus", "material.cyclic", "material.poisson_ratio"}
    options = [name for name, key in keys_of(Options).items() if getattr(case.analysis, name) != key.default]
    if case.shape is None and case.analysis.tolerance:
        options.append("tolerance")
    given = [*(f"material.{key}" for key in case.own_constants), *(f"analysis.{name}" for name in options)]
    if getattr(case.geometry, "stressed_area", None) and "total-life" not in methods and not case.safety:
        given.append("geometry.stressed_area")
    if case.load.section and not case.has_nominal_stress:
        given.append("load.section")
    found = []
    if unread := [key for key in given if key not in read and key != "material.family"]:
        found.append(f"No life depends on {', '.join(unread)}: not read by {', '.join(methods)}.")
    judged_by = [answer] if answer else methods
    if case.load.residual_stress and not any("load.residual_stress" in METHODS[n].inputs(problem) for n in judged_by):
        found.append(f"A compressive load.residual_stress earns no credit in {', '.join(judged_by)}.")
    return [Notice("input-not-read", text) for text in found]


def keyed_joint(case: Case) -> dict[str, float] | None:
    """The notch factors of a keyway's shaft with a key in it, if the material has a strength."""
    strength = tensile_strength(case.material)
    return keyed_joint_factors(strength) if isinstance(case.shape, BarKeyway) and strength else None


def with_tested_factors(warnings: Sequence[Notice], case: Case, ours: float | None) -> list[Notice]:
    """The warning on a keyway, with this material's figures in place of the formula. `ours` is the answer's factor."""
    if not (tested := keyed_joint(case)):
        return list(warnings)
    text = (
        f"{FRETS} DIN 743's tested notch factors for it are {tested['bending']:.2f} in bending and "
        f"{tested['torsion']:.2f} in torsion, at a diameter of 40 mm"
    )
    text += f"; ours under this load is {ours:.2f}." if ours else "."
    return [Notice("key-frets", text) if warning.code == "key-frets" else warning for warning in warnings]
