"""The rule that is applied at the end of a trial, and its boundaries in words."""

from dataclasses import dataclass, fields
from fractions import Fraction
from typing import Literal, NamedTuple

from merit_db.model.inputs import MAX_N
from merit_db.support import checks

# How a rule was arrived at.
Chosen = Literal["optimal", "fixed_n", "given"]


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
    """The size of each arm, and the two boundaries that an admissible dose meets.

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


RULE_FIELDS = tuple(field.name for field in fields(Rule))

# The parts of the rule that the user supplied.
GIVEN_FIELDS: dict[Chosen, tuple[str, ...]] = {
    "optimal": (),
    "fixed_n": ("n",),
    "given": RULE_FIELDS,
}


def in_brief(rule: Rule) -> str:
    return f"n = {rule.n}, m_T = {rule.m_t}, m_E = {rule.m_e}"


def boundary_rates(rule: Rule, boundaries: Boundaries) -> tuple[str, str]:
    """Each boundary as a fraction and a percentage: over n if planned, else in lowest terms."""
    tox, eff = (f"{rate.numerator}/{rate.denominator}" for rate in boundaries)
    if boundaries == rule.boundaries:
        tox, eff = f"{rule.m_t}/{rule.n}", f"{rule.m_e}/{rule.n}"
    return f"{tox} ({float(boundaries.toxicity):.1%})", f"{eff} ({float(boundaries.efficacy):.1%})"


def boundaries_in_words(rule: Rule, boundaries: Boundaries) -> str:
    tox, eff = boundary_rates(rule, boundaries)
    return f"a toxicity rate of at most {tox} and a response rate of at least {eff}"
