"""Three plans for one trial: no look, its looks with accrual running, and with a pause."""

from dataclasses import replace
from typing import Literal, NamedTuple

from merit_db.model.question.inputs import Inputs
from merit_db.model.question.tuning import unwatched
from merit_db.model.results.calendar import calendar_of
from merit_db.model.results.design import Design
from merit_db.model.rules.rule import AnyRule
from merit_db.model.values.sizes import expected_size

PlanName = Literal["no_look", "running", "paused"]


class Plan(NamedTuple):
    plan: PlanName
    enrol_in_all: int
    months_to_enrol: float
    months_to_final: float
    patients_on_bad_dose: float


def _plan(name: PlanName, inputs: Inputs, rule: AnyRule, on_bad_dose: float) -> Plan:
    calendar = calendar_of(inputs, rule)
    assert calendar is not None
    months = calendar.months_to_enrol, calendar.months_to_final
    return Plan(name, sum(rule.enrolment(inputs)), *months, on_bad_dose)


def plans_of(design: Design, plain: Design | None) -> list[Plan]:
    """``plain`` is the design without looks, which only a size that was searched for needs."""
    if design.by_plan is None or design.departures:
        return []
    inputs, rule = design.inputs, design.rule
    plans = [
        _plan("running", replace(inputs, pause_at_looks=False), rule, design.by_plan.running),
        _plan("paused", replace(inputs, pause_at_looks=True), rule, design.by_plan.paused),
    ]
    if plain or design.chosen in ("given", "fixed_n"):
        rule = plain.rule if plain else rule
        patients, dropout = rule.stated_arms(inputs)
        size = float(expected_size(max(patients), dropout))
        plans.insert(0, _plan("no_look", unwatched(inputs), rule, size))
    return plans
