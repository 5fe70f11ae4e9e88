"""A design as fixed in a protocol, with what a team keeps beside it."""

import dataclasses
import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, get_args

from merit_db.model.allocation import lowest_terms
from merit_db.model.amendment import Amendment
from merit_db.model.arms import COUNT_FIELDS, Arm, label_arms
from merit_db.model.design import Design
from merit_db.model.input_values import input_text
from merit_db.model.inputs import SCHEDULE_FIELDS, Inputs
from merit_db.model.kinds import setting_text
from merit_db.model.labels import NAME_FIELDS, Labels
from merit_db.model.plan import (
    asks_for_rates,
    fitted_inputs,
    look_base,
    mixed_rules,
    rule_of,
    without_stops,
)
from merit_db.model.rules import (
    COUNT_RULE_FIELDS,
    RATE_RULE_FIELDS,
    RULE_FIELDS,
    SIZE_FIELDS,
    AnyRule,
    Chosen,
    RateRule,
    given_parts,
    part_text,
    rule_parts,
)
from merit_db.model.scenarios import Scenario, check_scenarios
from merit_db.model.schedule import patients_at
from merit_db.model.stopping import StoppingRules
from merit_db.planning.finding import averaged, found_design
from merit_db.support import checks
from merit_db.support.errors import InputError
from merit_db.support.wording import listed
from merit_db.support.writing import PathLike


@dataclass(frozen=True, kw_only=True)
class EnteredCounts:
    """One dose's counts as far as they have been entered. They need not make sense yet."""

    patients: int | None = None
    toxicities: int | None = None
    eff_patients: int | None = None
    responses: int | None = None
    stopped: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "stopped", checks.flag("stopped", self.stopped))
        for field in COUNT_FIELDS:
            if (value := getattr(self, field)) is not None:
                object.__setattr__(self, field, checks.whole(field, value, 0, 10**12))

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
            responses=self.responses,
            eff_patients=self.eff_patients,
            stopped=self.stopped,
        )


def entered_arms(counts: Sequence[EnteredCounts], labels: Labels) -> tuple[Arm, ...]:
    return label_arms([row.as_arm(dose) for dose, row in enumerate(counts, 1)], labels)


