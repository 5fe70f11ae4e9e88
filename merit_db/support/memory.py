"""Results of slow work, kept so that no thread does it a second time."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from contextvars import ContextVar, copy_context
from copy import copy
from dataclasses import dataclass, field
from typing import Any, TypeVar

from merit_db.support import progress

T = TypeVar("T")

_PULSE_SECONDS = 0.05
_may_work: ContextVar[bool] = ContextVar("may_work", default=True)


class _NotRememberedError(Exception):
    pass


def if_remembered(find: Callable[[], T]) -> T | None:
    """What ``find`` gives, or None as soon as it asks a ``Memory`` for something that it lacks."""
    token = _may_work.set(False)
    try:
        return find()
    except _NotRememberedError:
        return None
    finally:
        _may_work.reset(token)


@dataclass
class _UnderWay:
    step: progress.Step = field(default_factory=progress.Step)
    waiting: set[int] = field(default_factory=set)  # the other threads that want the result
    ended: threading.Event = field(default_factory=threading.Event)

    def run(self, work: Callable[[], T]) -> T:
        caller = copy_context()

        def notify(step: progress.Step) -> None:
            self.step = step
            try:
                caller.copy().run(progress.report, step.text, step.fraction)
            except BaseException:
                if not self.waiting:  # else they would have to start again
                    raise

        with progress.watch(notify):
            return work()

    def wait(self) -> None:
        """It shows the work's progress, and can be cancelled."""
        self.waiting.add(threading.get_ident())
        try:
            while not self.ended.wait(_PULSE_SECONDS):
                progress.report(self.step.text, self.step.fraction)
        finally:
            self.waiting.remove(threading.get_ident())


class Memory:
    """The ``size`` results that were used last. Work that is cut short leaves nothing.

    ``refusals`` are the errors that the same work would raise again, and so count as results.
    """

    def __init__(self, size: int, refusals: tuple[type[Exception], ...] = ()) -> None:
        self._size, self._refusals = size, refusals
        self._kept: OrderedDict[Hashable, Any] = OrderedDict()
        self._under_way: dict[Hashable, _UnderWay] = {}
        self._lock = threading.Lock()

    def once(self, key: Hashable, work: Callable[[], T]) -> T:
        """The result that is kept, or that of a thread which is at it, or else that of ``work``."""
        own = _UnderWay()
        while True:
            with self._lock:
                if key in self._kept:
                    self._kept.move_to_end(key)
                    result: T = self._kept[key]
                    if isinstance(result, Exception):
                        raise copy(result)
                    return result
                if not _may_work.get():
                    raise _NotRememberedError
                under_way = self._under_way.setdefault(key, own)
            if under_way is own:
                return self._work(key, own, work)
            under_way.wait()

    def _work(self, key: Hashable, under_way: _UnderWay, work: Callable[[], T]) -> T:
        try:
            result = under_way.run(work)
        except self._refusals as error:
            self._keep(key, copy(error))  # without the traceback, which holds the work's arrays
            raise
        else:
            self._keep(key, result)
            return result
        finally:
            with self._lock:
                del self._under_way[key]
            under_way.ended.set()

    def _keep(self, key: Hashable, result: object) -> None:
        with self._lock:
            self._kept[key] = result
            if len(self._kept) > self._size:
                self._kept.popitem(last=False)

    def cache_clear(self) -> None:
        with self._lock:
            self._kept.clear()
