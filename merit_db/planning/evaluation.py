"""The exact characteristics of a given design, scenario by scenario, as planned or off plan."""

from collections.abc import Sequence
from dataclasses import replace

from merit_db.exact.probability.characteristics import (
    global_figures,
    scenario_results,
    type_one_error,
    worst_case_alpha,
)
from merit_db.exact.probability.trial import Figures, Trial
from merit_db.exact.search import designs
from merit_db.model.question.inputs import Inputs
from merit_db.model.question.scenarios import Scenario, check_scenarios, the_usual
from merit_db.model.question.subjects import MAX_N
from merit_db.model.results.design import Design
from merit_db.model.results.evaluation import (
    Evaluation,
    SensitivityRow,
    departure_notes,
)
from merit_db.model.results.presentable import Rows
from merit_db.model.rules.any_kind import fitted_inputs
from merit_db.model.rules.protocol import ProtocolDesign
from merit_db.model.rules.rule import AnyRule, Arms, Boundaries
from merit_db.model.values.notes import sentences
from merit_db.planning.design_memory import DESIGNS
from merit_db.planning.error_rates import with_averages, with_figures, with_futility_ignored
from merit_db.planning.expected_sizes import at_expected_sizes
from merit_db.planning.ranking import with_ranking
from merit_db.planning.workload import Task, arms_within, check_workload, is_quick, too_large
from merit_db.support import checks, progress
from merit_db.support.errors import InputError, NoDesignError

SENSITIVITY_RHOS = (-0.5, -0.25, 0.0, 0.25, 0.5, 0.75, 0.9)
# The range that a protocol quotes.
USUAL_RHOS = (0.0, 0.25, 0.5, 0.75)

Sizes = tuple[int, ...]


def _sizes(field: str, given: Sequence[int], doses: int) -> Sizes:
    sizes = checks.sequence(field, given, "[24, 29]")
    if len(sizes) != doses:
        raise InputError(
            field,
            f"`{field}` is {','.join(map(str, sizes))}, but the trial has {doses} doses. Give one "
            "number for each dose, or change `doses`.",
        )
    return tuple(
        checks.whole(field, size, 1, MAX_N, of=f" for dose {dose}")
        for dose, size in enumerate(sizes, 1)
    )


def _real_sizes(
    inputs: Inputs,
    rule: AnyRule,
    patients: Sequence[int] | None,
    eff_patients: Sequence[int] | None,
) -> tuple[Sizes, Sizes] | None:
    """The patients for toxicity and for response, if either is given."""
    if patients is None and eff_patients is None:
        return None
    every = rule.planned_sizes(inputs)
    if patients is not None:
        every = _sizes("patients", patients, inputs.doses)
    evaluable = (
        every if eff_patients is None else _sizes("eff_patients", eff_patients, inputs.doses)
    )
    if patients is None and rule.is_averaged(inputs):
        raise InputError(
            "patients",
            "`patients` is missing. With dropout a rate rule plans no one arm size, so give "
            "`patients` together with `eff_patients`.",
        )
    for dose, (size, most) in enumerate(zip(evaluable, every, strict=True), 1):
        if size > most:
            raise InputError(
                "eff_patients",
                f"`eff_patients` is {size} for dose {dose}, which is above its {most} in "
                "`patients`. Those evaluable for response are among those evaluable for toxicity, "
                f"so give at most {most}, or correct `patients`.",
            )
    return every, evaluable


def _trial(inputs: Inputs, rule: AnyRule, real: tuple[Sizes, Sizes] | None) -> Trial:
    trial = Trial.as_stated(inputs, rule)
    return trial if real is None else Trial(inputs, real[0], trial.stopping, evaluable=real[1])


def _recalibrated(trial: Trial) -> Boundaries:
    progress.report("Recalibrating the boundaries")
    if boundaries := designs.recalibrated(trial):
        return boundaries
    raise NoDesignError(
        "With arms this small, no boundaries keep the type I error within `alpha` "
        f"({checks.shown(trial.inputs.alpha)}), so there is nothing to recalibrate to."
    )


