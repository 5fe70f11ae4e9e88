"""A rule of two rates, which apply as they stand at every arm size."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, ClassVar, Self

from merit_db.model.question.inputs import SCHEDULE_FIELDS, Inputs, check_looks_fit
from merit_db.model.question.subjects import MAX_DOSES, MAX_N, MIN_DOSES
from merit_db.model.rules.rule import AnyRule, Arms, Boundaries, Part
from merit_db.model.values import parsing
from merit_db.model.values.kinds import Description, setting_text
from merit_db.model.values.looks import check_in_patients
from merit_db.model.values.parsing import lowest_terms, ratio_text
from merit_db.model.values.sizes import expected_size, likely_sizes
from merit_db.model.values.stopping import StoppingRules
from merit_db.support import checks
from merit_db.support.errors import InputError
from merit_db.support.wording import count, listed, per_arm, percent

_FINEST = 1_000_000  # the largest denominator of a boundary
_FRACTION = re.compile(r"\s*(\d{1,9})\s*/\s*(0*[1-9]\d{0,8})\s*")


def read_boundary(field: str, value: object) -> Fraction:
    """The exact rate meant by 0.295, "29.5%", "59/200" or a Fraction."""
    if isinstance(value, str):
        match = _FRACTION.fullmatch(value)
        value = Fraction(int(match[1]), int(match[2])) if match else parsing.rate(field, value)
    rate = checks.probability(field, value, zero=True, one=True)
    # A float holds neither 0.29 nor 1/3 exactly, and a rate at its boundary must pass.
    exact = Fraction(rate).limit_denominator(_FINEST)
    if abs(exact - Fraction(rate)) > 1e-12:
        raise InputError(
            field,
            f"`{field}` is {checks.shown(rate)}. Give at most six decimals, or a fraction, such "
            "as 1/3.",
        )
    return exact


def boundary_text(rate: Fraction) -> str:
    """As it would be typed: a percentage where that is exact, and otherwise a fraction."""
    return percent(float(rate)) if _FINEST % rate.denominator == 0 else str(rate)


def parse_enrolment(name: str, text: str) -> tuple[int, ...]:
    return parsing.counts(name, text) if "," in text else (parsing.whole(name, text),)


def read_enrolments(given: object) -> tuple[int, ...]:
    sizes = checks.sequence("enrol", given, "[51, 51]")
    return tuple(
        checks.whole("enrol", size, 1, MAX_N, of=f" for dose {dose}" if len(sizes) > 1 else "")
        for dose, size in enumerate(sizes, 1)
    )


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


@dataclass(frozen=True)
class RateRule(AnyRule):
    """A rate rule: how many to enrol, and two rates that apply as they stand at every arm size.

    Attributes
    ----------
    enrol : tuple of int
        The patients to enrol in each arm, lowest dose first, each from 1 to 500.
    tox_boundary : Fraction
        The highest toxicity rate that an admissible dose may have, after any pooling. It may be
        given as a float or as text, such as 0.29, "29%" or "1/3".
    eff_boundary : Fraction
        The lowest response rate, likewise.
    boundaries : tuple of Fraction
        The two together, as ``toxicity`` and ``efficacy``.
    """

    NAME = "rate rule"
    SWITCHES = ("allocation", "rate_rule")
    IS_FOR_ONE_SIZE = False
    APPLIES_OFF_PLAN = "The boundaries apply as they stand"
    PARTS: ClassVar[Mapping[str, Part]] = {
        "enrol": Part(
            Description(
                "Patients to enrol",
                "For a rate rule: the patients to enrol in each arm, lowest dose first, up to 500. "
                "One number is each arm's.",
            ),
            parse_enrolment,
            "LIST",
            "51,51",
        ),
        "tox_boundary": Part(
            Description(
                "Highest toxicity rate",
                "For a rate rule: the highest toxicity rate that is admissible.",
            ),
            read_boundary,
            "RATE",
            "29%",
            boundary_text,
        ),
        "eff_boundary": Part(
            Description(
                "Lowest response rate",
                "For a rate rule: the lowest response rate that is admissible.",
            ),
            read_boundary,
            "RATE",
            "29.5%",
            boundary_text,
        ),
    }

    enrol: tuple[int, ...]
    tox_boundary: Fraction
    eff_boundary: Fraction

    def __post_init__(self) -> None:
        object.__setattr__(self, "enrol", read_enrolments(self.enrol))
        if not MIN_DOSES <= len(self.enrol) <= MAX_DOSES:
            raise InputError(
                "enrol",
                f"`enrol` is {setting_text(self.enrol)}. Give a number for each of {MIN_DOSES} to "
                f"{MAX_DOSES} doses, lowest first.",
            )
        for field in ("tox_boundary", "eff_boundary"):
            object.__setattr__(self, field, read_boundary(field, getattr(self, field)))

    @property
    def boundaries(self) -> Boundaries:
        return Boundaries(self.tox_boundary, self.eff_boundary)

    @classmethod
    def of(cls, parts: Mapping[str, Any], doses: int, allocation: tuple[int, ...] | None) -> Self:
        return cls(**{**parts, "enrol": each_arm(parts["enrol"], doses, allocation)})

    @classmethod
    def checked_size(cls, inputs: Inputs, size: object) -> tuple[int, ...]:
        """The largest arm must outlast every look."""
        enrol = each_arm(size, inputs.doses, inputs.allocation)
        if len(set(enrol)) > 1:
            for name in SCHEDULE_FIELDS:
                check_in_patients(name, getattr(inputs, name))
        check_looks_fit(inputs, max(enrol), expected_size(max(enrol), inputs.dropout))
        return enrol

    @classmethod
    def arms_at(cls, inputs: Inputs, size: tuple[int, ...]) -> Arms:
        return Arms(size, inputs.dropout)

    @classmethod
    def size_in_words(cls, size: tuple[int, ...]) -> str:
        return f"{per_arm(size)} enrolled"

    def doses(self) -> int:
        return len(self.enrol)

    def agrees(self, name: str, value: object) -> bool:
        """One number is each arm's, and the enrolment has a ratio whether or not one was asked."""
        if name == "enrol" and isinstance(value, tuple):
            return self.enrol in (value, value * len(self.enrol))
        is_its_ratio = name == "allocation" and value == lowest_terms(self.enrol)
        return is_its_ratio or super().agrees(name, value)

    def design_fields(self) -> dict[str, Any]:
        return {"rate_rule": self}

    @classmethod
    def enrolment_at(cls, inputs: Inputs, size: tuple[int, ...]) -> tuple[int, ...]:
        return size

    @classmethod
    def size_within(cls, inputs: Inputs, budget: tuple[int, ...]) -> tuple[int, ...]:
        """With an allocation, one number is the arms' average."""
        if len(budget) > 1 or not (ratio := inputs.allocation):
            return budget
        least = math.ceil(sum(ratio) / inputs.doses)
        total = checks.whole("budget", budget[0], least, MAX_N) * inputs.doses
        return tuple(share * (total // sum(ratio)) for share in ratio)

    def sizes_on_plan(self, inputs: Inputs | None, dose: int) -> range:
        enrolled = self.enrol[dose - 1]
        return range(likely_sizes(enrolled, inputs.dropout)[0] if inputs else 1, enrolled + 1)

    def with_sizes(self, stopping: StoppingRules, inputs: Inputs | None) -> StoppingRules:
        return replace(
            stopping, sizes=self.planned_sizes(inputs) if inputs else (), enrol=self.enrol
        )

    def limits_in_words(self) -> str:
        tox, eff = self.exact_texts(self.boundaries)
        return f"toxicity at most {tox}, response at least {eff}"

    def in_plain_words(self) -> str:
        return f"enrol {per_arm(self.enrol)}, {self.limits_in_words()}"

    def sizes_in_words(self) -> str:
        return f"enrolments of {listed(self.enrol)}"

    def plan_in_words(self, inputs: Inputs | None) -> str:
        enrolled = f"{per_arm(self.enrol)} were to be enrolled"
        if inputs is None or not inputs.dropout:
            return f"{enrolled}, with the same patients evaluable on both endpoints"
        least = tuple(self.sizes_on_plan(inputs, dose)[0] for dose in range(1, inputs.doses + 1))
        return f"{enrolled}, with at least {per_arm(least)} evaluable, the same on both endpoints"

    def exact_texts(self, boundaries: Boundaries) -> list[str]:
        return [boundary_text(rate) for rate in boundaries]
