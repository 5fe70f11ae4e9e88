"""The limit on exact computation, whose cost grows steeply with doses, looks and dropout.

The general walk keeps a table for each pair of sizes that its two open runs can have. Those states
are counted here, from the sizes at which an arm can end, without walking and without numpy.
"""

import math
from enum import Enum
from functools import lru_cache
from typing import NamedTuple

from merit_db.model.question.hypotheses import deciding_alternatives, deciding_nulls
from merit_db.model.question.inputs import Inputs
from merit_db.model.question.lags import lags_of
from merit_db.model.rules.any_kind import kind_of
from merit_db.model.rules.rule import AnyRule, Arms
from merit_db.model.values.looks import patients_at
from merit_db.model.values.pooling import pools_efficacy, pools_toxicity
from merit_db.model.values.sizes import expected_size, expected_sizes, size_chances
from merit_db.support.errors import TooLargeError
from merit_db.support.wording import listed

# Rarer sizes are walked too, but most of the states that they would make are dropped.
_RARE_SIZE = 1e-9
# A table spans this many standard deviations of a count, which are at most half the root of n.
_SPREAD = 13
# Looks also make more kinds of verdict, and leave more hypotheses' halves unshared.
_WITH_LOOKS = 2.5
# A process then stays under 1 GB, which benchmarks/limits.py measures.
_MOST_HELD = 1.4e8
# For the ranking in one scenario. The usual ones are five, and often come unasked.
_MOST_FOR_A_RANKING = {"user": 1.2e10, "usual": 2.4e9}
# A usual trial has at most so many doses, evaluable patients per arm, and looks for each endpoint.
_USUAL_DOSES, _USUAL_PATIENTS, _USUAL_LOOKS = 4, 70, 2
# What a walk costs for each dose, however small its tables are.
_LEAST_FOR_A_DOSE = 2e5


class Task(Enum):
    """What is to be done, and the most work that it allows: without dropout, and with it.

    The work is that of one design's global figures, of which about 2e8 takes a second.
    """

    AVERAGE = "Averaging over arm sizes", 1.3e10, 1.3e10
    EVALUATE = "This design", 2e10, 1.3e10
    SEARCH = "This search", 1.3e10, 1.3e10
    TUNE = "Tuning the looks", 2e9, 2e9
    VARY_RHO = "Varying the correlation", 6e9, 4e9
    NEIGHBOURS = "Listing neighbours", 6e9, 1e9
    DECIDE = "Evaluating these arms", 2e9, 2e9
    UNASKED = "Listing other correlations", 1e9, 2e8
    UNASKED_NEIGHBOURS = "Listing other sizes", 1e9, 2e8

    def __init__(self, words: str, limit: float, limit_with_dropout: float) -> None:
        self.words, self.limit, self.limit_with_dropout = words, limit, limit_with_dropout


class Work(NamedTuple):
    """In cells of tables: all that a design's global figures take, and the most held at once."""

    total: float
    held: float


def _reachable(sizes: set[int], arms: int) -> list[int]:
    """How many different totals 0, 1, ... arms can have."""
    totals, counts = 1, [1]  # bit k of ``totals`` is set if k patients are possible
    for _ in range(arms):
        before, totals = totals, 0
        for size in sizes:
            totals |= before << size
        counts.append(totals.bit_count())
    return counts