@dataclass(frozen=True, kw_only=True)
class Study:
    """A design as the protocol fixes it. It is never searched for again.

    Attributes
    ----------
    inputs : Inputs
        The assumptions, the targets, any looks and any provision for recalibration.
    rule : Rule or RateRule
        The size of the arms and the two boundaries.
    chosen : {"optimal", "fixed_n", "given"}
        How the rule was arrived at.
    labels : Labels
        The names of the trial, its doses and its endpoints.
    scenarios : tuple of Scenario
        The team's own true rates, for the operating characteristics.
    counts : tuple
        The counts last entered in the app: one entry for each dose, or none.
    amendments : tuple
        The earlier designs, oldest first. Each has the ``date`` on which it was replaced, and its
        ``inputs``, ``rule`` and ``chosen``.
    stopping
        The stopping counts at each look, to give to ``interim`` as ``planned``.
    """

    inputs: Inputs
    rule: AnyRule
    chosen: Chosen = "given"
    labels: Labels = dataclasses.field(default_factory=Labels)
    scenarios: tuple[Scenario, ...] = ()
    counts: tuple[EnteredCounts, ...] = ()
    amendments: tuple[Amendment, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "inputs", fitted_inputs(self.inputs, self.rule))
        doses = self.inputs.doses
        checks.instance("labels", self.labels, Labels).check_doses(doses)
        checked = {
            "chosen": checks.choice("chosen", self.chosen, get_args(Chosen)),
            "scenarios": check_scenarios(self.scenarios, doses),
            "counts": checks.instances("counts", self.counts, EnteredCounts),
            "amendments": checks.instances("amendments", self.amendments, Amendment),
        }
        for field, value in checked.items():
            object.__setattr__(self, field, value)
        if self.counts and len(self.counts) != doses:
            raise InputError(
                "counts",
                f"There are counts for {len(self.counts)} doses, but the design has {doses}. "
                "Give counts for each dose, or clear them in the app, under Run the trial.",
            )

    def design(self) -> Design:
        """The study's rule with its exact error rates, without a search.

        Returns
        -------
        Design
            It carries the study's amendments.

        Examples
        --------
        >>> from merit_db import Inputs, Rule, Study
        >>> rates = dict(tox_unacceptable=0.4, tox_acceptable=0.2, eff_unacceptable=0.2)
        >>> study = Study(inputs=Inputs(**rates, eff_acceptable=0.4), rule=Rule(46, 13, 14))
        >>> round(study.design().power, 4)
        0.8052
        """
        return averaged(stated_design(self))

    def amended(self, design: Design) -> "Study":
        """The study with another design, and its present one kept with today's date.

        Parameters
        ----------
        design : Design
            The new design. If its inputs and rule are the study's own, nothing is added.

        Returns
        -------
        Study

        Raises
        ------
        InputError
            If the study's labels, scenarios or counts are for another number of doses.

        Examples
        --------
        >>> from dataclasses import replace
        >>> from merit_db import Inputs, Rule, Study, find_design
        >>> rates = dict(tox_unacceptable=0.4, tox_acceptable=0.2, eff_unacceptable=0.2)
        >>> study = Study(inputs=Inputs(**rates, eff_acceptable=0.4), rule=Rule(46, 13, 14))
        >>> study = study.amended(find_design(replace(study.inputs, power=0.7)))
        >>> study.rule.n, study.amendments[0].rule.n
        (38, 46)
        """
        checks.instance("design", design, Design)
        return replace(
            self,
            inputs=design.inputs,
            rule=design.rule,
            chosen=design.chosen,
            amendments=amendments_for(self, design),
        )

    @property
    def stopping(self) -> StoppingRules:
        if not self.inputs.monitored:
            return without_stops(self.rule, self.inputs)
        from merit_db.exact.probability.stopping_counts import stopping_of

        return stopping_of(self.inputs, self.rule)


def stated_design(study: Study) -> Design:
    """``Study.design`` without the wait for a count rule's figures over all arm sizes."""
    from merit_db.planning.error_rates import design_of

    return replace(design_of(study.inputs, study.rule, study.chosen), amendments=study.amendments)


def amendments_for(study: Study, design: Design) -> tuple[Amendment, ...]:
    """The study's amendments, if ``design`` took the place of its own today."""
    if (design.inputs, design.rule) == (study.inputs, study.rule):
        return study.amendments
    replaced = Amendment(
        date=datetime.date.today(), inputs=study.inputs, rule=study.rule, chosen=study.chosen
    )
    return (*study.amendments, replaced)


def unkept_provision(study: Study, inputs: Inputs) -> list[str]:
    """A caution if recalibration is asked for, but will not be saved in a study that lacks it."""
    if study.inputs.recalibrate or not inputs.recalibrate:
        return []
    return [
        "The study file does not provide for recalibration, so its design is given without it, and "
        "any recalibrated figures are only a what-if. To add the provision to the study, give "
        "`amend` and `save` too."
    ]


def keeps_design_of(study: Study, other: Study) -> bool:
    """Whether every design that ``other`` has had is one that ``study`` has had."""

    def history(whose: Study) -> set[tuple[Inputs, AnyRule]]:
        return {(whose.inputs, whose.rule), *((x.inputs, x.rule) for x in whose.amendments)}

    return history(other) <= history(study)


def still_chosen(study: Study, inputs: Inputs, rule: AnyRule) -> Chosen:
    """A rule stays optimal only under its own inputs. A provision has no part in choosing it."""
    same_inputs = replace(inputs, recalibrate=False) == replace(study.inputs, recalibrate=False)
    return study.chosen if same_inputs and rule == study.rule else "given"