def evaluate_arms(
    inputs: Inputs,
    rule: AnyRule,
    real: tuple[Sizes, Sizes] | None,
    *,
    recalibrate: bool = False,
    rho: float | None = None,
    scenarios: Sequence[Scenario] = (),
    usual: bool = False,
    ranked: bool = True,
) -> Evaluation:
    """``evaluate`` on checked arguments, with no provision applied, and no averages added."""
    check_workload(inputs, Arms(real[0], 0.0) if real else rule.stated_arms(inputs), Task.EVALUATE)
    trial = _trial(inputs, rule, real)
    recalibrated = recalibrate and trial.patients != rule.planned_sizes(inputs)
    boundaries = _recalibrated(trial) if recalibrated else rule.boundaries
    rho = inputs.rho if rho is None else rho
    trial = _at_rho(trial, rho)
    results = scenario_results(trial, boundaries, the_usual(inputs) if usual else {}, scenarios)
    figures = Figures(
        max(x.any_admitted for x in results if x.kind == "null"),
        min(x.power1 for x in results if x.power1 is not None),
        min(x.power2 for x in results if x.power2 is not None),
    )
    worst = worst_case_alpha(trial, boundaries, figures.alpha)
    design = with_figures(ProtocolDesign(inputs, rule), trial, figures, worst)
    # With dropout, sizes that were given lead a report even if they are the planned ones.
    design = replace(design, at_real_sizes=real is not None and inputs.dropout > 0)
    found = Evaluation(
        design=with_futility_ignored(design, trial, boundaries),
        worst_case_alpha=worst,
        scenarios=Rows(with_ranking(trial, boundaries, x) if ranked else x for x in results),
        patients=trial.patients,
        eff_patients=trial.evaluable or trial.patients,
        averaged=trial.dropout > 0,
        boundaries=boundaries,
        rho=rho,
        recalibrated=recalibrated,
        recalibration_unneeded=recalibrate and not recalibrated,
    )
    if not found.departs:
        return found
    # The design may be used on its own, and must then say whose figures it has.
    notes = sentences(departure_notes(found))
    is_real = found.off_plan or design.at_real_sizes
    return replace(found, design=replace(found.design, departures=notes, at_real_sizes=is_real))


def evaluate(
    inputs: Inputs,
    rule: AnyRule,
    *,
    scenarios: Sequence[Scenario] = (),
    true_rho: float | None = None,
    patients: Sequence[int] | None = None,
    recalibrate: bool = False,
    eff_patients: Sequence[int] | None = None,
    usual_scenarios: bool = False,
) -> Evaluation:
    """The exact error rates of any design, under every hypothesis and the user's scenarios.

    Parameters
    ----------
    inputs : Inputs
        The assumptions and targets.
    rule : Rule or RateRule
        The planned size and boundaries. With dropout, a rate rule is evaluated over all arm sizes,
        and a count rule at exactly n; its figures over all sizes are in ``design.with_dropout``.
    scenarios : sequence of Scenario, optional
        True rates of your own, up to 50 sets. With ``inputs.response_weight``, each has the
        chance that each dose is ranked first.
    true_rho : float, optional
        The true correlation, if it is not the one assumed.
    patients : sequence of int, optional
        The real size of each arm, if no look stops it. The boundaries then apply as rates, unless
        they are recalibrated.
    recalibrate : bool, optional
        Recalibrate for arms off plan even if ``inputs`` has no provision for it.
    eff_patients : sequence of int, optional
        How many of each arm's patients are evaluable for response. The others are taken to be its
        last ones. The boundaries are then not recalibrated.
    usual_scenarios : bool, optional
        Add five shapes of dose and response, named in words and built from the four rates.

    Returns
    -------
    Evaluation

    Raises
    ------
    InputError
        If an argument is not valid, or the design is too large to compute.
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
    inputs = fitted_inputs(inputs, rule)
    scenarios = check_scenarios(scenarios, inputs.doses)
    rho = inputs.rho if true_rho is None else checks.correlation("true_rho", true_rho)
    real = _real_sizes(inputs, rule, patients, eff_patients)
    recalibrate = replace(
        rule.recalibration(inputs, asked=checks.switch("recalibrate", recalibrate)),
        provided=inputs.recalibrate and real is not None,
        has_separate_denominators=real is not None and real[0] != real[1],
    ).applies()
    usual = checks.switch("usual_scenarios", usual_scenarios)
    found = evaluate_arms(
        inputs, rule, real, recalibrate=recalibrate, rho=rho, scenarios=scenarios, usual=usual
    )
    return replace(found, design=with_averages(found.design, rho))


def sensitivity(evaluation: Evaluation) -> tuple[SensitivityRow, ...]:
    """The error rates of an evaluated trial under other correlations.

    Parameters
    ----------
    evaluation : Evaluation
        From ``evaluate``. Its arm sizes and boundaries are kept.

    Returns
    -------
    tuple of SensitivityRow
        For rho from -0.5 to 0.9, and for the one assumed. If the average over all arm sizes would
        take too long, they are at the expected sizes, which ``at_expected_sizes`` then gives.

    Raises
    ------
    InputError
        If the argument is no ``Evaluation``, or this is too large to compute.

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
    inputs, rule = evaluation.design.inputs, evaluation.design.rule
    real = None if evaluation.averaged else (evaluation.patients, evaluation.eff_patients)
    return _by_rho(_trial(inputs, rule, real), evaluation.boundaries, evaluation.rho, Task.VARY_RHO)


