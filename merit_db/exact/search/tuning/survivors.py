"""Arms that have got past some of their looks, under many policies side by side.

The first axis of each array is the arm: one for each set of true rates.
"""

from functools import cached_property, lru_cache

import numpy as np

from merit_db.exact.probability.tables import Floats, Integers, PatientRates, arm_table, fft_size

# The tables of up to this many patients are kept, in 30 MB.
_KEPT_UP_TO = 150
# The cells of a product that are held at a time. Those of a large arm would take over 1 GB.
_CELLS_AT_ONCE = 4_000_000

Arms = tuple[PatientRates, ...]


def _every_count(patients: int, arms: Arms) -> Floats:
    """Axes: arm, toxicities from 0, responses from 0."""
    mass = np.zeros((len(arms), patients + 1, patients + 1))
    for arm, rates in enumerate(arms):
        table = arm_table(patients, *rates)
        rows, columns = table.mass.shape
        mass[arm, table.tox : table.tox + rows, table.eff : table.eff + columns] = table.mass
    return mass


def _corners(mass: Floats) -> Floats:
    """``[..., t, e]`` is the chance of fewer than t toxicities with at least e responses."""
    sums = np.zeros((*mass.shape[:-2], mass.shape[-2] + 1, mass.shape[-1] + 1))
    sums[..., 1:, -2::-1] = mass[..., ::-1].cumsum(axis=-1).cumsum(axis=-2)
    return sums


@lru_cache(maxsize=_KEPT_UP_TO)
def _kept_corners(patients: int, arms: Arms) -> Floats:
    return _corners(_every_count(patients, arms))


def corners_of(patients: int, arms: Arms) -> Floats:
    """Of so many patients, with no look."""
    return (_kept_corners if patients <= _KEPT_UP_TO else _kept_corners.__wrapped__)(patients, arms)


def _with_patients(mass: Floats, patients: int, arms: Arms) -> Floats:
    length = mass.shape[-1] + patients
    size = (fft_size(length),) * 2
    added = np.fft.rfft2(_every_count(patients, arms), size)
    return np.fft.irfft2(np.fft.rfft2(mass, size) * added[:, None], size)[..., :length, :length]


def _within(counts: Integers, patients: int) -> Integers:
    """As places in the corners of so many patients."""
    return np.minimum(np.maximum(counts, 0), patients + 1)


class AtLook:
    """The arms as they reach a look. Policies that agree at the earlier looks share a ``history``.

    The axes of ``mass`` are arm, history and the two counts. That of ``history`` is the policy.
    """

    def __init__(self, arms: Arms, patients: int, mass: Floats, history: Integers) -> None:
        self.arms, self.patients, self.mass, self.history = arms, patients, mass, history
        self.corners = _corners(mass)

    @classmethod
    def first(cls, arms: Arms, patients: int, policies: int) -> "AtLook":
        mass = _every_count(patients, arms)[:, None]
        return cls(arms, patients, mass, np.zeros(policies, dtype=np.int64))


class Survivors:
    """Those that go on from a look: fewer toxicities than ``below``, and ``least`` responses.

    The axis of these two is the policy. Methods take the policies that are wanted, and the
    ``patients`` that the arm has by then, and give the chance of having gone on with such counts.
    """

    def __init__(self, look: AtLook, below: Integers, least: Integers) -> None:
        self._look, self._below, self._least = look, below, least

    @cached_property
    def chances(self) -> Floats:
        """Axes: arm, policy."""
        chances: Floats = self._look.corners[:, self._look.history, self._below, self._least]
        return chances

    def _of(self, policies: Integers) -> tuple[Integers, ...]:
        return tuple(x[policies, None] for x in (self._look.history, self._below, self._least))

    def tables(self, policies: Integers, patients: int) -> tuple[Floats, Integers]:
        """A table for each kind of policy, and each policy's kind. Axes: arm, kind, the counts."""
        look, side = self._look, self._look.patients + 2
        history, below, least = self._of(policies)
        codes = ((history * side + below) * side + least).ravel()
        _, one_of_each, kinds = np.unique(codes, return_index=True, return_inverse=True)
        counts = np.arange(look.patients + 1)
        rows, columns = counts < below[one_of_each], counts >= least[one_of_each]
        mass = look.mass[:, history[one_of_each, 0]] * (rows[:, :, None] & columns[:, None, :])
        if patients > look.patients:
            mass = _with_patients(mass, patients - look.patients, look.arms)
        return mass, kinds

    def at_look(self, patients: int) -> AtLook:
        tables = self.tables(np.arange(len(self._below)), patients)
        return AtLook(self._look.arms, patients, *tables)

    def safe(self, policies: Integers, patients: int, most: Integers) -> Floats:
        """With at most so many toxicities. Axes: arm, policy, limit."""
        look, (history, below, least) = self._look, self._of(policies)
        if not (to_come := patients - look.patients):
            return look.corners[:, history, np.minimum(below, most + 1), least]
        counts = np.arange(look.patients + 2)
        by_count = np.diff(look.corners[:, history, np.minimum(below, counts), least])
        room = _within(most + 1 - counts[:-1, None], to_come)
        chances: Floats = by_count @ corners_of(to_come, look.arms)[:, room, 0]
        return chances

    def effective(self, policies: Integers, patients: int, fewest: Integers) -> Floats:
        """With at least so many responses. Axes: arm, policy, limit."""
        look, (history, below, least) = self._look, self._of(policies)
        if not (to_come := patients - look.patients):
            return look.corners[:, history, below, np.maximum(least, fewest)]
        counts = np.arange(look.patients + 2)
        by_count = -np.diff(look.corners[:, history, below, np.maximum(least, counts)])
        needed = _within(fewest - counts[:-1, None], to_come)
        chances: Floats = by_count @ corners_of(to_come, look.arms)[:, -1, needed]
        return chances

    def passing(
        self, policies: Integers, patients: int, most: Integers, fewest: Integers
    ) -> Floats:
        """With both. Axes: arm, policy, limit on toxicities, limit on responses."""
        look, (history, below, least) = self._look, (x[:, 0] for x in self._of(policies))
        to_come, counts = patients - look.patients, np.arange(look.patients + 1)
        # What the later patients must show. Axes: count at the look, limit.
        room = _within(most + 1 - counts[:, None], to_come)
        needed = _within(fewest - counts[:, None], to_come)
        # Axes: arm, responses at the look, then later toxicities allowed and limit together.
        later = corners_of(to_come, look.arms)[:, :, needed].swapaxes(1, 2)
        later = later.reshape(len(look.arms), 1, len(counts), -1)
        # Add up the responses first, once for each kind of policy that treats them alike.
        kinds, kind = np.unique(history * len(counts) + least, return_inverse=True)
        history, least = np.divmod(kinds, len(counts))
        rows = counts[: below.max()]
        passing = np.empty((len(look.arms), len(policies), len(most), len(fewest)))
        at_once = max(1, _CELLS_AT_ONCE // (len(look.arms) * len(rows) * later.shape[-1]))
        for first in range(0, len(kinds), at_once):
            some, own = slice(first, first + at_once), (first <= kind) & (kind < first + at_once)
            tables = look.mass[:, history[some], : len(rows)] * (counts >= least[some, None, None])
            by_row = (tables @ later).reshape(*tables.shape[:3], to_come + 2, len(fewest))
            # Axes: arm, kind of policy, toxicities at the look, and the two limits.
            by_row = by_row[:, :, rows[:, None], room[rows]]
            passing[:, own] = by_row.cumsum(axis=2)[:, kind[own] - first, below[own] - 1]
        return passing
