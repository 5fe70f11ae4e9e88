"""What the library raises. Messages name inputs in backticks, for each front end to rename."""

import re
from collections.abc import Callable

_FIELD_NAME = re.compile(r"`([a-z][a-z_0-9]*)`")


def rename_fields(message: str, name_of: Callable[[str], str]) -> str:
    """Replace each `field` in a message by its option name or its label."""
    return _FIELD_NAME.sub(lambda match: name_of(match[1]), message)


def as_text(words: str) -> str:
    """A user's words inside a message, where a backtick would mark the name of an input."""
    return words.replace("`", "'")


def split_at_fields(message: str) -> list[str]:
    """Text and field names by turns, starting and ending with text."""
    return _FIELD_NAME.split(message)


class MeritError(Exception):
    """A problem whose message is written for the user. The base of the library's errors.

    Attributes
    ----------
    args : tuple
        Ends with the message, which ``str`` gives too. It names inputs in backticks.
    """


class InputError(MeritError, ValueError):
    """Bad input. The message gives the value and the fix.

    Attributes
    ----------
    field : str
        The input at fault.
    """

    def __init__(self, field: str, message: str) -> None:
        super().__init__(field, message)
        self.field = field

    def __str__(self) -> str:
        return str(self.args[1])


class TooLargeError(InputError):
    """A request is past the limit on exact computation."""


class NoDesignError(MeritError):
    """The inputs are valid, but no design meets the targets.

    Attributes
    ----------
    args : tuple
        The message, which says what to relax.
    """


class WriteError(MeritError):
    """A file could not be written. Whatever was there before is unchanged."""

    @property
    def problem(self) -> str:
        """For a caller that has changed other files, and says so itself."""
        return str(self.args[0])

    def __str__(self) -> str:
        return f"{self.problem} Nothing was changed."


def explained(error: BaseException) -> MeritError | None:
    """What the user is told of an error. Nothing if it is a fault of the program.

    The error for a lack of memory is a new one, whose traceback keeps no tables alive.
    """
    if isinstance(error, MemoryError):
        return MeritError(
            "The computer ran out of memory. This can take up to 1 GB: close other programs, and "
            "try again."
        )
    return error if isinstance(error, MeritError) else None


class DatabaseWarning(UserWarning):
    """The database cannot be used, so the answer is computed live.

    Attributes
    ----------
    args : tuple
        The message, which names the file and its fault.
    """
