"""A full disk, no memory, a file that is open elsewhere and Ctrl-C each give a result or one line."""

import errno
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from types import SimpleNamespace

import pytest

import notchwise
from notchwise import InputError, NotchwiseError
from notchwise.files.output import MANIFEST, OutputFolder
from notchwise.files.write_faults import write_fault
from notchwise.pipeline.models import cache, stresses
from notchwise.reporting import outputs
from notchwise.studies import row, study_files
from notchwise.studies.journal import Journal

STEEL = "SAE 1045 HR & normalized"
KT = {"geometry": {"shape": "known-kt", "kt": 3}}
HOLE = {"geometry": {"shape": "plate-hole", "width": 25, "radius": 2.345}}
KT_COMMAND = "kt plate-hole --width 25 --radius 4"
STUDY = {"geometry": {"shape": "known-kt", "kt": {"from": 1, "to": 3, "count": 30}}}


@pytest.fixture(autouse=True)
def no_charts(monkeypatch):
    monkeypatch.setattr(study_files, "study_charts", lambda *_: [])


@pytest.fixture
def room(monkeypatch):
    """Gives a way to run a step with writes failing past some bytes, after a partial one, as on a full disk."""
    resource = pytest.importorskip("resource")
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    # Python 3.11 would keep the bytecode that the limit cuts short, and then fail on every import of that module.
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")

    def within(size, step, *arguments):
        resource.setrlimit(resource.RLIMIT_FSIZE, (size, usual[1]))
        try:
            return step(*arguments)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, usual)

    return within


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def raising(error):
    def fail(*_, **__):
        raise error

    return fail


def test_with_no_room_an_earlier_run_stays_whole(tmp_path, room):
    notchwise.run(KT, tmp_path)
    earlier = contents(tmp_path)
    with pytest.raises(InputError, match=r"result\.json: cannot be written, as .*; make room"):
        room(100, notchwise.run, KT | {"name": "new"}, tmp_path)
    assert contents(tmp_path) == earlier


def test_with_no_room_a_material_file_stays_whole(tmp_path, room):
    notchwise.save_material(notchwise.load_material(STEEL), tmp_path / "steel.toml")
    earlier = contents(tmp_path)
    with pytest.raises(InputError, match="make room"):
        room(100, notchwise.save_material, notchwise.load_material("AISI 304L"), tmp_path / "steel.toml")
    assert contents(tmp_path) == earlier


def test_with_no_room_the_cache_keeps_nothing(tmp_path, room, monkeypatch):
    monkeypatch.setenv("NOTCHWISE_CACHE", str(tmp_path))
    room(10, cache.write_entry, cache.key_of("a"), cache.Entry({"kt": 3}, {}))
    assert contents(tmp_path) == {}


def test_a_study_that_runs_out_of_room_resumes(tmp_path, room):
    with pytest.raises(InputError, match=r"rows cannot be written.*make room and run the study again to resume"):
        room(5000, notchwise.study, STUDY, tmp_path, 1)
    assert not list(tmp_path.glob("*.part*"))
    result = notchwise.study(STUDY, tmp_path, 1)
    assert 0 < result.resumed < 30 and result.failed == 0
    assert result.column("kt.tension.gross") == result.column("geometry.kt")


@pytest.mark.parametrize("usable", [True, False])
def test_rows_with_no_room_in_the_temporary_folder_go_to_memory(room, monkeypatch, usable):
    if not usable:
        monkeypatch.setattr(tempfile, "TemporaryFile", raising(FileNotFoundError(errno.ENOENT, "No usable")))
    entries = [{"index": index, "settled": True} for index in range(20)]

    def keep():
        journal = Journal.temporary(20)
        for entry in entries:
            journal.add(entry)
        return journal.copy()

    assert list(room(100, keep)) == entries


@pytest.mark.parametrize(("full", "words"), [("results", "the disk is full"), ("temporary", "temporary files is full")])
def test_the_disk_that_is_full_is_the_one_named(monkeypatch, full, words):
    monkeypatch.setattr(tempfile, "tempdir", "temporary")
    monkeypatch.setattr("shutil.disk_usage", lambda path: SimpleNamespace(free=0 if str(path) == full else 1e9))
    assert words in write_fault(OSError(errno.ENOSPC, "No space"), Path("results/study.xlsx")).cause


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
@pytest.mark.parametrize("arguments", ["--help", "new known-kt"])
def test_output_to_a_full_disk_is_one_line(arguments):
    with open("/dev/full", "w") as full:
        command = [sys.executable, "-m", "notchwise", *arguments.split()]
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 1
    assert (
        done.stderr == "error: the output cannot be printed, as the disk is full; make room, or redirect it elsewhere\n"
    )


