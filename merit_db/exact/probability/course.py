"""An arm's course from its first patient, through its looks, to each of its endings.

A look is judged on the arm's first k patients, but is read only when their outcomes are in. The
arm goes on until then, and a look that is read sooner can still stop it first. So the course has
one table for each stop that is *pending*, and one for the arm that has crossed no count.
"""

import math
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import NamedTuple

from merit_db.exact.probability.endings import NO_CAP, ArmEndings, Ending
from merit_db.exact.probability.stacks import in_stacks, stacked
from merit_db.exact.probability.tables import (
    NEGLIGIBLE,
    NO_PATIENTS,
    CountTable,
    PatientRates,
    add_patients,
)
from merit_db.model.question.lags import NO_LAGS, Lags
from merit_db.model.values.stopping import StoppingRules, counts_by_look


class Chain(NamedTuple):
    """Whether a lower dose can close the arm, and whether the arm can close a higher one."""

    may_be_closed: bool = False
    closes: bool = False


class _Stop(NamedTuple):
    """The least comes first: the earlier reading, and then toxicity."""

    read_at: float
    is_for_futility: bool = False
    cap: int = NO_CAP  # what it hands to the higher doses


_ALONE = Chain()
_NO_STOP = _Stop(math.inf)
_Pending = dict[_Stop, CountTable]
_Parts = list[tuple[Ending, CountTable]]


def _add(pending: _Pending, stop: _Stop, table: CountTable) -> None:
    if stop in pending:
        both = stacked([pending[stop], table])
        table = CountTable(both.mass.sum(axis=0), both.tox, both.eff)
    pending[stop] = table


def _after_look(pending: _Pending, stop: _Stop, count: int) -> _Pending:
    """What meets the count comes under this stop, unless it is under an earlier one."""
    after = {earlier: table for earlier, table in pending.items() if earlier < stop}
    for later, table in pending.items():
        if later < stop:
            continue
        mass, tox, eff = table.mass, table.tox, table.eff
        if stop.is_for_futility:
            columns = max(0, count + 1 - eff)
            crossing = CountTable(mass[:, :columns], tox, eff)
            rest = CountTable(mass[:, columns:], tox, eff + columns)
        else:
            rows = max(0, count - tox)
            crossing = CountTable(mass[rows:], tox + rows, eff)
            rest = CountTable(mass[:rows], tox, eff)
        if crossing.total > 0:
            _add(after, stop, crossing)
        if rest.mass.size or later == _NO_STOP:
            after[later] = rest.trimmed()
    return after


