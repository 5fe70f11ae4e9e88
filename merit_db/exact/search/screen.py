"""Bounds on the error rates of many boundary pairs at once, for equal arms without looks.

For a toxicity event A and an efficacy event B, P(A and B) = P(A) P(B) + sum of r_i x_i y_i,
give or take max(r_i^2) sqrt(v_A v_B). docs/method.md, "The screen", derives it.
"""

import numpy as np

from merit_db.exact.probability.equal_arms_walk import basic_arms
from merit_db.exact.probability.tables import Floats, outcome_correlation
from merit_db.exact.probability.trial import Measure
from merit_db.exact.search.bounds import SLACK, Bounds, Pair
from merit_db.exact.search.choice import Choice, Needs
from merit_db.exact.search.endpoint_terms import Terms
from merit_db.model.question.hypotheses import (
    Hypothesis,
    extreme_nulls,
    leading_nulls,
    least_favourable,
    unproven_alternatives,
)
from merit_db.model.question.inputs import Inputs


class _Expansion:
    """The first-order expansion under each of some hypotheses."""

    def __init__(self, inputs: Inputs, hypotheses: list[Hypothesis]) -> None:
        # Axes: hypothesis, arm.
        correlations = np.array(
            [[outcome_correlation(*arm, inputs.rho) for arm in h.rates(inputs)] for h in hypotheses]
        )
        ones, remainder = np.ones(len(hypotheses)), (correlations**2).max(axis=1)
        # What multiplies the product of the two endpoints' terms: 1, r_1..r_J, -/+ max(r_i^2).
        weights = [np.column_stack((ones, correlations, sign * remainder)) for sign in (-1, 1)]
        # Axes: lower or upper bound, hypothesis, (any allowance), (any event), term.
        self._weights = np.stack(weights)[:, :, None, None, :]

    def limits(self, toxicity: Floats, efficacy: Floats) -> tuple[Floats, Floats]:
        """From arrays with the axes of ``Terms`` to arrays with those of ``Bounds``.

        Events and terms are laid along one axis, so that one matrix product sums over both.
        """
        hypotheses, tox_allowances = toxicity.shape[:2]
        tox_rows = (toxicity * self._weights).reshape(2, hypotheses, tox_allowances, -1)
        eff_columns = efficacy.reshape(hypotheses, efficacy.shape[1], -1).swapaxes(1, 2)
        low, high = tox_rows @ eff_columns
        return low - SLACK, high + SLACK


class Screen:
    """Bounds under H0(s,s) and H1(j-1,j), for every pair of two windows of allowances."""

    def __init__(self, inputs: Inputs) -> None:
        self._inputs = inputs
        self._nulls, self._good = leading_nulls(inputs.doses), least_favourable(inputs.doses)
        self._null = _Expansion(inputs, self._nulls)
        self._power = _Expansion(inputs, self._good + self._good)  # power I, then power II
        self._extremes = extreme_nulls(inputs.doses) if inputs.strict_alpha else []
        self._others = unproven_alternatives(inputs)

    def _bounds(
        self, null: tuple[Floats, Floats], low: Floats, high: Floats
    ) -> dict[Measure, Bounds]:
        """``low`` and ``high`` hold power I under each H1(j-1,j), then power II."""
        doses = self._inputs.doses
        return {
            "alpha": Bounds(self._nulls, *null, self._extremes),
            "power1": Bounds(self._good, low[:doses], high[:doses], self._others),
            "power2": Bounds(self._good, low[doses:], high[doses:]),
        }

    def expanded(self, toxicity: Terms, efficacy: Terms) -> dict[Measure, Bounds]:
        """For any pooling but none.

        The type I error is a sum over j: dose j is the last safe one, and some dose up to j is
        effective. That admits a dose only if the safe or the effective doses have no gaps, which
        pooling either endpoint ensures.
        """
        null = self._null.limits(toxicity.null, efficacy.null)
        low, high = self._power.limits(toxicity.power, efficacy.power)
        # P(A and B) is also at most the smaller of P(A) and P(B). Axes: hypothesis, allowance.
        tox_chance, eff_chance = toxicity.power[:, :, 0, 0], efficacy.power[:, :, 0, 0]
        smaller = np.minimum(tox_chance[:, :, None], eff_chance[:, None, :])
        return self._bounds(null, low, np.minimum(high, smaller + SLACK))

    def unpooled(self, n: int, tox_window: range, eff_window: range) -> dict[Measure, Bounds]:
        """Without pooling the arms are independent, and the paper's formulas are exact."""
        m_t, m_e = np.array(tox_window), n - np.array(eff_window)
        # One arm's chances, by its kind. They broadcast to: toxicity allowance, efficacy allowance.
        admitted, safe, futile = {}, {}, {}
        for kind, arm in basic_arms(self._inputs, n).items():
            safe_rows, futile_columns = m_t + 1 - arm.tox, m_e - arm.eff
            if_safe = arm.cumulative.take(safe_rows, 0, mode="clip")
            safe[kind] = if_safe[:, -1:]
            futile[kind] = arm.cumulative[-1].take(futile_columns, mode="clip")
            admitted[kind] = safe[kind] - if_safe.take(futile_columns, 1, mode="clip")

        # The hypothesis is a new first axis: H0(s,s) for s = 0..J, and H1(j-1,j) for j = 1..J.
        doses = self._inputs.doses
        s = np.arange(doses + 1)[:, None, None]
        j = s[1:]
        alpha = 1 - (1 - admitted["f"]) ** s * (1 - admitted["t"]) ** (doses - s)
        power1 = admitted["g"] * futile["f"] ** (j - 1) * (1 - safe["t"]) ** (doses - j)
        power2 = np.broadcast_to(admitted["g"], power1.shape)
        power = np.concatenate((power1, power2))
        return self._bounds((alpha - SLACK, alpha + SLACK), power - SLACK, power + SLACK)


class ScreenedChoice(Choice):
    """The middle of the bounds is a good estimate, so it tells which walk to try first."""

    def _fails_quickly(self, pair: Pair, needs: Needs) -> bool:
        bounds, (i, j) = self._bounds["alpha"], pair
        estimated_alpha = (bounds.low[:, i, j] + bounds.high[:, i, j]).max() / 2
        return estimated_alpha > needs.most_alpha and self._exceeds_alpha(pair, needs)

    def _note_weakest(self, measure: Measure, alternative: Hypothesis) -> None:
        """Nothing to keep: each pair's own bounds point to its weakest alternative."""

    def _note_excess(self, pair: Pair, null: Hypothesis, needs: Needs) -> None:
        self._raise_alpha_floor(pair, null, needs)
