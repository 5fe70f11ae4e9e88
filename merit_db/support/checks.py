"""Checks on single values. Each returns the value in its plain Python type, or raises."""

import math
import os
import re
from collections.abc import Collection, Mapping, Set
from decimal import Decimal
from numbers import Integral, Real
from pathlib import Path
from typing import TypeVar

from merit_db.support.errors import InputError
from merit_db.support.wording import shortened

T = TypeVar("T")

# Enough to make 0.1 + 0.2 equal 0.3, and far too fine to move a value to a neighbour.
_DECIMALS = 12
_UNPRINTABLE = re.compile("[\\x00-\\x1f\\x7f-\\x9f\\u2028\\u2029\\ud800-\\udfff\\ufffe\\uffff]+")


def shown(value: object) -> str:
    """A value as a message quotes it."""
    text = f"{value:.12g}" if isinstance(value, float) else str(value)
    text = shortened(text, 60)
    return f'"{_UNPRINTABLE.sub(" ", text)}"' if isinstance(value, str) else text


def shown_rate(rate: float) -> str:
    return f"{shown(rate)} ({shown(rate * 100)}%)"


def decoded(text: str) -> str:
    """Under an ASCII locale, Python leaves the UTF-8 of arguments and file names as bytes."""
    try:
        return text.encode("utf-8", "surrogateescape").decode("utf-8")
    except UnicodeError:
        return text


def readable(field: str, text: str) -> str:
    if re.search("[\\ud800-\\udfff]", text := decoded(text)):
        raise InputError(
            field,
            f"`{field}` is {shown(text)}, with a character that could not be read. Set the "
            "terminal to UTF-8, or leave that character out.",
        )
    return text


def plain_text(text: str) -> str:
    """The text on one line: control characters, such as a pasted line break, become spaces."""
    return _UNPRINTABLE.sub(" ", decoded(text)).strip()


def typed(value: object) -> str:
    """A value of the wrong type as a message quotes it."""
    kind, text = type(value).__name__, shown(value)
    # The text of a table or of a result is long, and its start says nothing.
    is_brief = len(text) < 40 and "\n" not in text
    return f"{text}, of the type {kind}" if is_brief else f"of the type {kind}"


def _is_number(value: object) -> bool:
    return isinstance(value, Real | Decimal) and not isinstance(value, bool)


def _as_float(value: object) -> float:
    """NaN for anything but a finite number."""
    if not isinstance(value, Real | Decimal) or isinstance(value, bool):
        return math.nan
    try:
        # By way of its text, numpy's float32 of 0.1 is 0.1, and not 0.100000001.
        result = float(str(value)) if _is_numpy(value) else float(value)
    except (OverflowError, ValueError):
        return math.nan
    return result if math.isfinite(result) else math.nan


def _is_numpy(value: object) -> bool:
    """Told by name, as a lookup must not import numpy."""
    return type(value).__module__ == "numpy"


def _quoted(value: object) -> str:
    return shown(value) if _is_number(value) else typed(value)


def number(field: str, value: object, example: str) -> float:
    if math.isnan(result := _as_float(value)):
        raise InputError(field, f"`{field}` is {_quoted(value)}. Give a number, such as {example}.")
    return round(result, _DECIMALS) + 0.0


def probability(field: str, value: object, *, zero: bool = False, one: bool = False) -> float:
    """A number between 0 and 1; ``zero`` and ``one`` allow those ends."""
    checked = number(field, value, "0.4 or 40%")
    if 0 < checked < 1 or (zero and checked == 0) or (one and checked == 1):
        return checked
    allowed = f"{'at least' if zero else 'above'} 0 and {'at most' if one else 'below'} 1 (100%)"
    advice = "Give a value in that range."
    if 1 < checked < 100:
        advice = f"For a percentage, write {shown(checked)}% or {shown(checked / 100)}."
    raise InputError(field, f"`{field}` is {shown(checked)}, but must be {allowed}. {advice}")


def correlation(field: str, value: object) -> float:
    checked = number(field, value, "0.5")
    if not -1 < checked < 1:
        raise InputError(
            field, f"`{field}` is {shown(checked)}. Give a value above -1 and below 1, such as 0.5."
        )
    return checked


def as_whole(value: object) -> int | None:
    """46 for 46 and for 46.0, which is how pandas holds a column of counts that has a gap."""
    if isinstance(value, Integral) and not isinstance(value, bool):
        return int(value)
    real = _as_float(value)
    return int(real) if real.is_integer() else None


def whole(field: str, value: object, least: int, most: int, *, of: str = "") -> int:
    """A whole number in a range; ``of`` says whose it is, as in " for dose 2"."""
    count = as_whole(value)
    if count is not None and least <= count <= most:
        return count
    # All the digits of a float are given, so that 2.0000000000001 does not read as 2.
    given = str(value) if isinstance(value, float) else _quoted(value)
    raise InputError(
        field, f"`{field}` is {given}{of}. Give a whole number from {least} to {most:,}."
    )


def choice(field: str, value: object, allowed: tuple[T, ...]) -> T:
    if isinstance(value, str) and value in allowed:
        return next(option for option in allowed if option == value)
    given = shown(value) if isinstance(value, str) else typed(value)
    raise InputError(field, f"`{field}` is {given}. Give one of: {', '.join(map(str, allowed))}.")


def is_boolean(value: object) -> bool:
    """True of numpy's booleans too."""
    return isinstance(value, bool) or (_is_numpy(value) and type(value).__name__ == "bool")


def flag(field: str, value: object) -> bool:
    if is_boolean(value):
        return bool(value)
    raise InputError(field, f"`{field}` is {typed(value)}. Give true or false.")


def switch(field: str, value: object) -> bool:
    """A function's yes-or-no argument, for which 1, 0 and None do as well."""
    if value is None or as_whole(value) in (0, 1):
        return bool(value)
    return flag(field, value)


def wrong_type(field: str, value: object, wanted: str) -> InputError:
    return InputError(field, f"`{field}` has the type {type(value).__name__}. Give {wanted}.")


def instance(field: str, value: object, kind: type[T], wanted: str = "") -> T:
    """``wanted`` says what to give, where the name of the class would not."""
    if not isinstance(value, kind):
        package = "merit_db." if kind.__module__.startswith("merit_db") else ""
        raise wrong_type(field, value, wanted or f"a {package}{kind.__name__}")
    return value


def sequence(field: str, value: object, example: str) -> tuple[object, ...]:
    is_list = isinstance(value, Collection) and not isinstance(value, str | bytes | Mapping | Set)
    # A data frame would give its headers, and an array of no dimensions cannot be read at all.
    if isinstance(value, Collection) and is_list and getattr(value, "ndim", 1) == 1:
        return tuple(value)
    raise InputError(field, f"`{field}` is {typed(value)}. Give a list, such as {example}.")


def instances(field: str, value: object, kind: type[T]) -> tuple[T, ...]:
    items = sequence(field, value, f"[{kind.__name__}(...), {kind.__name__}(...)]")
    return tuple(instance(field, item, kind) for item in items)


def path(field: str, value: object) -> Path:
    if not isinstance(value, str | os.PathLike) or not isinstance(os.fspath(value), str):
        raise InputError(field, f"`{field}` is {typed(value)}. Give the name of a file.")
    if "\0" in os.fspath(value):
        raise InputError(field, f"`{field}` has a null character. Give the name of a file.")
    return Path(value)
