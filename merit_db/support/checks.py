"""Checks on single values. Each returns the value in its plain Python type, or raises."""

import math
import re
from collections.abc import Collection, Mapping, Set
from numbers import Integral, Real

from merit_db.support.errors import InputError

# Enough to make 0.1 + 0.2 equal 0.3, and far too fine to move a value to a neighbour.
_DECIMALS = 12
_UNPRINTABLE = re.compile("[\\x00-\\x1f\\x7f-\\x9f\\u2028\\u2029\\ud800-\\udfff\\ufffe\\uffff]+")


def shown(value: object) -> str:
    """A value as a message quotes it."""
    text = f"{value:.12g}" if isinstance(value, float) else str(value)
    text = text if len(text) <= 60 else text[:57] + "..."
    return f'"{_UNPRINTABLE.sub(" ", text)}"' if isinstance(value, str) else text


def shown_rate(rate: float) -> str:
    return f"{shown(rate)} ({shown(rate * 100)}%)"


def plain_text(text: str) -> str:
    """The text on one line: control characters, such as a pasted line break, become spaces."""
    return _UNPRINTABLE.sub(" ", text).strip()


def number(field: str, value: object, example: str) -> float:
    if isinstance(value, Real) and not isinstance(value, bool):
        try:
            if math.isfinite(value):
                return round(float(value), _DECIMALS) + 0.0
        except OverflowError:
            pass
    raise InputError(field, f"`{field}` is {shown(value)}. Give a number, such as {example}.")


def probability(field: str, value: object, *, zero: bool = False, one: bool = False) -> float:
    """A number between 0 and 1; ``zero`` and ``one`` allow those ends."""
    checked = number(field, value, "0.4 or 40%")
    if 0 < checked < 1 or (zero and checked == 0) or (one and checked == 1):
        return checked
    allowed = f"{'at least' if zero else 'above'} 0 and {'at most' if one else 'below'} 1 (100%)"
    mend = "Give a value in that range."
    if 1 < checked < 100:
        mend = f"For a percentage, write {shown(checked)}% or {shown(checked / 100)}."
    raise InputError(field, f"`{field}` is {shown(checked)}, but must be {allowed}. {mend}")


def correlation(field: str, value: object) -> float:
    checked = number(field, value, "0.5")
    if not -1 < checked < 1:
        raise InputError(
            field, f"`{field}` is {shown(checked)}. Give a value above -1 and below 1, such as 0.5."
        )
    return checked


def whole(field: str, value: object, least: int, most: int, *, of: str = "") -> int:
    """A whole number in a range; ``of`` says whose it is, as in " for dose 2"."""
    if isinstance(value, Integral) and not isinstance(value, bool) and least <= int(value) <= most:
        return int(value)
    given = str(value) if isinstance(value, float) else shown(value)  # 2.0 must not read as 2
    raise InputError(
        field, f"`{field}` is {given}{of}. Give a whole number from {least} to {most:,}."
    )


def choice(field: str, value: object, allowed: tuple[str, ...]) -> None:
    if value not in allowed:
        raise InputError(field, f"`{field}` is {shown(value)}. Give one of: {', '.join(allowed)}.")


def flag(field: str, value: object) -> bool:
    if not isinstance(value, bool):
        raise InputError(field, f"`{field}` is {shown(value)}. Give true or false.")
    return value


def instance(field: str, value: object, kind: type) -> None:
    if not isinstance(value, kind):
        given, wanted = type(value).__name__, kind.__name__
        raise InputError(field, f"`{field}` has the type {given}. Give a merit_db.{wanted}.")


def sequence(field: str, value: object, example: str) -> tuple[object, ...]:
    if not isinstance(value, Collection) or isinstance(value, str | bytes | Mapping | Set):
        raise InputError(field, f"`{field}` is {shown(value)}. Give a list, such as {example}.")
    return tuple(value)
