"""Schedules of interim looks, as patients per arm or as fractions of n."""

import math
import re
from fractions import Fraction
from itertools import pairwise
from numbers import Real

from merit_db.support import checks
from merit_db.support.errors import InputError

MAX_LOOKS = 5

Look = int | Fraction

_COUNT = re.compile(r"[+-]?\d{1,9}")
_SHARE = re.compile(r"(\d{1,9}/0*[1-9]\d{0,8}|\d{0,9}\.?\d{1,17})(%?)")


def _read_look(field: str, look: object) -> Look:
    patients = checks.as_whole(look)
    text = re.sub(r"\s*([/%])\s*", r"\1", str(look if patients is None else patients).strip())
    if _COUNT.fullmatch(text) and int(text) > 0:
        return int(text)
    if match := _SHARE.fullmatch(text):
        share = Fraction(match[1]) / (100 if match[2] else 1)
        if 0 < share < 1:
            return share
    given = checks.shown(look) if isinstance(look, str | Real) else checks.typed(look)
    raise InputError(
        field,
        f"`{field}` has a look at {given}. A look comes after the first patient and "
        "before the last: give patients per arm (12,24) or fractions of n (1/3,2/3 or 50%).",
    )


def schedule_text(looks: tuple[Look, ...]) -> str:
    return ",".join(str(look) for look in looks)


def read_schedule(field: str, value: object) -> tuple[Look, ...]:
    looks = tuple(_read_look(field, look) for look in checks.sequence(field, value, "12,24"))
    given = f"`{field}` is {schedule_text(looks)}"
    if len(looks) > MAX_LOOKS:
        raise InputError(field, f"`{field}` has {len(looks)} looks. Give at most {MAX_LOOKS}.")
    if len({type(look) for look in looks}) > 1:
        raise InputError(field, f"{given}, which mixes patients and fractions. Use one or other.")
    if any(earlier >= later for earlier, later in pairwise(looks)):
        raise InputError(field, f"{given}. Give the looks in rising order, each once.")
    return looks


def patients_at(looks: tuple[Look, ...], base: int | Fraction) -> tuple[int, ...]:
    """A fraction is of ``base``, the evaluable patients that an arm is planned to have."""
    return tuple(look if isinstance(look, int) else math.ceil(look * base) for look in looks)


def fits(looks: tuple[Look, ...], n: int, base: Fraction | None = None) -> bool:
    """Whether the looks are distinct and come before the end of an arm of n patients."""
    return all(earlier < later for earlier, later in pairwise((*patients_at(looks, base or n), n)))


def check_fits(field: str, looks: tuple[Look, ...], n: int, base: Fraction | None = None) -> None:
    if not fits(looks, n, base):
        raise InputError(
            field,
            f"`{field}` is {schedule_text(looks)}: with {n} patients in an arm, that looks after "
            f"{schedule_text(patients_at(looks, base or n))} patients. Give looks that differ from "
            f"each other and come before patient {n}. A percentage needs its sign, as in 50%.",
        )


def check_in_patients(field: str, looks: tuple[Look, ...]) -> None:
    if any(isinstance(look, Fraction) for look in looks):
        raise InputError(
            field,
            f"`{field}` is {schedule_text(looks)}, but the arms are unequal, and a look comes at "
            "the same number of patients in each. Give that number, such as 20.",
        )
