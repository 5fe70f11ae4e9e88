"""Options beside a study: whether they agree with it, and the design that they amend it to."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from merit_db.conduct.past_looks import keeping_the_past
from merit_db.conduct.study import Study, amendments_for
from merit_db.model.question.input_values import input_text, input_values
from merit_db.model.question.inputs import DEFAULTS, SCHEDULE_FIELDS, Inputs
from merit_db.model.question.tuning import TUNED_FIELDS, asked_inputs
from merit_db.model.results.design import Design
from merit_db.model.rules.plan import asks_for_rates, look_base, rule_of
from merit_db.model.rules.rule import (
    COUNT_RULE_FIELDS,
    RATE_RULE_FIELDS,
    RULE_FIELDS,
    SIZE_FIELDS,
    AnyRule,
    RateRule,
    given_parts,
    part_text,
    rule_parts,
)
from merit_db.model.values.kinds import setting_text
from merit_db.model.values.labels import NAME_FIELDS, Labels
from merit_db.model.values.looks import LOOK_FIELDS, patients_at
from merit_db.model.values.parsing import lowest_terms
from merit_db.planning.finding import found_design
from merit_db.support.errors import InputError
from merit_db.support.wording import listed
from merit_db.support.writing import PathLike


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


def _is_unchanged(study: Study, inputs: Inputs, rule: AnyRule) -> bool:
    """A rule stays optimal only under its own inputs. These two have no part in choosing it."""
    aside = {name: getattr(study.inputs, name) for name in ("recalibrate", "response_weight")}
    return replace(inputs, **aside) == study.inputs and rule == study.rule


def _stays_a_rate_rule(field: str) -> InputError:
    return InputError(
        field,
        f"`{field}` belongs to a count rule, but the study has a rate rule. Change that with "
        "`enrol`, `tox_boundary` and `eff_boundary`, or amend it to a count rule in the app.",
    )


def still_as_chosen(study: Study, design: Design) -> Design:
    """The design, with what the study knows of how it came about, if that still holds."""
    is_own = _is_unchanged(study, design.inputs, design.rule)
    return replace(design, chosen=study.chosen, tuning=study.tuning) if is_own else design


def _is_kept(study: Study, field: str, value: object) -> bool:
    """Looks that agree at the study's n, as 1/2 and 27 may, are still a change at any other."""
    return value == getattr(study.inputs, field) or (
        field in ("tune_looks", "max_n") and agrees(study, field, value)
    )


def amended_inputs(study: Study, given: Mapping[str, Any]) -> Inputs:
    """The study's inputs with these changes. A way of stopping takes the place of the old one."""
    changes = {name: x for name, x in given.items() if not _is_kept(study, name, x)}
    values = input_values(study.inputs)
    sets_stops = any(changes.keys() & {x.stops, x.cutoff} for x in LOOK_FIELDS.values())
    if study.tuning and changes.keys() & set(SCHEDULE_FIELDS) and not sets_stops:
        # Stops that were tuned for one time do not suit another. The other looks stay.
        values |= {"max_n": study.tuning.max_n}
        changes["tune_looks"] = True
    elif "tune_looks" in changes or "max_n" in changes:
        values = input_values(asked_inputs(study.inputs, study.tuning))
    for _, stops, cutoff in LOOK_FIELDS.values():
        if changes.keys() & {"tune_looks", stops, cutoff}:
            values |= {stops: DEFAULTS[stops], cutoff: DEFAULTS[cutoff]}
    return Inputs(**values | changes)


def inputs_to_vary(study: Study, varied: Collection[str]) -> dict[str, Any]:
    """For a table. A tuned study's other rows are tuned too, unless the stops or the size vary."""
    fixes_stops = any(name in varied for name in (*TUNED_FIELDS, *SIZE_FIELDS))
    tuning = None if fixes_stops and "tune_looks" not in varied else study.tuning
    return input_values(asked_inputs(study.inputs, tuning))


def amended_rule(study: Study, inputs: Inputs, changes: Mapping[str, Any]) -> AnyRule:
    """The study's rule with these parts changed. A rule of the other kind is given whole."""
    becomes_rates = asks_for_rates(changes) or inputs.rate_rule
    names = RATE_RULE_FIELDS if becomes_rates else COUNT_RULE_FIELDS
    if changes and becomes_rates and not asks_for_rates(changes):
        raise _stays_a_rate_rule(next(iter(changes)))
    parts = {name: x for name, x in rule_parts(study.rule).items() if name in names} | dict(changes)
    if missing := [f"`{name}`" for name in names if name not in parts]:
        raise InputError(
            missing[0].strip("`"),
            f"The study has a count rule. To amend it to a rate rule, give {listed(missing)} too, "
            "or let the design command find one with `rate_rule`.",
        )
    return rule_of(parts, inputs.doses, inputs.allocation)


def with_rule_changed(study: Study, inputs: Inputs, changes: Mapping[str, Any]) -> Design:
    """The study's rule, apart from these parts of it, under the inputs. Nothing is searched."""
    from merit_db.planning.error_rates import design_of

    rule = amended_rule(study, inputs, changes)
    if _is_unchanged(study, inputs, rule):
        return still_as_chosen(study, design_of(inputs, rule))
    return keeping_the_past(study, inputs, lambda each: design_of(each, rule))


def redesigned(
    study: Study, inputs: Inputs, changes: Mapping[str, Any], database: PathLike | None, reason: str
) -> Design:
    """The design after changes to the inputs or the rule, chosen as the study's own was."""

    if study.inputs.rate_rule and changes and not asks_for_rates(changes):
        raise _stays_a_rate_rule(next(iter(changes)))
    changes_kind = (inputs.rate_rule or asks_for_rates(changes)) != study.inputs.rate_rule
    is_unchanged = not changes and _is_unchanged(study, inputs, study.rule)
    keeps_stops = all(getattr(inputs, x) == getattr(study.inputs, x) for x in TUNED_FIELDS)
    if keeps_stops and not (is_unchanged or changes or inputs.tune_looks):
        inputs = asked_inputs(inputs, study.tuning)
    keeps_rule = is_unchanged or study.chosen == "given"
    if (keeps_rule and not (changes_kind or inputs.tune_looks)) or set(changes) - set(SIZE_FIELDS):
        design = with_rule_changed(study, inputs, changes)
    else:
        is_fixed = study.chosen == "fixed_n" and not (changes_kind or inputs.tune_looks)
        fixed = given_parts(study.rule, study.chosen) if is_fixed else {}
        find = partial(found_design, **(dict(changes) or fixed), database=database)
        design = keeping_the_past(study, inputs, find)
    return replace(design, amendments=amendments_for(study, design, reason))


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
    if study.tuning and field in ("tune_looks", "max_n"):
        kept = getattr(asked_inputs(study.inputs, study.tuning), field)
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
