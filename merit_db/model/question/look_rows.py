"""Interim looks as the rows of a table: each has an endpoint, a time with its unit, and a count."""

import re
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from merit_db.model.question.inputs import Inputs
from merit_db.model.values import parsing
from merit_db.model.values.looks import LOOK_FIELDS, Every, Look
from merit_db.model.values.stopping import Reason
from merit_db.support import checks
from merit_db.support.errors import InputError

UNITS = {"percent": "% of arm", "patients": "patients", "every": "patients, repeated"}

_PERCENT = re.compile(r"(\d{1,9}(?:[.,]\d{1,15})?)(?: (\d{1,9}/[1-9]\d{0,17}))? ?%?", re.ASCII)


class LookRow(NamedTuple):
    """The time and the stopping count are as typed. No count leaves the stop to the cut-off."""

    reason: Reason
    time: str
    unit: str
    stop: str = ""


def _percent_text(share: Fraction) -> str:
    """Exactly: a third is "33 1/3"."""
    whole, rest = divmod(share * 100, 1)
    return f"{float(share * 100):.10g}" if 10**6 % rest.denominator == 0 else f"{whole} {rest}"


def _row(reason: Reason, look: Look, stop: str) -> LookRow:
    if isinstance(look, Every):
        return LookRow(reason, str(look.patients), "every", stop)
    if isinstance(look, Fraction):
        return LookRow(reason, _percent_text(look), "percent", stop)
    return LookRow(reason, str(look), "patients", stop)


def rows_of(inputs: Inputs) -> list[LookRow]:
    rows = []
    for reason, names in LOOK_FIELDS.items():
        looks, stops = getattr(inputs, names.looks), getattr(inputs, names.stops)
        for look, stop in zip(looks, stops or [""] * len(looks), strict=True):
            rows.append(_row(reason, look, str(stop)))
    return rows


def _look(row: LookRow) -> Look:
    field, time = LOOK_FIELDS[row.reason].looks, row.time.strip()
    start = f"The time of a {row.reason} look is {checks.shown(time) if time else 'empty'}."
    if row.unit == "percent":
        found = _PERCENT.fullmatch(time)
        percent = Fraction(found[1].replace(",", ".")) + Fraction(found[2] or 0) if found else 0
        if not 0 < percent < 100:
            raise InputError(field, f"{start} Give a percentage below 100, such as 50 or 33 1/3.")
        return Fraction(percent) / 100
    if not re.fullmatch("0*[1-9][0-9]{0,8}", time):
        raise InputError(field, f"{start} Give a number of patients, such as 20.")
    return Every(int(time)) if row.unit == "every" else int(time)


def look_values(rows: Sequence[LookRow], reason: Reason) -> dict[str, Any]:
    """One endpoint's looks and stops, for ``Inputs``. The rows may be in any order."""
    names, own = LOOK_FIELDS[reason], [row for row in rows if row.reason == reason]
    if len({row.unit for row in own}) > 1:
        raise InputError(names.looks, f"The {reason} looks differ in their unit. Choose one.")
    if len(own) > 1 and own[0].unit == "every":
        raise InputError(names.looks, f"A repeated {reason} look stands alone. Remove the others.")
    pairs = [(_look(row), row.stop.strip()) for row in own]
    if len({look for look, _ in pairs}) < len(pairs):
        raise InputError(names.looks, f"Two {reason} looks have one time. Change or remove one.")
    pairs.sort()
    stops = [stop for _, stop in pairs if stop]
    if stops and own[0].unit == "every":
        raise InputError(names.stops, "A repeated look has no one count. Leave its count empty.")
    if 0 < len(stops) < len(pairs):
        raise InputError(names.stops, f"Give every {reason} look a stopping count, or none.")
    counts = tuple(parsing.whole(names.stops, stop) for stop in stops)
    return {names.looks: tuple(look for look, _ in pairs), names.stops: counts}
