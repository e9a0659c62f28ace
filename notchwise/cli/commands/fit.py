"""`notchwise fit`: material constants from test data."""

import json
import math
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from notchwise.cli.commands.common import PATH, json_option, warn
from notchwise.core.formats import FORMAT
from notchwise.core.progress import stage

if TYPE_CHECKING:
    from notchwise.materials import FitResult

_tests = click.argument("tests", nargs=-1, required=True, type=PATH)
_out = click.option("--out", type=PATH, help="The material file to write. Pictures go beside it.")
_name = click.option("--name", help="The material's name.")
_modulus = click.option("--youngs-modulus", type=float, help="E in MPa, in place of a youngs_modulus column.")
_base = click.option("--base", help="A library entry or material file whose other constants are kept.")
_least = click.option(
    "--least-plastic-strain", type=float, help="Tests with less are left out of the plastic lines: 0.0005."
)
_dependent = click.option(
    "--dependent",
    type=click.Choice(["life", "amplitude"]),
    default="life",
    help="The dependent variable of the strain-life lines: life, as in ASTM E739.",
)


@click.group()
def fit() -> None:
    """Fit material constants to test data."""


@fit.command("strain-life")
@_tests
@_out
@_modulus
@_name
@_base
@_least
@_dependent
@json_option
def strain_life(tests: tuple[Path, ...], out: Path | None, name: str | None, as_json: bool, **options: Any) -> None:
    """The Basquin, Coffin-Manson and cyclic curves.

    TESTS are tables of strain-controlled tests, with strain_amplitude, stress_amplitude and cycles.
    """
    from notchwise.fitting.smooth_specimens import fit_strain_life

    _finish(lambda: fit_strain_life(tests, **options), out, name, as_json)


@fit.command("master-curve")
@_tests
@_out
@_modulus
@click.option("--method", type=click.Choice(["masing", "two-test"]), help="By default two-test for two tests.")
@click.option("--loop", "loops", multiple=True, type=PATH, help="A test's measured loop (strain, stress). Repeat it.")
@click.option("--limit-cycles", type=float, help="The life at the curve's limit: 1e6.")
@_name
@_base
@_least
@_dependent
@json_option
def master_curve(tests: tuple[Path, ...], out: Path | None, name: str | None, as_json: bool, **options: Any) -> None:
    """The energy master curve, with the strain-life and cyclic curves.

    TESTS are tables of two or more strain-controlled tests, with strain_amplitude, stress_amplitude and cycles.
    """
    from notchwise.fitting.smooth_specimens import fit_master_curve

    _finish(lambda: fit_master_curve(tests, **options), out, name, as_json)


@fit.command("cyclic-plasticity")
@_tests
@_out
@_modulus
@click.option("--cyclic-exponent", type=float, help="n', to turn tips into Masing loops.")
@_name
@_base
@json_option
def cyclic_plasticity(
    tests: tuple[Path, ...], out: Path | None, name: str | None, as_json: bool, **options: Any
) -> None:
    """Y_0, C and X_sat of the Armstrong-Frederick model.

    TESTS are measured loops (strain, stress), or tables of tests' tips.
    """
    from notchwise.fitting.smooth_specimens import fit_cyclic_plasticity

    _finish(lambda: fit_cyclic_plasticity(tests, **options), out, name, as_json)


@fit.command("extra-hardening")
@_tests
@_out
@_name
@click.option("--base", required=True, help="A library entry or material file with the cyclic curve.")
@json_option
def extra_hardening(tests: tuple[Path, ...], out: Path | None, name: str | None, as_json: bool, base: str) -> None:
    """The extra hardening out of phase, from measured stresses.

    TESTS are tables of strain-controlled tests of tubes, with strain_amplitude, shear_strain_amplitude, phase,
    stress_amplitude and shear_stress_amplitude.
    """
    from notchwise.fitting.extra_hardening import fit_extra_hardening

    _finish(lambda: fit_extra_hardening(tests, base=base), out, name, as_json)


@fit.command()
@click.argument("calibration", type=PATH)
@_out
@_name
@json_option
def notched(calibration: Path, out: Path | None, name: str | None, as_json: bool) -> None:
    """total-life, the plain S-N curve and the critical distance, from notched specimens.

    CALIBRATION is a TOML file that lists series of fatigue tests.
    """
    from notchwise.fitting.notched_specimens import fit_notched

    _finish(lambda: fit_notched(calibration), out, name, as_json)


@stage("fitting the constants")
def _finish(run: Callable[[], "FitResult"], out: Path | None, name: str | None, as_json: bool) -> None:
    """Run the fit, once it is known that its file may be written, and report it."""
    from notchwise.cli.commands.materials import describe
    from notchwise.core.version import __version__
    from notchwise.fitting.saving import SavedFit, save_fit
    from notchwise.materials.material_file import check_replaceable, material_keys

    if out:
        check_replaceable(out)
    fit = run()
    if name := name or fit.material.name or (out.stem if out else None):
        fit = replace(fit, material=fit.material.model_copy(update={"name": name}))
    saved = save_fit(fit, out) if out else SavedFit((), fit.warnings)
    files = [str(path) for path in saved.files]
    if as_json:
        quality = {key: float(value) if math.isfinite(value) else None for key, value in fit.quality.items()}
        report = {"format": FORMAT, "version": __version__, "material": material_keys(fit.material)}
        report |= {"quality": quality, "warnings": saved.warnings, "files": files}
        click.echo(json.dumps(report, indent=2, allow_nan=False))
    else:
        width = max(map(len, fit.quality), default=0)
        figures = [f"  {key.replace('_', ' '):{width}}  {value:.4g}" for key, value in fit.quality.items()]
        written = [f"Wrote {file}" for file in files] or ["Nothing was written; give --out MATERIAL.toml to keep it."]
        click.echo("\n".join([describe(fit.material), "", "Quality of the fit", *figures, "", *written]))
    warn(saved.warnings)
