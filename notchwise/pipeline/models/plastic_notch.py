"""The elastic-plastic notch model, beside Neuber's rule and ESED."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np

from notchwise.core.charts import Chart, Sheet
from notchwise.core.errors import MISSING, Fault, InputError
from notchwise.core.progress import stage
from notchwise.core.tensors import Array
from notchwise.geometries import Shape, bodies
from notchwise.geometries.loads import load_faults
from notchwise.life.plasticity.notch_rule import NotchRule
from notchwise.materials.constants import Material
from notchwise.materials.curves import plastic_strain
from notchwise.postprocess.plastic_root import TOLERANCE, RootPath, RootSolution, solve_root
from notchwise.postprocess.root_response import RootResponse, root_charts, root_sheet
from notchwise.solvers.j2 import PowerLawSolid
from notchwise.solvers.plastic import NET_STRAIN_LIMIT

MOST_STEPS = 200
ROOT_STRAIN_LIMIT = 0.05  # beyond which the root changes shape enough to matter
NET_YIELD = 0.002  # the mean plastic strain at which the net section counts as yielded
_NEEDS = {"youngs_modulus": "add it, in MPa", "cyclic": "add { coefficient = K', exponent = n' }"}


@dataclass(frozen=True, eq=False)
class PlasticNotch:
    """The first loading along the cyclic curve, from no load. Read as amplitudes, it gives the stable loops' tips."""

    nominal_stress: Array  # MPa, on the section that was asked for
    model: RootResponse
    neuber: RootResponse
    esed: RootResponse
    limit_load: float | None  # the nominal stress at which the steps end, if that is short of the one asked for
    error: float  # estimated, relative, of the model's root strain
    values: Mapping[str, Any]  # the last step, ready for JSON
    warnings: tuple[str, ...]
    charts: tuple[Chart, ...]
    sheets: tuple[Sheet, ...]


def plastic_faults(shape: Shape, material: Material, load: str = "tension") -> list[Fault]:
    """Why there is no elastic-plastic model of this shape, material and load."""
    faults = [Fault(f"material.{key}", MISSING, fix) for key, fix in _NEEDS.items() if getattr(material, key) is None]
    body = shape.body()
    if not shape.has_one_arc:
        faults.append(
            Fault("elastic_plastic", f"the model is for shapes with one arc and no bore, not this {shape.name}")
        )
    elif isinstance(body, bodies.Solid):
        remedy = "the model takes plates in plane stress or plane strain, a bar-groove or a bar-shoulder"
        faults.append(Fault("elastic_plastic", f"this {shape.name} is a solid", remedy))
    elif isinstance(body, bodies.Revolved) and load in shape.loads and load != "tension":
        faults.append(Fault(load, f"the elastic-plastic model of a {shape.name} takes only tension"))
    return faults


