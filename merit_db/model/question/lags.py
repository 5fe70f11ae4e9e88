"""The patients who join an arm while a look's outcomes are awaited."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from merit_db.model.question.inputs import Inputs
from merit_db.model.values.sizes import expected_size
from merit_db.model.values.stopping import Reason

_DAYS_IN_A_MONTH = Fraction("30.4375")


class Lags(NamedTuple):
    """In evaluable patients. A look at k patients is read when the arm has so many more."""

    toxicity: int = 0
    futility: int = 0

    def of(self, reason: Reason) -> int:
        return self.toxicity if reason == "toxicity" else self.futility


NO_LAGS = Lags()


def follow_up_weeks(inputs: Inputs, reason: Reason) -> float:
    return (inputs.tox_follow_up if reason == "toxicity" else inputs.eff_follow_up) or 0


def follow_up_months(inputs: Inputs, reason: Reason) -> Fraction:
    return Fraction(str(follow_up_weeks(inputs, reason))) * 7 / _DAYS_IN_A_MONTH


def runs_on(inputs: Inputs) -> bool:
    """Whether the figures are for accrual that goes on through any look."""
    return inputs.accrual is not None and not inputs.pause_at_looks


def lags_of(inputs: Inputs, enrol: Sequence[int] = ()) -> tuple[Lags, ...]:
    """Each arm's, by its share of the enrolment. By default the shares are equal."""
    if not runs_on(inputs):
        return (NO_LAGS,) * inputs.doses
    shares = enrol or (1,) * inputs.doses
    evaluable_a_month = Fraction(str(inputs.accrual)) * expected_size(1, inputs.dropout)

    def lag(share: int, reason: Reason) -> int:
        joining = evaluable_a_month * share / sum(shares) * follow_up_months(inputs, reason)
        return math.floor(joining + Fraction(1, 2))

    by_share = {x: Lags(lag(x, "toxicity"), lag(x, "futility")) for x in set(shares)}
    return tuple(by_share[share] for share in shares)
