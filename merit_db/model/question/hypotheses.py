"""The configurations of true rates over which error rates and power are taken."""

from typing import NamedTuple

from merit_db.model.question.inputs import Inputs


class Hypothesis(NamedTuple):
    """Doses 1..safe have acceptable toxicity and doses 1..futile unacceptable efficacy.

    In an ``extreme`` one the acceptable rates are ideal: no toxicity, and everyone responds.
    """

    safe: int
    futile: int
    extreme: bool = False

    @property
    def is_null(self) -> bool:
        return self.safe <= self.futile

    @property
    def name(self) -> str:
        return (
            f"H0({self.safe},{self.futile})" if self.is_null else f"H1({self.futile},{self.safe})"
        )

    def rates(self, inputs: Inputs) -> list[tuple[float, float]]:
        """Each dose's true (toxicity, response) rates."""
        low_toxicity = 0.0 if self.extreme else inputs.tox_acceptable
        high_efficacy = 1.0 if self.extreme else inputs.eff_acceptable
        return [
            (
                low_toxicity if dose < self.safe else inputs.tox_unacceptable,
                inputs.eff_unacceptable if dose < self.futile else high_efficacy,
            )
            for dose in range(inputs.doses)
        ]


def nulls(doses: int) -> list[Hypothesis]:
    return [Hypothesis(s, k) for s in range(doses + 1) for k in range(s, doses + 1)]


def alternatives(doses: int) -> list[Hypothesis]:
    return [Hypothesis(v, u) for u in range(doses) for v in range(u + 1, doses + 1)]


def leading_nulls(doses: int) -> list[Hypothesis]:
    """H0(s,s): without futility looks, one of them has the largest type I error."""
    return [Hypothesis(s, s) for s in range(doses + 1)]


def least_favourable(doses: int) -> list[Hypothesis]:
    """H1(j-1,j), in which dose j alone is good."""
    return [Hypothesis(j, j - 1) for j in range(1, doses + 1)]


def extreme_nulls(doses: int) -> list[Hypothesis]:
    """Without looks, one of them has the largest type I error over all ordered rates."""
    return [Hypothesis(s, s, extreme=True) for s in range(doses + 1)]


def unproven_alternatives(inputs: Inputs) -> list[Hypothesis]:
    """The alternatives whose power I is not proven to be at least that of some H1(j-1,j).

    They have a futile dose, several good doses and a toxic dose, with both endpoints pooled.
    docs/method.md, "Which hypotheses matter", has the proof for all the others.
    """
    if inputs.pooling != "both":
        return []
    return [
        h
        for h in alternatives(inputs.doses)
        if h.futile > 0 and h.safe - h.futile > 1 and h.safe < inputs.doses
    ]


def deciding_nulls(inputs: Inputs) -> list[Hypothesis]:
    """One of these has the largest type I error. With futility looks, that could be any null."""
    return nulls(inputs.doses) if inputs.eff_looks else leading_nulls(inputs.doses)


def deciding_alternatives(inputs: Inputs) -> list[Hypothesis]:
    """One of these has the least power I, and one the least power II."""
    if inputs.monitored:
        return alternatives(inputs.doses)
    return least_favourable(inputs.doses) + unproven_alternatives(inputs)
