"""Checks on inputs that are each valid, but may not be so together."""

from __future__ import annotations

from collections.abc import Collection
from fractions import Fraction
from typing import TYPE_CHECKING

from merit_db.model.values.looks import (
    LOOK_FIELDS,
    check_counts_fit,
    check_fits,
    check_in_patients,
    check_one_for_each_look,
    counts_fit,
    fits,
    patients_at,
    refuse_counts_with_cutoff,
)
from merit_db.model.values.parsing import ratio_text
from merit_db.support import checks
from merit_db.support.errors import InputError

if TYPE_CHECKING:
    from merit_db.model.question.inputs import Inputs


class CombinationError(InputError):
    """Two values are each valid, but not together. A table skips such a combination."""


def rate_rule_recalibrated() -> InputError:
    return InputError(
        "recalibrate",
        "`recalibrate` cannot be used with a rate rule, whose boundaries apply as they stand at "
        "every arm size. Leave out `recalibrate`, or use a count rule.",
    )


def looks_fit(inputs: Inputs, n: int, base: Fraction | None = None) -> bool:
    """Whether an arm of n patients has room for the looks, and they for their stopping counts."""
    for reason, names in LOOK_FIELDS.items():
        looks, stops = getattr(inputs, names.looks), getattr(inputs, names.stops)
        times = patients_at(looks, base or n)
        if not (fits(looks, n, base) and counts_fit(reason, times, stops)):
            return False
    return True


def check_looks_fit(inputs: Inputs, n: int, base: Fraction | None = None) -> None:
    for reason, names in LOOK_FIELDS.items():
        looks, stops = getattr(inputs, names.looks), getattr(inputs, names.stops)
        check_fits(names.looks, looks, n, base)
        check_counts_fit(reason, patients_at(looks, base or n), stops)


def _check_order(inputs: Inputs, lower: str, higher: str) -> None:
    low, high = getattr(inputs, lower), getattr(inputs, higher)
    if low >= high:
        advice = "Move them apart." if low == high else "Swap them, or correct one."
        raise CombinationError(
            lower,
            f"`{lower}` is {checks.shown_rate(low)}, but must be below `{higher}`, which is "
            f"{checks.shown_rate(high)}. {advice}",
        )


def _check_allocation(inputs: Inputs, ratio: tuple[int, ...], largest_arm: int) -> None:
    given = f"`allocation` is {ratio_text(ratio)}"
    if len(ratio) != inputs.doses:
        raise CombinationError(
            "allocation",
            f"{given}, a ratio for {len(ratio)} doses, but the trial has {inputs.doses}. Give one "
            "share for each dose, or change `doses`.",
        )
    if max(ratio) > largest_arm:
        raise InputError(
            "allocation",
            f"{given}, but an arm has at most {largest_arm} patients. Round the ratio.",
        )
    if len(set(ratio)) > 1:
        for names in LOOK_FIELDS.values():
            check_in_patients(names.looks, getattr(inputs, names.looks))


_STOP_SETTINGS = tuple(name for x in LOOK_FIELDS.values() for name in (x.stops, x.cutoff))


def refuse_rival_stops(given: Collection[str]) -> None:
    """``given`` has the names of the inputs that were set, even if to their defaults."""
    refuse_counts_with_cutoff(given)
    for name in _STOP_SETTINGS if "tune_looks" in given else ():
        if name in given:
            raise InputError(
                name,
                f"`{name}` cannot be used with `tune_looks`, which chooses when an arm stops. "
                "Leave out one of them.",
            )


def _check_stops(inputs: Inputs) -> None:
    settings = (*_STOP_SETTINGS, "tune_looks")
    refuse_rival_stops([x for x in settings if getattr(inputs, x) != getattr(type(inputs), x)])
    if inputs.max_n and not inputs.tune_looks:
        raise InputError(
            "max_n",
            f"`max_n` is {inputs.max_n}, but it only limits tuning. Give `tune_looks` too, or "
            "leave out `max_n`.",
        )
    for reason, names in LOOK_FIELDS.items():
        looks, stops = getattr(inputs, names.looks), getattr(inputs, names.stops)
        check_one_for_each_look(reason, looks, stops)


def _check_recalibration(inputs: Inputs) -> None:
    if inputs.rate_rule:
        raise rate_rule_recalibrated()
    if inputs.monitored or inputs.tune_looks:
        raise InputError(
            "recalibrate",
            "`recalibrate` cannot be used with interim looks: with them an arm's size depends on "
            "its outcomes, and recalibration must not. Leave out `recalibrate`, or the looks.",
        )


def check_combinations(inputs: Inputs, largest_arm: int) -> None:
    _check_order(inputs, "tox_acceptable", "tox_unacceptable")
    _check_order(inputs, "eff_unacceptable", "eff_acceptable")
    _check_stops(inputs)
    check_looks_fit(inputs, largest_arm)
    if inputs.allocation:
        _check_allocation(inputs, inputs.allocation, largest_arm)
    if inputs.recalibrate:
        _check_recalibration(inputs)
