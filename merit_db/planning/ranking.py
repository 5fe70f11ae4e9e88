"""The chance that each dose is ranked first in a scenario, by whichever method is within reach."""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from merit_db.exact.probability import ranked_first
from merit_db.exact.probability.trial import Trial
from merit_db.model.results.evaluation import ScenarioKind, ScenarioResult
from merit_db.model.rules.rule import Arms, Boundaries
from merit_db.model.values.utility import best_first, exact_weight, true_utility
from merit_db.planning.expected_sizes import at_expected_sizes
from merit_db.planning.workload import most_for_a_ranking, work_of_a_step


class _Wanted(NamedTuple):
    boundaries: Boundaries
    rates: tuple[tuple[float, float], ...]
    weight: float
    kind: ScenarioKind


# It can take seconds, and the app's pages and each export ask for the same scenarios.
@lru_cache(maxsize=128)
def _chances(trial: Trial, wanted: _Wanted) -> tuple[float, ...] | None:
    """None if it is too large."""
    inputs, boundaries, weight = trial.inputs, wanted.boundaries, exact_weight(wanted.weight)
    sizes = Arms(trial.patients, trial.dropout)
    most = most_for_a_ranking(inputs, sizes, wanted.kind)
    arms = replace(trial).arms(wanted.rates)  # a copy, so that the cache's key holds no tables
    if inputs.doses == 2:
        if ranked_first.sums_for_two(arms) > most:
            return None
        chances = ranked_first.of_two(arms, boundaries, inputs.pooling, weight)
    else:
        steps = ranked_first.steps_down(arms, weight)
        if len(steps) * work_of_a_step(inputs, sizes) > most:
            return None
        chances = ranked_first.by_walks(arms, boundaries, inputs.pooling, weight, steps)
    return tuple(min(1.0, max(0.0, x)) for x in chances)


def with_ranking(trial: Trial, boundaries: Boundaries, result: ScenarioResult) -> ScenarioResult:
    """The paper's hypotheses are not ranked: their good doses all have the same rates."""
    if (weight := trial.inputs.response_weight) is None or result.is_hypothesis:
        return result
    rates = tuple(zip(result.toxicity, result.efficacy, strict=True))
    utilities = {dose: true_utility(weight, *pair) for dose, pair in enumerate(rates, 1)}
    wanted = _Wanted(boundaries, rates, weight, result.kind)
    chances, sizes = _chances(replace(trial), wanted), None
    if chances is None and trial.dropout:
        expected = at_expected_sizes(trial)
        if chances := _chances(expected, wanted):
            sizes = expected.patients
    return replace(
        result,
        true_utility=tuple(map(float, utilities.values())),
        best_dose=best_first(utilities)[0],
        ranked_first=chances,
        ranked_at_expected_sizes=sizes,
    )
