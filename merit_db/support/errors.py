"""What the library raises. Messages name inputs in backticks, for each front end to rename."""

import re
from collections.abc import Callable

_FIELD_NAME = re.compile(r"`([a-z][a-z_0-9]*)`")


def rename_fields(message: str, name_of: Callable[[str], str]) -> str:
    """Replace each `field` in a message by its option name or its label."""
    return _FIELD_NAME.sub(lambda match: name_of(match[1]), message)


class MeritError(Exception):
    """A problem whose message is written for the user."""


class InputError(MeritError, ValueError):
    """Bad input. ``field`` is the input at fault; the message gives its value and the fix."""

    def __init__(self, field: str, message: str) -> None:
        super().__init__(field, message)
        self.field = field

    def __str__(self) -> str:
        return str(self.args[1])


class NoDesignError(MeritError):
    """The inputs are valid, but no design meets the targets."""


class WriteError(MeritError):
    """A file could not be written. Whatever was there before is unchanged."""


class DatabaseWarning(UserWarning):
    """The database cannot be used, so the answer is computed live."""
