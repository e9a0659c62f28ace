"""A case: a geometry, a material, a load and an analysis, checked and with their files read."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any

from pydantic import StrictBool

from notchwise.core.errors import MISSING, Fault, Faults, InputError, suggest
from notchwise.core.formats import format_faults
from notchwise.core.keys import Key
from notchwise.core.schema import Number, Positive, Schema, within
from notchwise.core.units import find_unit
from notchwise.files.text import read_toml_with_doubts
from notchwise.geometries import Shape
from notchwise.geometries.catalogue import SHAPES
from notchwise.geometries.loads import load_faults
from notchwise.life.cycles.loading import Loading
from notchwise.life.methods import METHODS
from notchwise.life.problem import Options
from notchwise.life.requirements import residual_faults, surface_faults
from notchwise.life.surface import POLISHED, Surface
from notchwise.materials.constants import Material
from notchwise.materials.hardness import may_be_rockwell
from notchwise.materials.material_file import material_keys
from notchwise.materials.material_table import own_constants, resolve_material, with_specified_strengths
from notchwise.pipeline.inputs import channels
from notchwise.pipeline.inputs.geometry_table import geometry_from
from notchwise.pipeline.inputs.load_table import SHAPE_LOADS, STRAINS, Load
from notchwise.pipeline.inputs.nominal_stress import NominalStress
from notchwise.pipeline.inputs.pin_load import pulling_only
from notchwise.pipeline.inputs.report_table import ReportTable
from notchwise.pipeline.inputs.sources import KnownKt, PlainSpecimen, Solved, Source
from notchwise.pipeline.inputs.strain_loading import misplaced_strains, specimen_faults, strain_loading
from notchwise.pipeline.inputs.surface_table import SurfaceTable
from notchwise.safety.design import design_faults
from notchwise.safety.options import Safety
from notchwise.solvers.limits import (
    MEMORY_LIMIT,
    MEMORY_LIMIT_KEY,
    SOLVER_KEY,
    TOLERANCE_KEY,
    TOLERANCES,
    Solver,
    default_tolerance,
    solver_faults,
)

KEYS = ("format", "name", "notes", "geometry", "material", "surface", "load", "safety", "analysis", "report")

CaseInput = str | os.PathLike[str] | Mapping[str, Any]


class Analysis(Options):
    methods: Annotated[
        tuple[str, ...] | None,
        Key(
            "names",
            "Methods",
            "without this key, every method that the material allows",
            example=("total-life", "strain-life"),
        ),
    ] = None
    tolerance: Annotated[
        Annotated[Number, within(*TOLERANCES, "give a fraction: 0.001 is 0.1 %")] | None, TOLERANCE_KEY
    ] = None
    memory_limit: Annotated[Positive, MEMORY_LIMIT_KEY] = MEMORY_LIMIT
    solver: Annotated[Solver, SOLVER_KEY] = "auto"
    elastic_plastic: Annotated[
        StrictBool, Key("flag", "Elastic-plastic model", "also solve the notch with plasticity")
    ] = False
    life_field: Annotated[
        StrictBool, Key("flag", "Life over the whole surface", "draw the life over the whole surface")
    ] = True


@dataclass(frozen=True, eq=False)
class Case:
    geometry: Shape | Source
    material: Material
    load: Load
    analysis: Analysis
    loading: Loading | None  # None in a case with no load, which gives Kt and Kf
    name: str | None
    notes: str | None
    folder: Path  # where its paths start
    source: Path | None
    warnings: tuple[str, ...]
    own_constants: tuple[str, ...]  # the keys of the material that the case itself gives
    surface_table: SurfaceTable | None = None
    surface: Surface = POLISHED
    safety: Safety | None = None
    report: ReportTable = field(default_factory=ReportTable)
    channels: Loading | None = None  # with no nominal stress: the loading as given, in multiples of the unit loads

    @property
    def has_nominal_stress(self) -> bool:
        return not isinstance(self.geometry, Solved) or self.geometry.share_a_nominal_stress(self.loads)

    @property
    def shape(self) -> Shape | None:
        return self.geometry if isinstance(self.geometry, Shape) else None

    @cached_property
    def loads(self) -> tuple[str, ...]:
        return tuple(STRAINS.get(name, name) for name in self.load.given) or self.geometry.loads[:1]

    @property
    def section(self) -> str:
        return self.load.section or "gross"

    def table(self, methods: list[str]) -> dict[str, Any]:
        """The case with every default filled in, and the methods that ran."""
        analysis = {"methods": methods} | self.analysis.model_dump(mode="json", exclude_none=True, exclude={"methods"})
        if self.shape:
            analysis.setdefault("tolerance", default_tolerance(self.shape))
        optional: dict[str, Schema | None] = {"surface": self.surface_table, "safety": self.safety}
        optional["report"] = self.report if self.report.model_fields_set else None
        return {key: value for key in ("name", "notes") if (value := getattr(self, key))} | {
            "geometry": self.geometry.table(),
            "material": material_keys(self.material),
            "load": self.load.table(),
            "analysis": analysis,
            **{name: table.model_dump(mode="json", exclude_none=True) for name, table in optional.items() if table},
        }


class _CaseFile(dict[str, Any]):
    """A file's tables, with the doubts about its text."""

    def __init__(self, tables: Mapping[str, Any], doubts: list[str]) -> None:
        super().__init__(tables)
        self.doubts = doubts


