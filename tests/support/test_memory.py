import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from merit_db.support import progress
from merit_db.support.errors import TooLargeError
from merit_db.support.memory import Memory, if_remembered


class Cancel(BaseException):
    pass


def cancel(_step):
    raise Cancel


def test_it_forgets_what_was_used_longest_ago():
    memory, done = Memory(2), []
    for key in "abacab":
        memory.once(key, lambda key=key: done.append(key))
    assert done == list("abcb")


def test_cancelled_work_leaves_nothing_and_a_glance_starts_none():
    memory = Memory(2)
    with pytest.raises(Cancel), progress.watch(cancel):
        memory.once("a", progress.pulse)
    assert if_remembered(lambda: memory.once("a", lambda: 1)) is None
    assert memory.once("a", lambda: 2) == 2
    assert if_remembered(lambda: memory.once("a", lambda: 3)) == 2


def test_a_refusal_is_remembered_and_another_error_is_not():
    def refuse():
        raise TooLargeError("doses", "Too many.")

    memory = Memory(2, refusals=(TooLargeError,))
    for work in (refuse, lambda: 1):
        with pytest.raises(TooLargeError, match="Too many"):
            memory.once("a", work)
    with pytest.raises(ZeroDivisionError):
        memory.once("b", lambda: 1 / 0)
    assert memory.once("b", lambda: 1) == 1


def test_work_that_another_thread_awaits_outlives_its_own_cancelling():
    memory, started, awaited = Memory(2), threading.Event(), threading.Event()

    def slow():
        started.set()
        assert awaited.wait(60)
        progress.pulse()
        return "first"

    def ask(notify, work):
        with progress.watch(notify):
            return memory.once("a", work)

    with ThreadPoolExecutor() as pool:
        pool.submit(ask, cancel, slow)
        assert started.wait(60)
        with pytest.raises(Cancel):
            ask(cancel, lambda: "impatient")
        assert ask(lambda _step: awaited.set(), lambda: "second") == "first"
