"""How often each dose is ranked first in a scenario, where that is not too much work."""

from dataclasses import replace

from merit_db.exact.probability import ranked_first
from merit_db.exact.probability.trial import Trial
from merit_db.model.results import ScenarioResult
from merit_db.model.rules import Boundaries
from merit_db.model.utility import best_first, exact_weight, true_utility
from merit_db.planning.workload import MOST_FOR_A_RANKING, work_of_a_step


def _chances(
    trial: Trial, boundaries: Boundaries, result: ScenarioResult, weight: float
) -> list[float] | None:
    inputs, exact = trial.inputs, exact_weight(weight)
    arms = trial.arms(list(zip(result.toxicity, result.efficacy, strict=True)))
    most = MOST_FOR_A_RANKING[result.kind]
    if inputs.doses == 2:
        if ranked_first.sums_for_two(arms) > most:
            return None
        lower, higher = ranked_first.both_admitted(arms, boundaries, inputs.pooling, exact)
        return [result.admitted[0] - higher, result.admitted[1] - lower]
    steps = ranked_first.steps_down(arms, exact)
    if len(steps) * work_of_a_step(inputs, (trial.patients, trial.dropout)) > most:
        return None
    return ranked_first.by_walks(arms, boundaries, inputs.pooling, exact, steps)


def with_ranking(trial: Trial, boundaries: Boundaries, result: ScenarioResult) -> ScenarioResult:
    """The paper's hypotheses are not ranked: their good doses all have the same rates."""
    if (weight := trial.inputs.response_weight) is None or result.is_hypothesis:
        return result
    rates = enumerate(zip(result.toxicity, result.efficacy, strict=True), 1)
    utilities = {dose: true_utility(weight, *pair) for dose, pair in rates}
    chances = _chances(trial, boundaries, result, weight)
    return replace(
        result,
        true_utility=tuple(map(float, utilities.values())),
        best_dose=best_first(utilities)[0],
        ranked_first=None if chances is None else tuple(min(1.0, max(0.0, x)) for x in chances),
    )