def planned_sensitivity(design: Design, task: Task = Task.VARY_RHO) -> tuple[SensitivityRow, ...]:
    """``sensitivity`` for the trial as planned, whose scenarios need not be evaluated first."""
    inputs, rule = design.inputs, design.rule
    return _by_rho(Trial.as_stated(inputs, rule), rule.boundaries, inputs.rho, task)


def _at_rho(trial: Trial, rho: float) -> Trial:
    return replace(trial, inputs=replace(trial.inputs, rho=rho))


def _by_rho(
    trial: Trial, boundaries: Boundaries, true_rho: float, task: Task
) -> tuple[SensitivityRow, ...]:
    key = "correlations", replace(trial), boundaries, true_rho, task  # a copy has no tables
    return DESIGNS.once(key, lambda: _rows_by_rho(trial, boundaries, true_rho, task))


def _rows_by_rho(
    trial: Trial, boundaries: Boundaries, true_rho: float, task: Task
) -> tuple[SensitivityRow, ...]:
    stated, sizes = Arms(trial.patients, trial.dropout), None
    if (arms := arms_within(trial.inputs, stated, task)) is None:
        raise too_large(trial.inputs, task)
    if arms != stated:
        trial, sizes = at_expected_sizes(trial), arms.patients
    rhos = sorted({*SENSITIVITY_RHOS, trial.inputs.rho, true_rho})
    rows = []
    for index, rho in enumerate(rhos):
        with progress.step(f"Correlation {rho:g}", index / len(rhos)):
            figures = global_figures(_at_rho(trial, rho), boundaries)
        rows.append(SensitivityRow(rho, *figures, sizes))
    return Rows(rows)


def alpha_by_rho(design: Design) -> dict[float, float]:
    """The type I error as planned, at the correlation assumed and at the usual ones.

    Where each figure is slow, the only other is 0, which is usually the least favourable.
    """
    inputs = design.inputs
    rhos = USUAL_RHOS if is_quick(inputs, design.rule) else USUAL_RHOS[:1]
    found = {inputs.rho: design.alpha}
    for rho in sorted(set(rhos) - set(found)):
        trial = Trial.as_stated(replace(inputs, rho=rho), design.rule)
        text = f"Type I error at a correlation of {rho:g}"
        found[rho] = type_one_error(trial, design.rule.boundaries, text)
    return dict(sorted(found.items()))
