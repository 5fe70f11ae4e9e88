"""What a team adds to an analysis: its cut-off date, and the stops that were overruled."""

import datetime
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress

from merit_db.model import parsing
from merit_db.support import checks
from merit_db.support.errors import InputError

_LONGEST_REASON = 500


def parse_cutoff_date(text: str) -> datetime.date:
    """Year first only, as 03/04 is March to some and April to others."""
    if re.fullmatch(r"\d{4}-\d\d-\d\d", text.strip(), re.ASCII):
        with suppress(ValueError):
            return datetime.date.fromisoformat(text.strip())
    raise InputError(
        "cutoff_date",
        f"`cutoff_date` is {checks.shown(text)}. Give a date as year-month-day, such as "
        "2026-03-31.",
    )


def check_cutoff_date(given: object) -> datetime.date | None:
    if given is None:
        return None
    date = checks.instance("cutoff_date", given, datetime.date, "a datetime.date")
    date = date.date() if isinstance(date, datetime.datetime) else date
    if date > datetime.date.today():
        raise InputError(
            "cutoff_date",
            f"`cutoff_date` is {date.isoformat()}, which is in the future. Give the last day whose "
            "data are counted.",
        )
    return date


def parse_overrules(doses: Sequence[str], reasons: Sequence[str]) -> dict[int, str]:
    """Each text of ``doses`` is a list. There is one reason for all, or one for each text."""
    if reasons and not doses:
        raise InputError("overrule", "`reason` is given without `overrule`. Name the dose there.")
    if len(reasons) not in (0, 1, len(doses)):
        raise InputError(
            "reason",
            f"`reason` is given {len(reasons)} times. Give it once, or once for each `overrule`.",
        )
    each = reasons if len(reasons) > 1 else [*reasons, ""][:1] * len(doses)
    return {
        parsing.whole("overrule", item): reason
        for text, reason in zip(doses, each, strict=True)
        for item in parsing.items(text) or [text]
    }


def check_overrules(given: object, doses: int) -> dict[int, str]:
    if given is None:
        return {}
    if not isinstance(given, Mapping):
        raise checks.wrong_type("overrule", given, 'a reason for each dose, as in {1: "..."}')
    checked = {}
    for key, value in given.items():
        dose = checks.whole("overrule", key, 1, doses, of=", which is not the number of a dose")
        checked[dose] = checks.plain_text(checks.instance("reason", value, str, "text"))
        if not 0 < len(checked[dose]) <= _LONGEST_REASON:
            raise InputError(
                "reason",
                f"`reason` is {'too long' if checked[dose] else 'missing'} for dose {dose}. Say "
                f"why the committee let it go on, in up to {_LONGEST_REASON} characters.",
            )
    return checked
