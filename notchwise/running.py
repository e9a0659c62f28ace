"""Run a case."""

import os
from collections.abc import Callable

from notchwise.core.errors import InputError
from notchwise.core.memory import explains_memory
from notchwise.core.progress import stage
from notchwise.pipeline.evaluation import evaluate
from notchwise.pipeline.inputs.case import CaseInput, open_case, parse_case
from notchwise.pipeline.latest import forget, remember
from notchwise.pipeline.result import result_of
from notchwise.reporting.drawing_process import start_drawing_process
from notchwise.reporting.result_file import Result


def run(case: CaseInput, out: str | os.PathLike[str] | None = None) -> Result:
    """Assess one case: its Kt, its Kf, and its life by each method.

    Parameters
    ----------
    case : path or mapping
        A case file, or a dictionary of its tables, in mm, MPa and degrees. Paths in it start from the file's folder,
        or for a dictionary from the working directory. A case with a `[search]` table is solved as by `search`.
    out : path, optional
        The folder for `result.json`, the fields, the pictures and the report. They replace those of an earlier run.
        Without it, no results are written.

    Returns
    -------
    Result
        What `result.json` holds, by key or by attribute. A picture or a report that could not be made is one of its
        `warnings`.

    Raises
    ------
    InputError
        With every fault of the case; one in an outline is drawn in `out`, as `fault.png`. Also if `result.json` cannot
        be written: the disk is full, or a file in `out` is open in another program or is not notchwise's.
    SolverError
        If the shape cannot be meshed or solved.
    SetupError
        If the machine lacks a library that the case needs.
    MemoryError
        If memory runs out. It is a `NotchwiseError` too.
    """
    return run_and_tell(case, out, lambda _: None)


@explains_memory
@stage("running the case")
def run_and_tell(case: CaseInput, out: str | os.PathLike[str] | None, on_numbers: Callable[[Result], None]) -> Result:
    """`run`, which with `out` hands the result to `on_numbers` before it writes the fields, pictures and report.

    A search hands it over at the end.
    """
    forget()
    if out is not None:
        start_drawing_process()
    data, folder, source = open_case(case)
    if "search" in data:
        from notchwise.studies.design_search import search

        result = search(case, out)
        on_numbers(result)
        return result
    try:
        evaluation = evaluate(parse_case(data, folder, source))
    except InputError as error:
        if out is None or not any(fault.picture for fault in error.faults):
            raise
        from notchwise.reporting.outputs import with_picture

        raise with_picture(error, out) from None
    result = Result(result_of(evaluation))
    remember(evaluation)
    if out is None:
        return result
    from notchwise.reporting.outputs import write_outputs

    return write_outputs(evaluation, result, out, on_numbers)