class _Course:
    def __init__(
        self,
        sizes: Mapping[int, float],
        rates: PatientRates,
        stopping: StoppingRules,
        evaluable: int | None,
        lags: Lags,
    ) -> None:
        largest = max(sizes)
        self._sizes, self._rates, self._lags = sizes, rates, lags
        self._evaluable = largest if evaluable is None else evaluable
        # Each look's count, by its patients and then by the stop that it gives.
        self._looks: dict[int, dict[_Stop, int]] = {}
        for k, count in counts_by_look(stopping.toxicity).items():
            self._looks.setdefault(k, {})[self._stop_for_toxicity(k)] = count
        for k, count in counts_by_look(stopping.futility).items():
            if k <= self._evaluable:
                self._looks.setdefault(k, {})[_Stop(k + lags.futility, True)] = count
        readings = {int(stop.read_at) for stops in self._looks.values() for stop in stops}
        # At a reading alone, only the tables of its own stop need their later patients.
        self._for_every_table = {*self._looks, *sizes, self._evaluable}
        self._moments = sorted(x for x in self._for_every_table | readings if x <= largest)

    def _stop_for_toxicity(self, look: int) -> _Stop:
        return _Stop(look + self._lags.toxicity, cap=look)

    def _ended(self, pending: _Pending, patients: int) -> _Parts:
        """The stops that are read now, and the arms that have all the patients they will get."""
        parts = []
        for stop, table in pending.items():
            chance = self._sizes.get(patients, 0.0)
            if stop.read_at == patients:
                chance = sum(x for size, x in self._sizes.items() if size >= patients)
            if chance:
                completed = stop == _NO_STOP and patients > 0
                evaluable = min(patients, self._evaluable)
                ending = Ending(patients, evaluable, completed, after=stop.cap)
                parts.append((ending, table.times(chance)))
        return parts

    def _grown(self, pending: _Pending, treated: int, patients: int) -> _Pending:
        rates = self._rates if patients <= self._evaluable else self._rates._replace(efficacy=0.0)
        added = patients - max(treated, 0)
        return {stop: add_patients(table, added, rates) for stop, table in pending.items()}

    def _onwards(self, pending: _Pending, treated: int) -> Iterator[tuple[int, _Pending]]:
        """At each later moment, the patients and the tables, once any look has been judged."""
        for patients in [x for x in self._moments if x > treated]:
            pending = {stop: table for stop, table in pending.items() if stop.read_at >= patients}
            if not pending:
                return
            if patients not in self._for_every_table:
                read = {stop: table for stop, table in pending.items() if stop.read_at == patients}
                yield patients, self._grown(read, treated, patients)
                continue
            pending, treated = self._grown(pending, treated, patients), patients
            for stop, count in self._looks.get(patients, {}).items():
                pending = _after_look(pending, stop, count)
            yield patients, pending

    def _closed(self, pending: _Pending, cap: int) -> _Parts:
        """From the look at which a lower dose stopped: as if this arm had met its count there."""
        closed: _Pending = {}
        for stop, table in pending.items():
            _add(closed, min(stop, self._stop_for_toxicity(cap)), table)
        moments = [(cap, closed), *self._onwards(closed, cap)]
        return [part for patients, tables in moments for part in self._ended(tables, patients)]

    def parts(self, caps: Mapping[int, int]) -> _Parts:
        """The arm on its own, and then under each cap."""
        own: _Parts = []
        closed: dict[int, _Parts] = {}
        for patients, pending in self._onwards({_NO_STOP: NO_PATIENTS}, -1):
            own += self._ended(pending, patients)
            if patients in caps:
                closed[patients] = self._closed(pending, patients)
        return own + [
            (ending._replace(before=cap, after=ending.after or cap), table)
            for cap in caps
            for ending, table in [x for x in own if x[0].patients < cap] + closed.get(cap, [])
        ]


def _gathered(parts: _Parts, chain: Chain, negligible: float) -> ArmEndings:
    """One table for each ending."""
    tables: dict[Ending, list[CountTable]] = {}
    for ending, table in parts:
        tables.setdefault(ending if chain.closes else ending._replace(after=NO_CAP), []).append(
            table
        )
    return ArmEndings(list(tables), in_stacks(list(tables.values()), negligible), negligible)


def arm_endings(
    sizes: Mapping[int, float],
    rates: PatientRates,
    stopping: StoppingRules,
    evaluable: int | None = None,
    negligible: float = NEGLIGIBLE,
    chain: Chain = _ALONE,
    lags: Lags = NO_LAGS,
) -> ArmEndings:
    """``sizes`` has the chance of each size that the arm has if no look stops it.

    A look takes place if the arm reaches it, also with its last patient. Only the first
    ``evaluable`` patients have a response outcome, and only they count towards a futility look.
    """
    sizes = {size: chance for size, chance in sizes.items() if chance > negligible}
    caps = counts_by_look(stopping.toxicity) if chain.may_be_closed else {}
    parts = _Course(sizes, rates, stopping, evaluable, lags).parts(caps)
    return _gathered(parts, chain, negligible)


@lru_cache(maxsize=4)
def completion_chance(rates: PatientRates, stopping: StoppingRules) -> float:
    """The chance that an arm gets past every look."""
    last_look = max(look.patients for look in stopping.toxicity + stopping.futility)
    arm = arm_endings({last_look + 1: 1.0}, rates, stopping)
    return float(arm.chances @ arm.completed)
