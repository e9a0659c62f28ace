"""`notchwise kt`: the stress concentration factors of one shape."""

import json
from dataclasses import asdict
from typing import Any

import click

from notchwise.cli.commands.common import json_option, warn
from notchwise.cli.commands.shape_command import DimensionsCommand
from notchwise.core.errors import Fault, InputError
from notchwise.core.formats import FORMAT
from notchwise.core.notices import Notice, as_notices, warning_keys
from notchwise.core.progress import stage
from notchwise.core.version import __version__


@click.command(
    cls=DimensionsCommand, epilog="SHAPE is {shapes} or known-kt. A length may carry its unit: --diameter 1.1in."
)
@click.argument("shape")
@click.option("--kt", type=float, help="The Kt of known-kt.")
@click.option("--bending-angle", default=0.0, help="Turns the bending of a bar; 0 puts the notch in tension.")
@click.option("--poisson-ratio", default=0.3, show_default=True)
@json_option
@stage("finding Kt")
def kt(
    shape: str,
    bending_angle: float,
    poisson_ratio: float,
    tolerance: float | None,
    memory_limit: float,
    solver: Any,
    as_json: bool,
    **dimensions: Any,
) -> None:
    """Kt of a shape under each load, with its estimated error."""
    from notchwise.geometries.bars import CutBar
    from notchwise.geometries.catalogue import SHAPES, shape_from
    from notchwise.geometries.loads import bends_out_of_plane
    from notchwise.pipeline.models.stresses import notch_entries, solve
    from notchwise.reporting.summary import IN_PLANE, bends_in_plane, geometry_text, kt_lines, notch_rows, table_lines

    table = {"shape": shape} | {key: value for key, value in dimensions.items() if value is not None}
    is_cut_bar = shape in SHAPES and issubclass(SHAPES[shape], CutBar)
    if "angle" in table and is_cut_bar and "angle" not in SHAPES[shape].dimensions():
        raise InputError(Fault("--angle", f"a {shape} has no flanks", "to turn its bending, give --bending-angle"))
    if shape == "known-kt":
        from notchwise.running import run

        factors = run({"geometry": table})["kt"]
        warnings: list[Notice] = []
        notches = []
    else:
        try:
            part = shape_from(table, "--")
        except InputError as error:
            options = (Fault(str(fault.key).replace("_", "-"), fault.cause, fault.remedy) for fault in error.faults)
            raise InputError(options) from None
        stresses = solve(
            part, tolerance=tolerance, poisson_ratio=poisson_ratio, memory_limit=memory_limit, solver=solver
        )
        loads = (*part.loads, "cross_bending") if bends_out_of_plane(part) else part.loads
        factors = {load: asdict(stresses.kt(load, bending_angle=bending_angle)) for load in loads}
        table, notches = part.table(), [] if part.has_one_arc else notch_entries(stresses, bending_angle)
        warnings = as_notices("not-converged", stresses.warnings)
    warn([warning for warning in warnings if warning.severity == "danger"], danger=True)
    if as_json:
        report = {"format": FORMAT, "version": __version__, "geometry": table, **warning_keys(warnings), "kt": factors}
        click.echo(json.dumps(report | ({"notches": notches} if notches else {}), indent=2, allow_nan=False))
    else:
        in_plane = [f"  {IN_PLANE}"] if bends_in_plane({"geometry": table}) else []
        each = ["", *table_lines(*notch_rows({"notches": notches}))] if len(notches) > 1 else []
        click.echo("\n".join([geometry_text(table), "", *kt_lines(factors), *in_plane, *each]))
    warn([warning for warning in warnings if warning.severity != "danger"])
