"""Stopping counts that the team gives for its looks, in place of a cut-off."""

from collections.abc import Collection
from typing import NamedTuple

from merit_db.model import parsing
from merit_db.model.schedule import Every, Look, schedule_text
from merit_db.model.stopping import Reason
from merit_db.support import checks
from merit_db.support.errors import InputError
from merit_db.support.wording import count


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


def refuse_counts_with_cutoff(given: Collection[str]) -> None:
    """``given`` has the names of the inputs that were set."""
    for _, stops, cutoff in LOOK_FIELDS.values():
        if stops in given and cutoff in given:
            raise InputError(
                stops,
                f"`{stops}` and `{cutoff}` are both given, but stopping counts take the place of "
                "the cut-off. Leave out one of them.",
            )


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
