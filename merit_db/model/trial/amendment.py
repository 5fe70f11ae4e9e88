"""A design that a study had before it was amended."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, field

from merit_db.model.question.input_values import (
    input_text,
    input_values,
    is_idle,
    shown_as_percentage,
)
from merit_db.model.question.inputs import INPUTS, Inputs
from merit_db.model.question.tuning import Tuning
from merit_db.model.rules.protocol import Chosen, ProtocolDesign
from merit_db.model.rules.rule import AnyRule
from merit_db.model.trial.arms import check_reason
from merit_db.model.values.notes import caution
from merit_db.support import checks
from merit_db.support.errors import as_text
from merit_db.support.wording import listed, percent


@dataclass(frozen=True, kw_only=True)
class Amendment:
    """The design that held until ``date``, when so many ``analyses`` had been kept.

    ``largest_arm`` is the most patients that any of those had in an arm.
    """

    date: datetime.date
    inputs: Inputs
    rule: AnyRule
    chosen: Chosen
    tuning: Tuning | None = None
    reason: str = ""
    analyses: int = field(default=0, compare=False)
    largest_arm: int = field(default=0, compare=False)

    def __post_init__(self) -> None:
        checks.instance("date", self.date, datetime.date, "a date")
        object.__setattr__(self, "inputs", ProtocolDesign.of(self).checked().inputs)
        object.__setattr__(self, "reason", check_reason(self.reason))


def shown_input(inputs: Inputs, name: str) -> str:
    value = getattr(inputs, name)
    if name.endswith("_cutoff") and is_idle(name, input_values(inputs)):
        return "none"
    return percent(float(value)) if shown_as_percentage(name, value) else input_text(name, value)


def _note(earlier: Amendment, inputs: Inputs, rule: AnyRule) -> str:
    changes = [
        f"`{name}` from {shown_input(earlier.inputs, name)} to {shown_input(inputs, name)}"
        for name in INPUTS
        if getattr(earlier.inputs, name) != getattr(inputs, name)
    ]
    if earlier.rule != rule:
        changes.append(
            f"the rule from ({earlier.rule.in_plain_words()}) to ({rule.in_plain_words()})"
        )
    why = f' The reason is "{as_text(earlier.reason)}".' if earlier.reason else ""
    caveat = "Its error rates hold only if the amendment did not depend on the trial's outcomes."
    if earlier.analyses:
        caveat = (
            f"That was after analysis {earlier.analyses}. The error rates do not allow for a "
            "change that was made after seeing data."
        )
    if earlier.rule != rule and earlier.largest_arm > max(rule.enrolment(inputs)):
        caveat += f" An arm already had {earlier.largest_arm} patients, more than are now planned."
    return (
        f"The design was amended on {earlier.date.isoformat()}, changing "
        f"{listed(changes) or 'nothing'}.{why} {caveat}"
    )


@caution
def amendment_notes(
    amendments: Sequence[Amendment], inputs: Inputs, rule: AnyRule
) -> tuple[str, ...]:
    """What each amendment changed, oldest first. ``inputs`` and ``rule`` are today's design."""
    following = [*((later.inputs, later.rule) for later in amendments[1:]), (inputs, rule)]
    return tuple(_note(x, *after) for x, after in zip(amendments, following, strict=False))
