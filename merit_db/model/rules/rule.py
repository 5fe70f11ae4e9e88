"""The rule that is applied at the end of a trial, as counts or as rates, and the same in words."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, fields
from fractions import Fraction
from typing import Any, Literal, NamedTuple

from merit_db.model.question.inputs import MAX_DOSES, MAX_N, MIN_DOSES
from merit_db.model.values import parsing
from merit_db.model.values.kinds import setting_json, setting_text
from merit_db.support import checks
from merit_db.support.errors import InputError
from merit_db.support.wording import count, listed, percent, toxicities

# How a rule was arrived at. For a rate rule, it is the enrolment that may be fixed.
Chosen = Literal["optimal", "fixed_n", "given", "tuned"]

_FINEST = 1_000_000  # the largest denominator of a boundary
_FRACTION = re.compile(r"\s*(\d{1,9})\s*/\s*(0*[1-9]\d{0,8})\s*")


class Boundaries(NamedTuple):
    """A rule's two boundaries, as rates.

    Attributes
    ----------
    toxicity, efficacy : Fraction
        The highest toxicity rate and the lowest response rate that pass.
    """

    toxicity: Fraction
    efficacy: Fraction


@dataclass(frozen=True)
class Rule:
    """A count rule: the size of each arm, and the two counts that an admissible dose meets.

    Attributes
    ----------
    n : int
        Evaluable patients per arm, from 1 to 500.
    m_t : int
        The most toxicities that an admissible dose may have, after any pooling.
    m_e : int
        The fewest responses that an admissible dose may have, after any pooling.
    boundaries : tuple of Fraction
        The same as rates: ``toxicity`` is m_t / n, and ``efficacy`` is m_e / n.
    """

    n: int
    m_t: int
    m_e: int

    def __post_init__(self) -> None:
        object.__setattr__(self, "n", checks.whole("n", self.n, 1, MAX_N))
        for field in ("m_t", "m_e"):
            count = checks.whole(
                field, getattr(self, field), 0, self.n, of=f", and `n` is {self.n}"
            )
            object.__setattr__(self, field, count)

    @property
    def boundaries(self) -> Boundaries:
        return Boundaries(Fraction(self.m_t, self.n), Fraction(self.m_e, self.n))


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


def read_enrolments(given: object) -> tuple[int, ...]:
    sizes = checks.sequence("enrol", given, "[51, 51]")
    return tuple(
        checks.whole("enrol", size, 1, MAX_N, of=f" for dose {dose}" if len(sizes) > 1 else "")
        for dose, size in enumerate(sizes, 1)
    )


@dataclass(frozen=True)
class RateRule:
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


AnyRule = Rule | RateRule

# The first of each is the rule's size.
COUNT_RULE_FIELDS = tuple(field.name for field in fields(Rule))
RATE_RULE_FIELDS = tuple(field.name for field in fields(RateRule))
RULE_FIELDS = (*COUNT_RULE_FIELDS, *RATE_RULE_FIELDS)
SIZE_FIELDS = ("n", "enrol")


def check_rule(rule: object) -> AnyRule:
    if not isinstance(rule, Rule | RateRule):
        raise checks.wrong_type("rule", rule, "a merit_db.Rule or a merit_db.RateRule")
    return rule


def parse_rule_part(name: str, text: str) -> Any:
    if name == "enrol":
        return parsing.counts(name, text) if "," in text else (parsing.whole(name, text),)
    return parsing.whole(name, text) if name in COUNT_RULE_FIELDS else read_boundary(name, text)


def rule_parts(rule: AnyRule) -> dict[str, Any]:
    return {field.name: getattr(rule, field.name) for field in fields(rule)}


def given_parts(rule: AnyRule, chosen: Chosen) -> dict[str, Any]:
    """The parts of the rule that the user supplied."""
    if chosen == "fixed_n":
        return {name: x for name, x in rule_parts(rule).items() if name in SIZE_FIELDS}
    return rule_parts(rule) if chosen == "given" else {}


def rule_json(rule: AnyRule) -> dict[str, Any]:
    """A rate rule has the keys of a count rule too, as null."""
    parts = {name: setting_json(value) for name, value in rule_parts(rule).items()}
    return dict.fromkeys(COUNT_RULE_FIELDS) | parts


def rule_from_json(content: Mapping[str, Any]) -> AnyRule:
    if "enrol" not in content:
        return Rule(*(content[name] for name in COUNT_RULE_FIELDS))
    if any(content[name] is not None for name in COUNT_RULE_FIELDS):
        raise ValueError("a design has both a count rule and a rate rule")
    return RateRule(*(content[name] for name in RATE_RULE_FIELDS))


def boundary_text(rate: Fraction) -> str:
    """As it would be typed: a percentage where that is exact, and otherwise a fraction."""
    return percent(float(rate)) if _FINEST % rate.denominator == 0 else str(rate)


def part_text(value: object) -> str:
    """A part of a rule, as it would be typed."""
    return boundary_text(value) if isinstance(value, Fraction) else setting_text(value)


def per_arm(sizes: tuple[int, ...]) -> str:
    """As in "51 per arm" or "70 and 35"."""
    return f"{sizes[0]} per arm" if len(set(sizes)) == 1 else listed(sizes)


def in_brief(rule: AnyRule) -> str:
    """For a statistician: a count rule is in the paper's symbols."""
    if isinstance(rule, Rule):
        return f"n = {rule.n}, m_T = {rule.m_t}, m_E = {rule.m_e}"
    return in_plain_words(rule)


def in_plain_words(rule: AnyRule) -> str:
    if isinstance(rule, Rule):
        limits = f"at most {toxicities(rule.m_t)}, at least {count(rule.m_e, 'response')}"
        return f"{rule.n} per arm, {limits}"
    tox, eff = map(boundary_text, rule.boundaries)
    return f"enrol {per_arm(rule.enrol)}, toxicity at most {tox}, response at least {eff}"


def boundary_rates(rule: AnyRule, boundaries: Boundaries) -> tuple[str, str]:
    """Each boundary exactly. A fraction has its percentage too, and is over n if it is planned."""
    texts = [f"{rate.numerator}/{rate.denominator}" for rate in boundaries]
    if isinstance(rule, RateRule):
        texts = [boundary_text(rate) for rate in boundaries]
    elif boundaries == rule.boundaries:
        texts = [f"{rule.m_t}/{rule.n}", f"{rule.m_e}/{rule.n}"]
    tox, eff = (
        f"{text} ({float(rate):.1%})" if "/" in text else text
        for text, rate in zip(texts, boundaries, strict=True)
    )
    return tox, eff


def boundaries_in_words(rule: AnyRule, boundaries: Boundaries) -> str:
    tox, eff = boundary_rates(rule, boundaries)
    return f"a toxicity rate of at most {tox} and a response rate of at least {eff}"
