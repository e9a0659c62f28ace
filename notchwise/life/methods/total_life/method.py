"""`total-life`: what it needs, what it gives, and how far that can be trusted."""

import math
from dataclasses import replace
from statistics import NormalDist

import numpy as np

from notchwise.core.deferred import joined, later
from notchwise.core.notices import Notice
from notchwise.core.tensors import Array
from notchwise.life.cycles.loading import ConstantAmplitude
from notchwise.life.damage import miner
from notchwise.life.damage.loop_method import LOOP_LABELS
from notchwise.life.damage.sn_curve import SCATTER_LABELS
from notchwise.life.damage.summation import (
    HISTORY_LABELS,
    length_cautions,
    order_cautions,
    sum_damage_of_counts,
    worst_cycle,
)
from notchwise.life.damage.worst_case import lower_load_warnings, stretched
from notchwise.life.estimated import ESTIMATED_LABEL, describe_estimates, estimated_keys, strength_inputs
from notchwise.life.methods.total_life.crack import FIRST_DEPTH
from notchwise.life.methods.total_life.diagrams import crack_chart, crack_sheet, p_ram_chart
from notchwise.life.methods.total_life.p_ram import mean_sensitivity
from notchwise.life.methods.total_life.stages import Stages, Started
from notchwise.life.methods.total_life.strength import plain_curves
from notchwise.life.problem import Life, Method, Options, Problem
from notchwise.life.requirements import endurance_rows
from notchwise.life.stress.effective import NOTCH_FACTOR_LABEL
from notchwise.life.stress.load_ratio import reference_load
from notchwise.life.surface import SMOOTH
from notchwise.materials.estimates import estimate_faults, family_and_strength
from notchwise.postprocess.readings.equivalent_stress import nominal_equivalent

NAME = "total-life"
# Standard deviations of log10 of life. The method's are its misses on alloys that were left out of every fit.
TEST_SCATTER = 0.3  # of MIL-HDBK-5J's tests about its curves
METHOD_SCATTER = {"estimated": 0.35, "calibrated": 0.28}

INITIATION = (
    "Extended Neuber: σ·ε = S·K_p·ε(S/K_p), with Masing's loops",
    "P_RAM = √((σ_a + k·σ_m)·ε_a·E), read on the median curve times n_st·n_bm",
)
GROWTH = (
    f"From a = {FIRST_DEPTH:g} mm: K = ∫σ(x)·m(x, a) dx, on the stress that opens the crack",
    "da/dN = C·(U·ΔK)^n, with Newman's open share U(R); it dies away under ΔK_th·√(a/(a + a_0))",
)


def scatter(problem: Problem) -> float:
    """Of log10 of measured over predicted life."""
    return math.hypot(TEST_SCATTER, METHOD_SCATTER["calibrated" if problem.material.total_life else "estimated"])


def _survival_factor(problem: Problem) -> float:
    return 10 ** (-NormalDist().inv_cdf(problem.options.survival) * scatter(problem))


def _life_field(problem: Problem) -> Array:
    return Stages(problem).lives() * _survival_factor(problem)


def _assess(problem: Problem) -> Life:
    stages = Stages(problem)
    origins = [(depth, origin, origin.started()) for depth, origin in stages.origins().items()]
    depth, origin, started = min(origins, key=lambda each: each[2].repeats)
    life = _with_surface(stages, _to_a_crack(origin, started), origin, depth)
    if stages.has_depth:
        life = _with_growth(stages, started, life)
    estimated = _estimated(problem, stages.has_depth)
    warnings = [*_cautions(stages, life), *_level_warnings(origin, started)]
    life = replace(
        life,
        values={
            **life.values,
            "estimated": estimated,
            "survival": problem.options.survival,
            "scatter": scatter(problem),
        },
        equations=(*life.equations, *describe_estimates(problem.material, estimated)),
        warnings=(*life.warnings, *(warning.about(NAME) for warning in warnings)),
    )
    return stretched(life, _survival_factor(problem))


