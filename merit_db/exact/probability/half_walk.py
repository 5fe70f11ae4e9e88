"""Walking up the doses, one arm at a time.

On each pooled endpoint, the last few arms form a *run* that is still open: those since the last
safe dose, and those since the last futile one. A state is the verdicts so far, with a table of the
toxicities in the first run and the responses in the second. An arm joins both runs. If the
toxicity run's rate then meets its boundary, all its doses are safe and it closes. If the response
run's rate falls short, every dose so far is futile and it closes. Closing sums that axis away.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from merit_db.exact.probability.endings import NO_CAP, ArmEndings
from merit_db.exact.probability.stacks import Pairing, Stack, added_by_group, joined, summed
from merit_db.exact.probability.tables import Integers
from merit_db.exact.probability.verdicts import NO_ROLE, Role, Verdicts, after_arm
from merit_db.model.rules.rule import Boundaries
from merit_db.model.values.pooling import Pooling, mirrored_pooling, pools_efficacy, pools_toxicity
from merit_db.support import progress

# States are many, so one is dropped only if its chance is this much smaller than a negligible one.
_STATE_MARGIN = 0.1
# The cells of the sums that are held at a time, which keeps them in the processor's cache.
_CELLS_AT_ONCE = 300_000


class Dose(NamedTuple):
    arm: ArmEndings
    role: Role

    @property
    def mirrored(self) -> "Dose":
        return Dose(self.arm.mirrored, self.role.mirrored)


class Label(NamedTuple):
    """A state apart from its table. The patients are those in each open run."""

    verdicts: Verdicts
    cap: int
    tox_patients: int
    eff_patients: int


class States(NamedTuple):
    """``runs`` is the arms in each run. States that share them have like counts."""

    runs: tuple[int, int]
    labels: Sequence[Label]
    tables: Stack

    def only(self, chosen: list[int]) -> "States":
        tables = self.tables._replace(mass=self.tables.mass[chosen])
        return States(self.runs, [self.labels[index] for index in chosen], tables)


Half = list[States]

START: Half = [States((0, 0), [Label(Verdicts(), NO_CAP, 0, 0)], Stack(np.ones((1, 1, 1))))]


def by_cap(half: Half) -> dict[int, Half]:
    """The states that hand each cap on to the other half. It empties ``half`` as it copies them."""
    found = defaultdict(list)
    while half:
        states, places = half.pop(), defaultdict(list)
        for index, label in enumerate(states.labels):
            places[label.cap].append(index)
        for cap, chosen in places.items():
            found[cap].append(states if len(places) == 1 else states.only(chosen))
    return found


def excess(counts: Integers, patients: Integers, boundary: Fraction) -> Integers:
    """Counts less the boundary's share of the patients, times its denominator to keep them whole.

    Axes: patients, count.
    """
    return boundary.denominator * counts - boundary.numerator * patients[:, None]


class _Sum(NamedTuple):
    """A state that an arm has joined, before its verdicts."""

    verdicts: Verdicts
    completed: bool
    cap: int
    tox_patients: int
    eff_patients: int


def _pairings(states: States, arm: ArmEndings, piece: slice) -> tuple[list[_Sum], list[Pairing]]:
    sums: dict[_Sum, int] = {}
    pairings = []
    endings, chances = arm.endings[piece], states.tables.mass.sum(axis=(1, 2))
    # Axes: ending, state.
    likely = np.outer(arm.chances[piece], chances) > arm.negligible * _STATE_MARGIN
    if arm.is_chained:
        likely &= np.equal.outer([x.before for x in endings], [x.cap for x in states.labels])
    for added, (patients, evaluable, completed, _, cap) in enumerate(endings):
        sources, results = likely[added].nonzero()[0].tolist(), []
        for source in sources:
            verdicts, _, tox_patients, eff_patients = states.labels[source]
            key = _Sum(verdicts, completed, cap, tox_patients + patients, eff_patients + evaluable)
            results.append(sums.setdefault(key, len(sums)))
        if sources:
            pairings.append(Pairing(added, sources, results))
    return list(sums), pairings


def _in_batches(states: States, arm: ArmEndings, piece: slice, added: Stack) -> Iterator[States]:
    """Few enough states at a time. Those whose sums may be the same stay side by side."""
    (count, rows, columns), (endings, height, width) = states.tables.mass.shape, added.mass.shape
    cells = (rows + height) * (columns + width)
    if arm.is_chained:  # a state meets only the endings of its own cap
        endings = max(Counter(ending.before for ending in arm.endings[piece]).values())
    if count * endings * cells <= _CELLS_AT_ONCE:
        yield states
        return
    # An arm adds to both runs alike, so it keeps the difference between their patients.
    families = defaultdict(list)
    for index, label in enumerate(states.labels):
        families[label.verdicts, label.tox_patients - label.eff_patients].append(index)
    batch: list[int] = []
    for number, family in enumerate(families.values(), 1):
        batch += family
        if len(batch) * endings * cells > _CELLS_AT_ONCE or number == len(families):
            chosen = states.only(batch)
            yield chosen._replace(tables=chosen.tables.trimmed(arm.negligible * _STATE_MARGIN))
            batch = []


def _merged(parts: Sequence[States], negligible: float) -> States | None:
    """One table for each label, without the states that are too unlikely to matter."""
    tables = joined([part.tables for part in parts])
    places: dict[Label, int] = {}
    groups = [places.setdefault(x, len(places)) for part in parts for x in part.labels]
    mass, labels = added_by_group(tables.mass, groups, len(places)), list(places)
    kept = (mass.sum(axis=(1, 2)) > negligible * _STATE_MARGIN).nonzero()[0].tolist()
    if not kept:
        return None
    if len(kept) < len(labels):
        mass, labels = mass[kept], [labels[index] for index in kept]
    return States(parts[0].runs, labels, tables._replace(mass=mass).packed)


def _as_half(parts: Iterable[States], negligible: float) -> Half:
    merged, waiting = [], defaultdict(list)
    for part in parts:
        # States with both runs open are large, and other batches seldom add to them.
        if all(part.runs):
            merged.append(_merged([part], negligible))
        else:
            waiting[part.runs].append(part)
    merged += [_merged(parts, negligible) for parts in waiting.values()]
    return [states for states in merged if states]


def _rows_where(tables: Stack, chosen: NDArray[np.floating], *, closes: bool) -> Stack | None:
    """The rows at which ``chosen`` is 1, added up if their run closes. Its axes: table, row."""
    rows = chosen.sum(axis=0).nonzero()[0].tolist()
    if not rows:
        return None
    span = slice(rows[0], rows[-1] + 1)
    if closes:
        return Stack(chosen[:, None, span] @ tables.mass[:, span], 0, tables.eff)
    return Stack(tables.mass[:, span] * chosen[:, span, None], tables.tox + rows[0], tables.eff)


class HalfWalk:
    def __init__(self, boundaries: Boundaries, pooling: Pooling) -> None:
        self.boundaries, self.pooling = boundaries, pooling

    @property
    def mirrored(self) -> "HalfWalk":
        """The walk down the doses, which takes mirrored doses."""
        toxicity, efficacy = self.boundaries
        return HalfWalk(Boundaries(-efficacy, -toxicity), mirrored_pooling(self.pooling))

    def advance(self, half: Half, dose: Dose) -> Half:
        negligible = dose.arm.negligible
        halves = [_as_half(self._parts(half, dose, *x), negligible) for x in dose.arm.pieces()]
        if len(halves) == 1:
            return halves[0]
        return _as_half((states for every in halves for states in every), negligible)

    def _parts(self, half: Half, dose: Dose, piece: slice, added: Stack) -> Iterator[States]:
        """The states after one piece of the arm, with a label perhaps in several parts."""
        for every in half:
            for states in _in_batches(every, dose.arm, piece, added):
                progress.pulse()
                sums, pairings = _pairings(states, dose.arm, piece)
                if sums:
                    tables = summed(states.tables, added, pairings, len(sums))
                    yield from self._judged(states.runs, sums, tables, dose)

    def _judged(
        self, runs: tuple[int, int], sums: Sequence[_Sum], tables: Stack, dose: Dose
    ) -> Iterator[States]:
        """Split the sums by the two verdicts on the arm that has joined them."""
        tox_patients, eff_patients = np.array([x[-2:] for x in sums]).T
        if_safe = excess(tables.toxicities, tox_patients, self.boundaries.toxicity) <= 0
        if_effective = excess(tables.responses, eff_patients, self.boundaries.efficacy) >= 0
        by_efficacy = ((True, 1.0 * if_effective), (False, 1.0 - if_effective))
        for safe, chosen_rows in ((True, 1.0 * if_safe), (False, 1.0 - if_safe)):
            tox_open = not safe and pools_toxicity(self.pooling)
            if (rows := _rows_where(tables, chosen_rows, closes=not tox_open)) is None:
                continue
            for effective, chosen_columns in by_efficacy:
                eff_open = effective and pools_efficacy(self.pooling)
                part = _rows_where(rows.transposed, chosen_columns, closes=not eff_open)
                if part is None:
                    continue
                labels = [
                    Label(
                        after_arm(
                            x.verdicts,
                            dose.role if x.completed else NO_ROLE,
                            safe,
                            effective,
                            self.pooling,
                        ),
                        x.cap,
                        x.tox_patients if tox_open else 0,
                        x.eff_patients if eff_open else 0,
                    )
                    for x in sums
                ]
                new_runs = runs[0] + 1 if tox_open else 0, runs[1] + 1 if eff_open else 0
                kept = part.transposed
                if tox_open and eff_open:
                    kept = kept.trimmed(dose.arm.negligible * _STATE_MARGIN)
                yield States(new_runs, labels, kept)
