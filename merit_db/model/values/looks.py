"""Interim looks as inputs: when they come, and any stopping counts that the team gives for them."""

import math
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from numbers import Real
from typing import NamedTuple

from merit_db.model.values import parsing
from merit_db.model.values.stopping import Reason
from merit_db.support import checks
from merit_db.support.errors import InputError
from merit_db.support.wording import count

MAX_LOOKS = 12


@dataclass(frozen=True)
class Every:
    """A look after every so many patients, until the arm ends or the looks number MAX_LOOKS."""

    patients: int

    def __str__(self) -> str:
        return f"every {self.patients}"

    def before(self, end: int | Fraction) -> range:
        """At least one look, so that an arm that is too short for it is refused."""
        return range(self.patients, max(math.ceil(end), self.patients + 1), self.patients)


# ``Every`` is a whole schedule, and stands alone in its tuple.
Look = int | Fraction | Every

_COUNT = re.compile(r"[+-]?\d{1,9}")
_SHARE = re.compile(r"(\d{1,9}/0*[1-9]\d{0,8}|\d{0,9}\.?\d{1,17})(%?)")
_EVERY = re.compile(r"every[ -]*0*([1-9]\d{0,8})(?: *patients?)?(?:[ -]*(?:up )?to[ -]*(\d{1,9}))?")


def _read_look(field: str, look: object) -> int | Fraction:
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
        "before the last: give patients per arm (12,24), fractions of n (1/3,2/3 or 50%), "
        '"every 5" or "every 5 to 45".',
    )


def schedule_text(looks: tuple[Look, ...]) -> str:
    return ",".join(str(look) for look in looks)


def read_schedule(field: str, value: object) -> tuple[Look, ...]:
    items: Sequence[object] = checks.sequence(field, value, "12,24")
    if len(items) == 1 and (match := _EVERY.fullmatch(str(items[0]).strip().lower())):
        step = int(match[1])
        if match[2] is None:
            return (Every(step),)
        items = range(step, int(match[2]) + 1, step) or items
    if len(items) > MAX_LOOKS:
        raise InputError(field, f"`{field}` has {len(items)} looks. Give at most {MAX_LOOKS}.")
    looks = tuple(_read_look(field, look) for look in items)
    given = f"`{field}` is {schedule_text(looks)}"
    if len({type(look) for look in looks}) > 1:
        raise InputError(field, f"{given}, which mixes patients and fractions. Use one or other.")
    if any(earlier >= later for earlier, later in pairwise(looks)):
        raise InputError(field, f"{given}. Give the looks in rising order, each once.")
    return looks


def patients_at(looks: tuple[Look, ...], base: int | Fraction) -> tuple[int, ...]:
    """A fraction is of ``base``, the evaluable patients that an arm is planned to have."""
    patients: list[int] = []
    for look in looks:
        if isinstance(look, Every):
            patients += look.before(base)[:MAX_LOOKS]
        else:
            patients.append(look if isinstance(look, int) else math.ceil(look * base))
    return tuple(patients)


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


class LookFields(NamedTuple):
    """The names of one endpoint's inputs."""

    looks: str
    stops: str
    cutoff: str


LOOK_FIELDS: dict[Reason, LookFields] = {
    "toxicity": LookFields("tox_looks", "tox_stops", "tox_cutoff"),
    "futility": LookFields("eff_looks", "eff_stops", "eff_cutoff"),
}


def read_stops(field: str, value: object) -> tuple[int, ...]:
    counts = checks.sequence(field, value, "[4, 6]")
    return tuple(
        checks.whole(field, x, 0, 10**6, of=f" for look {look}") for look, x in enumerate(counts, 1)
    )


def parse_stops(field: str, text: str) -> tuple[int, ...]:
    items = [] if text.strip().lower() == "none" else parsing.items(text)
    return tuple(parsing.whole(field, x, f" for look {look}") for look, x in enumerate(items, 1))


def check_one_for_each_look(
    reason: Reason, looks: tuple[Look, ...], stops: tuple[int, ...]
) -> None:
    names = LOOK_FIELDS[reason]
    given = f"`{names.stops}` is {schedule_text(stops)}"
    if stops and any(isinstance(look, Every) for look in looks):
        raise InputError(
            names.stops,
            f"{given}, but `{names.looks}` is {looks[0]}, whose number of looks depends on n. Say "
            f"where they end, as in {looks[0]} to 45.",
        )
    if stops and len(stops) != len(looks):
        raise InputError(
            names.stops,
            f"{given}, which is {count(len(stops), 'count')}, but `{names.looks}` has "
            f"{count(len(looks), 'look')}. Give one count for each look.",
        )


def possible_counts(reason: Reason, patients: int) -> range:
    """Those that an arm can meet, and can also get past."""
    return range(1, patients + 1) if reason == "toxicity" else range(patients)


def counts_fit(reason: Reason, times: tuple[int, ...], stops: tuple[int, ...]) -> bool:
    return all(x in possible_counts(reason, k) for k, x in zip(times, stops, strict=False))


def check_counts_fit(reason: Reason, times: tuple[int, ...], stops: tuple[int, ...]) -> None:
    name = LOOK_FIELDS[reason].stops
    for patients, stop_at in zip(times, stops, strict=False):
        if stop_at not in (possible := possible_counts(reason, patients)):
            fault = "exceeds its patients" if stop_at > patients else "would stop every arm"
            raise InputError(
                name,
                f"`{name}` has {stop_at} for the look at {count(patients, 'patient')}, which "
                f"{fault}. Give a count from {possible[0]} to {possible[-1]}.",
            )


STOP_SETTINGS = tuple(name for x in LOOK_FIELDS.values() for name in (x.stops, x.cutoff))


def refuse_rival_stops(given: Collection[str]) -> None:
    """``given`` has the names of the inputs that were set, even if to their defaults."""
    for _, stops, cutoff in LOOK_FIELDS.values():
        if stops in given and cutoff in given:
            raise InputError(
                stops,
                f"`{stops}` and `{cutoff}` are both given, but stopping counts take the place of "
                "the cut-off. Leave out one of them.",
            )
    for name in STOP_SETTINGS if "tune_looks" in given else ():
        if name in given:
            raise InputError(
                name,
                f"`{name}` cannot be used with `tune_looks`, which chooses when an arm stops. "
                "Leave out one of them.",
            )
