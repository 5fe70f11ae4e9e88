"""Bounds on the error rates of many boundary pairs at once, for equal arms without looks.

For a toxicity event A and an efficacy event B, P(A and B) = P(A) P(B) + sum of r_i x_i y_i,
give or take max(r_i^2) sqrt(v_A v_B). docs/method.md defines the terms.
"""

import numpy as np

from merit_db.exact.probability.tables import Floats, outcome_correlation
from merit_db.exact.probability.trial import Measure
from merit_db.exact.probability.two_sided_walk import basic_arms
from merit_db.exact.search.bounds import SLACK, Bounds
from merit_db.exact.search.endpoint_terms import Terms
from merit_db.model.hypotheses import (
    Hypothesis,
    alternatives,
    extreme_nulls,
    leading_nulls,
    least_favourable,
)
from merit_db.model.inputs import Inputs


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


class _Expansion:
    """The first-order expansion under each of some hypotheses."""

    def __init__(self, inputs: Inputs, hypotheses: list[Hypothesis]) -> None:
        correlations = np.array(
            [[outcome_correlation(*arm, inputs.rho) for arm in h.rates(inputs)] for h in hypotheses]
        )
        ones, remainder = np.ones(len(hypotheses)), (correlations**2).max(axis=1)
        weights = [np.column_stack((ones, correlations, sign * remainder)) for sign in (-1, 1)]
        self._weights = np.stack(weights)[:, :, None, None, :]

    def limits(self, toxicity: Floats, efficacy: Floats) -> tuple[Floats, Floats]:
        hypotheses, rows = toxicity.shape[:2]
        weighted = (toxicity * self._weights).reshape(2, hypotheses, rows, -1)
        low, high = weighted @ efficacy.reshape(hypotheses, efficacy.shape[1], -1).swapaxes(1, 2)
        return low - SLACK, high + SLACK


class Screen:
    def __init__(self, inputs: Inputs) -> None:
        self._inputs = inputs
        self._nulls, self._good = leading_nulls(inputs.doses), least_favourable(inputs.doses)
        self._null = _Expansion(inputs, self._nulls)
        self._power = _Expansion(inputs, self._good * 2)
        self._extremes = extreme_nulls(inputs.doses) if inputs.strict_alpha else []
        self._others = unproven_alternatives(inputs)

    def _bounds(
        self, null: tuple[Floats, Floats], low: Floats, high: Floats
    ) -> dict[Measure, Bounds]:
        doses = self._inputs.doses
        return {
            "alpha": Bounds(self._nulls, *null, self._extremes),
            "power1": Bounds(self._good, low[:doses], high[:doses], self._others),
            "power2": Bounds(self._good, low[doses:], high[doses:]),
        }

    def expanded(self, toxicity: Terms, efficacy: Terms) -> dict[Measure, Bounds]:
        """For any pooling but none."""
        low, high = self._power.limits(toxicity.power, efficacy.power)
        rarer = np.minimum(toxicity.power[:, :, None, 0, 0], efficacy.power[:, None, :, 0, 0])
        null = self._null.limits(toxicity.null, efficacy.null)
        return self._bounds(null, low, np.minimum(high, rarer + SLACK))

    def unpooled(self, n: int, tox_window: range, eff_window: range) -> dict[Measure, Bounds]:
        """Without pooling the arms are independent, and the paper's formulas are exact."""
        admitted, safe, futile = {}, {}, {}
        for kind, arm in basic_arms(self._inputs, n).items():
            below = arm.cumulative.take(np.array(tox_window) + 1 - arm.tox, 0, mode="clip")
            columns = n - np.array(eff_window) - arm.eff
            safe[kind] = below[:, -1:]
            futile[kind] = arm.cumulative[-1].take(columns, mode="clip")
            admitted[kind] = safe[kind] - below.take(columns, 1, mode="clip")
        doses = self._inputs.doses
        s = np.arange(doses + 1)[:, None, None]
        alpha = 1 - (1 - admitted["f"]) ** s * (1 - admitted["t"]) ** (doses - s)
        power1 = admitted["g"] * futile["f"] ** s[:-1] * (1 - safe["t"]) ** (doses - s[1:])
        power = np.concatenate((power1, np.broadcast_to(admitted["g"], power1.shape)))
        return self._bounds((alpha - SLACK, alpha + SLACK), power - SLACK, power + SLACK)
