"""The reference cases, which users can run on their own machine."""

from collections.abc import Callable, Iterator

from notchwise.validation import elastic, fatigue, p_ram, safety
from notchwise.validation.check import Check

GROUPS: dict[str, Callable[[], Iterator[Check]]] = {
    "Kt, plane and axisymmetric": elastic.plane_kt,
    "Kt, solid": elastic.solid_kt,
    "Outlines": elastic.outlines,
    "STEP files": elastic.step_files,
    "The two kernels": elastic.kernels,
    "Closed forms": elastic.closed_forms,
    "Critical distance": elastic.critical_distance,
    "Bending with torsion": elastic.bending_with_torsion,
    "Cracks": elastic.cracks,
    "Local strain": fatigue.local_strain,
    "Energy": fatigue.energy,
    "Short-crack Kf": fatigue.short_crack,
    "Plastic Kf": fatigue.plastic_kf,
    "Plastic knee": fatigue.plastic_knee,
    "P_RAM": p_ram.guideline_cases,
    "Safety check": safety.reference_cases,
}
