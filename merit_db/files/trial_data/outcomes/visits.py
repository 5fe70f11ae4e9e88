"""A patient's response from their rows by visit: best, confirmed or any."""

import math
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from enum import IntEnum
from itertools import product, takewhile
from typing import NamedTuple

from merit_db.files.trial_data.cells import is_missing
from merit_db.files.trial_data.data_options import ResponseRule
from merit_db.files.trial_data.dates import ANY_DAY, Span
from merit_db.files.trial_data.outcomes.codes import (
    COMPLETE_RESPONSE,
    NOT_EVALUABLE,
    PARTIAL_RESPONSE,
    PROGRESSION,
    is_recist,
    meaning_of,
    rank,
)

CONFIRMATION_DAYS = 28
_MOST_ARRANGEMENTS = 5_000


class Finding(IntEnum):
    """Of two on one day, the first here is taken to come first."""

    PROGRESSION = 0
    NO_RESPONSE = 1
    NOT_EVALUABLE = 2
    RESPONSE = 3
    COMPLETE_RESPONSE = 4


def findings_of(outcome: str, code: str, is_response: bool) -> tuple[Finding, ...]:
    """Those of one row. Its RECIST ``code`` counts even where its ``outcome`` is empty."""
    meaning = meaning_of(code)
    progression = (Finding.PROGRESSION,) if meaning == PROGRESSION else ()
    if is_response:
        is_complete = meaning == COMPLETE_RESPONSE
        return (*progression, Finding.COMPLETE_RESPONSE if is_complete else Finding.RESPONSE)
    if progression or (is_missing(outcome) and is_missing(code)):
        return progression
    # A PR or a CR with nothing to test neither confirms a response nor ends one.
    is_untested = is_missing(outcome) and is_recist(code) and rank(code) >= PARTIAL_RESPONSE
    is_unknown = meaning == NOT_EVALUABLE or is_untested
    return (Finding.NOT_EVALUABLE if is_unknown else Finding.NO_RESPONSE,)


class Scan(NamedTuple):
    """One that ``may_be_late`` may be from after the cut-off."""

    row: int
    finding: Finding
    span: Span = ANY_DAY
    may_be_late: bool = False


def _is_confirmed(visits: Sequence[tuple[int, Finding]]) -> bool:
    """Whether the first of these is a response that a later one confirms."""
    (start, best), *later = visits
    missed = 0
    for day, finding in later if best >= Finding.RESPONSE else ():
        if finding == Finding.NOT_EVALUABLE and not missed:
            missed += 1
        elif finding < best:  # no response, a second NE, or a PR after a CR
            return False
        elif day - start >= CONFIRMATION_DAYS:
            return True
        else:
            best = finding
    return False


def responded(visits: Iterable[tuple[int, Finding]], rule: ResponseRule) -> bool:
    """Each visit is its day and its finding."""
    counted = sorted(visits)
    if rule != "any":
        counted = list(takewhile(lambda visit: visit[1] != Finding.PROGRESSION, counted))
    if rule == "confirmed":
        return any(_is_confirmed(counted[at:]) for at in range(len(counted)))
    return any(finding >= Finding.RESPONSE for _, finding in counted)


def _days_to_try(scan: Scan, others: Collection[Scan], last_day: int) -> set[int | None]:
    """Only where it stands among the other scans matters. None is for after the cut-off."""
    first, last = scan.span.first, min(scan.span.last, last_day)
    steps = [x + y for x in (0, CONFIRMATION_DAYS, -CONFIRMATION_DAYS) for y in (-1, 0, 1)]
    near = (day + step for other in others for day in other.span for step in steps)
    days = {first, last, *(day for day in near if first < day < last)}
    return {*days, *([None] if scan.may_be_late else [])}


def outcomes_possible(
    scans: Sequence[Scan], rule: ResponseRule, last_day: int | None = None
) -> set[bool | None]:
    """Whatever the days that are in doubt. None is for a patient with no scan by the cut-off."""
    late = [x for x in scans if x.may_be_late]
    found: set[bool | None] = {None} if len(late) == len(scans) else set()
    findings = {x.finding for x in scans}
    if rule == "best" and Finding.PROGRESSION not in findings:
        rule = "any"
    if rule == "any" or max(findings) < Finding.RESPONSE:
        sure = any(x.finding >= Finding.RESPONSE for x in scans if not x.may_be_late)
        return found | {sure, max(findings) >= Finding.RESPONSE}
    if not late and all(x.span.is_exact for x in scans):
        return {responded([(x.span.first, x.finding) for x in scans], rule)}
    if rule == "best":
        return found | {responded(x, rule) for x in _extremes(scans)}
    options = [
        _days_to_try(x, scans, ANY_DAY.last if last_day is None else last_day) for x in scans
    ]
    if math.prod(map(len, options)) > _MOST_ARRANGEMENTS:
        return found | {True, False}
    for days in product(*options):
        visits = [(day, x.finding) for day, x in zip(days, scans, strict=True) if day is not None]
        found.add(responded(visits, rule) if visits else None)
    return found


def _extremes(scans: Sequence[Scan]) -> Iterator[list[tuple[int, Finding]]]:
    """The responses as early and the progressions as late as they can be, and the reverse."""
    for favours_response in (True, False):
        is_early: Mapping[Scan, bool] = {
            x: (x.finding >= Finding.RESPONSE) == favours_response for x in scans
        }
        yield [
            (x.span.first if is_early[x] else x.span.last, x.finding)
            for x in scans
            if is_early[x] or not x.may_be_late
        ]
