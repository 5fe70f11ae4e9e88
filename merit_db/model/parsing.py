"""Reading what people type into the values that the library takes."""

import re
from collections.abc import Callable

from merit_db.model.inputs import Scenario
from merit_db.model.schedule import read_schedule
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


def scenario(text: str) -> Scenario:
    """Toxicity/efficacy for each dose, as in 0.15/0.25,0.30/0.45."""
    pairs = [item.split("/") for item in items(text)]
    if not pairs or any(len(pair) != 2 for pair in pairs):
        raise InputError(
            "scenario",
            f"`scenario` is {checks.shown(text)}. Give toxicity/efficacy for each dose, with "
            "decimal points, such as 0.15/0.25,0.30/0.45.",
        )
    toxicity, efficacy = (
        tuple(rate("scenario", x) for x in side) for side in zip(*pairs, strict=True)
    )
    return Scenario(toxicity, efficacy)


def scenario_in_percent(text: str) -> Scenario:
    """As in 15/25; 30/45. With semicolons between the doses, a comma is a decimal mark."""
    pairs = [item.split("/") for item in text.split(";" if ";" in text else ",") if item.strip()]
    if not pairs or any(len(pair) != 2 for pair in pairs):
        raise InputError(
            "scenario",
            f"`scenario` is {checks.shown(text)}. Give toxicity/response in percent for each dose, "
            "such as 15/25; 30/45.",
        )
    rates = [[percentage("scenario", rate) for rate in pair] for pair in pairs]
    if 0 < max(map(max, rates)) < 0.01:
        raise InputError(
            "scenario", f"`scenario` is {checks.shown(text)}, all under 1%. For 25%, write 25."
        )
    return Scenario(*zip(*rates, strict=True))


def _power_type(field: str, text: str) -> int:
    return {"I": 1, "II": 2}.get(text.strip().upper()) or whole(field, text)


_READERS: dict[str, Callable[[str, str], object]] = {
    "doses": whole,
    "power_type": _power_type,
    "rho": number,
    "pooling": lambda _, text: text.strip().lower(),
    "tox_looks": lambda field, text: read_schedule(field, items(text)),
    "eff_looks": lambda field, text: read_schedule(field, items(text)),
    "prior": lambda field, text: tuple(number(field, item) for item in items(text)),
}


def input_value(field: str, text: str) -> object:
    """The value of one field of ``Inputs``."""
    return _READERS.get(field, rate)(field, text)
