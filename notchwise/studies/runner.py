"""Run a study."""

import os
import time
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from itertools import islice
from typing import Any

from notchwise.core.cores import usable_cores
from notchwise.core.errors import Fault, InputError
from notchwise.core.memory import explains_memory
from notchwise.core.tensors import Indices
from notchwise.files.output import OutputFolder
from notchwise.pipeline.inputs.case import CaseInput
from notchwise.pipeline.models import cache
from notchwise.studies import study_files
from notchwise.studies.definition import Definition, Settings, read_study
from notchwise.studies.input_copies import InputCopies, copied_inputs
from notchwise.studies.journal import NAME, Journal
from notchwise.studies.plan import Plan, plan_study
from notchwise.studies.processes import Batches, run_locally
from notchwise.studies.row import Outcome, Task
from notchwise.studies.table import Rows, Survey, entry_of

_QUOTED = 5  # failures in the summary


@dataclass(frozen=True, eq=False)
class StudyResult:
    """A study's table, with what became of its cases. As text it is a summary of a few lines.

    Attributes
    ----------
    columns : tuple of str
        The table's headings: "case", the dotted keys of the inputs and results, "status", "reason" and "warnings".
    rows : sequence of mapping
        One for each case, in order. It maps every column to its value, or to None for a blank. Lengths are in mm,
        stresses in MPa and angles in degrees; a load is in its `unit` where it has one.
    failed : int
        How many rows hold a reason in place of results.
    failures : mapping of int to str
        The reasons of the first 50 of those, by case number from 1.
    resumed : int
        How many rows an earlier run had left.
    warnings : mapping of str to int
        Each kind of warning, and how many cases have it: 0 for one about a file.
    files : tuple of str
        The names of the files that were written to `out`.
    dangers : tuple of str
        Those of the warnings that are dangers.
    headline : str or None
        The shortest `answer` of any case, in a sentence.
    """

    columns: tuple[str, ...]
    rows: Sequence[Mapping[str, Any]]
    failed: int
    failures: Mapping[int, str]
    resumed: int
    warnings: Mapping[str, int]
    files: tuple[str, ...]
    dangers: tuple[str, ...] = ()
    headline: str | None = None

    def column(self, name: str) -> list[Any]:
        """One column's values.

        Parameters
        ----------
        name : str
            One of `columns`, such as "kt.tension.net".

        Returns
        -------
        list
            A value for each case, in order, with None for a blank.

        Raises
        ------
        KeyError
            If the table has no such column.
        """
        return [row[name] for row in self.rows]

    def __str__(self) -> str:
        total = len(self.rows)
        cases = "case" if total == 1 else "cases"
        head = f"{total:,} {cases}: {total - self.failed:,} ok, {self.failed:,} failed"
        if self.resumed:
            head += f" ({self.resumed:,} resumed from an earlier run)"
        lines = [head, *filter(None, [self.headline])]
        for case, reason in islice(self.failures.items(), _QUOTED):
            lines.append(f"  case {case}: {reason}")
        if self.failed > _QUOTED:
            lines.append(f"  and {self.failed - _QUOTED:,} more; see the column 'reason'")
        return "\n".join(lines)