@stage("solving the elastic-plastic model")
def plastic_notch(
    shape: Shape,
    material: Material,
    nominal_stress: float,
    *,
    load: str = "tension",
    section: str = "gross",
    steps: int = 16,
) -> PlasticNotch:
    """Load a notch in an elastic-plastic finite-element model, beside Neuber's rule and ESED.

    The material follows its cyclic curve, with von Mises yield and isotropic hardening. Read as
    amplitudes, this first loading gives the tips of the stable loops.

    The limit load is where the mean plastic strain within one ligament of the root reaches 2 %.
    If that comes first, the result warns, and its steps end there.

    Parameters
    ----------
    shape : Shape
        A plate in plane stress or plane strain, a `BarGroove` or a `BarShoulder`.
    material : Material
        With `youngs_modulus` and `cyclic`.
    nominal_stress : float
        The highest load, in MPa, above 0.
    load : {"tension", "bending"}, default "tension"
        A bar takes only tension.
    section : {"gross", "net"}, default "gross"
        The section that the nominal stress refers to.
    steps : int, default 16
        How many equal steps of load are reported, from 1 to 200.

    Returns
    -------
    PlasticNotch
        `nominal_stress` holds the loads in MPa, from 0. `model`, `neuber` and `esed` each hold
        arrays of that length for the root: the von Mises `stress` and the `principal_stress` in
        MPa, the equivalent `strain`, the `principal_strain`, and the `energy`
        W_cc = σ²/2E + σ·ε_p/(1 + n') in MJ/m³. `limit_load` is in MPa, or None if it was not
        reached, and `error` is the estimated relative error of the model's strain. There are also
        `values` (the last step, ready for JSON), `warnings`, `charts` and `sheets`.

    References
    ----------
    Atzori, Ricotta and Meneghetti, Strain energy- and stress-based approaches revisited in notch
    fatigue of ductile steels: the model, and W_cc of eq. 2.
    Neuber (1961); Molski and Glinka (1981), for ESED; Hoffmann and Seeger, for the rules' principal
    values (all cited at second hand).
    """
    faults = plastic_faults(shape, material, load) + load_faults(shape, [load], section, 0.0)
    is_number = isinstance(nominal_stress, Real) and not isinstance(nominal_stress, bool)
    if not (is_number and 1e-6 <= nominal_stress < math.inf):
        faults.append(Fault("nominal_stress", f"give the load's magnitude in MPa, above 0, not {nominal_stress!r}"))
    if not (isinstance(steps, Integral) and 1 <= steps <= MOST_STEPS):
        faults.append(Fault("steps", f"give a whole number from 1 to {MOST_STEPS}, not {steps!r}"))
    if faults:
        raise InputError(faults)
    modulus, cyclic = material.youngs_modulus, material.cyclic
    assert modulus is not None and cyclic is not None

    solid = PowerLawSolid(modulus, material.poisson_ratio, cyclic.coefficient, cyclic.exponent)
    net_factor = shape.net_factor(load) or 1.0
    nominal_per_gross = net_factor if section == "net" else 1.0
    # No notch raises the net section's strength fivefold, so a higher load would only waste steps.
    ceiling = 5 * cyclic.coefficient * NET_STRAIN_LIMIT**cyclic.exponent / net_factor
    highest = min(nominal_stress / nominal_per_gross, ceiling)
    solved = solve_root(shape.unit().section(), shape.body(), load, solid, highest, int(steps))
    path = solved.path
    limited = solved.limited or highest == ceiling
    nominal = path.load * nominal_per_gross

    strain = path.stress / modulus + path.plastic_strain
    energy = _energy(path.stress, path.plastic_strain, solid)
    roots = {"model": RootResponse(path.stress, strain, path.principal_stress, path.principal_strain, energy)}
    uniaxial = shape.body() == bodies.Sheet("plane-stress")
    for rule in (NotchRule(modulus, cyclic, "neuber"), NotchRule(modulus, cyclic, "esed")):
        roots[rule.rule] = _by_rule(rule, path, solid, uniaxial)

    limit_load = float(nominal[-1]) if limited else None
    values = {"load": load, "section": section, "nominal_stress": float(nominal[-1]), "limit_load": limit_load}
    return PlasticNotch(
        nominal,
        **roots,
        limit_load=limit_load,
        error=solved.error,
        values=values | _summary(solved, roots),
        warnings=_warnings(solved, nominal, strain, nominal_stress if limited else None),
        charts=root_charts(nominal, f"Nominal {load} stress, {section} section (MPa)", roots, limited),
        sheets=(root_sheet(nominal, path.net_strain, roots),),
    )


def _energy(stress: Array, plastic: Array, solid: PowerLawSolid) -> Array:
    """W_cc = σ²/2E + σ·ε_p/(1 + n'), the area under the cyclic curve (Atzori et al., eq. 2)."""
    elastic_energy = stress**2 / (2 * solid.youngs_modulus)
    plastic_energy = stress * plastic / (1 + solid.exponent)
    return elastic_energy + plastic_energy


