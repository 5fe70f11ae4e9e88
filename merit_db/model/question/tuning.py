"""What was asked of a design whose looks were tuned, so that it can be asked again."""

from dataclasses import dataclass, fields, replace
from typing import Any

from merit_db.model.question.inputs import DEFAULTS, INPUTS, Inputs, in_groups
from merit_db.model.question.subjects import Enrolment
from merit_db.model.values.kinds import Group
from merit_db.model.values.looks import LOOK_FIELDS, Look
from merit_db.model.values.notes import caution

# The inputs that tuning fills in.
TUNED_FIELDS = tuple(name for names in LOOK_FIELDS.values() for name in names)


def _defaults(names: tuple[str, ...]) -> dict[str, Any]:
    return {name: DEFAULTS[name] for name in names}


@dataclass(frozen=True, kw_only=True)
class Tuning:
    """The looks that were given to tuning, if any, and any limit on n.

    The two switches are kept here only if no look was chosen, as the inputs then cannot hold them.
    """

    tox_looks: tuple[Look, ...] = ()
    eff_looks: tuple[Look, ...] = ()
    max_n: int | None = None
    stop_higher_doses: bool = False
    pause_at_looks: bool = False

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            object.__setattr__(self, name, INPUTS[name].kind.check(name, value))

    @classmethod
    def of(cls, inputs: Inputs) -> "Tuning":
        return cls(tox_looks=inputs.tox_looks, eff_looks=inputs.eff_looks, max_n=inputs.max_n)

    @classmethod
    def with_no_look(cls, inputs: Inputs) -> "Tuning":
        return cls(**{field.name: getattr(inputs, field.name) for field in fields(cls)})

    def values(self) -> dict[str, Any]:
        """By the inputs' names, without a switch that is off."""
        return {name: x for name, x in vars(self).items() if x is not False}

    @property
    def keeps_times(self) -> bool:
        return bool(self.tox_looks or self.eff_looks)


@caution
def tuning_cautions(tuning: Tuning | None) -> list[str]:
    if tuning is None or bool(tuning.tox_looks) == bool(tuning.eff_looks):
        return []
    watched, unwatched_dose, other, stops = "toxicity", "futile", "eff_looks", "tox_stops"
    if tuning.eff_looks:
        watched, unwatched_dose, other, stops = "futility", "toxic", "tox_looks", "eff_stops"
    return [
        f"With looks for {watched} alone, a {unwatched_dose} dose is seldom stopped. Tuning goes "
        "by the bad dose that gets more patients, so here it prefers a smaller n to a stricter "
        "stop. "
        f"Give `{other}` too, or compare stricter counts of your own in `{stops}`."
    ]


def asked_inputs(inputs: Inputs, tuning: Tuning | None) -> Inputs:
    """A design's inputs as they were before any tuning filled them in."""
    if tuning is None:
        return inputs
    return replace(inputs, **_defaults(TUNED_FIELDS) | tuning.values(), tune_looks=True)


def unwatched(inputs: Inputs) -> Inputs:
    """The same trial with no looks."""
    return replace(inputs, **_defaults(in_groups(Group.LOOKS)))


def untuned(inputs: Inputs) -> Inputs:
    """Tuning adds a look to a fixed size only if it meets the targets as this trial."""
    return unwatched(inputs) if inputs.tune_looks else inputs


def plain_arms(inputs: Inputs) -> Inputs:
    """The same trial with a count rule, equal arms and no dropout, which is what tuning is for."""
    of_arms = _defaults(tuple(field.name for field in fields(Enrolment)))
    del of_arms["recalibrate"]
    return replace(inputs, **of_arms)
