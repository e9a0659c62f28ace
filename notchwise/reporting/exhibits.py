"""The tables and charts of a run."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from notchwise.core.charts import Chart, Series, Sheet
from notchwise.core.tensors import COMPONENTS, Array, first_principal, mises
from notchwise.pipeline.evaluation import Evaluation
from notchwise.reporting.load_chart import load_chart
from notchwise.safety.haigh import haigh_charts


def exhibits(evaluation: Evaluation) -> tuple[list[Sheet], list[Chart]]:
    sheets, charts = list(evaluation.assessment.sheets), list(evaluation.assessment.charts)
    if evaluation.specimen:
        return sheets, charts
    if evaluation.plastic:
        sheets, charts = [*sheets, *evaluation.plastic.sheets], [*charts, *evaluation.plastic.charts]
    if evaluation.problem.profile.has_depth:
        charts.insert(0, profile_chart(evaluation))
    case = evaluation.case
    if case.channels is not None:
        charts.append(load_chart(case.channels, case.loads, "Multiples of each unit load"))
    elif case.loading is not None:
        charts.append(load_chart(case.loading, case.loads, f"Nominal stress, {case.section} section, MPa"))
    if evaluation.verdict:
        charts += haigh_charts(evaluation.verdict)
    return [*_profile_sheets(evaluation), *sheets], charts


def file_names(loads: Sequence[str]) -> list[str]:
    """The loads' names as far as a file or a VTU array can bear them, and distinct in any case."""
    taken, names = {"stress", "mises", "principal"}, []
    for load in loads:
        name = re.sub(r'[<>:"/\\|?*&]', "_", load)[:60]
        while name.casefold() in taken:
            name += "_"
        taken.add(name.casefold())
        names.append(name)
    return names


def as_solved(evaluation: Evaluation) -> tuple[Array, Array]:
    """What turns each load's stresses into those under its unit load, and the load's peak as multiples of those."""
    peaks = evaluation.elastic.unit_peaks
    if peaks is None:
        return np.ones(len(evaluation.state)), evaluation.state
    return peaks, evaluation.state / peaks if evaluation.problem.loading.samples().any() else evaluation.state


def _profile_sheets(evaluation: Evaluation) -> Iterator[Sheet]:
    """Under the load's peak, and under each load's unit nominal stress or unit load."""
    profile = evaluation.problem.profile
    sizes, state = as_solved(evaluation)
    per_load = zip(file_names(profile.loads), profile.stress * sizes[:, None, None], strict=True)
    tensors = {"profile": profile.combine(state * sizes)} | {f"profile-{name}": stress for name, stress in per_load}
    for name, stress in list(tensors.items())[: None if profile.has_depth else 1]:
        columns = dict(zip(COMPONENTS, stress.T, strict=True)) | {
            "mises": mises(stress),
            "principal": first_principal(stress),
        }
        yield Sheet(name, {"distance [mm]": profile.distance} | {f"{key} [MPa]": v for key, v in columns.items()})


def profile_chart(evaluation: Evaluation) -> Chart:
    profile = evaluation.problem.profile
    stress = profile.combine(np.multiply(*as_solved(evaluation)))
    length = (evaluation.assessment.effective_stress or {}).get("critical_distance")
    reach = max(5 * (length or 0), 3 * (profile.radius or profile.distance[-1]))
    shown = slice(int(np.searchsorted(profile.distance, reach)) + 1)
    loaded = evaluation.problem.loading.samples().any()
    return Chart(
        "profile",
        "Elastic stress under the hot spot, " + ("at the load's peak" if loaded else f"in {profile.loads[0]}"),
        "Distance from the surface, mm",
        "Stress, MPa" if loaded or not evaluation.case.has_nominal_stress else "Stress over the nominal stress",
        tuple(
            Series(label, profile.distance[shown], measure(stress[shown]))
            for label, measure in (("First principal", first_principal), ("von Mises", mises))
        ),
        marks=(("L/2", length / 2), ("2L", 2 * length)) if length else (),
    )
