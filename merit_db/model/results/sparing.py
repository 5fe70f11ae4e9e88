"""What the looks spare when accrual runs on, and what is said if that is little."""

from typing import NamedTuple

from merit_db.model.question.inputs import Inputs
from merit_db.model.question.lags import follow_up_weeks, runs_on
from merit_db.model.values.notes import caution
from merit_db.model.values.stopping import REASONS

# A look that spares a bad dose fewer patients is hardly worth a committee's meeting.
FEW = 2


class OnBadDose(NamedTuple):
    """The expected patients in one arm: without its looks, with accrual running, and paused.

    ``kind`` names the dose that is spared few: "toxic", "futile", or "bad" for both.
    """

    unwatched: float
    running: float
    paused: float
    kind: str


class Remedies(NamedTuple):
    """The patients that the looks would spare if they were tuned for another plan."""

    with_a_pause: float
    in_half_the_time: float


def wants_remedies(inputs: Inputs, sizes: OnBadDose | None) -> bool:
    return sizes is not None and runs_on(inputs) and sizes.unwatched - sizes.running < FEW


def _tenths_below(spared: float) -> str:
    """Never rounded up to the number that it is said to be under."""
    return f"{max(0, min(spared, FEW - 0.1)):.1f}"


@caution
def few_spared(
    inputs: Inputs, sizes: OnBadDose | None, remedies: Remedies | None, *, is_tuned: bool
) -> list[str]:
    """Of looks that were given, only if the lags are to blame."""
    if not (sizes and wants_remedies(inputs, sizes)):
        return []
    with_a_pause = sizes.unwatched - sizes.paused
    if not is_tuned and with_a_pause < FEW:
        return []
    spared = _tenths_below(sizes.unwatched - sizes.running)
    start = (
        f"With accrual running on, {'the best' if is_tuned else 'this'} early stopping spares a "
        f"{sizes.kind} dose under {FEW} patients ({spared}), so it may not be worth having."
    )
    if remedies is None:
        return [f"{start} With `pause_at_looks`, these stops would spare {with_a_pause:.1f}."]
    weeks = " and ".join(f"{follow_up_weeks(inputs, reason) / 2:g}" for reason in REASONS)
    return [
        f"{start} Tuned again with `pause_at_looks`, it would spare {remedies.with_a_pause:.1f}. "
        f"With earlier endpoints, at half the follow-up ({weeks} weeks), it would spare "
        f"{remedies.in_half_the_time:.1f}."
    ]
