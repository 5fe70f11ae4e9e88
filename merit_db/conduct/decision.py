"""The decision at the end of a trial."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from merit_db.conduct import closing, decision_notes
from merit_db.conduct.final import FinalVerdicts
from merit_db.conduct.off_plan import real_trial
from merit_db.conduct.record import InRecord
from merit_db.conduct.stops import Evidence, evidence_of
from merit_db.conduct.verdicts import judge_doses
from merit_db.model.question.inputs import Inputs
from merit_db.model.question.subjects import MIN_DOSES
from merit_db.model.results.presentable import Presentable
from merit_db.model.rules.any_kind import check_rule
from merit_db.model.rules.protocol import ProtocolDesign
from merit_db.model.rules.rule import AnyRule
from merit_db.model.trial.arms import Arm, check_arms, check_dose_count, mark_stopped
from merit_db.model.values.notes import sentences
from merit_db.model.values.pooling import POOLINGS, Pooling
from merit_db.model.values.stopping import StoppingRules
from merit_db.model.values.utility import check_weight
from merit_db.planning.finding import stopping_in
from merit_db.support import checks
from merit_db.support.errors import InputError


@dataclass(frozen=True, kw_only=True)
class Decision(FinalVerdicts, Presentable):
    """The verdict on each dose at the end of a trial.

    Attributes
    ----------
    admissible : tuple of int
        The numbers, from 1, of the doses that meet both boundaries and were not stopped.
    doses : tuple of DoseVerdict
        Each dose's ``arm``, and its ``toxicity`` and ``efficacy`` against the boundaries. Its
        ``closed_by`` is the lower dose that closed it, if one did.
    arms : tuple of Arm
        The counts that were judged.
    rule : Rule or RateRule
        The planned rule.
    boundaries : tuple of Fraction
        The highest ``toxicity`` rate and the lowest ``efficacy`` rate that passed.
    pooling : str
        The endpoints that were pooled.
    inputs : Inputs or None
        The design's inputs, if they were given.
    stopping
        The design's stopping counts.
    off_plan : bool
        Whether an arm that was not stopped has other than n patients on either endpoint. Under a
        rate rule: whether it has more than were to be enrolled, fewer than its smallest reliable
        size, or separate denominators.
    recalibrated : bool
        Whether the boundaries were chosen anew for these arms.
    evaluation : Evaluation or None
        The error rates at these arm sizes, where they are not the plan's and can be computed. An
        arm that stopped is taken at its planned size.
    comparisons : tuple
        For each admissible ``dose`` but the lowest, which it is set ``against``: its
        ``eff_difference`` and ``tox_difference``, with Newcombe's 95% ``eff_interval`` and
        ``tox_interval``.
    response_weight : float or None
        The weight that ranks the doses. Without one, the next three are None.
    utilities : tuple of float
        Each arm's utility, on its own counts.
    ranking : tuple of int
        The admissible doses, from the highest utility down. A tie goes to the lower dose.
    stays_first : tuple of float
        The weights between which the first dose stays first; None if no dose is admissible.
    record
        Its place among a study's analyses, if it is from ``Study.decide``.
    notes : tuple of str
        What must be read beside the verdict, the most urgent first.
    """

    @property
    def notes(self) -> tuple[str, ...]:
        return sentences(decision_notes.notes(self))


def _pooling(given: Pooling | None, inputs: Inputs | None) -> Pooling:
    if given is None:
        return inputs.pooling if inputs else Inputs.pooling
    pooling = checks.choice("pooling", given, POOLINGS)
    if inputs and pooling != inputs.pooling:
        raise InputError(
            "pooling", f"`pooling` is {pooling}, but the design has {inputs.pooling}. Drop one."
        )
    return pooling


def _weight(given: float | None, inputs: Inputs | None) -> float | None:
    stated = inputs.response_weight if inputs else None
    if given is None:
        return stated
    weight = check_weight("response_weight", given)
    if stated not in (None, weight):
        raise InputError(
            "response_weight",
            f"`response_weight` is {weight:g}, but the design states {stated:g}. Leave it out: "
            "the result says over which weights the first dose stays first.",
        )
    return weight


def _refuse_to_admit_past_a_stop(evidence: Evidence) -> None:
    if look := evidence.proven():
        raise InputError(
            "stopped",
            f"{evidence.proof(look)} That rule is binding: mark dose {evidence.dose} with "
            "`stopped`, or correct its counts. If a committee let it go on, record that with "
            "`overrule` and `reason`.",
        )


def decide(
    rule: AnyRule,
    arms: Sequence[Arm],
    *,
    pooling: Pooling | None = None,
    inputs: Inputs | None = None,
    recalibrate: bool = False,
    response_weight: float | None = None,
) -> Decision:
    """The admissible doses at the end of a trial.

    Parameters
    ----------
    rule : Rule or RateRule
        The planned size and boundaries.
    arms : sequence of Arm
        The counts, lowest dose first. Arms may be of any size.
    pooling : {"both", "toxicity", "efficacy", "none"}, optional
        By default that of ``inputs``, or "both".
    inputs : Inputs, optional
        The design's inputs. Give them whenever the design has looks or a provision for
        recalibration, as only then do those bind. They also give arms off plan their real error
        rates.
    recalibrate : bool, optional
        Recalibrate for arms off plan even if ``inputs`` has no provision for it. The result then
        carries a caution.
    response_weight : float, optional
        Rank the admissible doses even if ``inputs`` states no weight, with a caution.

    Returns
    -------
    Decision

    Raises
    ------
    InputError
        If the counts are not possible; if an arm would be admitted although its counts prove that
        it met a stopping rule; if the reason for a stop is unclear and would change a verdict; or
        if recalibration is called for and cannot be computed.
    NoDesignError
        If the arms are too small for any recalibrated boundaries to meet the type I error target.

    Examples
    --------
    >>> from merit_db import Arm, Rule, decide
    >>> low = Arm(patients=104, toxicities=20, responses=26)
    >>> high = Arm(patients=104, toxicities=37, responses=34)
    >>> decide(Rule(44, 12, 8), [low, high]).admissible
    (1,)
    """
    check_rule(rule)
    design = rule if inputs is None else ProtocolDesign(inputs, rule)
    return decided(design, arms, None, pooling, recalibrate, response_weight)


def decided(
    design: ProtocolDesign | AnyRule,
    arms: Sequence[Arm],
    record: InRecord | None,
    pooling: Pooling | None = None,
    recalibrate: bool = False,
    response_weight: float | None = None,
) -> Decision:
    """``decide``, with what a study's record adds. A rule alone has no looks and no error rates."""
    arms = check_arms(arms, MIN_DOSES)
    if isinstance(design, ProtocolDesign):
        design = design.checked()
        rule, inputs, stopping = design.rule, design.inputs, stopping_in(design)
    else:
        rule, inputs, stopping = design, None, design.with_sizes(StoppingRules(), None)
    check_dose_count(arms, inputs.doses if inputs else rule.doses() or len(arms))
    pooling, weight = _pooling(pooling, inputs), _weight(response_weight, inputs)
    kept = record.kept_arms if record else ()
    closed = closing.closed_at_the_end(evidence_of(arms, stopping, kept, end=True))
    arms = mark_stopped(arms, dict.fromkeys(closed, ""))
    evaluation = real_trial(rule, arms, inputs, checks.switch("recalibrate", recalibrate))
    boundaries = evaluation.boundaries if evaluation else rule.boundaries
    decision = Decision(
        rule=rule,
        boundaries=boundaries,
        pooling=pooling,
        doses=tuple(
            replace(dose, closed_by=closed[number].dose) if number in closed else dose
            for number, dose in enumerate(judge_doses(arms, boundaries, pooling), 1)
        ),
        inputs=inputs,
        evaluation=evaluation,
        stopping=stopping,
        response_weight=weight,
        record=record,
    )
    evidence = decision.evidence()
    for dose in decision.admissible:
        _refuse_to_admit_past_a_stop(evidence[dose - 1])
    closing.ask_for_unclear_reasons(evidence, decision.admissible)
    return decision
