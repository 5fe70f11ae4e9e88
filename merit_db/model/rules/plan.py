"""A design's inputs and its rule together: whether they fit, and the arms that they plan."""

import math
from collections.abc import Collection, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

from merit_db.model.question.combinations import check_looks_fit
from merit_db.model.question.inputs import SCHEDULE_FIELDS, Inputs, check_n
from merit_db.model.rules.rule import (
    COUNT_RULE_FIELDS,
    RATE_RULE_FIELDS,
    AnyRule,
    RateRule,
    Rule,
    check_rule,
    read_enrolments,
)
from merit_db.model.values.kinds import setting_text
from merit_db.model.values.looks import check_in_patients
from merit_db.model.values.parsing import lowest_terms, ratio_text
from merit_db.model.values.sizes import likely_sizes
from merit_db.model.values.stopping import StoppingRules
from merit_db.support import checks
from merit_db.support.errors import InputError
from merit_db.support.wording import count

_RATE_RULE_NAMES = ("allocation", *RATE_RULE_FIELDS, "rate_rule")


def mixed_rules(count_field: str, rate_source: str) -> InputError:
    return InputError(
        count_field,
        f"`{count_field}` belongs to a count rule, and {rate_source} to a rate rule, but a design "
        "has one kind. Give `n`, `m_t` and `m_e` for counts, or `enrol`, `tox_boundary` and "
        "`eff_boundary` for rates.",
    )


def asks_for_rates(given: Collection[str]) -> bool:
    """Whether options of these names mean a rate rule. A mixture of the two kinds is refused."""
    rates = [name for name in _RATE_RULE_NAMES if name in given]
    counts = [name for name in COUNT_RULE_FIELDS if name in given]
    if rates and counts:
        raise mixed_rules(counts[0], f"`{rates[0]}`")
    return bool(rates)


def refuse_count_rule(inputs: Inputs) -> None:
    if inputs.rate_rule:
        raise mixed_rules("n", "`allocation`" if inputs.allocation else "`rate_rule`")


def each_arm(given: object, doses: int, allocation: tuple[int, ...] | None) -> tuple[int, ...]:
    """The enrolment of every arm, from a list of them or from one number, which is each arm's."""
    enrol = read_enrolments([given] if checks.as_whole(given) is not None else given)
    text = f"`enrol` is {setting_text(enrol)}"
    if len(enrol) == 1 and allocation:
        raise InputError(
            "enrol",
            f"{text}, which would be each arm's, but `allocation` is {ratio_text(allocation)}. "
            "Give each arm's enrolment, lowest dose first, or leave out `allocation`.",
        )
    if len(enrol) not in (1, doses):
        raise InputError(
            "enrol",
            f"{text}, but the trial has {count(doses, 'dose')}. Give one number for each dose, or "
            "change `doses`.",
        )
    if allocation and lowest_terms(enrol) != allocation:
        raise InputError(
            "enrol",
            f"{text}, which is not in the ratio {ratio_text(allocation)} of `allocation`. Correct "
            "it, or leave out `allocation`.",
        )
    return enrol * doses if len(enrol) == 1 else enrol


def expected_size(enrolled: int, dropout: float) -> Fraction:
    # In floating point 21 / 0.7 is a little over 30.
    return enrolled * (1 - Fraction(str(dropout)))


def expected_sizes(enrol: tuple[int, ...], dropout: float) -> tuple[int, ...]:
    """To the nearest patient."""
    return tuple(max(1, math.floor(expected_size(x, dropout) + Fraction(1, 2))) for x in enrol)


def check_enrolment(inputs: Inputs, given: object) -> tuple[int, ...]:
    """Each arm's enrolment under a rate rule. The largest arm must outlast every look."""
    enrol = each_arm(given, inputs.doses, inputs.allocation)
    if len(set(enrol)) > 1:
        for name in SCHEDULE_FIELDS:
            check_in_patients(name, getattr(inputs, name))
    check_looks_fit(inputs, max(enrol), expected_size(max(enrol), inputs.dropout))
    return enrol


def fitted_inputs(inputs: object, rule: object) -> Inputs:
    """The inputs, checked against the rule. With a rate rule, they say so."""
    checked, rule = checks.instance("inputs", inputs, Inputs), check_rule(rule)
    if checked.tune_looks:
        raise InputError(
            "tune_looks",
            "`tune_looks` chooses the size and the boundaries along with the stops, so it cannot "
            "be used with a rule that is given. Find the design first, and then use its looks "
            "and stops. A tuned study is tuned again if its looks move, unless you give its "
            "stops or cut-offs too.",
        )
    if isinstance(rule, Rule):
        refuse_count_rule(checked)
        check_n(checked, rule.n)
        return checked
    check_enrolment(checked, rule.enrol)
    return checked if checked.rate_rule else replace(checked, rate_rule=True)


def rule_of(parts: Mapping[str, Any], doses: int, allocation: tuple[int, ...] | None) -> AnyRule:
    """From all the parts of one kind of rule, as a user gives them."""
    if not asks_for_rates(parts):
        return Rule(**parts)
    return RateRule(**{**parts, "enrol": each_arm(parts["enrol"], doses, allocation)})


def enrolment(inputs: Inputs, rule: AnyRule) -> tuple[int, ...]:
    """A count rule enrols enough for n to be expected to be evaluable."""
    if isinstance(rule, RateRule):
        return rule.enrol
    return (math.ceil(rule.n / expected_size(1, inputs.dropout)),) * inputs.doses


def planned_sizes(inputs: Inputs, rule: AnyRule) -> tuple[int, ...]:
    """Each arm's evaluable patients: n, or the nearest to the number that a rate rule expects."""
    if isinstance(rule, Rule):
        return (rule.n,) * inputs.doses
    return expected_sizes(rule.enrol, inputs.dropout)


def look_base(inputs: Inputs, rule: AnyRule) -> int | Fraction:
    """The size of which a fractional look is a share."""
    return rule.n if isinstance(rule, Rule) else expected_size(max(rule.enrol), inputs.dropout)


def without_stops(rule: AnyRule, inputs: Inputs | None) -> StoppingRules:
    """No looks yet, but the sizes at which the arms are meant to end."""
    if isinstance(rule, Rule):
        return StoppingRules(n=rule.n)
    return StoppingRules(sizes=planned_sizes(inputs, rule) if inputs else (), enrol=rule.enrol)


def sizes_on_plan(rule: AnyRule, inputs: Inputs | None, dose: int) -> range:
    """The sizes of an arm that the rule is meant for. Without the inputs, dropout is unknown."""
    if isinstance(rule, Rule):
        return range(rule.n, rule.n + 1)
    enrolled = rule.enrol[dose - 1]
    return range(likely_sizes(enrolled, inputs.dropout)[0] if inputs else 1, enrolled + 1)
