"""A *policy* is a stopping count for each endpoint at each look. Many are computed side by side.

A *reading* is one endpoint's look, at the moment when its outcomes are in. The arms that stop at a
reading are the survivors of all earlier readings, less the survivors of this one too.
"""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from merit_db.exact.probability.endings import NO_CAP, Ending
from merit_db.exact.probability.tables import Floats, Integers, PatientRates
from merit_db.exact.search.adjacent_doses import Variants
from merit_db.exact.search.tuning.options import Option, counts_at_one_look, cutoffs_at
from merit_db.exact.search.tuning.survivors import AtLook, Survivors, corners_of
from merit_db.model.question.inputs import Inputs
from merit_db.model.question.lags import Lags
from merit_db.model.values.looks import patients_at
from merit_db.model.values.stopping import REASONS
from merit_db.support import progress
from merit_db.support.errors import TooLargeError

# Three arms, with two arrays of this many cells each, stay well under 1 GB.
_MOST_CELLS = 12_000_000


class _Reading(NamedTuple):
    """They sort as they are read. ``read_at`` is the patients that the arm has by then."""

    read_at: int
    is_for_futility: bool
    look: int


_Readings = frozenset[_Reading]


class OwnCounts(NamedTuple):
    """The chances of passing on an arm's own counts. Axes: policy, m_T, m_E; some of length 1."""

    completes_passing: Floats  # on both endpoints
    stops_safe: Floats
    stops_effective: Floats
    stops_safe_for_futility: Floats
    # Added up over the looks for toxicity, as it would end if it were closed at each.
    safe_if_closed: Floats
    futile_if_closed: Floats


def _last_look(readings: _Readings) -> tuple[_Readings, int]:
    """Those of the earlier looks, and the patients of the last."""
    patients = max(x.look for x in readings)
    return frozenset(x for x in readings if x.look < patients), patients


