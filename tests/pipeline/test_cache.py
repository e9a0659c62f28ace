"""The cache on disk."""

import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import notchwise
from notchwise import Stresses
from notchwise.geometries import BarHole, BarShoulder, PlateHole
from notchwise.pipeline.evaluation import evaluate
from notchwise.pipeline.inputs.case import open_case, parse_case
from notchwise.pipeline.models import cache
from notchwise.pipeline.models import cached_solve as solutions
from notchwise.postprocess.kt import shape_kt
from notchwise.solvers.limits import Settings
from notchwise.studies.cached_elastic import cached_elastic

HOLE = PlateHole(width=20, radius=3)


@pytest.fixture
def solved(tmp_path, monkeypatch):
    """The shapes that had to be solved, with an empty cache and nothing kept in memory."""
    shapes, real = [], solutions.solve_shape
    monkeypatch.setenv("NOTCHWISE_CACHE", str(tmp_path))
    monkeypatch.setattr(
        solutions, "solve_shape", lambda shape, *settings: shapes.append(shape) or real(shape, *settings)
    )
    monkeypatch.setattr(solutions, "_refinement", solutions._refinement.__wrapped__)
    return shapes


@pytest.mark.parametrize("shape", [HOLE, BarShoulder(diameter=30, depth=3, radius=2), BarHole(diameter=20, radius=3)])
def test_a_solution_comes_back_exactly(solved, shape):
    first, second = (solutions.cached_solve(shape, Settings(0.05, 0.3)) for _ in range(2))
    assert len(solved) == 1
    assert first.convergence() == second.convergence()
    first, second = Stresses(shape, first), Stresses(shape, second)
    assert first.kt("bending") == second.kt("bending")
    assert np.array_equal(first.profile().stress, second.profile().stress)


def test_the_key_holds_all_that_matters_and_not_the_scale(solved, monkeypatch):
    solutions.cached_solve(HOLE, Settings(None, 0.3))
    solutions.cached_solve(PlateHole(width=60, radius=9), Settings(None, 0.3))
    assert len(solved) == 1
    solutions.cached_solve(HOLE, Settings(0.01, 0.3))
    solutions.cached_solve(HOLE, Settings(None, 0.2))
    solutions.cached_solve(replace(HOLE, model="plane-strain"), Settings(None, 0.3))
    monkeypatch.setattr(cache, "PROGRAM", "another version")
    solutions.cached_solve(HOLE, Settings(None, 0.3))
    assert len(solved) == 5


def test_a_change_to_any_module_wherever_it_lies_changes_the_key(tmp_path):
    package = Path(notchwise.__file__).parent
    shutil.copytree(package, tmp_path, dirs_exist_ok=True, ignore=shutil.ignore_patterns("__pycache__"))
    digests = [cache.source_digest(tmp_path)]
    assert digests == [cache.PROGRAM]
    for path in "postprocess/hot_spot.py", "life/cycles/loading.py", "materials/library.toml", "solvers/new/room.py":
        (tmp_path / path).parent.mkdir(exist_ok=True)
        with (tmp_path / path).open("a") as file:
            file.write("# changed")
        digests.append(cache.source_digest(tmp_path))
    assert len(set(digests)) == 5


@pytest.mark.parametrize(
    "damage", [lambda data: b"", lambda data: data[:-9], lambda data: data[:-9] + b"12345678" + data[-1:]]
)
def test_a_damaged_entry_is_solved_again(solved, tmp_path, damage):
    expected = shape_kt(solutions.cached_solve(HOLE, Settings(None, 0.3)), "tension")
    (path,) = tmp_path.iterdir()
    path.write_bytes(damage(path.read_bytes()))
    assert [shape_kt(solutions.cached_solve(HOLE, Settings(None, 0.3)), "tension") for _ in range(2)] == [expected] * 2
    assert len(solved) == 2


@pytest.mark.parametrize("setting", ["off", "a-file/cache"])
def test_it_may_be_off_or_unwritable(solved, tmp_path, monkeypatch, setting):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a-file").touch()
    monkeypatch.setenv("NOTCHWISE_CACHE", setting)
    assert shape_kt(solutions.cached_solve(HOLE, Settings(None, 0.3)), "tension").gross == pytest.approx(
        3.36, rel=0.01
    )  # Howland
    assert [path.name for path in tmp_path.iterdir()] == ["a-file"]


def test_its_size_is_bounded_and_other_files_are_left(solved, tmp_path, monkeypatch):
    monkeypatch.setenv("NOTCHWISE_CACHE_SIZE", "0.1")
    (tmp_path / "mine.solved").write_text("mine")
    for number in range(40):
        cache.write_entry(cache.key_of(number), cache.Entry({}, {"zeros": np.zeros(1000)}))
    assert 50_000 < sum(path.stat().st_size for path in tmp_path.iterdir()) <= 100_000
    assert (tmp_path / "mine.solved").exists()


@pytest.mark.parametrize(
    ("geometry", "loads"),
    [
        ({"shape": "bar-groove", "diameter": 30, "depth": 3, "radius": 2}, ["bending", "torsion"]),
        ({"shape": "plate-hole", "width": 20, "radius": 1}, ["bending"]),  # its warning quotes a stress
    ],
)
def test_a_cached_hot_spot_gives_the_same_lives_and_warnings_at_another_load(solved, geometry, loads):
    for amplitude in (100, 150, 150):
        load = {"section": "net"} | {name: {"amplitude": amplitude} for name in loads}
        case = parse_case(*open_case({"geometry": geometry, "material": {"name": "Man-Ten hot rolled"}, "load": load}))
        quick, full = evaluate(case, cached_elastic(case)), evaluate(case)
        assert quick.warnings == full.warnings
        assert {name: life.repeats for name, life in quick.assessment.lives.items()} == {
            name: life.repeats for name, life in full.assessment.lives.items()
        }
    assert quick.elastic.solved is None and "critical-plane" in quick.assessment.lives
