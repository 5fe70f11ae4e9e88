"""Options beside a study: whether they agree with it, and the design that they amend it to."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from merit_db.conduct.past_looks import keeping_the_past
from merit_db.conduct.study import Study
from merit_db.model.question.input_values import input_text, input_values
from merit_db.model.question.inputs import DEFAULTS, SCHEDULE_FIELDS, Inputs, in_groups
from merit_db.model.question.lags import runs_on
from merit_db.model.question.tuning import TUNED_FIELDS, asked_inputs
from merit_db.model.results.design import Design
from merit_db.model.rules.any_kind import (
    RULE_PARTS,
    SIZE_FIELDS,
    kind_named,
    kind_of,
    parts_in_words,
)
from merit_db.model.rules.protocol import ProtocolDesign, Question
from merit_db.model.rules.rule import AnyRule
from merit_db.model.values.kinds import Group, setting_text
from merit_db.model.values.labels import NAME_FIELDS, Labels
from merit_db.model.values.looks import LOOK_FIELDS, patients_at
from merit_db.model.values.notes import caution
from merit_db.planning.finding import answer, compute
from merit_db.support.errors import InputError
from merit_db.support.wording import listed
from merit_db.support.writing import PathLike


@caution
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
    """A rule stays optimal only under its own inputs. These have no part in choosing it."""
    names: tuple[str, ...] = "recalibrate", "response_weight"
    if not ((inputs.monitored or study.tuning) and (runs_on(inputs) or runs_on(study.inputs))):
        names += in_groups(Group.CALENDAR)
    aside = {name: getattr(study.inputs, name) for name in names}
    return input_values(inputs) | aside == input_values(study.inputs) and rule == study.rule


def _kind_after(inputs: Inputs, changes: Mapping[str, Any]) -> type[AnyRule]:
    """Options can turn a kind of rule on, but not off."""
    own, named = kind_of(inputs), kind_named(changes)
    if named and own.SWITCHES and named is not own:
        field = next(iter(changes))
        raise InputError(
            field,
            f"`{field}` belongs to a {named.NAME}, but the study has a {own.NAME}. Change that "
            f"with {parts_in_words(own)}, or amend it to a {named.NAME} in the app.",
        )
    return named or own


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
    """For a table. A tuned study's other rows are tuned too, unless what tuning chose varies."""
    sizes = () if study.chosen == "fixed_n" else SIZE_FIELDS
    fixes_stops = any(name in varied for name in (*TUNED_FIELDS, *sizes))
    tuning = None if fixes_stops and "tune_looks" not in varied else study.tuning
    return input_values(asked_inputs(study.inputs, tuning))


def _amended_rule(study: Study, inputs: Inputs, changes: Mapping[str, Any]) -> AnyRule:
    """The study's rule with these parts changed. A rule of another kind is given whole."""
    kind = _kind_after(inputs, changes)
    parts = {name: x for name, x in study.rule.parts().items() if name in kind.PARTS} | dict(
        changes
    )
    if missing := [name for name in kind.PARTS if name not in parts]:
        search = "".join(f", or let the design command find one with `{x}`" for x in kind.switch())
        raise InputError(
            missing[0],
            f"The study has a {study.rule.NAME}. To amend it to a {kind.NAME}, give "
            f"{listed([f'`{name}`' for name in missing])} too{search}.",
        )
    return kind.of(parts, inputs.doses, inputs.allocation)


def with_rule_changed(study: Study, inputs: Inputs, changes: Mapping[str, Any]) -> Design:
    """The study's rule, apart from these parts of it, under the inputs. Nothing is searched."""
    rule = _amended_rule(study, inputs, changes)
    if _is_unchanged(study, inputs, rule):
        return still_as_chosen(study, compute(Question(inputs, rule=rule)))
    return keeping_the_past(study.record(), Question(inputs, rule=rule), compute)


def _answer(size: Mapping[str, Any], database: PathLike | None, question: Question) -> Design:
    """The size is checked only now, against the looks as they have been held."""
    return answer(Question.of(question.inputs, size), database)


def redesigned(
    study: Study, inputs: Inputs, changes: Mapping[str, Any], database: PathLike | None
) -> Design:
    """The design after changes to the inputs or the rule, chosen as the study's own was."""
    is_chosen_anew = not isinstance(study.rule, _kind_after(inputs, changes))
    is_unchanged = not changes and _is_unchanged(study, inputs, study.rule)
    keeps_stops = all(getattr(inputs, x) == getattr(study.inputs, x) for x in TUNED_FIELDS)
    # Stops that were tuned for a budget are tuned again for another.
    fixes_rule = set(changes) - set(SIZE_FIELDS if study.chosen == "fixed_n" else ())
    if keeps_stops and not (is_unchanged or fixes_rule or inputs.tune_looks):
        inputs = asked_inputs(inputs, study.tuning)
    keeps_size = study.chosen == "fixed_n" and not (is_chosen_anew or changes or inputs.max_n)
    is_chosen_anew |= inputs.tune_looks
    keeps_rule = (is_unchanged or study.chosen == "given") and not is_chosen_anew
    if keeps_rule or set(changes) - set(SIZE_FIELDS):
        return with_rule_changed(study, inputs, changes)
    if keeps_size:
        changes = ProtocolDesign.of(study).question.parts
    return keeping_the_past(study.record(), Question(inputs), partial(_answer, changes, database))


def contradiction(study: Study, field: str, given: object) -> InputError:
    write = RULE_PARTS[field].write if field in RULE_PARTS else partial(input_text, field)
    kept = kept_setting(study, field)
    held = f"a {study.rule.NAME}" if field in RULE_PARTS and kept is None else write(kept)
    return InputError(
        field,
        f"`{field}` is {write(given)}, but the study has {held}. A study keeps its design: leave "
        f"out `{field}`, or change the study first with the design command and `amend`.",
    )


def kept_setting(study: Study, field: str) -> Any:
    """None for a part of another kind of rule."""
    return study.rule.parts().get(field) if field in RULE_PARTS else getattr(study.inputs, field)


def agrees(study: Study, field: str, value: object) -> bool:
    """Whether a value for an input or for a part of the rule is the one that the study has."""
    kept = kept_setting(study, field)
    if study.tuning and field in ("tune_looks", "max_n"):
        kept = getattr(asked_inputs(study.inputs, study.tuning), field)
    if isinstance(kept, float) and isinstance(value, float):
        return round(value, 12) == kept
    if field in SCHEDULE_FIELDS and isinstance(value, tuple):
        base = study.rule.look_base(study.inputs)
        return patients_at(value, base) == patients_at(kept, base)
    return value == kept or study.rule.agrees(field, value)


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
