import threading
import time

import pytest

from notchwise.core import threads
from notchwise.core.threads import in_threads


@pytest.fixture(autouse=True)
def three_cores(monkeypatch):
    monkeypatch.setattr(threads, "usable_cores", lambda: 3)
    monkeypatch.delenv("NUMBA_NUM_THREADS", raising=False)


def _threads_used():
    def note(_):
        time.sleep(0.002)
        return threading.get_ident()

    return {each for row in in_threads(lambda _: in_threads(note, range(5)), range(5)) for each in row}


def test_nested_calls_keep_their_order():
    table = in_threads(lambda tens: in_threads(lambda ones: 10 * tens + ones, range(10)), range(8))
    assert [number for row in table for number in row] == list(range(80))


def test_every_core_works_at_once_and_there_are_no_more_threads():
    meeting = threading.Barrier(3, timeout=30)
    assert sorted(in_threads(lambda _: meeting.wait(), range(3))) == [0, 1, 2]
    assert len(_threads_used()) <= 3


def test_a_worker_of_a_study_keeps_to_its_own_thread(monkeypatch):
    monkeypatch.setenv("NUMBA_NUM_THREADS", "1")
    assert _threads_used() == {threading.get_ident()}


def test_an_interrupt_stops_the_nested_work_of_other_threads():
    started, done = threading.Event(), []

    def step(number):
        started.set()
        time.sleep(0.002)
        done.append(number)

    def job(_):
        if threading.current_thread() is threading.main_thread():
            assert started.wait(30)
            raise KeyboardInterrupt
        in_threads(step, range(5000))

    with pytest.raises(KeyboardInterrupt):
        in_threads(job, range(3))
    assert len(done) < 2500
    assert in_threads(abs, [-1, -2]) == [1, 2]
