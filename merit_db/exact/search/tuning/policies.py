"""A *policy* is a stopping count for each endpoint at each look. Many are computed side by side."""

from collections.abc import Sequence
from functools import cached_property, lru_cache
from itertools import pairwise, product
from typing import Any, NamedTuple

import numpy as np

from merit_db.exact.probability.stopping_counts import count_at_cutoff, posteriors
from merit_db.exact.probability.tables import Floats, Integers, PatientRates, arm_table, binomials
from merit_db.exact.search.bounds import SLACK
from merit_db.model.question.inputs import TOLERANCE, Inputs
from merit_db.model.values.looks import LOOK_FIELDS, possible_counts
from merit_db.model.values.stopping import Reason
from merit_db.support import progress

# A cut-off is chosen among the decimals of up to this many places.
_CUTOFF_PLACES = 6
# The tables of up to this many patients are kept, in 30 MB.
_KEPT_UP_TO = 150


Arms = tuple[PatientRates, ...]


class Option(NamedTuple):
    """One endpoint's part of a policy: the count at each look, and the inputs that give those."""

    counts: dict[int, int]
    settings: dict[str, Any]


def _spares_good_doses(inputs: Inputs, reason: Reason, patients: int) -> Sequence[int]:
    """The counts that a good dose gets past at least as often as the power, which it must."""
    rate = inputs.tox_acceptable if reason == "toxicity" else inputs.eff_acceptable
    at_most = binomials(np.array([patients]), rate)[0].cumsum()
    return [
        count
        for count in possible_counts(reason, patients)
        if (at_most[count - 1] if reason == "toxicity" else 1 - at_most[count])
        >= inputs.power - TOLERANCE - SLACK
    ]


def counts_at_one_look(inputs: Inputs, reason: Reason, patients: int) -> list[Option]:
    """No stop comes first, and then the stops from the mildest."""
    names, counts = LOOK_FIELDS[reason], _spares_good_doses(inputs, reason, patients)
    return [Option({}, {})] + [
        Option({patients: count}, {names.looks: (patients,), names.stops: (count,)})
        for count in sorted(counts, reverse=reason == "toxicity")
    ]