@pytest.fixture
def hold(monkeypatch):
    """Gives a way to make a file behave as it does on Windows while another program has it open."""

    def hold(name, refused=("replace", "unlink")):
        def guard(real):
            def guarded(*arguments, **keywords):
                if any(isinstance(each, Path) and each.name == name and each.exists() for each in arguments):
                    raise PermissionError(errno.EACCES, "The process cannot access the file")
                return real(*arguments, **keywords)

            return guarded

        for action in refused:
            owner = os if action == "replace" else Path
            monkeypatch.setattr(owner, action, guard(getattr(owner, action)))

    return hold


@pytest.mark.parametrize("name", ["result.json", "report.html", MANIFEST])
@pytest.mark.parametrize("refused", [("replace", "unlink"), ("replace", "unlink", "open")])
def test_a_held_file_is_named_and_the_earlier_run_stays_whole(tmp_path, monkeypatch, hold, name, refused):
    notchwise.run(KT, tmp_path)
    earlier = contents(tmp_path)
    hold(name, refused)
    with pytest.raises(InputError, match=f"{name}: is open in another program.*close it"):
        notchwise.run(KT | {"name": "new"}, tmp_path)
    monkeypatch.undo()
    assert contents(tmp_path) == earlier


def test_an_old_file_that_cannot_be_deleted_is_called_old(tmp_path, hold):
    notchwise.run(KT, tmp_path)
    hold("report.html", ["unlink"])
    with pytest.raises(InputError, match=r"report\.html: is from an earlier run, and is open in another program"):
        notchwise.run(KT, tmp_path)


def test_a_picture_that_fails_leaves_no_old_one_unremarked(tmp_path, hold):
    folder = OutputFolder(tmp_path)
    for name in ("free.png", "held.png"):
        folder.write_text(name, "old")
    hold("held.png")
    assert "could not be made" in folder.attempt("free.png", raising(OSError(errno.ENOSPC, "No space")))
    warning = folder.attempt("held.png", lambda path: path.write_text("new"))
    assert "close it" in warning and "not from this run" in warning
    assert set(contents(tmp_path)) == {MANIFEST, "held.png"}


@pytest.mark.parametrize("refused", ["replace", "open"])
def test_a_held_material_file_is_named(tmp_path, hold, refused):
    steel = notchwise.load_material(STEEL)
    notchwise.save_material(steel, tmp_path / "steel.toml")
    hold("steel.toml", [refused])
    with pytest.raises(InputError, match=r"steel\.toml: is open in another program"):
        notchwise.save_material(steel, tmp_path / "steel.toml")


def test_a_table_that_is_opened_during_a_study_costs_no_row(tmp_path, monkeypatch, hold):
    for study in (STUDY, STUDY | {"name": "another"}):  # the second is refused before it touches the rows
        with pytest.raises(InputError, match=r"study\.csv: is open in another program"):
            notchwise.study(study, tmp_path, 1, progress=lambda done, _: done == 1 and hold("study.csv"))
    monkeypatch.undo()
    monkeypatch.setattr(study_files, "study_charts", lambda *_: [])
    assert notchwise.study(STUDY, tmp_path, 1).resumed == 30


SHORTAGES = [
    MemoryError(),
    OSError(errno.ENOMEM, "Cannot allocate memory"),
    ImportError("libopenblas.so: failed to map segment from shared object"),
    RuntimeError("can't start new thread"),
]


@pytest.mark.parametrize("shortage", SHORTAGES, ids=repr)
def test_no_memory_is_an_error_of_both_kinds(monkeypatch, shortage, request):
    monkeypatch.setattr(stresses, "_refined", raising(shortage))
    monkeypatch.setattr("notchwise.files.tables.read_delimited", raising(shortage))
    search = {"search": {"vary": "geometry.radius", "bounds": [1.234, 4], "kt": 3.2, "section": "gross"}}
    for step in (
        lambda: notchwise.kt("plate-hole", width=25, radius=2.345),
        lambda: notchwise.run(HOLE),
        lambda: notchwise.search(HOLE | search),
        lambda: notchwise.study(KT | {"cases": request.config.rootpath / "examples" / "liu-table-2.csv"}),
        lambda: notchwise.fit_strain_life(request.config.rootpath / "examples" / "34crnimo6-tests.csv"),
    ):
        with pytest.raises(MemoryError, match=r"^out of memory; close other programs") as caught:
            step()
        assert isinstance(caught.value, NotchwiseError)