def _by_rule(rule: NotchRule, path: RootPath, solid: PowerLawSolid, uniaxial: bool) -> RootResponse:
    """A notch rule on the elastic von Mises stress, with Hoffmann and Seeger's principal values.

    The surface strains keep their elastic ratio φ = ε_2/ε_1. With ν' = ν + (½ − ν)·ε_p/ε:

        a = σ_2/σ_1 = (φ + ν')/(1 + φ·ν')
        σ_1 = σ/√(1 − a + a²)
        ε_1 = ε·(1 − ν'·a)/√(1 − a + a²)
    """
    stress = rule.stress(path.elastic_stress * path.load)
    strain = rule.strain(stress)
    plastic = plastic_strain(stress, rule.cyclic)
    elastic_poisson = solid.poisson_ratio
    poisson = elastic_poisson + (0.5 - elastic_poisson) * plastic / np.maximum(strain, 1e-300)
    strain_ratio = path.elastic_strain_ratio
    stress_ratio = 0.0 if uniaxial else (strain_ratio + poisson) / (1 + strain_ratio * poisson)
    principal_over_mises = (1 - stress_ratio + stress_ratio**2) ** -0.5
    return RootResponse(
        stress=stress,
        strain=strain,
        principal_stress=principal_over_mises * stress,
        principal_strain=principal_over_mises * (1 - poisson * stress_ratio) * strain,
        energy=_energy(stress, plastic, solid),
    )


def _summary(solved: RootSolution, roots: Mapping[str, RootResponse]) -> dict[str, Any]:
    last = {name: {key: float(column[-1]) for key, column in root.columns().items()} for name, root in roots.items()}
    deviations = {rule: last[rule]["strain"] / last["model"]["strain"] - 1 for rule in ("neuber", "esed")}
    # Neither is closer while the root is elastic, or if the model lies half way between them.
    rules_differ = deviations["neuber"] > deviations["esed"] + 1e-3 * (1 + deviations["esed"])
    off_centre = abs(deviations["neuber"] + deviations["esed"]) / 2 > solved.error
    distinct = rules_differ and off_centre
    return {
        "error": solved.error,
        "elastic_stress": solved.path.elastic_stress * float(solved.path.load[-1]),
        "net_plastic_strain": float(solved.path.net_strain[-1]),
        "model": last["model"],
        **{rule: last[rule] | {"strain_deviation": off} for rule, off in deviations.items()},
        "closer_rule": min(deviations, key=lambda rule: abs(deviations[rule])) if distinct else None,
    }


def _warnings(solved: RootSolution, nominal: Array, strain: Array, out_of_reach: float | None) -> tuple[str, ...]:
    net_strain = solved.path.net_strain
    warnings = []
    if out_of_reach is not None:
        flows = net_strain[-1] > 0.9 * NET_STRAIN_LIMIT
        sign = f"the mean plastic strain of the net section passes {100 * NET_STRAIN_LIMIT:g} %"
        warnings.append(
            f"a nominal stress of {out_of_reach:.4g} MPa is past the limit load, about {nominal[-1]:.4g} MPa. Above "
            f"that, {sign if flows else 'the part flows at nearly constant load'}. The results end there."
        )
    if net_strain[-1] > NET_YIELD:
        warnings.append(
            f"the net section yields from about {np.interp(NET_YIELD, net_strain, nominal):.3g} MPa. The model allows "
            "for that; Neuber's rule and ESED do not, and may give too small a strain."
        )
    if strain[-1] > ROOT_STRAIN_LIMIT:
        warnings.append(
            f"the root strain passes {100 * ROOT_STRAIN_LIMIT:g} % at about "
            f"{np.interp(ROOT_STRAIN_LIMIT, strain, nominal):.3g} MPa. The model assumes small strains and an "
            "unchanged notch, so its values above that load are rough."
        )
    if solved.error > TOLERANCE:
        warnings.append(
            f"the estimated error of the root strain is {100 * solved.error:.2g} %; more steps may lower it."
        )
    return tuple(f"elastic-plastic: {warning}" for warning in warnings)
