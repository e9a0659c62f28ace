"""A grade as the material of one part: its strengths at that part's size, or those that the user measured."""

from collections.abc import Mapping
from typing import Any

from notchwise.core.errors import MISSING, Fault, InputError
from notchwise.geometries import Shape
from notchwise.materials.constants import Material
from notchwise.materials.estimates import tensile_strength
from notchwise.materials.families import find_family
from notchwise.materials.grade_names import is_equivalent, metal_of
from notchwise.materials.grades import LARGEST_ROLLED, Grade, Strengths, grade_of

_UNSIZED = "A case takes its strengths at the part's size."
_MEASURED = ("family", "tensile_strength", "yield_strength", "hardness", "effective_diameter")


def effective_diameter(shape: Shape | None, heat_treated: bool) -> float | None:
    """d_eff in mm: a bar's large diameter, or a plate's thickness, which counts twice if it is `heat_treated`."""
    if thickness := getattr(shape, "thickness", None):
        return float(thickness) * (2 if heat_treated else 1)
    return shape.stock_diameter if shape else None


def unsized(grade: Grade, typed: str) -> Material:
    """The grade at its reference size, marked so that a case still sizes it."""
    notes = f"{_taken(grade, typed)}, up to {grade.reference_diameter:g} mm. {_UNSIZED}"
    return _material(grade, _keys(grade.strengths(0)), notes)


def unsized_keys(material: Material) -> dict[str, Any] | None:
    """Of a material from `unsized`, the [material] table that names its grade and keeps what was changed since."""
    grade, (_, mark, later) = grade_of(material), (material.notes or "").partition(_UNSIZED)
    if grade is None or not mark:
        return None
    listed = unsized(grade, grade.name).model_dump(mode="json")
    keys = material.model_dump(mode="json", exclude_none=True, exclude={"notes"})
    changed = {key: value for key, value in keys.items() if value != listed[key]}
    if "source" in changed:
        changed["source"] = changed["source"].removeprefix(grade.source).lstrip("; ")
    return {"name": grade.name} | changed | ({"notes": later.strip()} if later.strip() else {})


def sized(grade: Grade, table: Mapping[str, Any], shape: Shape | None) -> Material:
    """The grade as a base for the keys of a [material] table. A strength or a hardness there takes no K_d."""
    keys = {key: table[key] for key in _MEASURED if table.get(key) is not None}
    own = Material.parse({"family": grade.family} | keys, "material")
    if "family" in keys and not is_generic(keys["family"], grade) and metal_of(own.family) != metal_of(grade.family):
        cause = f'"{own.family}" does not fit {grade.name}, which is {grade.family}'
        raise InputError(Fault("material.family", cause, "remove it"))
    diameter = own.effective_diameter or effective_diameter(shape, grade.heat_treated)
    measured = tensile_strength(own)
    strengths: dict[str, float | None]
    if measured and own.yield_strength:
        strengths, sentence = {"elongation": _safe(grade, diameter).elongation}, "Its strengths are the case's own."
    elif measured:
        strengths, sentence = _beside_tensile(grade, diameter, measured)
    else:
        listed, sentence = _listed(grade, diameter, shape)
        strengths = _keys(listed)
        if own.yield_strength:
            strengths |= {"tensile_strength": _beside_yield(listed, own.yield_strength), "yield_strength": None}
            sentence += " Rp is the case's own, and Rm is kept in step with it."
    notes = f"{_taken(grade, table['name'])}. {sentence}"
    return _material(grade, strengths | {"effective_diameter": diameter}, notes)


def is_generic(family: object, grade: Grade) -> bool:
    """Whether `family` only says "steel" of a steel grade, whose own group is then the better one."""
    return find_family(family) == "steel" and grade.family.endswith("steel")


def _listed(grade: Grade, diameter: float | None, shape: Shape | None) -> tuple[Strengths, str]:
    if diameter is None and grade.size_slopes:
        remedy = f"the strength of {grade.name} falls with size: give the diameter of its stock in mm"
        if hasattr(shape, "thickness"):
            times = "twice " if grade.heat_treated else ""
            remedy = f"the strength of {grade.name} falls with size: give geometry.thickness, or {times}that here"
        raise InputError(Fault("material.effective_diameter", MISSING, remedy))
    if diameter is None:
        sentence = f"The part's size is not known: these strengths hold up to {grade.reference_diameter:g} mm."
        return grade.strengths(0), sentence
    for_rm, for_rp = grade.size_factors(diameter)
    sentence = f"At d_eff = {diameter:g} mm, K_d is {for_rm:.3f} for Rm and {for_rp:.3f} for Rp."
    if grade.size_slopes and diameter > LARGEST_ROLLED:
        sentence += f" It is held at its value for {LARGEST_ROLLED:g} mm, as for rolled steel; a forging may be weaker."
    return grade.strengths(diameter), sentence


def _safe(grade: Grade, diameter: float | None) -> Strengths:
    """The listed strengths at this size, or else at the end of the table."""
    return grade.strengths(min(diameter or grade.largest_diameter, grade.largest_diameter))


def _beside_tensile(grade: Grade, diameter: float | None, measured: float) -> tuple[dict[str, float | None], str]:
    """Rp keeps its ratio to Rm. Only in a quenched steel does a higher Rm promise a higher Rp."""
    listed = _safe(grade, diameter)
    in_ratio = measured * listed.yield_strength / listed.tensile_strength
    proof = in_ratio if grade.heat_treated else min(in_ratio, listed.yield_strength)
    at_size = f"at d_eff = {diameter:g} mm" if diameter else "at its largest size"
    rule = f"keeps the grade's ratio to it {at_size}" if proof == in_ratio else f"is the grade's {at_size}"
    sentence = f"Rm is the case's own and takes no K_d; Rp {rule}."
    return {"yield_strength": proof, "elongation": listed.elongation}, sentence


def _beside_yield(listed: Strengths, measured: float) -> float:
    """Rm falls with a lower Rp. A higher one promises no more than that Rm is not below it."""
    in_ratio = measured * listed.tensile_strength / listed.yield_strength
    return max(min(in_ratio, listed.tensile_strength), measured)


def _keys(listed: Strengths) -> dict[str, float | None]:
    return {key: getattr(listed, key) for key in ("tensile_strength", "yield_strength", "elongation")}


def _taken(grade: Grade, typed: str) -> str:
    if typed == grade.name:
        return f"The grade {grade.name} is taken {grade.condition}"
    relation = "its nearest equivalent," if is_equivalent(typed, grade) else "the grade"
    return f'"{typed}" is taken as {relation} {grade.name}, {grade.condition}'


def _material(grade: Grade, constants: Mapping[str, float | None], notes: str) -> Material:
    keys = {key: getattr(grade, key) for key in ("name", "source", "family", "youngs_modulus", "poisson_ratio")}
    rounded = {key: value and float(f"{value:.12g}") for key, value in constants.items()}
    return Material.parse(keys | rounded | {"notes": notes}, "material")
