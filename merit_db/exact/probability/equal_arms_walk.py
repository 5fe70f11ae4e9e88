"""A faster walk for the common case: equal arms, no looks, both endpoints pooled.

Let X and Y be an arm's toxicities and responses less their boundaries. Walking up the doses, the
*lead* is how far the running sums of (X, Y) stand above their lows; walking down, the *fall* is
how far they will yet drop. Dose j is safe if lead + X <= fall, and effective if lead + Y >= fall.
The two sides are independent, so each needs one table, and hypotheses share those tables.

Arms are spelt by their kind: "f" safe but futile, "g" good, "t" effective but toxic.
"""

import numpy as np

from merit_db.exact.probability.tables import NO_PATIENTS, CountTable, Floats, add_counts, arm_table
from merit_db.exact.probability.trial import GeneralChances, Measure, Trial
from merit_db.model.question.hypotheses import Hypothesis
from merit_db.model.question.inputs import Inputs
from merit_db.model.rules.count_rule import Rule

# The masses of consecutive whole numbers, and the first of them.
Line = tuple[Floats, int]


def _floor_rows(mass: Floats, first: int) -> tuple[Floats, int]:
    """Move the mass of the rows below zero to row zero."""
    if first >= 0:
        return mass, first
    floored = mass[min(-first, len(mass) - 1) :].copy()
    floored[0] = mass[: 1 - first].sum(axis=0)
    return floored, 0


def _floored(table: CountTable) -> CountTable:
    mass, tox = _floor_rows(table.mass, table.tox)
    mass, eff = _floor_rows(mass.T, table.eff)
    return CountTable(mass.T, tox, eff).trimmed()


def _still_effective(sums: CountTable) -> CountTable:
    """Keep only the trials whose response sum makes no new low, which would make a dose futile."""
    below_zero = max(0, -sums.eff)
    mass, tox = _floor_rows(sums.mass[:, below_zero:], sums.tox)
    return CountTable(mass, tox, sums.eff + below_zero).trimmed()


def _second_sum(state: CountTable, arm: CountTable, most: int) -> Line:
    """Add an arm: the masses of the second sum, where the first sum is at most ``most``."""
    rows, columns = state.mass.shape
    fitting = most + 1 - state.tox - arm.tox
    arm_fits = arm.rows_so_far.take(np.arange(fitting, fitting - rows, -1), 0, mode="clip")
    length = columns + arm_fits.shape[1] - 1
    # Rows one cell longer than they are read back shear the table, so its diagonals line up.
    sheared = np.zeros((columns, length + 1))
    sheared[:, : arm_fits.shape[1]] = state.mass.T @ arm_fits
    masses = sheared.ravel()[: columns * length].reshape(columns, length).sum(axis=0)
    return masses, state.eff + arm.eff


class _Side:
    """The leads, or the falls, after each run of arms."""

    def __init__(self, arms: dict[str, CountTable], tox_shift: int, eff_shift: int) -> None:
        self._arms = arms
        self._tox_shift, self._eff_shift = tox_shift, eff_shift
        self._states = {"": NO_PATIENTS}
        self._lines: dict[str, Line] = {}

    def shifted(self, table: CountTable) -> CountTable:
        return CountTable(table.mass, table.tox + self._tox_shift, table.eff + self._eff_shift)

    def sums(self, kinds: str) -> CountTable:
        return add_counts(self.shifted(self.state(kinds[:-1])), self._arms[kinds[-1]])

    def state(self, kinds: str) -> CountTable:
        if kinds not in self._states:
            self._states[kinds] = _floored(self.sums(kinds))
        return self._states[kinds]

    def responses(self, kinds: str, most: int) -> Line:
        """The response sum after these arms, where the toxicity sum is at most ``most``."""
        if kinds not in self._lines:
            before = self.shifted(self.state(kinds[:-1]))
            self._lines[kinds] = _second_sum(before, self._arms[kinds[-1]], most)
        return self._lines[kinds]


def basic_arms(inputs: Inputs, n: int) -> dict[str, CountTable]:
    return {
        "f": arm_table(n, inputs.tox_acceptable, inputs.eff_unacceptable, inputs.rho),
        "g": arm_table(n, inputs.tox_acceptable, inputs.eff_acceptable, inputs.rho),
        "t": arm_table(n, inputs.tox_unacceptable, inputs.eff_acceptable, inputs.rho),
    }