@lru_cache(maxsize=64)
def work_of(inputs: Inputs, arms: Arms) -> Work:
    patients, dropout = max(arms.patients), arms.dropout
    sizes = {size for size, x in size_chances(patients, dropout).items() if x > _RARE_SIZE}
    largest, base = max(sizes), expected_size(patients, dropout)
    lags = max(lags_of(inputs, arms.patients))
    tox_waits = [range(k, k + lags.toxicity) for k in patients_at(inputs.tox_looks, base)]
    waits = tox_waits + [range(k, k + lags.futility) for k in patients_at(inputs.eff_looks, base)]
    endings = sizes | {wait.stop for wait in waits if wait.stop < largest}
    # An arm that ends while looks wait to be read has a table for each. They become one ending,
    # but for those that close the higher doses, each of which comes again under each later cap.
    waiting = [sum(size in wait for wait in waits) for size in sizes]
    caps = [sum(size in wait for wait in tox_waits) for size in sizes if inputs.stop_higher_doses]
    tables = len(endings) + sum(map(bool, waiting)) + sum(x * (x + 1) // 2 for x in caps)
    half = (inputs.doses + 1) // 2
    totals = _reachable(endings, half)
    pooled = pools_toxicity(inputs.pooling), pools_efficacy(inputs.pooling)

    def states(walked: int, *, both_open: bool = False) -> int:
        tox_runs, eff_runs = (range(both_open, walked + 1 if x else 1) for x in pooled)
        # The shorter run's arms are the longer one's last.
        return sum(totals[min(t, e)] * totals[abs(t - e)] for t in tox_runs for e in eff_runs)

    def width(walked: int) -> float:
        spread = _SPREAD * math.sqrt(walked * largest) / 2
        return min(walked * largest + 1, spread + walked * (largest - min(endings)) / 3)

    cells = math.prod(width(half if is_pooled else 1) for is_pooled in pooled)
    hypotheses = len(deciding_nulls(inputs)) + len(deciding_alternatives(inputs))
    in_walk = states(half, both_open=True) * cells * tables / len(endings)
    in_arms = (8 * tables + sum(waiting)) * width(1) ** 2
    total = hypotheses * states(half - 1) * tables * cells
    return Work(total * (_WITH_LOOKS if waits else 1), in_walk + in_arms)


def work_of_a_step(inputs: Inputs, arms: Arms) -> float:
    """One walk of a ranking, in which each completed ending is split in two."""
    hypotheses = len(deciding_nulls(inputs)) + len(deciding_alternatives(inputs))
    return inputs.doses * _LEAST_FOR_A_DOSE + 2 * work_of(inputs, arms).total / hypotheses


def is_within(inputs: Inputs, arms: Arms, task: Task) -> bool:
    if not (inputs.monitored or arms.dropout):
        return True
    work = work_of(inputs, arms)
    limit = task.limit_with_dropout if arms.dropout else task.limit
    return work.total <= limit and work.held <= _MOST_HELD


def most_for_a_ranking(inputs: Inputs, arms: Arms, scenario_kind: str) -> float:
    """A usual trial whose arms have given sizes is always ranked, however fine its weight."""
    is_usual = (
        inputs.doses <= _USUAL_DOSES
        and max(arms.patients) <= _USUAL_PATIENTS
        and max(len(inputs.tox_looks), len(inputs.eff_looks)) <= _USUAL_LOOKS
    )
    return math.inf if is_usual and not arms.dropout else _MOST_FOR_A_RANKING[scenario_kind]


def is_quick(inputs: Inputs, rule: AnyRule) -> bool:
    """Whether the rule's own kind of figure is worth computing unasked at other correlations."""
    return is_within(inputs, rule.stated_arms(inputs), Task.UNASKED)


def arms_within(inputs: Inputs, arms: Arms, task: Task) -> Arms | None:
    """These arms, if the task allows them; failing that, their expected sizes, if it does those."""
    # With dropout, the best rate boundaries for three or more arms take seconds at each size.
    is_slow = task is Task.UNASKED_NEIGHBOURS and arms.dropout and inputs.doses > 2
    if is_within(inputs, arms, task) and not is_slow:
        return arms
    expected = Arms(expected_sizes(*arms), 0.0)
    return expected if is_within(inputs, expected, task) else None


def sizes_apart(inputs: Inputs, expected: Arms, task: Task) -> int:
    """The steps between neighbours at their expected sizes: fewer are listed if each is slow."""
    most = 1e6 if task is Task.UNASKED_NEIGHBOURS else 1e7
    return 1 if work_of(inputs, expected).total <= most else 3


def too_large(inputs: Inputs, task: Task, start: str = "") -> TooLargeError:
    causes, fixes = [], []
    looks = "tox_looks" if inputs.tox_looks else "eff_looks"
    if inputs.monitored:
        causes.append("looks")
        fixes += [f"fewer looks in `{looks}`", "the same look times for both endpoints"]
    if kind_of(inputs).is_averaged(inputs):
        causes.append("dropout")
        fixes.append("a count rule in place of a rate rule")
    return TooLargeError(
        looks if inputs.monitored else "dropout",
        f"{start}{task.words} is too large to compute exactly, in a few minutes and 1 GB, with "
        f"these {listed(['doses', 'patients', *causes])}. So its error rates were not computed. "
        f"Use {', '.join([*fixes, 'a smaller trial'])}, or fewer `doses`.",
    )


def check_workload(inputs: Inputs, arms: Arms, task: Task) -> None:
    if not is_within(inputs, arms, task):
        raise too_large(inputs, task)
