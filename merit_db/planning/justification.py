"""What a protocol says of a sample size beside its error rates: how firm it is, and how precise."""

from bisect import bisect_left
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from merit_db.exact.probability.tables import binomials
from merit_db.model.question.inputs import RATE_FIELDS, Inputs
from merit_db.model.question.tuning import plain_arms, unwatched
from merit_db.planning.live_search import plain_design
from merit_db.store.lookup import look_up
from merit_db.support import progress
from merit_db.support.errors import InputError
from merit_db.support.writing import PathLike

STEP = 0.05
_TAIL = 0.025  # of a two-sided 95% interval
_RATES_TRIED = 10**9


class MovedRate(NamedTuple):
    """The smallest arms that meet both targets when one rate takes another value.

    ``n`` is None if there are none within the limit, or if the value is not ``possible``: it is
    not between 0 and 1, or it reaches the endpoint's other rate.
    """

    field: str
    rate: float
    possible: bool
    n: int | None


def _smallest_n(inputs: Inputs, database: PathLike | None) -> int | None:
    found = look_up([inputs], database)[0] or plain_design(inputs)
    return found.rule.size() if found else None


def moved_rates(inputs: Inputs, database: PathLike | None = None) -> tuple[MovedRate, ...]:
    """Each rate a step lower, as it is, and a step higher; for equal arms, no looks, no dropout."""
    plain = unwatched(plain_arms(inputs))
    own, rows = _smallest_n(plain, database), []
    for index, field in enumerate(RATE_FIELDS):
        stated = getattr(plain, field)
        with progress.step("Moving each rate", index / len(RATE_FIELDS)):
            for rate in (round(stated - STEP, 12), stated, round(stated + STEP, 12)):
                try:
                    moved = replace(plain, **{field: rate})
                except InputError:
                    rows.append(MovedRate(field, rate, False, None))
                else:
                    n = own if rate == stated else _smallest_n(moved, database)
                    rows.append(MovedRate(field, rate, True, n))
    return tuple(rows)


def _lower_limit(events: int, patients: int) -> float:
    def at_least_so_many(step: int) -> float:
        return float(binomials(np.array([patients]), step / _RATES_TRIED)[0, events:].sum())

    return bisect_left(range(_RATES_TRIED), _TAIL, key=at_least_so_many) / _RATES_TRIED


def planned_interval(events: int, patients: int) -> tuple[float, float]:
    """The Clopper-Pearson interval, for an arm of a size that can be planned.

    scipy has it too, but importing that would add a quarter to the time of an export.
    """
    return _lower_limit(events, patients), 1 - _lower_limit(patients - events, patients)
