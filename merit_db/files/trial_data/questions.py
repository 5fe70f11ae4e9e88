"""All of a file's open questions at once, found by reading on with a likely answer to each."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from merit_db.files.trial_data.cells import quoted
from merit_db.files.trial_data.data_options import DataOptions
from merit_db.files.trial_data.formats.opening import Data
from merit_db.model.trial.reading import CONDITION_FIELDS
from merit_db.support.errors import InputError

Result = TypeVar("Result")

_MOST_READS = 20
# Each further read takes as long as the first.
_MOST_BYTES, _MOST_ROWS = 10 * 2**20, 50_000
# Any answer to these lets the reading go on.
_LIKELY: dict[str, object] = {
    "tox_blank": "exclude",
    "eff_blank": "exclude",
    "eff_rule": "any",
}


class Question(InputError):
    """``likely`` has options that would settle it. They never give any counts."""

    likely: Mapping[str, Any] = {}


def with_likely(error: InputError, **options: Any) -> Question:
    question = Question(error.field, str(error))
    question.likely = options
    return question


def reworded(error: InputError, field: str, message: str) -> InputError:
    return with_likely(InputError(field, message), **getattr(error, "likely", {}))


class Questions(InputError):
    """Several, of which none waits for another's answer."""

    def __init__(self, errors: list[InputError]) -> None:
        super().__init__(errors[0].field, str(errors[0]))
        self.errors = errors


def _each(error: InputError) -> list[InputError]:
    return error.errors if isinstance(error, Questions) else [error]


def asks_for(error: InputError, field: str) -> bool:
    return any(one.field == field for one in _each(error))


class Independent:
    """Steps that go on although one of them has a question."""

    def __init__(self) -> None:
        self._errors: list[InputError] = []

    @contextmanager
    def step(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self._errors.append(error)

    def raise_any(self) -> None:
        if self._errors:
            raise Questions(self._errors)


def _are_small(files: Iterable[Data | None]) -> bool:
    for file in (x for x in files if x is not None):
        with suppress(OSError, ValueError):
            if not isinstance(file, str | os.PathLike):
                if len(file) > _MOST_ROWS:  # type: ignore[arg-type]
                    return False
            elif Path(file).stat().st_size > _MOST_BYTES:
                return False
    return True


def _answered(options: DataOptions, error: InputError) -> DataOptions:
    likely = dict(getattr(error, "likely", {}))
    if not likely and error.field in _LIKELY and not getattr(options, error.field):
        likely = {error.field: _LIKELY[error.field]}
    for name in likely.keys() & set(CONDITION_FIELDS):
        likely[name] = tuple(dict.fromkeys((*getattr(options, name), *likely[name])))
    with suppress(InputError):
        return replace(options, **likely)
    return options


def _changed(before: DataOptions, after: DataOptions) -> bool:
    """By identity first, as a data frame has no plain equality."""
    return any(
        x is not y and x != y
        for x, y in zip(vars(before).values(), vars(after).values(), strict=True)
    )


def _is_about_a_guess(error: InputError, given: DataOptions, tried: DataOptions) -> bool:
    """Whether it blames an option or quotes a test that the user never gave."""
    tests = (
        x for name in CONDITION_FIELDS for x in getattr(tried, name)[len(getattr(given, name)) :]
    )
    ours, theirs = (getattr(x, error.field, None) for x in (tried, given))
    is_guessed = ours is not theirs and ours != theirs
    return is_guessed or any(quoted(test) in str(error) for test in tests)


def asking_all(read: Callable[[DataOptions], Result], path: Data, options: DataOptions) -> Result:
    """The result of ``read``, or one error with every question that it would come to."""
    settled: list[InputError] = []
    unsettled: list[InputError] = []
    given = options
    for _ in range(_MOST_READS if _are_small([path, options.tox_data, options.eff_data]) else 1):
        try:
            result = read(options)
        except InputError as error:
            errors = _each(error)
        else:
            if not settled:
                return result
            unsettled = []
            break
        before, unsettled = options, []
        for one in errors:
            earlier, options = options, _answered(options, one)
            if _changed(earlier, options):
                settled.append(one)
            elif not _is_about_a_guess(one, given, before):
                unsettled.append(one)
        if not _changed(before, options):
            break
    raise _together([*settled, *unsettled])


def _together(errors: list[InputError]) -> InputError:
    messages = list(dict.fromkeys(map(str, errors)))
    if len(messages) == 1:
        return InputError(errors[0].field, messages[0])
    numbered = (f"{number}. {message}" for number, message in enumerate(messages, 1))
    opening = f"There are {len(messages)} things to settle. Later ones may depend on the earlier."
    return InputError(errors[0].field, "\n".join([opening, *numbered]))