def doubts_of(data: Mapping[str, Any]) -> list[str]:
    """About the file that `open_case` read these tables from."""
    return list(data.doubts) if isinstance(data, _CaseFile) else []


def open_case(case: CaseInput) -> tuple[Mapping[str, Any], Path, Path | None]:
    """A case's tables, the folder where its paths start, and its file: the arguments of `parse_case`."""
    if isinstance(case, Mapping):
        return case, Path(), None
    return _CaseFile(*read_toml_with_doubts(case)), Path(case).parent, Path(case)


def parse_case(data: Mapping[str, Any], folder: Path, source: Path | None = None) -> Case:
    """Check a case's tables, and name all their faults at once."""
    if faults := Faults(format_faults(data, source)):
        raise InputError(faults, source)
    faults += [Fault(key, "unknown key", suggest(str(key), KEYS)) for key in data if key not in KEYS]
    faults += [
        Fault(key, "must be text, in quotes") for key in ("name", "notes") if not isinstance(data.get(key, ""), str)
    ]

    attempt = faults.attempt
    given = {key: data.get(key, {}) for key in ("material", "load", "analysis")}
    geometry = data.get("geometry")
    geometry = geometry if isinstance(geometry, Shape) else attempt(geometry_from, geometry, folder)
    if "safety" in data:
        given["material"] = with_specified_strengths(given["material"])
    material = given["material"]
    shape = geometry if isinstance(geometry, Shape) else None
    material = attempt(resolve_material, material, folder, shape)
    if geometry is None:  # it may well give the size, once it is mended
        faults[:] = [fault for fault in faults if (fault.key, fault.cause) != ("material.effective_diameter", MISSING)]
    faults += (misnamed := channels.name_faults(data.get("geometry")))
    load = (
        None if misnamed else attempt(Load.with_channels, given["load"], channels.channel_names(data.get("geometry")))
    )
    analysis = attempt(Analysis.parse, given["analysis"], "analysis")
    methods = given["analysis"].get("methods") if isinstance(given["analysis"], Mapping) else None
    for name in methods if isinstance(methods, list | tuple) else ():
        if isinstance(name, str) and name not in METHODS:
            faults.append(Fault("analysis.methods", f"{name!r} is not known", suggest(name, METHODS)))

    loading, warnings = None, doubts_of(data)
    asked = given["load"].keys() if isinstance(given["load"], Mapping) else set()
    shape_name = data["geometry"].get("shape") if isinstance(data.get("geometry"), Mapping) else None
    if (
        (isinstance(geometry, Shape) or shape_name in list(SHAPES))
        and asked & set(SHAPE_LOADS)
        and "section" not in asked
    ):
        faults.append(
            Fault("load.section", MISSING, 'say whether the nominal stresses are on the "gross" or "net" section')
        )
    if material and not material.tensile_strength and may_be_rockwell(material.hardness, material.family):
        warnings.append(f"The hardness is taken as {material.hardness:g} HB. If it is Rockwell B, give the strength.")
    if load and material:
        faults += residual_faults(load.residual_stress, material)
    if load and geometry:
        mismatch = _mismatches(geometry, load, analysis)
        faults += mismatch
        if isinstance(geometry, PlainSpecimen):
            loading = attempt(strain_loading, load, material, folder, warnings) if material and not mismatch else None
        elif isinstance(geometry, Solved) and load.given and not mismatch:
            loading = attempt(channels.channel_loading, load, geometry, folder, warnings)
        elif load.given and not mismatch:
            nominal = NominalStress(load, shape, folder, warnings)
            loading = attempt(nominal.loading)
            if loading and load.pin:
                loading = attempt(pulling_only, loading, list(load.given).index("pin"), warnings)
    service = _service(data, geometry, material, load, loading, folder, faults, warnings)
    if faults or not (geometry and material and load and analysis):
        raise InputError(faults, source)
    name, notes = data.get("name"), data.get("notes")
    own = own_constants(given["material"], material) if isinstance(given["material"], Mapping) else ()
    case = Case(
        geometry, material, load, analysis, loading, name, notes, folder, source, tuple(warnings), own, **service
    )
    return case if case.has_nominal_stress else replace(case, channels=loading)


