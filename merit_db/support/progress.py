"""Progress and cancellation for long computations, without a parameter on every function."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass


@dataclass(frozen=True)
class Step:
    """What is being done, and the share of it that is finished, where that is known."""

    text: str = "Computing"
    fraction: float | None = None


@dataclass
class _Watcher:
    notify: Callable[[Step], None]
    step: Step


_watcher: ContextVar[_Watcher | None] = ContextVar("watcher", default=None)


@contextmanager
def watch(notify: Callable[[Step], None]) -> Iterator[None]:
    """Call ``notify`` often while this thread computes. It cancels the work by raising."""
    token = _watcher.set(_Watcher(notify, Step()))
    try:
        yield
    finally:
        _watcher.reset(token)


def report(text: str, fraction: float | None = None) -> None:
    """Tell the watcher about a new step."""
    if watcher := _watcher.get():
        watcher.step = Step(text, fraction)
        watcher.notify(watcher.step)


def pulse() -> None:
    """Repeat the current step, so that a long one can be cancelled."""
    if watcher := _watcher.get():
        watcher.notify(watcher.step)


@contextmanager
def step(text: str, fraction: float) -> Iterator[None]:
    """Show the work inside as one step, whatever steps it reports itself."""
    outer = _watcher.get()
    if outer is None:
        yield
        return
    report(text, fraction)
    with watch(lambda _inner: outer.notify(outer.step)):
        yield
