"""Life methods on constants that are estimated from the tensile strength."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any

from notchwise.core.errors import MISSING, Fault
from notchwise.core.notices import Notice
from notchwise.life.problem import Life, Method, Problem
from notchwise.materials.constants import Material
from notchwise.materials.estimates import (
    ESTIMABLE,
    estimate_faults,
    family_and_strength,
    tensile_strength,
    with_estimates,
)
from notchwise.materials.hardness import hardness_text

ESTIMATED_LABEL = {"estimated": ("Estimated constants", "")}
_ONLY_BY_NAME = Fault(None, "its constants would be estimates (name it to run it)")


def estimated_keys(material: Material, used: Iterable[str]) -> list[str]:
    """Those of the keys that the material lacks, and its tensile strength if that comes from its hardness."""
    return [key for key in ("tensile_strength", *used) if getattr(material, key) is None]


def strength_inputs(material: Material) -> set[str]:
    """The keys that decide the estimates."""
    return {"material.family", "material.tensile_strength" if material.tensile_strength else "material.hardness"}


def describe_estimates(material: Material, keys: Sequence[str]) -> list[str]:
    """A line with the values of those keys, for a life's equations."""
    complete, (family, strength) = with_estimates(material), family_and_strength(material)
    cyclic, curve, paris = complete.cyclic, complete.strain_life, family.crack_growth
    assert cyclic and curve
    texts = {
        "youngs_modulus": f"E = {complete.youngs_modulus:g} MPa",
        "cyclic": f"K' = {cyclic.coefficient:.4g} MPa, n' = {cyclic.exponent:.3g}",
        "strain_life": f"σ_f' = {curve.strength_coefficient:.4g} MPa, b = {curve.strength_exponent:g}, "
        f"ε_f' = {curve.ductility_coefficient:.3g}, c = {curve.ductility_exponent:g}",
        "crack_growth": f"C = {paris.coefficient:g} m and n = {paris.exponent:g} at R = 0",
        "fracture_toughness": f"K_c = {family.fracture_toughness:g} MPa√m",
    }
    listed = "; ".join(texts[key] for key in keys if key in texts)
    origin = "" if material.tensile_strength else f" (from {hardness_text(material.hardness)})"
    return [f"Estimated for {material.family} of Rm = {strength:.4g} MPa{origin}: {listed}"] if listed else []


def on_estimates(method: Method) -> Method:
    """The method, able to run on estimates of the constants that it lacks when it is asked for by name."""

    def lacking(problem: Problem) -> list[str]:
        missing = {fault.key for fault in method.input_faults(problem) if fault.cause == MISSING}
        return [key for key in ESTIMABLE if f"material.{key}" in missing]

    def completed(problem: Problem) -> Problem:
        if estimate_faults(problem.material) or not lacking(problem):
            return problem
        return replace(problem, material=with_estimates(problem.material))

    def on_completed(function: Callable[..., Any]) -> Callable[..., Any]:
        return lambda problem, *rest: function(completed(problem), *rest)

    def input_faults(problem: Problem) -> list[Fault]:
        material, faults = problem.material, method.input_faults(completed(problem))
        meant_to_estimate = material.family and tensile_strength(material) and lacking(problem)
        return faults + estimate_faults(material) if meant_to_estimate else faults

    def assess(problem: Problem) -> Life:
        life = method.assess(complete := completed(problem))
        if complete is problem:
            return life
        keys = estimated_keys(problem.material, lacking(problem))
        (line,) = describe_estimates(problem.material, keys)
        warning = Notice("estimated-constants", f"{method.name}: {line[0].lower()}{line[1:]}.")
        values = {**life.values, "estimated": keys}
        return replace(life, values=values, equations=(*life.equations, line), warnings=(*life.warnings, warning))

    def inputs(problem: Problem) -> set[str]:
        complete = completed(problem)
        return method.inputs(complete) | (set() if complete is problem else strength_inputs(problem.material))

    return replace(
        method,
        input_faults=input_faults,
        assess=assess,
        assess_roughly=method.assess_roughly and on_completed(method.assess_roughly),
        life_field=on_completed(method.life_field),
        inputs=inputs,
        loop_damage=method.loop_damage and on_completed(method.loop_damage),
        reasons_to_skip=lambda problem: [_ONLY_BY_NAME] if lacking(problem) else method.reasons_to_skip(problem),
        labels={**method.labels, **ESTIMATED_LABEL},
    )