class EqualArmsChances:
    """Type I error in H0(s,s), power II in H1(j-1,j), and power I in any H1(u,v).

    Those are what the search asks for most. Anything else goes to the general walk.
    """

    def __init__(self, inputs: Inputs, rule: Rule) -> None:
        self._inputs, self._rule = inputs, rule
        self._arms = basic_arms(inputs, rule.n)
        self._up = _Side(self._arms, -rule.m_t, -rule.m_e)
        negated = {kind: arm.negated for kind, arm in self._arms.items()}
        self._down = _Side(negated, rule.m_t, rule.m_e)

    def chance(self, measure: Measure, hypothesis: Hypothesis) -> float:
        good_doses = hypothesis.safe - hypothesis.futile
        futile, toxic = "f" * hypothesis.futile, "t" * (self._inputs.doses - hypothesis.safe)
        if hypothesis.extreme:
            chance = self._by_general_walk(measure, hypothesis)
        elif measure == "alpha" and good_doses == 0:
            chance = self._any_admitted(futile + toxic)
        elif measure == "power1" and good_doses == 1:
            chance = self._only_good_admitted(futile, toxic)
        elif measure == "power1" and good_doses > 1:
            chance = self._only_good_ones_admitted(futile, good_doses, toxic)
        elif measure == "power2" and good_doses == 1:
            chance = self._good_admitted(futile, toxic)
        else:
            chance = self._by_general_walk(measure, hypothesis)
        return min(1.0, max(0.0, chance))

    def _by_general_walk(self, measure: Measure, hypothesis: Hypothesis) -> float:
        trial = Trial.as_planned(self._inputs, self._rule.n)
        return GeneralChances(trial, self._rule.boundaries).chance(measure, hypothesis)

    def _last_safe_and_effective(self, responses: Line, higher: str) -> float:
        """The chance that no higher dose is safe and the response sum outlasts their fall."""
        masses, first = responses
        masses, first = masses[max(0, -first) :], max(0, first)
        if not higher:
            return float(masses.sum())
        falls, least = self._down.responses(higher[::-1], -1)
        at_most = np.concatenate(([0.0], falls.cumsum()))
        start = first + 1 - least
        return float(masses @ at_most.take(np.arange(start, start + len(masses)), mode="clip"))

    def _any_admitted(self, kinds: str) -> float:
        return sum(
            self._last_safe_and_effective(self._up.responses(kinds[:dose], 0), kinds[dose:])
            for dose in range(1, len(kinds) + 1)
        )

    def _only_good_admitted(self, futile: str, toxic: str) -> float:
        lead = NO_PATIENTS
        if futile:
            before = self._up.shifted(self._up.state(futile[:-1]))
            masses, first = _second_sum(before.transposed, self._arms["f"].transposed, -1)
            lead = CountTable(*_floor_rows(masses[:, None], first))
        responses = _second_sum(self._up.shifted(lead), self._arms["g"], 0)
        return self._last_safe_and_effective(responses, toxic)

    def _only_good_ones_admitted(self, futile: str, good_doses: int, toxic: str) -> float:
        """Power I with several good doses.

        One of them must be the last safe dose, and be effective. From the chance of that, take
        away the trials in which the highest futile dose is effective too. Those are the trials
        whose response sum makes no new low from that dose on.
        """
        kinds = futile + "g" * good_doses + toxic
        good = range(len(futile) + 1, len(futile) + good_doses + 1)
        chance = sum(
            self._last_safe_and_effective(self._up.responses(kinds[:dose], 0), kinds[dose:])
            for dose in good
        )
        if futile:
            mistaken = self._up.state(futile[:-1])
            for dose in good:
                dose_below = self._arms[kinds[dose - 2]]
                mistaken = _still_effective(add_counts(self._up.shifted(mistaken), dose_below))
                responses = _second_sum(self._up.shifted(mistaken), self._arms["g"], 0)
                chance -= self._last_safe_and_effective(responses, kinds[dose:])
        return chance

    def _good_admitted(self, futile: str, toxic: str) -> float:
        if not toxic:
            return self._last_safe_and_effective(self._up.responses(futile + "g", 0), "")
        sums, fall = self._up.sums(futile + "g"), self._down.state(toxic)
        rows, columns = sums.mass.shape
        too_small = np.arange(rows) + sums.tox - fall.tox
        small_enough = np.arange(columns) + sums.eff - fall.eff + 1
        passes = fall.cumulative[-1] - fall.cumulative.take(too_small, 0, mode="clip")
        return float((sums.mass * passes.take(small_enough, 1, mode="clip")).sum())
