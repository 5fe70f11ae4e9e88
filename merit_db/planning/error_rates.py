"""A known rule's global error rates: as stated, in the worst case, and over all arm sizes."""

from dataclasses import replace
from functools import lru_cache

from merit_db.exact.probability.characteristics import (
    alpha_if_futility_ignored,
    global_figures,
    on_bad_dose_by_plan,
    patients_on_bad_dose,
    worst_case_alpha,
)
from merit_db.exact.probability.trial import Figures, Trial
from merit_db.model.question.inputs import Inputs
from merit_db.model.results.design import Design, ErrorRates
from merit_db.model.rules.protocol import ProtocolDesign
from merit_db.model.rules.rule import AnyRule, Arms, Boundaries
from merit_db.planning.workload import Task, check_workload, is_within


def with_figures(
    protocol: ProtocolDesign, trial: Trial, figures: Figures, worst: float | None
) -> Design:
    """The figures are those of this ``trial``."""
    inputs = protocol.inputs
    return Design.of(
        protocol,
        **figures._asdict(),
        worst_case_alpha=worst,
        with_dropout=ErrorRates(*figures, worst) if trial.dropout else None,
        stopping=trial.stopping,
        patients_on_bad_dose=patients_on_bad_dose(trial) if inputs.monitored else None,
        by_plan=on_bad_dose_by_plan(trial) if inputs.monitored and inputs.accrual else None,
    )


# A search gives this figure, and each evaluation of its design asks for it again.
_alpha_if_futility_ignored = lru_cache(maxsize=16)(alpha_if_futility_ignored)


def with_futility_ignored(design: Design, trial: Trial, boundaries: Boundaries) -> Design:
    """With the type I error that is left if every stop for futility is overruled."""
    if not design.inputs.eff_looks:
        ignoring = design.alpha if design.inputs.monitored else None
    else:
        # A copy, so that the key holds none of the trial's tables.
        ignoring = _alpha_if_futility_ignored(replace(trial), boundaries)
    return replace(design, alpha_if_futility_ignored=ignoring)


def with_error_rates(protocol: ProtocolDesign) -> Design:
    """Without a search. A count rule's figures are those at exactly n."""
    protocol = protocol.checked()
    inputs, rule = protocol.inputs, protocol.rule
    check_workload(inputs, rule.stated_arms(inputs), Task.EVALUATE)
    trial = Trial.as_stated(inputs, rule)
    figures = global_figures(trial, rule.boundaries)
    worst = worst_case_alpha(trial, rule.boundaries, figures.alpha)
    return with_futility_ignored(
        with_figures(protocol, trial, figures, worst), trial, rule.boundaries
    )


# These two are slow, and one report can ask for them from several of its parts.


@lru_cache(maxsize=8)
def averaged_figures(inputs: Inputs, rule: AnyRule) -> Figures:
    return global_figures(Trial.as_run(inputs, rule), rule.boundaries)


@lru_cache(maxsize=8)
def _averaged_worst_case(inputs: Inputs, rule: AnyRule, alpha: float) -> float:
    return worst_case_alpha(Trial.as_run(inputs, rule), rule.boundaries, alpha)


def with_averages(design: Design, rho: float | None = None) -> Design:
    """With its error rates over all arm sizes, if it has dropout. ``rho`` is the true one."""
    inputs, rule, known = design.inputs, design.rule, design.with_dropout
    if not inputs.dropout:
        return design
    if known is None and not is_within(
        inputs, Arms(rule.enrolment(inputs), inputs.dropout), Task.AVERAGE
    ):
        return replace(design, too_large_to_average=True)
    inputs = inputs if rho is None else replace(inputs, rho=rho)
    averages = known or ErrorRates(*averaged_figures(inputs, rule))
    if design.worst_case_alpha is not None and averages.worst_case_alpha is None:
        worst = _averaged_worst_case(inputs, rule, averages.alpha)
        averages = replace(averages, worst_case_alpha=worst)
    return replace(design, with_dropout=averages)


def completed(design: Design) -> Design:
    """With the figures that a lookup lacks: the worst case, and those over all arm sizes."""
    if design.worst_case_alpha is None:
        trial, alpha = Trial.as_stated(design.inputs, design.rule), design.alpha
        design = replace(
            design, worst_case_alpha=worst_case_alpha(trial, design.rule.boundaries, alpha)
        )
        if trial.dropout:
            figures = alpha, design.power1, design.power2, design.worst_case_alpha
            design = replace(design, with_dropout=ErrorRates(*figures))
    return with_averages(design)
