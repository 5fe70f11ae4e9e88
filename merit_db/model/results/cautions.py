"""What results say of doubtful inputs, and of a trial that departs from its plan."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from merit_db.model.question.input_values import input_values
from merit_db.model.question.inputs import DEFAULTS, Inputs
from merit_db.model.results.calendar import slow_accrual
from merit_db.model.rules.rule import AnyRule, Boundaries
from merit_db.model.values.kinds import setting_text
from merit_db.model.values.labels import Labels
from merit_db.model.values.looks import (
    LOOK_FIELDS,
    MAX_LOOKS,
    Every,
    Look,
    LookFields,
    patients_at,
    schedule_text,
)
from merit_db.model.values.notes import Note, caution
from merit_db.model.values.stopping import StoppingRules
from merit_db.support.errors import as_text
from merit_db.support.wording import count, doses_named, listed, percent

# A look this far through the arm spares few patients.
_LATE_SHARE = 0.8
# The paper's designs have none higher. A budget can make a team accept a power just above it.
_MOST_TYPE_II_ERROR = 0.4
# A whole number up to this may have been meant as a number of looks.
_FEW = 5
# Schedules that people type when they mean percentages.
_ROUND_PERCENTAGES = {(50,), (75,), (25, 50), (50, 75), (33, 66), (33, 67), (25, 50, 75)}


@caution
def value_cautions(values: Mapping[str, Any]) -> list[str]:
    """About those inputs that are among ``values``, each on its own."""
    found = []
    if (power := values.get("power", 1)) <= _MOST_TYPE_II_ERROR:
        found.append(
            f"`power` is only {percent(power)}, so the trial may well fail with a good dose. The "
            "paper's beta is power, not the type II error: if you meant a type II error of "
            f"{percent(power)}, give {percent(1 - power)}."
        )
    if (alpha := values.get("alpha", 0)) > 0.5:
        found.append(
            f"`alpha` is {percent(alpha)}. It is the chance of a false finding, not a "
            "confidence level; 10% to 30% is usual."
        )
    found += [
        f"`{name}` is {percent(rate)}, which is under 1%. Did you mean {percent(rate * 100)}?"
        for name in ("tox_acceptable", "eff_unacceptable", "eff_acceptable", "alpha")
        if 0.0005 <= (rate := values.get(name) or 0) < 0.01
    ]
    found += [
        f"`{name}` is only {percent(cutoff)}, so an arm stops even if it is more likely than not "
        f"to be acceptable. Did you mean {percent(1 - cutoff)}?"
        for name in ("tox_cutoff", "eff_cutoff")
        if (cutoff := values.get(name, 1)) < 0.5
    ]
    return found


@caution
def control_cautions(dose_labels: Sequence[str]) -> list[str]:
    if not any(dose_labels):
        return []
    from merit_db.model.values.dose_labels import is_zero_dose, names_control  # slow to load

    return [
        f'Dose {dose} is labelled "{as_text(label)}", which looks like a control. Every arm here '
        "counts as a dose of the drug, in rising order, so a control can fail good doses or pass "
        "poor ones. Leave it out of the doses."
        for dose, label in enumerate(dose_labels, 1)
        if names_control(label) or is_zero_dose(label)
    ]


def _patients(looks: tuple[Look, ...]) -> tuple[int, ...]:
    """The looks, if they are whole numbers. Those are patients, but are not always meant so."""
    return tuple(look for look in looks if isinstance(look, int))


def _reading(name: str, patients: tuple[int, ...]) -> str:
    where = "a look after patient" if len(patients) == 1 else "looks after patients"
    return f"`{name}` is {schedule_text(patients)}, which means {where} {listed(patients)}"


@caution
def _perhaps_a_number_of_looks(name: str, patients: tuple[int, ...]) -> list[str]:
    wanted = max(patients, default=0)
    if not 0 < wanted <= _FEW or len(patients) not in (1, wanted):  # as in 2, or 1,2
        return []
    shares = schedule_text(tuple(Fraction(look, wanted + 1) for look in range(1, wanted + 1)))
    return [
        f"{_reading(name, patients)}. Did you mean {count(wanted, 'look')}, evenly spaced? Then "
        f"give {shares}."
    ]


@caution
def _perhaps_percentages(name: str, patients: tuple[int, ...], n: int) -> list[str]:
    last = max(patients, default=0)
    whole = n if last < n else f"about {n} that are expected to be evaluable"
    late_share = 1 / 2 if patients in _ROUND_PERCENTAGES else _LATE_SHARE
    if not (last / n > late_share and _FEW < last < 100 and len(patients) <= _FEW):
        return []
    percentages = ",".join(f"{look}%" for look in patients)
    return [
        f"{_reading(name, patients)} of {whole}. Did you mean percentages of the arm? Then give "
        f"{percentages}."
    ]


def _has_a_cutoff(inputs: Inputs, names: LookFields) -> bool:
    return bool(getattr(inputs, names.looks)) and not getattr(inputs, names.stops)


@caution
def _falling_stops(inputs: Inputs, names: LookFields) -> list[str]:
    stops = getattr(inputs, names.stops)
    if list(stops) == sorted(stops):
        return []
    return [
        f"`{names.stops}` is {schedule_text(stops)}, which falls from one look to the next. Each "
        "count is among all the arm's patients so far. Are they in the order of the looks?"
    ]


@caution
def _stops_at_shares(inputs: Inputs, rule: AnyRule, names: LookFields) -> list[str]:
    looks, stops = getattr(inputs, names.looks), getattr(inputs, names.stops)
    if not (stops and isinstance(looks[0], Fraction)):
        return []
    times = patients_at(looks, rule.look_base(inputs))
    rules = ", ".join(f"{x} in {k} patients" for x, k in zip(stops, times, strict=False))
    return [
        f"`{names.looks}` moves with n, but `{names.stops}` does not, so here an arm stops at "
        f"{rules}. If the counts are meant for other sizes, give the looks in patients."
    ]


@caution
def _without_effect(inputs: Inputs, by_cutoff: list[str]) -> list[str]:
    return [
        f"`{name}` has no effect without {needed}."
        for name, is_used, needed in (
            ("tox_cutoff", inputs.tox_looks, "`tox_looks`"),
            ("eff_cutoff", inputs.eff_looks, "`eff_looks`"),
            ("prior", by_cutoff, "a look that has a cut-off"),
            ("stop_higher_doses", inputs.tox_looks or inputs.tune_looks, "`tox_looks`"),
        )
        if not is_used and getattr(inputs, name) != DEFAULTS[name]
    ]


def input_cautions(inputs: Inputs) -> list[Note]:
    by_cutoff = [x.looks for x in LOOK_FIELDS.values() if _has_a_cutoff(inputs, x)]
    found = value_cautions(input_values(inputs)) + _without_effect(inputs, by_cutoff)
    for names in LOOK_FIELDS.values():
        found += _falling_stops(inputs, names)
    for name in by_cutoff:  # with stopping counts, the looks are plainly patients
        found += _perhaps_a_number_of_looks(name, _patients(getattr(inputs, name)))
    return found


@caution
def _seldom_reached(inputs: Inputs, rule: AnyRule, name: str) -> list[str]:
    """Under a rate rule, a look may come after the point at which an arm is expected to end."""
    sizes, looks = rule.planned_sizes(inputs), getattr(inputs, name)
    last = max(patients_at(looks, rule.look_base(inputs)), default=0)
    if not (short := [dose for dose, size in enumerate(sizes, 1) if size <= last]):
        return []
    return [
        f"`{name}` has a look at {last} evaluable patients, and no more are expected for "
        f"{doses_named(short)}. So that look spares few or none of them."
    ]


@caution
def _cut_short(inputs: Inputs, rule: AnyRule, name: str) -> list[str]:
    return [
        f"`{name}` is {look}, but an endpoint has at most {MAX_LOOKS} looks, so the last is at "
        f"{MAX_LOOKS * look.patients} patients."
        for look in getattr(inputs, name)
        if isinstance(look, Every) and len(look.before(rule.look_base(inputs))) > MAX_LOOKS
    ]


def design_cautions(inputs: Inputs, rule: AnyRule) -> list[Note]:
    found, n = input_cautions(inputs), max(rule.planned_sizes(inputs))
    for names in LOOK_FIELDS.values():
        name = names.looks
        if _has_a_cutoff(inputs, names):
            found += _perhaps_percentages(name, _patients(getattr(inputs, name)), n)
        found += _stops_at_shares(inputs, rule, names)
        found += _seldom_reached(inputs, rule, name) + _cut_short(inputs, rule, name)
    return found + slow_accrual(inputs, rule)


def doubts_about(inputs: Inputs, rule: AnyRule, labels: Labels) -> list[Note]:
    """All that was typed for a design, and may not have been meant."""
    return control_cautions(labels.dose_labels) + design_cautions(inputs, rule)


@caution
def idle_looks(stopping: StoppingRules) -> list[str]:
    return [
        f"The {reason} look at {count(look.patients, 'patient')} can never stop an arm: "
        + (
            "no count meets the cut-off."
            if look.count is None
            else "an arm with such a count has already stopped at an earlier look."
        )
        for reason, looks in stopping.by_reason.items()
        for look in looks
        if not look.can_stop
    ]


NOT_RECALIBRATED = "The arms are as planned, so the boundaries are not recalibrated."
AVERAGES_DIFFER = "The design's own are averages over all the sizes that dropout can give."
OFF_PLAN_RISK = "the type I error can be higher and the power lower"


def arms_in_words(patients: Sequence[int], evaluable: Sequence[int]) -> str:
    if tuple(patients) == tuple(evaluable):
        return f"{listed(patients)} patients"
    return f"{listed(patients)} patients for toxicity, and {listed(evaluable)} for response"


def off_plan_note(
    inputs: Inputs, rule: AnyRule, patients: Sequence[int], evaluable: Sequence[int]
) -> str:
    planned = rule.sizes_in_words()
    text = (
        f"The arms have {arms_in_words(patients, evaluable)}, where {planned} were planned. The "
        "error rates are those of these arms."
    )
    return f"{text} {AVERAGES_DIFFER}" if rule.is_averaged(inputs) else text


def order_note(
    stopping: StoppingRules, patients: Sequence[int], evaluable: Sequence[int]
) -> list[str]:
    """With looks, it matters which of an arm's patients are not evaluable for response."""
    pairs = zip(patients, evaluable, strict=True)
    short = [size for every, size in pairs if size < every]
    if not (short and stopping.has_looks):
        return []
    text = "The patients who are not evaluable for response are taken to be each arm's last ones"
    if min(short) >= max(look.patients for look in stopping.toxicity + stopping.futility):
        return [f"{text}, after every look."]
    return [f"{text}. A look for futility counts only those who are evaluable for it."]


def planned_rates_note(rule: AnyRule) -> str:
    return f"The planned boundaries apply as rates: {rule.boundaries_in_words()}."


def recalibration_note(inputs: Inputs, rule: AnyRule, boundaries: Boundaries) -> str:
    text = (
        f"The boundaries are recalibrated to {rule.boundaries_in_words(boundaries)}. They were "
        "chosen from the arm sizes alone, not from the outcomes"
    )
    if inputs.recalibrate:
        return f"{text}, as the design provides."
    return f"{text}, and may be used only if the protocol provided for recalibration."


def other_correlation_note(inputs: Inputs, rho: float) -> str:
    return (
        f"The error rates are for a true correlation of {setting_text(rho)}, not the "
        f"{setting_text(inputs.rho)} that the design assumes."
    )