@explains_memory
def study(
    study: CaseInput,
    out: str | os.PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    *,
    timeout: float | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> StudyResult:
    """Run every case of a study, and gather their results in one table.

    A case that is impossible, crashes, or runs out of time or memory becomes a row with its reason. The files that
    the cases name are read as they were at the start.

    Parameters
    ----------
    study : path or mapping
        A study file, or a dictionary of its tables: a case whose values may be lists or ranges, in mm, MPa and
        degrees. Paths in it start from the file's folder, or for a dictionary from the working directory.
    out : path, optional
        The folder for the table, charts and report. The study resumes from the rows that it holds. Without it, no
        results are written.
    jobs : int, optional
        How many processes to use: by default, one for each core.
    scheduler : str, optional
        The address of a Dask scheduler, such as "tcp://127.0.0.1:8786", whose workers then run the cases.
    timeout : float, optional
        The time that one case may take, in seconds: by default that of the `[study]` table, or else 600.
    progress : callable, optional
        Called with the number of cases done and their total, at the start and after each case.

    Returns
    -------
    StudyResult
        A row for each case, with the counts, the warnings and the names of the files.

    Raises
    ------
    InputError
        If the study is too large, all of its cases share a fault, or no scheduler answers. Also if the table cannot
        be written: the disk is full, or a file in `out` is open in another program or is not notchwise's.
    SetupError
        If a process cannot start, or the cluster is lost, loses its workers or has other versions.
    MemoryError
        If memory runs out in this process. It is a `NotchwiseError` too.
    """
    if jobs is not None and (type(jobs) is not int or jobs < 1):
        raise InputError(Fault("jobs", f"must be 1 or more, not {jobs!r}", "leave it out to use every core"))
    cache.size_limit()  # refuses a bad setting once, and not in every row
    definition = read_study(study)
    settings = definition.settings if timeout is None else Settings.parse({"timeout": timeout})
    plan = plan_study(definition)
    folder = None if out is None else _open_folder(out)
    with (
        copied_inputs(definition.folder, plan.files, folder.path if folder else None) as inputs,
        closing(_open_journal(folder, plan, inputs, definition.size)) as journal,
    ):
        todo = journal.missing()
        with closing(_run(definition, plan, inputs, todo, jobs, scheduler, settings.timeout)) as outcomes:
            _collect(outcomes, definition, journal, folder, progress or (lambda done, total: None))
        survey = Survey(journal)
        survey.warnings |= dict.fromkeys([*definition.warnings, *inputs.warnings()], 0)
        made = study_files.write_files(folder, definition, inputs, journal, survey) if folder else {}
        return StudyResult(
            columns=survey.columns,
            rows=Rows(journal.copy(), survey.columns, definition.size),
            failed=survey.failed,
            failures=dict(survey.failures),
            resumed=definition.size - len(todo),
            warnings=survey.warnings | {warning: 0 for warning in made.values() if warning},
            files=tuple(name for name, warning in made.items() if warning is None),
            dangers=survey.dangers,
            headline=survey.headline,
        )


def _open_folder(out: str | os.PathLike[str]) -> OutputFolder:
    folder = OutputFolder(out)
    folder.check([study_files.TABLE, study_files.WORKBOOK, study_files.REPORT])
    folder.check_closed()
    folder.clear_scratch()
    return folder


def _open_journal(folder: OutputFolder | None, plan: Plan, inputs: InputCopies, size: int) -> Journal:
    if folder is None:
        return Journal.temporary(size)
    fingerprint = cache.key_of("study", plan.digest, inputs.versions())  # all that decides the rows
    journal = Journal.open(folder.path / NAME, fingerprint, size)
    try:
        folder.clear()  # an earlier run's files would pass for this one's
    except BaseException:
        journal.close()
        raise
    return journal


def _run(
    study: Definition,
    plan: Plan,
    inputs: InputCopies,
    todo: Indices,
    jobs: int | None,
    scheduler: str | None,
    timeout: float,
) -> Generator[Outcome, None, None]:
    def tasks(batch: Indices) -> Iterator[Task]:
        for index in batch.tolist():
            yield Task(index, study.case(index), study.folder, with_curve=index in plan.shown)

    def rounds(workers: int) -> Iterator[Batches]:
        shared_cache = bool(scheduler) or (workers > 1 and cache.is_writable())
        return (map(tasks, batches) for batches in plan.rounds(todo, workers, shared_cache))

    if not len(todo):
        return
    if scheduler:
        from notchwise.studies.cluster import run_on_cluster

        yield from run_on_cluster(rounds, scheduler, inputs, timeout)
    else:
        jobs = min(jobs or usable_cores(), len(todo))
        yield from run_locally(rounds(jobs), jobs, inputs, timeout)


def _collect(
    outcomes: Iterator[Outcome],
    study: Definition,
    journal: Journal,
    folder: OutputFolder | None,
    progress: Callable[[int, int], None],
) -> None:
    """Record each row at once. The CSV follows as often as a fiftieth of the time allows, and on Ctrl-C."""

    def refresh_table() -> None:
        if folder:
            with suppress(InputError, MemoryError):  # it may be open in a spreadsheet, and the journal has the rows
                study_files.write_table(folder, journal, Survey(journal))

    done = study.size - len(journal.missing())
    refresh_due = 0.0
    progress(done, study.size)
    try:
        for outcome in outcomes:
            journal.add(entry_of(study.case(outcome.index), outcome))
            done += 1
            start = time.monotonic()
            if start > refresh_due and done < study.size:
                refresh_table()
                took = time.monotonic() - start
                refresh_due = start + max(0.5, 50 * took)
            progress(done, study.size)
    except BaseException:
        if done:
            refresh_table()
        raise
