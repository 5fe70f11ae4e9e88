"""The chance that each dose is the admissible one with the highest utility.

docs/method.md, "Choosing a dose", gives the method. A *score* is a utility, less a constant and
times another. Each is one division of whole numbers, so equal utilities give equal floats.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from merit_db.exact.probability.endings import ArmEndings
from merit_db.exact.probability.half_walk import Dose
from merit_db.exact.probability.tables import Floats
from merit_db.exact.probability.trial import admission_chance
from merit_db.exact.probability.verdicts import Role
from merit_db.exact.probability.walk import Walk
from merit_db.model.rules.rule import Boundaries
from merit_db.model.values.pooling import Pooling, pools_efficacy, pools_toxicity
from merit_db.support import progress

# Neighbouring scores are taken together if two doses both have one of them no more often.
_SELDOM_TOGETHER = 1e-13
# A cell this unlikely is left out. An arm has under 100,000 such cells of any weight.
_UNLIKELY = 1e-15
# The lowest scores are hardly ever first, so the steps end when this little is left to share.
_NOTHING_LEFT = 1e-12
_MAY_BE_ADMITTED = Role(1)


def _scores(arm: ArmEndings, weight: Fraction) -> Floats:
    """In the shape of the arm's tables. An arm that did not complete is below every score."""
    patients, evaluable = np.array([ending[:2] for ending in arm.endings]).T[:, :, None, None]
    gain, loss = weight.numerator, weight.denominator - weight.numerator
    toxicities, responses = arm.tables.toxicities[:, None], arm.tables.responses
    whole = gain * responses * patients - loss * toxicities * evaluable
    scores = whole / np.maximum(patients * evaluable, 1)
    return np.where(arm.completed[:, None, None] > 0, scores, -np.inf)


class Step(NamedTuple):
    """From here on, this dose may be admitted with a score of at least ``least``."""

    dose: int
    least: float


def steps_down(arms: Sequence[ArmEndings], weight: Fraction) -> list[Step]:
    """Every score of every dose, from the best down. Each step takes one walk."""
    parts = []
    for dose, arm in enumerate(arms):
        scores = _scores(arm, weight)
        likely = (arm.tables.mass > _UNLIKELY) & np.isfinite(scores)
        distinct, places = np.unique(scores[likely], return_inverse=True)
        chances = np.bincount(places, arm.tables.mass[likely], len(distinct))
        parts.append((distinct, np.full(len(distinct), dose), chances))
    keys = [np.concatenate(column) for column in zip(*parts, strict=True)]
    order = np.lexsort((keys[1], -keys[0]))
    steps: list[Step] = []
    least: dict[int, float] = {}
    held, together = [0.0] * len(arms), 0.0
    for score, dose, chance in zip(*(column[order].tolist() for column in keys), strict=True):
        together += chance * (sum(held) - held[dose])
        if together > _SELDOM_TOGETHER:
            steps += map(Step, least, least.values())
            least, held, together = {}, [0.0] * len(arms), 0.0
        least[dose] = score
        held[dose] += chance
    return [*steps, *map(Step, least, least.values())]


def _split(arm: ArmEndings, scores: Floats, least: float) -> Dose:
    """Below ``least``, a completed arm only pools, like one that stopped."""
    completed = np.flatnonzero(arm.completed)
    above = arm.tables.mass[completed] * (scores[completed] >= least)
    rest = arm.tables.mass.copy()
    rest[completed] -= above
    endings = [ending._replace(completed=False) for ending in arm.endings]
    endings += [arm.endings[place] for place in completed]
    tables = arm.tables._replace(mass=np.concatenate((rest, above)))
    return Dose(ArmEndings(endings, [tables], arm.negligible), _MAY_BE_ADMITTED)


def by_walks(
    arms: Sequence[ArmEndings],
    boundaries: Boundaries,
    pooling: Pooling,
    weight: Fraction,
    steps: Sequence[Step],
) -> list[float]:
    """What a step adds to the chance of admitting any dose is a chance that its dose is first."""
    walk, scores = Walk(boundaries, pooling, kept_cells=0), [_scores(x, weight) for x in arms]
    doses = [_split(arm, own, np.inf) for arm, own in zip(arms, scores, strict=True)]
    whole = [Dose(arm, _MAY_BE_ADMITTED) for arm in arms]
    in_all = admission_chance(walk.outcomes(whole), _MAY_BE_ADMITTED.bit)
    shares, so_far = [0.0] * len(arms), 0.0
    for index, (dose, least) in enumerate(steps):
        if in_all - so_far < _NOTHING_LEFT:
            break
        progress.report("Ranking the doses", index / len(steps))
        doses[dose] = _split(arms[dose], scores[dose], least)
        admitting = admission_chance(walk.outcomes(doses), _MAY_BE_ADMITTED.bit)
        shares[dose], so_far = shares[dose] + admitting - so_far, admitting
    return shares


def sums_for_two(arms: Sequence[ArmEndings]) -> int:
    """The work of ``of_two``."""
    lower, higher = arms
    return int((lower.tables.mass > _UNLIKELY).sum()) * higher.uncapped.by_toxicities.size


def _both_admitted(
    arms: Sequence[ArmEndings], boundaries: Boundaries, pooling: Pooling, weight: Fraction
) -> tuple[float, float]:
    """Of two doses: both are admitted with the lower first, and both with the higher first.

    Given the lower arm's counts, each row of the higher arm's table has one run of such cells.
    """
    lower, higher = arms[0], arms[1].uncapped
    (most, most_of), (least, least_of) = (x.as_integer_ratio() for x in boundaries)
    scores = _scores(lower, weight)
    cells = ((lower.tables.mass > _UNLIKELY) & np.isfinite(scores)).nonzero()
    patients, evaluable = np.array([ending[:2] for ending in lower.endings])[cells[0]].T
    # How far the lower arm is from each boundary, on the wrong side, times its denominator.
    excess = most_of * lower.tables.toxicities[cells[1]] - most * patients
    shortfall = least * evaluable - least_of * lower.tables.responses[cells[2]]
    possible = (shortfall <= 0) & ((excess <= 0) | pools_toxicity(pooling))
    chances, scores = lower.tables.mass[cells][possible], scores[cells][possible]
    to_make_up = np.maximum(excess[possible], 0)
    to_spare = -shortfall[possible] * pools_efficacy(pooling)
    shares = np.zeros(2)
    for ending, table, own in zip(
        higher.endings, higher.tables.mass, _scores(higher, weight), strict=True
    ):
        progress.pulse()
        responses = least_of * higher.tables.responses
        first = responses.searchsorted(least * ending.evaluable - to_spare)
        for row, count in enumerate(higher.tables.toxicities.tolist() if ending.completed else ()):
            if (is_safe := to_make_up <= most * ending.patients - most_of * count).any():
                tails = np.append(table[row, ::-1].cumsum()[::-1], 0)
                better = np.maximum(first, own[row].searchsorted(scores, "right"))
                both, ahead = chances * is_safe @ tails[first], chances * is_safe @ tails[better]
                shares += both - ahead, ahead
    return float(shares[0]), float(shares[1])


def of_two(
    arms: Sequence[ArmEndings], boundaries: Boundaries, pooling: Pooling, weight: Fraction
) -> list[float]:
    """A dose is first if it is admitted, unless both are and the other is ahead."""
    lower, higher = _both_admitted(arms, boundaries, pooling, weight)
    outcomes = Walk(boundaries, pooling).outcomes([Dose(arms[0], Role(1)), Dose(arms[1], Role(2))])
    return [admission_chance(outcomes, 1) - higher, admission_chance(outcomes, 2) - lower]