def _plainest_between(low: float, high: float) -> float | None:
    """The decimal with the fewest places that is at least ``low`` and below ``high``."""
    for places in range(1, _CUTOFF_PLACES + 1):
        scale: int = 10**places
        decimals = range(max(1, int(low * scale)), min(scale, int(high * scale) + 1))
        inside = [x / scale for x in decimals if low + TOLERANCE < x / scale < high - TOLERANCE]
        if inside:
            return inside[len(inside) // 2]
    return None


def cutoffs_at(inputs: Inputs, reason: Reason, times: tuple[int, ...]) -> list[Option]:
    """One cut-off for each table of counts that a cut-off can give, from the mildest."""
    if not times:
        return [Option({}, {})]
    by_look = {k: posteriors(inputs, reason, k) for k in times}
    allowed = {k: _spares_good_doses(inputs, reason, k) for k in times}
    steps = sorted({0.0, 1.0, *np.concatenate(list(by_look.values())).tolist()}, reverse=True)
    options = []
    for high, low in pairwise(steps):
        if (cutoff := _plainest_between(low, high)) is None:
            continue
        found = {k: count_at_cutoff(reason, posterior, cutoff) for k, posterior in by_look.items()}
        counts = {k: count for k, count in found.items() if count is not None}
        if any(count not in allowed[k] for k, count in counts.items()):
            break
        options.append(Option(counts, {LOOK_FIELDS[reason].cutoff: cutoff}))
    return options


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


def _corners_of(patients: int, arms: Arms) -> Floats:
    return (_kept_corners if patients <= _KEPT_UP_TO else _kept_corners.__wrapped__)(patients, arms)


def _with_patients(mass: Floats, patients: int, arms: Arms) -> Floats:
    size = (mass.shape[-1] + patients,) * 2
    added = np.fft.rfft2(_every_count(patients, arms), size)
    return np.fft.irfft2(np.fft.rfft2(mass, size) * added[:, None], size)


class Look(NamedTuple):
    """An arm goes on with fewer toxicities than ``below``, and at least ``least`` responses.

    Policies that agree at the earlier looks share a ``history``. The arrays' axis is the policy.
    """

    patients: int
    below: Integers
    least: Integers
    history: Integers

    def of(self, policies: Integers) -> "Look":
        return Look(
            self.patients, self.below[policies], self.least[policies], self.history[policies]
        )

    def going_on(self, reached: Floats) -> Floats:
        """From each history's table at this look, to each policy's table just after it."""
        counts = np.arange(self.patients + 1)
        rows, columns = counts < self.below[:, None], counts >= self.least[:, None]
        tables: Floats = reached[:, self.history] * (rows[:, :, None] & columns[:, None, :])
        return tables


class OwnCounts(NamedTuple):
    """The chances of passing on an arm's own counts. Axes: policy, m_T, m_E; some of length 1."""

    completes_passing: Floats  # on both endpoints
    stops_safe: Floats
    stops_effective: Floats
    stops_safe_for_futility: Floats
    # Added up over the looks, whether it stops there or not: it may be closed at any of them.
    safe_at_looks: Floats
    futile_at_looks: Floats


class PolicyArms:
    """Arms with given true rates, under every policy. The first axis of each array is the arm."""

    def __init__(self, looks: Sequence[Look], arms: Arms) -> None:
        self._looks, self._arms = looks, arms
        reached = _every_count(looks[0].patients, arms)[:, None]  # then: history, and the counts
        self._corners = [_corners(reached)]
        for look, following in pairwise(looks):
            progress.pulse()
            one_of_each = np.unique(following.history, return_index=True)[1]
            going_on = look.of(one_of_each).going_on(reached)
            reached = _with_patients(going_on, following.patients - look.patients, arms)
            self._corners.append(_corners(reached))
        self._at_last_look = reached
        pairs = zip(looks, self._corners, strict=True)
        # Axes: arm, look, policy.
        self.goes_on = np.stack([x[:, k.history, k.below, k.least] for k, x in pairs], axis=1)

    def expected_sizes(self, n: int) -> Floats:
        times = [look.patients for look in self._looks]
        spans = [later - earlier for earlier, later in pairwise([*times, n])]
        sizes: Floats = times[0] + spans @ self.goes_on
        return sizes

    def _completes_passing(
        self, policies: Integers, n: int, m_t: Integers, m_e: Integers
    ) -> Floats:
        last = self._looks[-1].of(policies)
        to_come, counts = n - last.patients, np.arange(last.patients + 1)
        # What the later patients must show. Axes: count at the look, boundary.
        below = np.minimum(np.maximum(m_t + 1 - counts[:, None], 0), to_come + 1)
        least = np.minimum(np.maximum(m_e - counts[:, None], 0), to_come + 1)
        # Axes: arm, responses at the look, then later toxicities allowed and m_E together.
        later = _corners_of(to_come, self._arms)[:, :, least].swapaxes(1, 2)
        later = later.reshape(len(self._arms), 1, len(counts), -1)
        # Add up the responses first, once for each kind of policy that treats them alike.
        kinds, kind = np.unique(last.history * len(counts) + last.least, return_inverse=True)
        history, fewest = np.divmod(kinds, len(counts))
        rows = counts[: last.below.max()]
        tables = self._at_last_look[:, history, : len(rows)] * (counts >= fewest[:, None, None])
        by_row = (tables @ later).reshape(*tables.shape[:3], to_come + 2, len(m_e))
        # Axes: arm, kind of policy, toxicities at the look, m_T, m_E.
        by_row = by_row[:, :, rows[:, None], below[rows]]
        passing: Floats = by_row.cumsum(axis=2)[:, kind, last.below - 1]
        return passing

    def own_counts(
        self, policies: Integers, n: int, m_t: Integers, m_e: Integers
    ) -> list[OwnCounts]:
        by_look = []
        for every, corners in zip(self._looks, self._corners, strict=True):
            k = every.patients
            below, least, history = (x[:, None, None] for x in every.of(policies)[1:])
            safe, effective = (m_t * k // n + 1)[:, None], -(-m_e * k // n)
            safe_and_spared = np.minimum(below, safe)
            goes_on_safe = corners[:, history, safe_and_spared, least]
            is_safe = corners[:, history, safe, 0]
            is_effective = corners[:, history, k + 1, effective]
            by_look.append(
                (
                    is_safe - goes_on_safe,
                    is_effective - corners[:, history, below, np.maximum(least, effective)],
                    corners[:, history, safe_and_spared, 0] - goes_on_safe,
                    is_safe,
                    corners[:, history, k + 1, 0] - is_effective,
                )
            )
        totals = (sum(parts[1:], parts[0]) for parts in zip(*by_look, strict=True))
        return list(map(OwnCounts, self._completes_passing(policies, n, m_t, m_e), *totals))


class Policies:
    """Every pair of an option for toxicity and one for futility, apart from no stop at all."""

    def __init__(self, inputs: Inputs, toxicity: list[Option], futility: list[Option]) -> None:
        self._inputs = inputs
        self._pairs = [x for x in product(toxicity, futility) if x[0].counts or x[1].counts]
        self._times = sorted({k for option in toxicity + futility for k in option.counts})

    def __len__(self) -> int:
        return len(self._pairs)

    @property
    def cells(self) -> int:
        """At most the cells of one arm's tables. The first look has one table for all policies."""
        return sum(len(self) * (k + 2) ** 2 for k in self._times[1:])

    def settings(self, policy: int) -> dict[str, Any]:
        toxicity, futility = self._pairs[policy]
        return toxicity.settings | futility.settings

    @cached_property
    def _looks(self) -> list[Look]:
        looks, history = [], [0] * len(self)
        for k in self._times:
            below = [toxicity.counts.get(k, k + 1) for toxicity, _ in self._pairs]
            least = [futility.counts.get(k, -1) + 1 for _, futility in self._pairs]
            looks.append(Look(k, np.array(below), np.array(least), np.array(history)))
            places: dict[tuple[int, ...], int] = {}
            every = zip(history, below, least, strict=True)
            history = [places.setdefault(x, len(places)) for x in every]
        return looks

    @cached_property
    def arms(self) -> PolicyArms:
        """A good arm, a toxic one and a futile one."""
        inputs = self._inputs
        good = PatientRates(inputs.tox_acceptable, inputs.eff_acceptable, inputs.rho)
        toxic = good._replace(toxicity=inputs.tox_unacceptable)
        return PolicyArms(
            self._looks, (good, toxic, good._replace(efficacy=inputs.eff_unacceptable))
        )
