"""The exact characteristics of a given design."""

from collections.abc import Sequence
from dataclasses import replace

from merit_db.exact.probability.characteristics import (
    global_figures,
    scenario_results,
    worst_case_alpha,
)
from merit_db.exact.probability.trial import Figures, Trial
from merit_db.exact.search import designs
from merit_db.model.inputs import MAX_N, Inputs, check_n
from merit_db.model.results import Design, Evaluation, SensitivityRow
from merit_db.model.rules import Boundaries, Chosen, Rule
from merit_db.model.scenarios import Scenario, check_scenarios
from merit_db.planning.workload import EVALUATION_LIMIT, SEARCH_LIMIT, check_workload
from merit_db.support import checks, progress
from merit_db.support.errors import InputError, NoDesignError

SENSITIVITY_RHOS = (-0.5, -0.25, 0.0, 0.25, 0.5, 0.75, 0.9)


def _planned_trial(inputs: Inputs, rule: Rule) -> Trial:
    check_workload(inputs, check_n(inputs, rule.n), EVALUATION_LIMIT, "A design with these looks")
    return Trial.as_planned(inputs, rule.n)


def design_from(
    inputs: Inputs, rule: Rule, trial: Trial, figures: Figures, worst: float | None, chosen: Chosen
) -> Design:
    return Design(
        inputs=inputs,
        n=rule.n,
        m_t=rule.m_t,
        m_e=rule.m_e,
        **figures._asdict(),
        chosen=chosen,
        worst_case_alpha=worst,
        stopping=trial.stopping,
    )


def design_of(inputs: Inputs, rule: Rule, chosen: Chosen = "given") -> Design:
    """A known rule's global figures, without a search."""
    trial = _planned_trial(inputs, rule)
    figures = global_figures(trial, rule.boundaries)
    worst = worst_case_alpha(trial, rule.boundaries, figures.alpha)
    return design_from(inputs, rule, trial, figures, worst, chosen)


def with_worst_case(design: Design) -> Design:
    if design.worst_case_alpha is not None:
        return design
    trial = Trial.as_planned(design.inputs, design.n)
    worst = worst_case_alpha(trial, design.rule.boundaries, design.alpha)
    return replace(design, worst_case_alpha=worst)


def _real_sizes(inputs: Inputs, patients: Sequence[int]) -> tuple[int, ...]:
    if len(patients) != inputs.doses:
        raise InputError(
            "patients",
            f"`patients` is {','.join(map(str, patients))}, but the trial has {inputs.doses} "
            "doses. Give one number for each dose, or change `doses`.",
        )
    return tuple(
        checks.whole("patients", size, 1, MAX_N, of=f" for dose {dose}")
        for dose, size in enumerate(patients, 1)
    )


def _recalibrated(trial: Trial) -> Boundaries:
    progress.report("Recalibrating the boundaries")
    if boundaries := designs.recalibrated(trial):
        return boundaries
    raise NoDesignError(
        "With arms this small, no boundaries keep the type I error within `alpha` "
        f"({checks.shown(trial.inputs.alpha)}), so there is nothing to recalibrate to."
    )


def evaluate(
    inputs: Inputs,
    rule: Rule,
    *,
    scenarios: Sequence[Scenario] = (),
    true_rho: float | None = None,
    patients: Sequence[int] | None = None,
    recalibrate: bool = False,
) -> Evaluation:
    """The exact error rates of any design, under every hypothesis and the user's scenarios.

    ``patients`` gives the real size of each arm; the boundaries then apply as the rates m_t / n
    and m_e / n, unless ``recalibrate`` picks new ones because those sizes are off plan.

    >>> rates = dict(tox_unacceptable=0.4, tox_acceptable=0.2, eff_unacceptable=0.2)
    >>> result = evaluate(Inputs(**rates, eff_acceptable=0.4), Rule(26, 7, 9))
    >>> round(result.design.alpha, 3), round(result.worst_case_alpha, 3)
    (0.095, 0.174)
    """
    checks.instance("inputs", inputs, Inputs)
    checks.instance("rule", rule, Rule)
    check_scenarios(scenarios, inputs.doses)
    rho = inputs.rho if true_rho is None else checks.correlation("true_rho", true_rho)
    planned = _planned_trial(inputs, rule)
    trial = (
        planned if patients is None else replace(planned, patients=_real_sizes(inputs, patients))
    )
    if inputs.monitored and (recalibrate or trial != planned):
        field = "recalibrate" if recalibrate else "patients"
        raise InputError(
            field,
            f"`{field}` cannot be used with interim looks: error rates off plan are known only "
            f"for trials without them. Leave out `{field}`.",
        )
    recalibrated = recalibrate and trial != planned
    boundaries = _recalibrated(trial) if recalibrated else rule.boundaries
    trial = replace(trial, inputs=replace(inputs, rho=rho))
    results = scenario_results(trial, boundaries, scenarios)
    figures = Figures(
        max(x.any_admitted for x in results if x.kind == "null"),
        min(x.power1 for x in results if x.power1 is not None),
        min(x.power2 for x in results if x.power2 is not None),
    )
    worst = worst_case_alpha(trial, boundaries, figures.alpha)
    return Evaluation(
        design=design_from(inputs, rule, trial, figures, worst, "given"),
        worst_case_alpha=worst,
        scenarios=results,
        patients=trial.patients,
        boundaries=boundaries,
        rho=rho,
        recalibrated=recalibrated,
        recalibration_unneeded=recalibrate and not recalibrated,
    )


def sensitivity(evaluation: Evaluation) -> tuple[SensitivityRow, ...]:
    """The global error rates for rho from -0.5 to 0.9, and for the rho assumed."""
    design = evaluation.design
    check_workload(design.inputs, design.n, SEARCH_LIMIT, "Varying rho with these looks")
    rhos = sorted({*SENSITIVITY_RHOS, design.inputs.rho, evaluation.rho})
    rows = []
    for index, rho in enumerate(rhos):
        progress.report(f"Correlation {rho:g}", index / len(rhos))
        trial = Trial(replace(design.inputs, rho=rho), evaluation.patients, design.stopping)
        rows.append(SensitivityRow(rho, *global_figures(trial, evaluation.boundaries)))
    return tuple(rows)
