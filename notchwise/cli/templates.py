"""Commented cases to start from. They are plain ASCII, which every shell can redirect into a file."""

from collections.abc import Mapping
from typing import Any

from notchwise.core.errors import Fault, InputError, suggest
from notchwise.core.keys import Key, keys_of
from notchwise.core.toml_values import toml_text
from notchwise.geometries import Shape
from notchwise.geometries.catalogue import SHAPES
from notchwise.geometries.loads import usual_section
from notchwise.pipeline.inputs.case import Analysis
from notchwise.pipeline.inputs.geometry_table import SOURCES
from notchwise.pipeline.inputs.load_table import Load
from notchwise.pipeline.inputs.report_table import ReportTable
from notchwise.pipeline.inputs.surface_table import SurfaceTable
from notchwise.safety.options import Safety

_BAR_LOADS = """\
bending = {{ amplitude = {amplitude}, ratio = -1 }}  # fully reversed; or give `mean` in place of `ratio`
torsion = {{ mean = {mean} }}                    # steady; it may also have an amplitude and a phase
# bending = {{ amplitude = 400, unit = "N*m" }}  # a moment in place of a stress
# bending = {{ history = "load.csv" }}           # a measured signal
"""
_AXIAL_LOADS = """\
tension = { amplitude = 120, ratio = 0 }  # or give `mean`; with neither, the ratio is -1
# tension = { history = "load.csv" }      # a measured signal
"""
_PIN_LOADS = """\
pin = { amplitude = 15, ratio = 0, unit = "kN" }  # along +x; with no unit, a nominal stress
# pin = { history = "load.csv" }                  # a measured signal
"""
_OUTLINE_HINTS = """\
# file = "shaft.dxf"              # in place of points and parameters; it may need `layer` and `units`
# holes = [{ centre = [0, 11], radius = 5 }, { centre = [20, 0], semi_axes = [1.5, 4] }]  # in a plane model
"""
_CASE = """\
# Run with: notchwise run case.toml
# Lengths are in mm, stresses in MPa, angles in degrees. A line that starts with # is optional.
format = 1

[geometry]
shape = "{shape}"
{geometry}
[material]
name = "SAE 1045 HR & normalized"  # `notchwise materials` lists the library; or file = "steel.toml"
# For a metal of your own, replace the name by these three:
# family = "steel"                 # or "aluminium", "cast-steel", ...
# tensile_strength = 900           # or hardness = "270 HB"
# yield_strength = 650
# critical_distance = 0.1          # L, in mm, for the methods other than total-life

[load]
{load_keys}{loads}
[analysis]
{analysis}
# For a real part, add its finish and ask for a safety factor:
# [surface]
# finish = "turned"
# [safety]
"""
_SHAFT = """\
# A turned shaft in rotating bending with a steady torque: is it safe?
# Run with: notchwise run case.toml
# Lengths are in mm and stresses in MPa, unless they carry a unit: "1.5 in". A line that starts with # is optional.
format = 1

[geometry]
shape = "bar-shoulder"
diameter = 40                     # the large one
small_diameter = 30               # or `depth`, the radial step
radius = 2                        # of the fillet

[material]
name = "42CrMo4"                  # or "4140"; `notchwise materials` lists and searches the grades
# tensile_strength = 900          # if it was measured on the part; or hardness = "270 HB"
# yield_strength = 650            # with family = "steel", these two replace the name

[surface]
{surface}
[load]
section = "net"                   # of any nominal stress: the small diameter
bending = {{ amplitude = 300, unit = "N*m", rotating = true }}  # with no unit, a nominal stress
torsion = {{ mean = 400, unit = "N*m" }}                        # steady; it may also have an amplitude
# bending = {{ history = "load.csv" }}                          # a measured signal

[safety]                          # after FKM
{safety}
[report]
{report}
[analysis]
{analysis}"""
_SPECIMEN = """\
# Run with: notchwise run case.toml
# Strains are fractions, stresses in MPa, angles in degrees. A line that starts with # is optional.
format = 1

[geometry]
shape = "plain-specimen"  # a smooth bar or a thin tube, under strain control

[material]
name = "SAE 1045 HR & normalized"  # `notchwise materials` lists the library; or file = "steel.toml"
# critical_plane = { extra_hardening = 0.25 }  # for strains out of phase

[load]
strain = { amplitude = 0.004, ratio = -1 }  # or give `mean` in place of `ratio`
# shear_strain = { amplitude = 0.5, unit = "%", phase = 90 }  # the engineering shear strain
# strain = { history = "strain.csv" }       # a measured signal
"""


def new_case(shape: str) -> str:
    """A commented case to start from, as `notchwise new` prints it.

    Parameters
    ----------
    shape : str
        A shape's name, such as "bar-shoulder"; or "known-kt", "profile", "fe-result" or "plain-specimen".

    Returns
    -------
    str
        The text of a case file: TOML, in plain ASCII.
    """
    if shape == "plain-specimen":
        return _SPECIMEN
    if shape == "bar-shoulder":
        surface = _lines(keys_of(SurfaceTable), {"finish": "turned"})
        tables = {"safety": Safety, "report": ReportTable, "analysis": Analysis}
        return _SHAFT.format(surface=surface, **{name: _lines(keys_of(table), {}) for name, table in tables.items()})
    section, loads = dict[str, str](), _AXIAL_LOADS
    if shape == "step":  # its file is the user's
        geometry, section = _lines(SHAPES[shape].dimensions(), SHAPES[shape].example), {"section": "gross"}
        loads = _BAR_LOADS.format(amplitude=110, mean=30)
    elif shape in SHAPES:
        part = SHAPES[shape](**SHAPES[shape].example)
        geometry = _lines(part.dimensions(), part.example) + _OUTLINE_HINTS * (shape == "outline")
        section, loads = _loads_of(part)
    elif shape in SOURCES:
        geometry = _lines(keys_of(SOURCES[shape]), SOURCES[shape].example)
    else:
        raise InputError(Fault("shape", f"{shape!r} is not known", suggest(shape, [*SHAPES, *SOURCES])))
    analysis = keys_of(Analysis)
    return _CASE.format(
        shape=shape,
        geometry=geometry,
        load_keys=_lines(keys_of(Load), section),
        loads=loads,
        analysis=_lines(analysis, {"methods": analysis["methods"].example}),
    )


def _loads_of(part: Shape) -> tuple[dict[str, str], str]:
    """The section, and loads that give a finite life on it."""
    section = usual_section(part)
    amplitude, mean = (180, 60) if section == "net" else (110, 30)
    loads = _BAR_LOADS.format(amplitude=amplitude, mean=mean) if "torsion" in part.loads else _AXIAL_LOADS
    return {"section": section}, _PIN_LOADS if part.loads == ("pin",) else loads


def _lines(keys: Mapping[str, Key], chosen: Mapping[str, Any]) -> str:
    """The chosen keys, and then as comments the others that have an example or a default to show."""
    settings = {name: f"{name} = {toml_text(chosen[name])}" for name in keys if name in chosen}
    for name, key in keys.items():
        suggestion = key.default if key.example is None else key.example
        if name not in chosen and not key.required and suggestion is not None:
            settings[name] = f"# {name} = {toml_text(suggestion)}"
    width = min(max(map(len, settings.values())), 32)
    return "".join(f"{setting:{width}}  # {_hint(keys[name])}\n" for name, setting in settings.items())


def _hint(key: Key) -> str:
    return f"{key.help} ({', '.join(map(str, key.choices))})" if key.choices else key.help