def amended_rule(study: Study, inputs: Inputs, changes: Mapping[str, Any]) -> AnyRule:
    """The study's rule with these parts changed. A rule of the other kind is given whole."""
    becomes_rates = asks_for_rates(changes) or inputs.rate_rule
    names = RATE_RULE_FIELDS if becomes_rates else COUNT_RULE_FIELDS
    if changes and becomes_rates and not asks_for_rates(changes):
        raise mixed_rules(next(iter(changes)), "the study's design")
    parts = {name: x for name, x in rule_parts(study.rule).items() if name in names} | dict(changes)
    if missing := [f"`{name}`" for name in names if name not in parts]:
        raise InputError(
            missing[0].strip("`"),
            f"The study has a count rule. To amend it to a rate rule, give {listed(missing)} too, "
            "or let the design command find one with `rate_rule`.",
        )
    return rule_of(parts, inputs.doses, inputs.allocation)


def redesigned(
    study: Study, inputs: Inputs, changes: Mapping[str, Any], database: PathLike | None
) -> Design:
    """The design after changes to the inputs or the rule, chosen as the study's own was."""
    from merit_db.planning.error_rates import design_of

    changes_kind = (inputs.rate_rule or asks_for_rates(changes)) != study.inputs.rate_rule
    is_unchanged = not changes and still_chosen(study, inputs, study.rule) == study.chosen
    keeps_rule = not changes_kind and (is_unchanged or study.chosen == "given")
    if keeps_rule or set(changes) - set(SIZE_FIELDS):
        rule = amended_rule(study, inputs, changes)
        design = design_of(inputs, rule, still_chosen(study, inputs, rule))
    else:
        fixed = {} if changes_kind else given_parts(study.rule, study.chosen)
        design = found_design(inputs, **(dict(changes) or fixed), database=database)
    return replace(design, amendments=amendments_for(study, design))


def contradiction(field: str, given: object, kept: object) -> InputError:
    def text(value: object) -> str:
        return part_text(value) if field in RULE_FIELDS else input_text(field, value)

    held = text(kept)
    if field in RULE_FIELDS and kept is None:
        held = "a rate rule" if field in COUNT_RULE_FIELDS else "a count rule"
    return InputError(
        field,
        f"`{field}` is {text(given)}, but the study has {held}. A study keeps its design: leave "
        f"out `{field}`, or change the study first with the design command and `amend`.",
    )


def kept_setting(study: Study, field: str) -> Any:
    """None for a part of the other kind of rule."""
    return (
        rule_parts(study.rule).get(field) if field in RULE_FIELDS else getattr(study.inputs, field)
    )


def agrees(study: Study, field: str, value: object) -> bool:
    """Whether a value for an input or for a part of the rule is the one that the study has."""
    kept = kept_setting(study, field)
    if isinstance(kept, float) and isinstance(value, float):
        return round(value, 12) == kept
    if field in SCHEDULE_FIELDS and isinstance(value, tuple):
        base = look_base(study.inputs, study.rule)
        return patients_at(value, base) == patients_at(kept, base)
    if field == "enrol" and isinstance(value, tuple):
        return kept in (value, value * study.inputs.doses)
    if field == "allocation" and isinstance(study.rule, RateRule):
        return value in (kept, lowest_terms(study.rule.enrol))
    return bool(value == kept)


def merged_labels(study: Study, given: Labels) -> Labels:
    """The study's labels, with its empty ones filled in."""
    labels = study.labels
    for field in (*NAME_FIELDS, "dose_labels"):
        new, kept = getattr(given, field), getattr(labels, field)
        if new and kept and new != kept:
            name = field.removesuffix("s")
            raise InputError(
                name,
                f"`{name}` is {setting_text(new)}, but the study has {setting_text(kept)}. Leave "
                f"out `{name}`, or change it in the app.",
            )
        labels = replace(labels, **{field: kept or new})
    return labels
