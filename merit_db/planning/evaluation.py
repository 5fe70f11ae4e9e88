"""The exact characteristics of a given design."""

from collections.abc import Sequence
from dataclasses import replace

from merit_db.exact.probability.characteristics import (
    global_figures,
    scenario_results,
    worst_case_alpha,
)
from merit_db.exact.probability.trial import Figures, GeneralChances, Trial
from merit_db.exact.search import designs
from merit_db.model.hypotheses import nulls
from merit_db.model.inputs import MAX_N, Inputs, check_n
from merit_db.model.presentable import Rows
from merit_db.model.results import Design, Evaluation, SensitivityRow, departure_notes
from merit_db.model.rules import Boundaries, Chosen, Rule
from merit_db.model.scenarios import Scenario, check_scenarios
from merit_db.planning.workload import EVALUATION_LIMIT, SEARCH_LIMIT, check_workload, is_quick
from merit_db.support import checks, progress
from merit_db.support.errors import InputError, NoDesignError

SENSITIVITY_RHOS = (-0.5, -0.25, 0.0, 0.25, 0.5, 0.75, 0.9)
# The range that a protocol quotes.
USUAL_RHOS = (0.0, 0.25, 0.5, 0.75)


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


def _real_sizes(inputs: Inputs, given: Sequence[int]) -> tuple[int, ...]:
    patients = checks.sequence("patients", given, "[24, 29]")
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

    Parameters
    ----------
    inputs : Inputs
        The assumptions and targets.
    rule : Rule
        The planned patients per arm and boundaries.
    scenarios : sequence of Scenario, optional
        True rates of your own, up to 50 sets.
    true_rho : float, optional
        The true correlation, if it is not the one assumed.
    patients : sequence of int, optional
        The real size of each arm. The boundaries then apply as the rates m_t / n and m_e / n,
        unless they are recalibrated.
    recalibrate : bool, optional
        Recalibrate for arms off plan even if ``inputs`` has no provision for it.

    Returns
    -------
    Evaluation

    Raises
    ------
    InputError
        If an argument is not valid, arms off plan are combined with looks, or the looks make the
        design too large to compute.
    NoDesignError
        If the arms are too small for any recalibrated boundaries to meet the type I error target.

    Examples
    --------
    >>> from merit_db import Inputs, Rule, evaluate
    >>> rates = dict(tox_unacceptable=0.4, tox_acceptable=0.2, eff_unacceptable=0.2)
    >>> inputs = Inputs(**rates, eff_acceptable=0.4)
    >>> result = evaluate(inputs, Rule(26, 7, 9))
    >>> round(result.design.alpha, 3), round(result.worst_case_alpha, 3)
    (0.095, 0.174)
    """
    checks.instance("inputs", inputs, Inputs)
    checks.instance("rule", rule, Rule)
    scenarios = check_scenarios(scenarios, inputs.doses)
    provided = inputs.recalibrate and patients is not None
    recalibrate = checks.switch("recalibrate", recalibrate) or provided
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
    found = Evaluation(
        design=design_from(inputs, rule, trial, figures, worst, "given"),
        worst_case_alpha=worst,
        scenarios=Rows(results),
        patients=trial.patients,
        boundaries=boundaries,
        rho=rho,
        recalibrated=recalibrated,
        recalibration_unneeded=recalibrate and not recalibrated,
    )
    if not found.departs:
        return found
    # The design may be used on its own, and must then say whose figures it has.
    return replace(found, design=replace(found.design, departures=tuple(departure_notes(found))))


def sensitivity(evaluation: Evaluation) -> tuple[SensitivityRow, ...]:
    """The error rates of an evaluated trial under other correlations.

    Parameters
    ----------
    evaluation : Evaluation
        From ``evaluate``. Its arm sizes and boundaries are kept.

    Returns
    -------
    tuple of SensitivityRow
        For rho from -0.5 to 0.9, and for the one assumed.

    Raises
    ------
    InputError
        If the argument is no ``Evaluation``, or its looks make this too large to compute.

    Examples
    --------
    >>> from merit_db import Inputs, Rule, evaluate, sensitivity
    >>> rates = dict(tox_unacceptable=0.4, tox_acceptable=0.2, eff_unacceptable=0.2)
    >>> inputs = Inputs(**rates, eff_acceptable=0.4)
    >>> rows = sensitivity(evaluate(inputs, Rule(46, 13, 14)))
    >>> [round(row.alpha, 3) for row in rows if row.rho in (0, 0.25, 0.5)]
    [0.112, 0.107, 0.099]
    """
    checks.instance("evaluation", evaluation, Evaluation)
    design = evaluation.design
    check_workload(design.inputs, design.n, SEARCH_LIMIT, "Varying rho with these looks")
    rhos = sorted({*SENSITIVITY_RHOS, design.inputs.rho, evaluation.rho})
    rows = []
    for index, rho in enumerate(rhos):
        progress.report(f"Correlation {rho:g}", index / len(rhos))
        trial = Trial(replace(design.inputs, rho=rho), evaluation.patients, design.stopping)
        rows.append(SensitivityRow(rho, *global_figures(trial, evaluation.boundaries)))
    return Rows(rows)


def alpha_by_rho(design: Design) -> dict[float, float]:
    """The type I error as planned, at the correlation assumed and at the usual ones.

    Where looks make each figure slow, the only other is 0, which is usually the least favourable.
    """
    inputs = design.inputs
    rhos = USUAL_RHOS if is_quick(inputs, design.n) else USUAL_RHOS[:1]
    found = {inputs.rho: design.alpha}
    for rho in sorted(set(rhos) - set(found)):
        progress.report(f"Type I error at a correlation of {rho:g}")
        trial = Trial.as_planned(replace(inputs, rho=rho), design.n)
        chances = GeneralChances(trial, design.rule.boundaries)
        found[rho] = max(chances.chance("alpha", null) for null in nulls(inputs.doses))
    return dict(sorted(found.items()))