def test_no_memory_does_not_pass_for_a_damaged_file(tmp_path, monkeypatch):
    import openpyxl

    openpyxl.Workbook().save(tmp_path / "load.xlsx")
    (tmp_path / "part.vtu").touch()
    monkeypatch.setattr(openpyxl, "load_workbook", raising(MemoryError()))
    monkeypatch.setattr("notchwise.files.results.with_reader", raising(MemoryError()))
    units = {"length_unit": "mm", "stress_unit": "MPa"}
    for case in (
        KT | {"load": {"tension": {"history": "load.xlsx"}}},
        {"geometry": {"shape": "fe-result", "file": "part.vtu", "fields": {"tension": "S"}} | units},
    ):
        outcome = row.run_task(row.Task(0, case, tmp_path, False))
        assert outcome.reason.startswith("out of memory") and not outcome.settled


def test_bad_input_after_the_callers_own_memory_error_is_still_bad_input():
    try:
        raise MemoryError
    except MemoryError:
        with pytest.raises(InputError, match="geometry"):
            notchwise.run({})


def test_no_memory_for_the_report_is_a_warning(tmp_path, monkeypatch):
    monkeypatch.setattr(outputs, "_report", raising(MemoryError()))
    assert "report.html could not be made (out of memory" in notchwise.run(KT, tmp_path).warnings[-1]


def command(program, *arguments):
    """Run the command line after some lines of Python."""
    program += "\nfrom notchwise.core import progress\nprogress.INTERVAL = 3600"
    program += "\nfrom notchwise.__main__ import main\nmain()"
    return subprocess.run([sys.executable, "-c", program, *arguments], capture_output=True, text=True, timeout=120)


def memory_limit(modules, megabytes):
    """Lines of Python that import some modules, and then leave only so much address space."""
    return f"""
import resource, {modules}
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + {megabytes} * 10**6, resource.getrlimit(resource.RLIMIT_AS)[1]))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="limits the address space")
@pytest.mark.parametrize(
    ("loaded", "megabytes", "arguments"),
    [
        pytest.param("notchwise.running", 45, KT_COMMAND, id="loading scipy"),
        pytest.param("gmsh, notchwise.solvers.refinement", 25, KT_COMMAND, id="numpy's BLAS buffer"),
        pytest.param("gmsh, notchwise.solvers.refinement", 60, KT_COMMAND, id="scipy's BLAS buffer"),
        pytest.param("notchwise.running", 225, "run examples/history.toml --out {}", id="loading numba"),
    ],
)
def test_no_memory_for_a_native_library_is_no_hang(request, tmp_path, monkeypatch, loaded, megabytes, arguments):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")
    monkeypatch.chdir(request.config.rootpath)
    done = command(memory_limit(loaded, megabytes), *(word.format(tmp_path) for word in arguments.split()))
    assert done.returncode == 1 and done.stderr.startswith("error: out of memory") and done.stderr.count("\n") == 1


@pytest.mark.skipif(sys.platform != "linux", reason="limits the address space")
def test_a_history_too_long_for_the_memory_is_one_line(tmp_path):
    (tmp_path / "load.csv").write_text("100\n-100\n" * 3_000_000)
    (tmp_path / "case.toml").write_text('geometry = {shape = "known-kt", kt = 2}\nload.tension.history = "load.csv"')
    limit = memory_limit("notchwise.running, notchwise.files.histories", 40)
    done = command(limit, "run", tmp_path / "case.toml")
    assert done.returncode == 1 and done.stderr.startswith("error: out of memory") and done.stderr.count("\n") == 1


@pytest.mark.parametrize(
    ("module", "raised"),
    [("click", "KeyboardInterrupt"), ("numpy", "ImportError('numpy failed') from KeyboardInterrupt()")],
)
def test_ctrl_c_during_start_up_prints_nothing(module, raised):
    interrupt = f"""
import sys
class Finder:
    def find_spec(name, *_):
        if name == {module!r}:
            raise {raised}
sys.meta_path.insert(0, Finder)
"""
    done = command(interrupt, "kt", "plate-hole", "--width", "25", "--radius", "4")
    assert (done.returncode, done.stderr) == (130, "")