def _to_a_crack(stages: Stages, started: Started) -> Life:
    problem, initiation, count = stages.problem, stages.initiation, started.loops.count
    worst = worst_cycle(started.local.stress_range[0], count, started.damage)
    support = initiation.by_area * float(initiation.by_gradient)
    nominal = nominal_equivalent(problem.profile, reference_load(problem.loading))
    values = {
        "p_ram": support * initiation.by_roughness * float(started.parameter[worst]),
        **{key: float(getattr(started.local, key)[0, worst]) for key in LOOP_LABELS},
        "mean_sensitivity": mean_sensitivity(*family_and_strength(problem.material)),
        "limit_load_factor": initiation.rule.limit_factor if problem.part.limit_factors else None,
        "stressed_area": problem.part.stressed_area,
        "area_support": initiation.by_area,
        "gradient_support": float(initiation.by_gradient),
        "notch_factor": float(initiation.stress_per_mix) / nominal / support,
    }
    chart = later(p_ram_chart, initiation, float(started.parameter[worst]), float(started.damage[worst]))
    draft = Life(math.nan, values, equations=INITIATION, charts=chart)
    life = sum_damage_of_counts(
        NAME,
        replace(problem, options=Options()),  # the survival is applied to the whole life
        draft,
        count,
        started.damage,
        lambda: started.loops.cycles(started.stress.mean, started.stress.scale),
        "Elastic stress at the root",
    )
    return replace(life, values={**_stage_values(problem, started, 0.0), **life.values})


def _with_surface(stages: Stages, life: Life, origin: Stages, depth: float) -> Life:
    """What the surface adds to the values and the equations. The notch factor is the surface's."""
    surface, values, equations = stages.problem.surface, dict(life.values), list(life.equations)
    if surface.roughness > SMOOTH:
        values["roughness_factor"] = origin.initiation.by_roughness
        equations.append("Roughness lowers the curve by K_RP = (1 − a·lg(Rz)·lg(2Rm/Rm,min))^b")
    if surface.treatment_factor != 1:
        equations.append(
            f"The treatment multiplies it by {surface.treatment_factor:g} at the knee, and 1 at 10³ cycles"
        )
    if surface.residual:
        values |= {"origin_depth": depth, "residual_stress": origin.problem.residual_stress}
        at_origin = max(float(origin.initiation.stress_per_mix), 1e-100)
        values["notch_factor"] *= float(stages.initiation.stress_per_mix) / at_origin
        equations.append("The crack starts at the depth where the load and the residual stress give the shortest life")
    return replace(life, values=values, equations=tuple(equations))


def _stage_values(problem: Problem, started: Started, growth: float) -> dict[str, float | None]:
    """The two stages in cycles and, for a history, in repetitions. None stands for no end."""
    per_block = float(started.loops.count.sum()) or 1.0
    lives = {"initiation": started.repeats * per_block, "growth": growth * per_block}
    if not isinstance(problem.loading, ConstantAmplitude):
        lives |= {"initiation_blocks": started.repeats, "growth_blocks": growth}
    return {key: life if life < math.inf else None for key, life in lives.items()}


def _with_growth(stages: Stages, started: Started, to_a_crack: Life) -> Life:
    """The whole life. Its warnings on a life too short or too long replace those on the first stage."""
    problem, grown = stages.problem, stages.grown(started.loops)
    growth = float(grown.repeats[0, -1]) if grown.repeats[0, -1] < miner.LONGEST else math.inf
    total, per_block = started.repeats + growth, float(started.loops.count.sum())
    values = {**to_a_crack.values, **_stage_values(problem, started, growth), "crack": problem.part.crack}
    if "damage" in values:
        values["damage"] = 1 / total
    life = replace(to_a_crack, repeats=total, values=values, equations=(*to_a_crack.equations, *GROWTH), warnings=())
    if total == math.inf:
        return life

    depth = grown.depth[0]
    cycles = (started.repeats + grown.repeats[0]) * per_block * _survival_factor(problem)
    worst_loop = miner.repeats(started.damage.max()) + growth * per_block
    usual_loop = total * float(started.loops.count[np.argmax(started.damage * started.loops.count)])
    warnings = length_cautions(float(worst_loop), usual_loop, isinstance(problem.loading, ConstantAmplitude))
    return replace(
        life,
        values={**values, "end": grown.end, "final_depth": float(depth[-1])},
        warnings=tuple(warning.about(NAME) for warning in [*warnings, *order_cautions(problem, total)]),
        charts=joined(later(crack_chart, cycles, depth, grown.end), life.charts),
        sheets=joined(later(crack_sheet, cycles, depth), life.sheets),
    )