class Policies:
    """Every pair of an option for toxicity and one for futility, apart from no stop at all.

    The first axis of each array is the arm: a good one, a toxic one and a futile one.
    """

    def __init__(
        self, inputs: Inputs, toxicity: list[Option], futility: list[Option], lags: Lags
    ) -> None:
        good = PatientRates(inputs.tox_acceptable, inputs.eff_acceptable, inputs.rho)
        toxic = good._replace(toxicity=inputs.tox_unacceptable)
        self._arms = good, toxic, good._replace(efficacy=inputs.eff_unacceptable)
        self._pairs = [x for x in product(toxicity, futility) if x[0].counts or x[1].counts]
        self._readings = sorted(
            {_Reading(k + lags.toxicity, False, k) for x in toxicity for k in x.counts}
            | {_Reading(k + lags.futility, True, k) for x in futility for k in x.counts}
        )
        self._at_looks: dict[tuple[_Readings, int], AtLook] = {}

    def __len__(self) -> int:
        return len(self._pairs)

    def _so_far(self) -> list[_Readings]:
        return [frozenset(self._readings[: last + 1]) for last in range(len(self._readings))]

    @property
    def cells(self) -> int:
        """At most the cells of one arm's tables. A first look has one table for all policies."""
        looks = set()
        for readings in self._so_far():
            while (look := _last_look(readings))[0]:
                looks.add(look)
                readings = look[0]
        return sum(len(self) * (patients + 2) ** 2 for _, patients in looks)

    def settings(self, policy: int) -> dict[str, Any]:
        toxicity, futility = self._pairs[policy]
        return toxicity.settings | futility.settings

    def _past(self, readings: _Readings, look: tuple[_Readings, int]) -> Survivors:
        earlier, k = look
        if look not in self._at_looks:
            progress.pulse()
            self._at_looks[look] = (
                self._past(earlier, _last_look(earlier)).at_look(k)
                if earlier
                else AtLook.first(self._arms, k, len(self))
            )
        below, least = np.full(len(self), k + 1), np.zeros(len(self), dtype=np.int64)
        for reading in readings - earlier:
            if reading.is_for_futility:
                least = np.array([futility.counts.get(k, -1) + 1 for _, futility in self._pairs])
            else:
                below = np.array([toxicity.counts.get(k, k + 1) for toxicity, _ in self._pairs])
        return Survivors(self._at_looks[look], below, least)

    @cached_property
    def _survivors(self) -> Sequence[Survivors]:
        """Before the first reading, and after each."""
        none: _Readings = frozenset()
        before = self._past(none, (none, self._readings[0].look))
        return [before, *(self._past(x, _last_look(x)) for x in self._so_far())]

    def _stops(self, n: int) -> Iterator[tuple[_Reading, int, Survivors, Survivors]]:
        """Each reading, the size of an arm that it stops, and the survivors before and after."""
        pairs = zip(self._readings, self._survivors, self._survivors[1:], strict=False)
        return (
            (reading, min(reading.read_at, n), before, after) for reading, before, after in pairs
        )

    @property
    def completes(self) -> Floats:
        """Axes: arm, policy."""
        return self._survivors[-1].chances

    def expected_sizes(self, sizes: Mapping[int, float]) -> Floats:
        """``sizes`` has the chance of each if no look stops the arm. Axes: arm, policy."""
        expected = np.full((1, 1), sum(size * chance for size, chance in sizes.items()))
        for _, stopped_at, before, after in self._stops(max(sizes)):
            spared = sum(max(0, size - stopped_at) * chance for size, chance in sizes.items())
            expected = expected - spared * (before.chances - after.chances)
        return expected

    def endings(self, policies: Integers, n: int, *, closing: bool) -> list[Variants]:
        """Each arm's. With ``closing``, also all that it could be if a lower dose closed it."""

        def tables(survivors: Survivors, size: int) -> Floats:
            mass, kinds = survivors.tables(policies, size)
            return mass[:, kinds]

        found = [(Ending(n, n, completed=True), tables(self._survivors[-1], n))]
        for reading, size, before, after in self._stops(n):
            cap = reading.look if closing and not reading.is_for_futility else NO_CAP
            stopped = Ending(size, size, completed=False, after=cap)
            found.append((stopped, tables(before, size) - tables(after, size)))
            if cap:
                found.append((stopped._replace(before=cap), tables(self._survivors[0], size)))
        mass = np.zeros((len(self._arms), len(policies), len(found), n + 1, n + 1))
        for place, (ending, table) in enumerate(found):
            mass[:, :, place, : ending.patients + 1, : ending.patients + 1] = table
        return [Variants([ending for ending, _ in found], own) for own in mass]

    def own_counts(
        self, policies: Integers, n: int, m_t: Integers, m_e: Integers
    ) -> list[OwnCounts]:
        safe, effective, for_futility, safe_if_closed, futile_if_closed = np.zeros((5, 3, 1, 1))
        for reading, size, before, after in self._stops(n):
            most, fewest = m_t * size // n, -(-m_e * size // n)
            stops_safe = before.safe(policies, size, most) - after.safe(policies, size, most)
            safe = safe + stops_safe
            effective = effective + before.effective(policies, size, fewest)
            effective = effective - after.effective(policies, size, fewest)
            if reading.is_for_futility:
                for_futility = for_futility + stops_safe
            else:
                unwatched = corners_of(size, self._arms)[:, None]
                safe_if_closed = safe_if_closed + unwatched[:, :, most + 1, 0]
                futile_if_closed = futile_if_closed + 1 - unwatched[:, :, -1, fewest]
        arrays = (
            self._survivors[-1].passing(policies, n, m_t, m_e),
            safe[..., None],
            effective[:, :, None],
            for_futility[..., None],
            safe_if_closed[..., None],
            futile_if_closed[:, :, None],
        )
        return list(map(OwnCounts, *arrays))


def at_one_look(inputs: Inputs, patients: int, lags: Lags) -> Policies:
    toxicity, futility = (counts_at_one_look(inputs, reason, patients) for reason in REASONS)
    return Policies(inputs, toxicity, futility, lags)


def at_given_looks(inputs: Inputs, base: int | Fraction, lags: Lags) -> Policies:
    """A fractional look is a share of ``base``."""
    toxicity = cutoffs_at(inputs, "toxicity", patients_at(inputs.tox_looks, base))
    futility = cutoffs_at(inputs, "futility", patients_at(inputs.eff_looks, base))
    policies = Policies(inputs, toxicity, futility, lags)
    if policies.cells > _MOST_CELLS:
        raise TooLargeError(
            "tune_looks",
            "These looks have too many pairs of cut-offs for `tune_looks` to try them all. "
            "Give fewer looks in `tox_looks` or `eff_looks`, or set the cut-offs yourself.",
        )
    return policies
