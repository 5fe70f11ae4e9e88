"""Printing, progress and the exit status."""

import json
import shutil
import sys
import time
import warnings
from collections.abc import Callable, Container, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

import typer

from merit_db.model.fields import option_of
from merit_db.model.values.notes import Note
from merit_db.report.content.words.blocks import Block, Brief, Paragraph
from merit_db.report.render.text import to_text
from merit_db.support import progress
from merit_db.support.errors import (
    DatabaseWarning,
    InputError,
    MeritError,
    WriteError,
    explained,
    rename_fields,
)

_QUIET_SECONDS = 0.5


class OutputError(MeritError):
    """Standard output takes nothing more."""

    def __str__(self) -> str:
        return f"The output could not be written: {self.args[0]}."


def abandon_output() -> None:
    """Python would try again at its exit, and fail with a report of its own."""
    sys.stdout = None


def survive_any_encoding() -> None:
    """A legacy console shows an escape for a character it lacks, instead of failing."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")


class _StatusLine:
    """One line on a terminal that appears only if the work takes a while."""

    def __init__(self) -> None:
        self._due = time.monotonic() + _QUIET_SECONDS
        self._length = 0

    def restart(self) -> None:
        self.clear()
        self._due = time.monotonic() + _QUIET_SECONDS

    def show(self, step: progress.Step) -> None:
        if time.monotonic() < self._due or not (sys.stderr and sys.stderr.isatty()):
            return
        self._due = time.monotonic() + 0.1
        line = f"{step.text} (Ctrl-C stops)"
        if step.fraction is not None:
            line = f"[{'#' * int(20 * step.fraction):-<20}] {line}"
        line = line[: shutil.get_terminal_size().columns - 1]
        print("\r" + line.ljust(self._length), end="", file=sys.stderr, flush=True)
        self._length = len(line)

    def clear(self) -> None:
        if self._length:
            print("\r" + " " * self._length + "\r", end="", file=sys.stderr, flush=True)
            self._length = 0


_status = _StatusLine()
_warned: set[str] = set()
_changes: list[str] = []


def tell(message: str) -> None:
    """A message on standard error, with inputs named as options."""
    _status.clear()
    if sys.stderr:
        with suppress(OSError):  # nowhere is left to say so
            print(rename_fields(message, option_of), file=sys.stderr, flush=True)


def warn(*messages: Note | str) -> None:
    """Each is given once in a command, however often it comes up."""
    for message in map(str, messages):
        if message not in _warned:
            _warned.add(message)
            tell(f"Warning: {message}")


def changed(sentence: str) -> None:
    """A file was written. That is said last, whether the command then ends well or not."""
    _changes.append(sentence)


def write(text: str) -> None:
    _status.clear()
    if sys.stdout is None:
        raise OutputError("it is closed")
    try:
        print(text, flush=True)
    except OSError as error:
        raise OutputError(error.strerror) from error


def width() -> int:
    columns = shutil.get_terminal_size().columns if sys.stdout and sys.stdout.isatty() else 80
    return max(60, min(columns - 1, 100))


def show(blocks: Sequence[Block], *, compact: bool = False) -> None:
    write(to_text(blocks, width(), compact=compact))


def show_answer(blocks: Sequence[Block], *, compact: bool = True) -> None:
    """More will follow."""
    show(blocks, compact=compact)
    write("")


def show_brief(
    brief: Brief,
    details: str,
    warnings: Sequence[Note] = (),
    then: Callable[[], Sequence[Block]] | None = None,
) -> None:
    """``details`` says what is left out. ``warnings`` go to standard error, under the answer.

    ``then`` is slow work, whose blocks follow the figures.
    """
    if opening := [*brief.answer, *brief.cautions]:
        show_answer(opening)
    warn(*warnings)
    if then:
        show_answer(brief.figures)
    last = then() if then else brief.figures
    show([*last, Paragraph(f"Add --details for {details}.", tone="note")], compact=True)


def show_json(result: dict[str, Any]) -> None:
    write(json.dumps(result, indent=2))


def show_result(given: Container[str], result: dict[str, Any], blocks: Sequence[Block]) -> None:
    if "json" in given:
        show_json(result)
    else:
        show(blocks)


def _with_changes(ending: str) -> str:
    return f"{ending} This was done all the same: {' '.join(_changes)}" if _changes else ending


@contextmanager
def reporting(interrupted: str = "Stopped.") -> Iterator[None]:
    """Show progress and warnings, and turn each expected failure into a message and a status."""

    def show_warning(message: Warning | str, *_: object, **__: object) -> None:
        warn(str(message))

    _warned.clear()
    _changes.clear()
    _status.restart()
    try:
        with warnings.catch_warnings(), progress.watch(_status.show):
            warnings.simplefilter("always", DatabaseWarning)
            warnings.showwarning = show_warning
            yield
    except Exception as failure:
        if (error := explained(failure)) is None:
            raise
        if isinstance(error, OutputError):
            abandon_output()
        problem = error.problem if _changes and isinstance(error, WriteError) else error
        tell(_with_changes(f"Error: {problem}"))
        raise typer.Exit(2 if isinstance(error, InputError) else 1) from None
    except KeyboardInterrupt:
        tell(_with_changes(interrupted))
        raise typer.Exit(130) from None
    else:
        for sentence in _changes:
            tell(sentence)
    finally:
        _status.clear()
