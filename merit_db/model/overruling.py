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


def check_reason(given: object) -> str:
    """For an overrule, a correction or an amendment."""
    reason = checks.plain_text(checks.instance("reason", given, str, "text"))
    if len(reason) > _LONGEST_REASON:
        raise InputError(
            "reason", f"`reason` is too long. Give up to {_LONGEST_REASON} characters."
        )
    return reason


def share_reasons(reasons: Sequence[str], overrules: int) -> tuple[Sequence[str], str]:
    """Those of the overrules, and that of a correction: the only one, or the one after theirs."""
    if len(reasons) == overrules + 1:
        return reasons[:-1], reasons[-1]
    return reasons, reasons[0] if len(reasons) == 1 else ""


def parse_overrules(doses: Sequence[str], reasons: Sequence[str]) -> dict[int, str]:
    """Each text of ``doses`` is a list. There is one reason for all, or one for each text."""
    if reasons and not doses:
        raise InputError(
            "overrule", "`reason` is given without `overrule` or `corrects`. Give one of them."
        )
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
        checked[dose] = check_reason(value)
        if not checked[dose]:
            raise InputError(
                "reason",
                f"`reason` is missing for dose {dose}. Say why the committee let it go on.",
            )
    return checked