def _estimated(problem: Problem, with_growth: bool) -> list[str]:
    """The keys of the material that are missing, and that a rule stands in for."""
    material = problem.material
    keys = estimated_keys(material, ("youngs_modulus", "cyclic"))
    if not (material.strain_life or plain_curves(material) or material.endurance or material.total_life):
        keys.append("p_ram_curve")
    if with_growth:
        keys += [key for key in ("crack_growth", "fracture_toughness") if getattr(material, key) is None]
        keys += [] if endurance_rows(material, threshold=True) else ["threshold_range"]
    return keys


def _cautions(stages: Stages, life: Life) -> list[Notice]:
    problem, found = stages.problem, []
    if not problem.material.total_life:
        text = "with no notched tests, about one life in four is out by more than a factor of 3. "
        found.append(Notice("estimated-constants", text + "The result and the report list the estimated constants."))
    if not stages.has_depth:
        text = "there is no depth to grow a crack into, so this is the life to a crack alone."
        found.append(Notice("initiation-only", text))
    elif (initiation := life.values["initiation"] or math.inf) < 1e7 and _cycles_of_growth(life) > 1e8:
        text = f"a crack starts after {initiation:.3g} cycles. The life rests on its all but stopping at its threshold."
        found.append(Notice("crack-arrests", text))
    if problem.part.assumed:
        found.append(Notice("assumed-constant", problem.part.assumed))
    return found


def _cycles_of_growth(life: Life) -> float:
    return math.inf if life.values["growth"] is None else life.values["growth"]


def _level_warnings(stages: Stages, started: Started) -> list[Notice]:
    if started.level == 1:
        return []
    return lower_load_warnings(started.level, started.repeats, stages.started(level=1.0).repeats)


def _inputs(problem: Problem) -> set[str]:
    material = problem.material
    read = ["youngs_modulus", "cyclic", "strain_life", "total_life", "endurance"]
    read += ["sn_curves"] if plain_curves(material) else []
    read += ["yield_strength"] if material.family == "aluminium" else []
    read += ["yield_strength", "crack_growth", "fracture_toughness"] if Stages(problem).has_depth else []
    return {f"material.{key}" for key in read} | strength_inputs(material) | {"load.residual_stress", "surface"}


METHOD = Method(
    name=NAME,
    citation="After FKM's P_RAM assessment (2019); Glinka and Shen's weight functions; Paris's law; Newman (1984)",
    input_faults=lambda problem: estimate_faults(problem.material),
    assess=_assess,
    life_field=_life_field,
    inputs=_inputs,
    grows_cracks=True,
    labels={
        "initiation": ("Life to a crack", "cycles"),
        "growth": ("Growth of the crack", "cycles"),
        "initiation_blocks": ("Life to a crack", "blocks"),
        "growth_blocks": ("Growth of the crack", "blocks"),
        "crack": ("The crack starts as", ""),
        "end": ("Its growth ends with", ""),
        "final_depth": ("Its depth then", "mm"),
        "p_ram": ("Damage parameter P_RAM", "MPa"),
        **LOOP_LABELS,
        "mean_sensitivity": ("Mean-stress sensitivity M", ""),
        "limit_load_factor": ("Limit load factor K_p", ""),
        "stressed_area": ("Highly stressed area", "mm²"),
        "area_support": ("Support by the area n_st", ""),
        "gradient_support": ("Support by the gradient n_bm", ""),
        "roughness_factor": ("Roughness factor K_RP", ""),
        "origin_depth": ("Depth at which it starts", "mm"),
        "residual_stress": ("Residual stress there", "MPa"),
        **NOTCH_FACTOR_LABEL,
        **HISTORY_LABELS,
        **SCATTER_LABELS,
        **ESTIMATED_LABEL,
    },
)
