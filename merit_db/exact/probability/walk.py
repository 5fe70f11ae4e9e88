"""The exact distribution of the admissible set: any pooling, arm sizes and looks.

The walk visits the arms in dose order. For a pooled endpoint it carries how far the running sum
of (count - boundary x patients) stands above its lowest value so far. A new low of the toxicity
sum makes every dose so far safe; a new low of the response sum makes every dose so far futile.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from merit_db.exact.probability.endings import Ending
from merit_db.exact.probability.tables import NO_PATIENTS, CountTable, Floats, convolve, mixture
from merit_db.model.pooling import Pooling, pools_efficacy, pools_toxicity
from merit_db.model.rules import Boundaries
from merit_db.support import progress

_DROPPED_MASS = 1e-17


class Role(NamedTuple):
    """What to record of a dose. Doses that share a ``bit`` are not told apart, which is faster."""

    bit: int = 0
    toxic: bool = False
    futile: bool = False


class Dose(NamedTuple):
    endings: tuple[Ending, ...]
    role: Role


class Verdicts(NamedTuple):
    """The verdicts on the completed arms so far. A later arm can change them by pooling."""

    admitted: int = 0
    effective: int = 0
    toxic_completed: bool = False
    toxic_called_safe: bool = False
    futile_called_effective: bool = False

    @property
    def mistaken(self) -> bool:
        return self.toxic_called_safe or self.futile_called_effective


@cache
def _after_arm(
    before: Verdicts, role: Role, safe: bool, effective: bool, pooling: Pooling
) -> Verdicts:
    admitted, effective_bits, toxic_completed, called_safe, called_effective = before
    if effective:
        effective_bits |= role.bit
        called_effective |= role.futile
    elif pools_efficacy(pooling):
        admitted, effective_bits, called_effective = 0, 0, False
    toxic_completed |= role.toxic
    if safe:
        admitted |= effective_bits
        called_safe |= toxic_completed
    if not pools_toxicity(pooling):
        # No later arm can make this one safe.
        effective_bits, toxic_completed = 0, False
    return Verdicts(admitted, effective_bits, toxic_completed, called_safe, called_effective)


# The running sums are the table's whole numbers, less (toxicity) or plus (efficacy) a remainder
# in units of one over the boundary's denominator. That keeps every comparison in integers.
Remainders = tuple[int, int]
States = dict[tuple[Verdicts, Remainders], CountTable]


class Walk:
    """Walks under one rule. Successive calls share the work on their common first doses."""

    def __init__(self, boundaries: Boundaries, pooling: Pooling) -> None:
        self._toxicity = boundaries.toxicity.as_integer_ratio()
        self._efficacy = boundaries.efficacy.as_integer_ratio()
        self._pooling = pooling
        self._path: list[tuple[Dose, States]] = []

    def outcomes(self, doses: Sequence[Dose]) -> dict[Verdicts, float]:
        """The chance of each final set of verdicts."""
        states: States = {(Verdicts(), (0, 0)): NO_PATIENTS}
        for depth, dose in enumerate(doses[:-1]):
            if depth >= len(self._path) or self._path[depth][0] != dose:
                self._path[depth:] = [(dose, self._advance(states, dose))]
            states = self._path[depth][1]
        return self._finish(states, doses[-1])

    def _origin(
        self, state: CountTable, left: Remainders, ending: Ending
    ) -> tuple[int, int, Remainders]:
        """Where the table of the running sums starts after this ending, and the remainders."""
        allowed, tox_left = divmod(left[0] + self._toxicity[0] * ending.patients, self._toxicity[1])
        owed, eff_left = divmod(left[1] - self._efficacy[0] * ending.patients, self._efficacy[1])
        tox = state.tox + ending.table.tox - allowed
        return tox, state.eff + ending.table.eff + owed, (tox_left, eff_left)

    def _advance(self, states: States, dose: Dose) -> States:
        parts = defaultdict(list)
        for (verdicts, remainders), state in states.items():
            progress.pulse()
            for ending in dose.endings:
                tox, eff, left = self._origin(state, remainders, ending)
                sums = CountTable(convolve(state.mass, ending.table), tox, eff)
                role = dose.role if ending.completed else Role()
                for safe, effective, carried, part in self._quadrants(sums, left):
                    after = _after_arm(verdicts, role, safe, effective, self._pooling)
                    parts[after, carried].append(part)
        merged = ((key, mixture(tables).trimmed()) for key, tables in parts.items())
        return {key: table for key, table in merged if table.total > _DROPPED_MASS}

    def _quadrants(
        self, sums: CountTable, left: Remainders
    ) -> Iterator[tuple[bool, bool, Remainders, CountTable]]:
        """Split by the two verdicts, and sum away each axis whose run of pooled arms closes."""
        safe_rows, futile_columns = max(0, 1 - sums.tox), max(0, -sums.eff)
        for safe, rows in ((True, sums.mass[:safe_rows]), (False, sums.mass[safe_rows:])):
            if not rows.size:
                continue
            tox, tox_left = sums.tox + safe_rows, left[0]
            if safe or not pools_toxicity(self._pooling):
                rows, tox, tox_left = rows.sum(axis=0, keepdims=True), 0, 0
            sides = ((False, rows[:, :futile_columns]), (True, rows[:, futile_columns:]))
            for effective, mass in sides:
                if not mass.size:
                    continue
                if effective and pools_efficacy(self._pooling):
                    part = CountTable(mass.copy(), tox, sums.eff + futile_columns)
                    yield safe, effective, (tox_left, left[1]), part
                else:
                    yield safe, effective, (tox_left, 0), CountTable(mass.sum(axis=1)[:, None], tox)

    def _finish(self, states: States, dose: Dose) -> dict[Verdicts, float]:
        """The last arm needs no convolution, only its cumulative table."""
        chances: dict[Verdicts, float] = defaultdict(float)
        for (verdicts, remainders), state in states.items():
            progress.pulse()
            rows, columns = state.mass.shape
            by_toxicity, by_efficacy = state.mass.sum(axis=1), state.mass.sum(axis=0)
            for ending in dose.endings:
                tox, eff, _ = self._origin(state, remainders, ending)
                cumulative = ending.table.cumulative
                futile_columns = np.arange(-eff, -eff - columns, -1)
                if_safe = cumulative.take(np.arange(1 - tox, 1 - tox - rows, -1), 0, mode="clip")
                if_both: Floats = if_safe.take(futile_columns, 1, mode="clip")
                safe_and_futile = float(np.vdot(state.mass, if_both))
                safe = float(by_toxicity @ if_safe[:, -1])
                futile = float(by_efficacy @ cumulative[-1].take(futile_columns, mode="clip"))
                everything = state.total * ending.table.total
                role = dose.role if ending.completed else Role()
                for is_safe, is_effective, chance in (
                    (True, False, safe_and_futile),
                    (True, True, safe - safe_and_futile),
                    (False, False, futile - safe_and_futile),
                    (False, True, everything - safe - futile + safe_and_futile),
                ):
                    after = _after_arm(verdicts, role, is_safe, is_effective, self._pooling)
                    chances[after] += chance
        return chances
