"""The paper's rule: two counts, for arms of exactly n evaluable patients."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import ClassVar

from merit_db.model.question.inputs import Inputs, check_looks_fit
from merit_db.model.question.subjects import MAX_N
from merit_db.model.rules.rule import AnyRule, Arms, Boundaries, Part
from merit_db.model.values import parsing
from merit_db.model.values.kinds import Description, setting_text
from merit_db.model.values.sizes import expected_size
from merit_db.model.values.stopping import StoppingRules
from merit_db.support import checks
from merit_db.support.errors import InputError
from merit_db.support.wording import count, toxicities


@dataclass(frozen=True)
class Rule(AnyRule):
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

    NAME = "count rule"
    IS_FOR_ONE_SIZE = True
    APPLIES_OFF_PLAN = "The boundaries apply as rates"
    PARTS: ClassVar[Mapping[str, Part]] = {
        "n": Part(
            Description(
                "Patients per arm", "The number of evaluable patients in each arm, up to 500.", "n"
            ),
            parsing.whole,
            "COUNT",
            "46",
        ),
        "m_t": Part(
            Description(
                "Most toxicities", "The most toxicities an admissible dose may have.", "m_T"
            ),
            parsing.whole,
            "COUNT",
            "13",
        ),
        "m_e": Part(
            Description(
                "Fewest responses", "The fewest responses an admissible dose may have.", "m_E"
            ),
            parsing.whole,
            "COUNT",
            "14",
        ),
    }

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

    @classmethod
    def checked_size(cls, inputs: Inputs, size: object) -> int:
        n = checks.whole("n", size, 1, MAX_N)
        check_looks_fit(inputs, n)
        return n

    @classmethod
    def arms_at(cls, inputs: Inputs, size: int) -> Arms:
        return Arms((size,) * inputs.doses, 0.0)

    @classmethod
    def size_in_words(cls, size: int) -> str:
        return f"{size} patients per arm"

    @classmethod
    def enrolment_at(cls, inputs: Inputs, size: int) -> tuple[int, ...]:
        """Enough for n to be expected to be evaluable."""
        return (math.ceil(size / expected_size(1, inputs.dropout)),) * inputs.doses

    @classmethod
    def size_within(cls, inputs: Inputs, budget: tuple[int, ...]) -> int:
        if len(budget) > 1:
            raise InputError(
                "budget",
                f"`budget` is {setting_text(budget)}, but a count rule has equal arms. Give one "
                "number, or choose `rate_rule`.",
            )
        least, most = (cls.enrolment_at(inputs, n)[0] for n in (1, MAX_N))
        enrolled = checks.whole("budget", budget[0], least, most)
        return math.floor(expected_size(enrolled, inputs.dropout))

    def sizes_on_plan(self, inputs: Inputs | None, dose: int) -> range:
        return range(self.n, self.n + 1)

    def with_sizes(self, stopping: StoppingRules, inputs: Inputs | None) -> StoppingRules:
        return replace(stopping, n=self.n)

    def in_brief(self) -> str:
        return f"n = {self.n}, m_T = {self.m_t}, m_E = {self.m_e}"

    def limits_in_words(self) -> str:
        return f"at most {toxicities(self.m_t)}, at least {count(self.m_e, 'response')}"

    def in_plain_words(self) -> str:
        return f"{self.n} per arm, {self.limits_in_words()}"

    def sizes_in_words(self) -> str:
        return f"{self.n} each"

    def plan_in_words(self, inputs: Inputs | None) -> str:
        return f"{count(self.n, 'patient')} each were planned"

    def exact_texts(self, boundaries: Boundaries) -> list[str]:
        """The planned ones are over n."""
        if boundaries == self.boundaries:
            return [f"{self.m_t}/{self.n}", f"{self.m_e}/{self.n}"]
        return [f"{rate.numerator}/{rate.denominator}" for rate in boundaries]
