"""Reading what people type into the values that the library takes."""

import math
import re
from fractions import Fraction

from merit_db.support import checks
from merit_db.support.errors import InputError

_DECIMAL = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,3})?", re.ASCII | re.IGNORECASE)


def _tidy(text: str) -> str:
    return text.strip().replace("\N{MINUS SIGN}", "-")


def _decimal(field: str, typed: str, digits: str, example: str) -> float:
    digits = _tidy(digits).replace(",", ".")
    if not _DECIMAL.fullmatch(digits):
        given = checks.shown(typed) if typed.strip() else "empty"
        raise InputError(field, f"`{field}` is {given}. Give a number, such as {example}.")
    return checks.number(field, float(digits), example)


def number(field: str, text: str) -> float:
    return _decimal(field, text, text, "0.5")


def percentage(field: str, text: str) -> float:
    """A percentage, with or without its sign, as a proportion."""
    percent = _decimal(field, text, text.strip().removesuffix("%"), "40%")
    if not 0 <= percent <= 100:
        raise InputError(
            field, f"`{field}` is {checks.shown(percent)}%. Give a percentage between 0 and 100."
        )
    return percent / 100


def rate(field: str, text: str) -> float:
    """0.4, 0,4 or 40%."""
    if text.strip().endswith("%"):
        return percentage(field, text)
    return _decimal(field, text, text, "0.4 or 40%")


def whole(field: str, text: str, of: str = "") -> int:
    if not re.fullmatch(r"[+-]?\d{1,12}", _tidy(text), re.ASCII):
        given = checks.shown(text) if text.strip() else "empty"
        raise InputError(field, f"`{field}` is {given}{of}. Give a whole number.")
    return int(_tidy(text))


def items(text: str) -> list[str]:
    """In a list the comma only separates."""
    return [item.strip() for item in text.split(",")] if text.strip() else []


def counts(field: str, text: str) -> tuple[int, ...]:
    """A whole number for each dose."""
    return tuple(whole(field, x, f" for dose {dose}") for dose, x in enumerate(items(text), 1))


_SHARE = re.compile(r"\d{1,6}(\.\d{1,6})?")
_FIX = "Give a share above 0 for each dose, lowest first, such as 2:1."


def ratio_text(ratio: tuple[int, ...]) -> str:
    return ":".join(map(str, ratio))


def lowest_terms(shares: tuple[int, ...]) -> tuple[int, ...]:
    return tuple(share // math.gcd(*shares) for share in shares)


def read_ratio(field: str, value: object) -> tuple[int, ...]:
    """From "3:2", "1.5:1" or (6, 4), to (3, 2)."""
    parts = value.split(":") if isinstance(value, str) else checks.sequence(field, value, "[2, 1]")
    texts = [str(part).strip() for part in parts]
    given = checks.shown(":".join(texts))
    if len(texts) < 2 or not all(_SHARE.fullmatch(text) for text in texts):
        raise InputError(field, f"`{field}` is {given}, which is not a ratio. {_FIX}")
    shares = [Fraction(text) for text in texts]
    if 0 in shares:
        dose = shares.index(min(shares)) + 1
        raise InputError(field, f"`{field}` is {given}, which has a zero for dose {dose}. {_FIX}")
    scale = math.lcm(*(share.denominator for share in shares))
    return lowest_terms(tuple(int(share * scale) for share in shares))
