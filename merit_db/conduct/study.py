"""A design as fixed in a protocol, with what a team keeps beside it."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, get_args

from merit_db.model.arms import COUNT_FIELDS, Arm, label_arms
from merit_db.model.inputs import Inputs, check_n
from merit_db.model.kinds import setting_text
from merit_db.model.labels import Labels
from merit_db.model.results import Design
from merit_db.model.rules import Chosen, Rule
from merit_db.model.scenarios import Scenario, check_scenarios
from merit_db.model.schedule import patients_at
from merit_db.model.stopping import StoppingRules
from merit_db.support import checks
from merit_db.support.errors import InputError


@dataclass(frozen=True, kw_only=True)
class EnteredCounts:
    """One dose's counts as far as they have been entered. They need not make sense yet."""

    patients: int | None = None
    toxicities: int | None = None
    eff_patients: int | None = None
    responses: int | None = None
    stopped: bool = False

    def __post_init__(self) -> None:
        checks.flag("stopped", self.stopped)
        for field in COUNT_FIELDS:
            if (value := getattr(self, field)) is not None:
                checks.whole(field, value, 0, 10**12)

    @classmethod
    def of(cls, arm: Arm) -> "EnteredCounts":
        return cls(**{field: getattr(arm, field) for field in (*COUNT_FIELDS, "stopped")})

    def as_arm(self, dose: int) -> Arm:
        def required(field: str) -> int:
            if (value := getattr(self, field)) is None:
                raise InputError(field, f"`{field}` is empty for dose {dose}. Enter the count.")
            return int(value)

        return Arm(
            patients=required("patients"),
            toxicities=required("toxicities"),
            responses=required("responses"),
            eff_patients=self.eff_patients,
            stopped=self.stopped,
        )


def entered_arms(counts: Sequence[EnteredCounts], labels: Labels) -> tuple[Arm, ...]:
    return label_arms([row.as_arm(dose) for dose, row in enumerate(counts, 1)], labels)


@dataclass(frozen=True, kw_only=True)
class Study:
    """``chosen`` records how the rule was arrived at; a study is never searched again."""

    inputs: Inputs
    rule: Rule
    chosen: Chosen = "given"
    labels: Labels = dataclasses.field(default_factory=Labels)
    scenarios: tuple[Scenario, ...] = ()
    counts: tuple[EnteredCounts, ...] = ()

    def __post_init__(self) -> None:
        check_n(self.inputs, self.rule.n)
        checks.choice("chosen", self.chosen, get_args(Chosen))
        self.labels.check_doses(self.inputs.doses)
        check_scenarios(self.scenarios, self.inputs.doses)
        if self.counts and len(self.counts) != self.inputs.doses:
            raise InputError(
                "counts",
                f"There are counts for {len(self.counts)} doses. Give {self.inputs.doses}, or "
                "none.",
            )

    def design(self) -> Design:
        """The rule with its exact error rates."""
        from merit_db.planning.evaluation import design_of

        return design_of(self.inputs, self.rule, self.chosen)

    @property
    def stopping(self) -> StoppingRules:
        if not self.inputs.monitored:
            return StoppingRules()
        from merit_db.exact.probability.endings import stopping_rules

        return stopping_rules(self.inputs, self.rule.n)


def contradiction(field: str, given: object, kept: object) -> InputError:
    return InputError(
        field,
        f"`{field}` is {setting_text(given)}, but the study has {setting_text(kept)}. A study "
        f"keeps its design: leave out `{field}`, or leave out `study` and make a new one.",
    )


def kept_setting(study: Study, field: str) -> Any:
    return getattr(study.rule if field in ("n", "m_t", "m_e") else study.inputs, field)


def agrees(study: Study, field: str, value: object) -> bool:
    """Whether a value for a field of ``Inputs`` or ``Rule`` is the one that the study has."""
    kept = kept_setting(study, field)
    if isinstance(kept, float) and isinstance(value, float):
        return round(value, 12) == kept
    if field.endswith("_looks") and isinstance(value, tuple):
        return patients_at(value, study.rule.n) == patients_at(kept, study.rule.n)
    return bool(value == kept)


def merged_labels(study: Study, given: Labels) -> Labels:
    """The study's labels, with its empty ones filled in."""
    labels = study.labels
    for field in ("title", "dose_labels", "tox_name", "eff_name"):
        new, kept = getattr(given, field), getattr(labels, field)
        if new and kept and new != kept:
            raise contradiction(field.removesuffix("s"), new, kept)
        labels = replace(labels, **{field: kept or new})
    return labels
