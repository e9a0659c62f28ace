"""Stages speak only once a job has been slow. The tests turn the clock by hand."""

import logging
import queue

import pytest

import notchwise
from notchwise.core import progress
from notchwise.core.progress import PROGRESS, report, stage


@pytest.fixture
def said(caplog):
    caplog.set_level(logging.INFO, PROGRESS.name)
    return lambda: caplog.messages


def tick():
    """As the watching thread does after each interval."""
    progress._job.speak()


def test_a_quick_job_is_silent_and_leaves_no_thread(said):
    with stage("running"), stage("solving"):
        watcher = progress._job.watcher
        assert watcher.is_alive()
    watcher.join(60)
    assert not said() and not watcher.is_alive()


def test_the_innermost_stage_speaks_once_in_each_job(said):
    for _ in range(2):
        with stage("running"):
            with stage("quick"):
                pass
            with stage("solving"):
                with stage("compiling"):
                    tick()
                    tick()
                tick()
            tick()
    assert said() == ["compiling", "solving"] * 2


def test_only_the_latest_report_of_a_stage_that_is_still_open_is_logged(said):
    report("of no job")
    with stage("searching"):
        report("trial 1")
        report("trial 2")
        with stage("solving"):
            report("over and done with")
        tick()
        report("trial 3")
        with stage("solving"):
            report("half")
            tick()
            tick()
    assert said() == ["trial 2", "trial 3; half", "solving"]


def test_a_stage_that_fails_is_closed(said):
    with stage("running"):
        with pytest.raises(ZeroDivisionError), stage("solving"):
            raise ZeroDivisionError
        tick()
    assert said() == ["running"]


def test_a_stage_speaks_while_its_own_thread_is_blocked(said, monkeypatch):
    heard = queue.Queue()
    monkeypatch.setattr(progress, "INTERVAL", 0.001)
    monkeypatch.setattr(PROGRESS, "info", heard.put)
    with stage("solving"):
        assert heard.get(timeout=60) == "solving"


def test_with_no_listener_there_is_no_thread(monkeypatch):
    monkeypatch.setattr(progress, "_Job", None)
    with stage("solving"):
        pass


@pytest.fixture
def slow_machine(monkeypatch):
    """The clock ticks in every stage."""
    begin = progress._Job.begin

    def begin_and_tick(job, *arguments):
        begin(job, *arguments)
        job.speak()

    monkeypatch.setattr(progress._Job, "begin", begin_and_tick)


def test_the_stages_of_a_run(said, slow_machine, tmp_path):
    (tmp_path / "load.csv").write_text("stress [MPa]\n100\n-100\n")
    case = {
        "geometry": {"shape": "plate-hole", "width": 25, "radius": 3.21},
        "material": {"name": "42CrMo4", "effective_diameter": 20},
        "load": {"section": "net", "tension": {"history": str(tmp_path / "load.csv")}},
        "analysis": {"methods": ["total-life"]},
        "safety": {},
    }
    notchwise.run(case)
    stages = ["reading a load history", "meshing and solving", "checking the safety", "finding the life by total-life"]
    assert [phrase for phrase in said() if phrase in stages] == stages


def test_compiling_is_a_stage(said, slow_machine):
    from notchwise.core.compiled import COMPILING, compiled

    source = {}
    exec("def one(): return 1", source)  # with no file, it cannot be cached
    assert compiled()(source["one"])() == 1
    assert said() == [COMPILING]