def _service(
    data: Mapping[str, Any],
    geometry: Shape | Source | None,
    material: Material | None,
    load: Load | None,
    loading: Loading | None,
    folder: Path,
    faults: Faults,
    warnings: list[str],
) -> dict[str, Any]:
    """The fields of a case that `[surface]`, `[safety]` and `[report]` give. Any part that has a fault is None."""
    tables: dict[str, type[Schema]] = {"surface": SurfaceTable, "safety": Safety, "report": ReportTable}
    found: dict[str, Any] = {n: faults.attempt(table.parse, data[n], n) for n, table in tables.items() if n in data}
    if isinstance(geometry, PlainSpecimen):
        cause = "a plain specimen is polished, and under strain control"
        faults += [Fault(n, cause, 'for a smooth part, use "known-kt" with kt = 1') for n in found if n != "report"]
    if table := found.get("surface"):
        surface = faults.attempt(table.read, folder, warnings)
        found |= {"surface_table": table, "surface": surface}
        if surface and material and load:
            faults += surface_faults(surface, material, load.residual_stress)
    if found.get("safety") and material and load and (loading or not load.given):
        faults += design_faults(material, found["safety"], loading, bool(table and table.hardened))
    if found.get("report"):
        faults += found["report"].rate_faults(loading)
    return found


def _mismatches(geometry: Shape | Source, load: Load, analysis: Analysis | None) -> list[Fault]:
    if isinstance(geometry, PlainSpecimen):
        return specimen_faults(geometry, load, analysis)
    if faults := misplaced_strains(load):
        return faults
    if analysis and analysis.methods and not load.given:
        faults.append(Fault("load", MISSING, "a life needs one, such as tension = { amplitude = 100, ratio = -1 }"))
    if isinstance(geometry, Shape):
        unfit = load_faults(geometry, list(load.given), load.section, load.bending_angle)
        if load.rotating and "torsion" not in geometry.loads:
            unfit.append(Fault("bending.rotating", "only a bar can rotate", "remove it"))
        unfit += _turned_stress_faults(geometry, load)
        faults += [
            fault.under("analysis.") for fault in solver_faults(geometry, analysis.solver if analysis else "auto")
        ]
        return faults + [fault.under("load.") for fault in unfit]
    has = " and ".join(geometry.loads)
    remedy = (
        "give a Kt for each load, as in kt = { bending = 2, torsion = 1.5 }" if isinstance(geometry, KnownKt) else ""
    )
    faults += [
        Fault(f"load.{n}", f"this geometry has stresses only for {has}", remedy)
        for n in load.given
        if n not in geometry.loads
    ]
    faults += channels.unit_load_faults(geometry) if isinstance(geometry, Solved) else []
    if not geometry.loads:
        faults.append(Fault("geometry", "names no load", "give the stresses of tension, bending or torsion"))
    if load.rotating and not isinstance(geometry, KnownKt):
        faults.append(Fault("load.bending.rotating", "only a built-in bar can turn its bending", "remove it"))
    if load.bending_angle:
        faults.append(Fault("load.bending.angle", "only a built-in bar can turn its bending", "remove it"))
    if analysis and analysis.elastic_plastic:
        faults.append(Fault("analysis.elastic_plastic", "needs a built-in shape to mesh", "remove it"))
    return faults


def _turned_stress_faults(shape: Shape, load: Load) -> list[Fault]:
    """A nominal stress means another moment in each direction, on a section that is stiffer one way than the other."""
    turned = [
        name
        for name in ("bending", "cross_bending")
        if name in load.given and (load.rotating or load.bending_angle % 180)
    ]
    if not turned or "torsion" not in shape.loads or abs(shape.moment_ratio("bending", "cross_bending") - 1) < 0.01:
        return []
    units = {name: find_unit(load.given[name].unit or "") for name in turned}
    cause = "this section is not round, so a nominal stress at an angle could mean several moments"
    remedy = 'give a moment, with unit = "N*m"; or give bending and cross_bending with no angle'
    return [Fault(name, cause, remedy) for name, unit in units.items() if not unit or unit.quantity != "moment"]
