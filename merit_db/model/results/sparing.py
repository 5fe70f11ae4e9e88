"""What the looks spare when accrual runs on, and what is said if that is little."""

from typing import NamedTuple

from merit_db.model.question.inputs import Inputs
from merit_db.model.question.lags import follow_up_weeks, runs_on
from merit_db.model.values.notes import caution
from merit_db.model.values.stopping import REASONS

# A look that spares a bad dose fewer patients is hardly worth a committee's meeting.
_FEW = 2


class OnBadDose(NamedTuple):
    """The expected patients in one arm: without its looks, with accrual running, and paused."""

    unwatched: float
    toxic: float
    futile: float
    paused: float

    @property
    def running(self) -> float:
        return max(self.toxic, self.futile)


class Remedies(NamedTuple):
    """The patients on a bad dose, if the looks were tuned for another plan."""

    with_a_pause: float
    in_half_the_time: float


def spares_few(inputs: Inputs, sizes: OnBadDose | None) -> bool:
    return sizes is not None and runs_on(inputs) and sizes.unwatched - sizes.running < _FEW


def remedies_in_words(inputs: Inputs, remedies: Remedies | None) -> str:
    if remedies is None:
        return ""
    weeks = " and ".join(f"{follow_up_weeks(inputs, reason) / 2:g}" for reason in REASONS)
    return (
        f" Tuned again with `pause_at_looks`, a bad dose would get {remedies.with_a_pause:.1f} "
        f"patients; with earlier endpoints, at half the follow-up ({weeks} weeks), "
        f"{remedies.in_half_the_time:.1f}."
    )


@caution
def few_spared(
    inputs: Inputs, sizes: OnBadDose | None, remedies: Remedies | None, *, is_tuned: bool
) -> list[str]:
    """Of looks that were given, only if the lags are to blame."""
    if not (sizes and spares_few(inputs, sizes)):
        return []
    if not is_tuned and sizes.unwatched - sizes.paused < _FEW:
        return []
    kind = "toxic" if sizes.toxic > sizes.futile else "futile"
    text = (
        f"With accrual running on, {'the best' if is_tuned else 'this'} early stopping spares a "
        f"{kind} dose under {_FEW} of its {sizes.unwatched:.0f} patients. A toxic dose gets "
        f"{sizes.toxic:.1f}, and a futile one {sizes.futile:.1f}."
    )
    text += remedies_in_words(inputs, remedies) or (
        f" With `pause_at_looks`, a bad dose would get {sizes.paused:.1f}."
    )
    if is_tuned and follow_up_weeks(inputs, "toxicity") < follow_up_weeks(inputs, "futility"):
        text += " Toxicity shows sooner, so a look of your own for it may spare a toxic dose more."
    return [text]
