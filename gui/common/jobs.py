"""Work off the main thread. In each channel only the newest job can report back."""

import threading
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Qt, Signal

from merit_db.support import progress
from merit_db.support.errors import MeritError, explained

T = TypeVar("T")


class CancelledError(MeritError):
    """Given to a job's ``failed`` when the user cancels it."""

    def __init__(self) -> None:
        super().__init__("Cancelled.")


class _Abandoned(BaseException):
    """Unwinds a worker. It is no Exception, so that nothing on the way swallows it."""


@dataclass(eq=False)
class _Job:
    channel: str
    text: str
    succeeded: Callable[[Any], None]
    failed: Callable[[MeritError], None]
    each: Callable[[Any], None] | None = None
    aim: object = None
    abandoned: threading.Event = field(default_factory=threading.Event)


class Jobs(QObject):
    stepped = Signal(object)
    busy_changed = Signal(bool)
    crashed = Signal(object)
    _gave = Signal(object, object)
    _ended = Signal(object, object, object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._current: dict[str, _Job] = {}
        self._threads: list[threading.Thread] = []
        self._closed = False
        self._gave.connect(self._deliver_part, Qt.ConnectionType.QueuedConnection)
        self._ended.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    @property
    def busy(self) -> bool:
        return bool(self._current)

    @property
    def channels(self) -> list[str]:
        return list(self._current)

    def start(
        self,
        channel: str,
        text: str,
        work: Callable[[], T],
        succeeded: Callable[[T], None],
        failed: Callable[[MeritError], None],
        aim: object = None,
    ) -> None:
        """``work`` must touch no widget. The two callbacks run on the main thread.

        If the channel's job has the same ``aim``, it goes on, and reports to these callbacks.
        """
        if aim is not None and (job := self._current.get(channel)) and job.aim == aim:
            job.succeeded, job.failed = succeeded, failed
        else:
            self._launch(_Job(channel, text, succeeded, failed, aim=aim), work)

    def stream(
        self,
        channel: str,
        text: str,
        work: Callable[[], Iterable[T]],
        each: Callable[[T], None],
        failed: Callable[[MeritError], None],
    ) -> None:
        """For work whose results come one at a time."""
        job = _Job(channel, text, lambda _: None, failed, each)

        def give_each() -> None:
            for part in work():
                if job.abandoned.is_set():
                    return
                self._gave.emit(job, part)

        self._launch(job, give_each)

    def _launch(self, job: _Job, work: Callable[[], object]) -> None:
        if self._closed:
            return
        self.drop(job.channel)
        self._current[job.channel] = job
        thread = threading.Thread(target=self._run, args=(job, work), daemon=True)
        self._threads = [*(x for x in self._threads if x.is_alive()), thread]
        self.busy_changed.emit(True)
        self.stepped.emit(progress.Step(job.text))
        thread.start()

    def drop(self, channel: str) -> None:
        """Forget a job whose result is no longer wanted."""
        if job := self._current.pop(channel, None):
            job.abandoned.set()
            self.busy_changed.emit(self.busy)

    def cancel_all(self) -> None:
        for job in list(self._current.values()):
            self.drop(job.channel)
            job.failed(CancelledError())

    def close(self) -> None:
        self._closed = True
        for channel in list(self._current):
            self.drop(channel)
        for thread in self._threads:
            thread.join()

    def _run(self, job: _Job, work: Callable[[], object]) -> None:
        due = 0.0

        def notify(step: progress.Step) -> None:
            nonlocal due
            if job.abandoned.is_set():
                raise _Abandoned
            if time.monotonic() > due:
                due = time.monotonic() + 0.1
                detail = (
                    "" if step == progress.Step() else f": {step.text[0].lower()}{step.text[1:]}"
                )
                self.stepped.emit(progress.Step(job.text + detail, step.fraction))

        try:
            with progress.watch(notify):
                self._ended.emit(job, work(), None)
        except _Abandoned:
            pass
        except Exception as error:
            self._ended.emit(job, None, explained(error) or error)

    def _deliver_part(self, job: _Job, part: object) -> None:
        if self._current.get(job.channel) is job and job.each:
            job.each(part)

    def _deliver(self, job: _Job, result: object, error: Exception | None) -> None:
        if self._current.get(job.channel) is not job:
            return
        self.drop(job.channel)
        if error is None:
            job.succeeded(result)
        elif isinstance(error, MeritError):
            job.failed(error)
        else:
            job.failed(MeritError("An unexpected error stopped this."))
            self.crashed.emit(error)
