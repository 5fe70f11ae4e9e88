"""The decision at an interim look."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from merit_db.conduct import closing, interim_notes
from merit_db.conduct.look import InterimVerdict, LookVerdicts, after_the_look, rules_met, stops_now
from merit_db.conduct.stops import Evidence, Look, earliest, evidence_of, tally
from merit_db.exact.probability.stopping_counts import (
    chance_rate_above,
    chance_rate_below,
    stops_arm,
)
from merit_db.model.question.inputs import Inputs
from merit_db.model.results.presentable import Presentable
from merit_db.model.trial.arms import Arm, check_arms, counts_of, course_of, timing_of
from merit_db.model.trial.timing import Course
from merit_db.model.values.kinds import read_prior
from merit_db.model.values.notes import sentences
from merit_db.model.values.stopping import REASONS, Reason, StoppingRules
from merit_db.support import checks
from merit_db.support.errors import InputError


@dataclass(frozen=True, kw_only=True)
class InterimDecision(LookVerdicts, Presentable):
    """Whether each arm continues.

    Attributes
    ----------
    stop : tuple of int
        The numbers, from 1, of the doses that meet a stopping rule, or are closed by a lower dose.
    cannot_tell : tuple of int
        The other open doses that may have met a rule at a look which they, or a dose that would
        close them, have passed. Only the counts of that look's first patients can tell.
    doses : tuple of InterimVerdict
        Each dose's ``arm``, ``prob_toxic``, ``prob_futile``, ``stop_for_toxicity``,
        ``stop_for_futility``, ``unplanned_look``, ``closed_by``, ``referred``, ``needs_first``
        and ``waits_for``.
    arms : tuple of Arm
        The counts that were judged.
    tox_acceptable, eff_acceptable, tox_cutoff, eff_cutoff, prior, planned
        As given to ``interim``.
    if_only_assessed : tuple of InterimVerdict
        If some patients count as not responding who may only not have been scanned yet: the
        ``doses`` without them.
    record
        Its place among a study's analyses, if it is from ``Study.interim``.
    notes : tuple of str
        What must be read beside the verdict, the most urgent first.
    """

    @property
    def notes(self) -> tuple[str, ...]:
        return sentences(interim_notes.notes(self))


def _may_close_others(evidence: Evidence, doses: int) -> bool:
    return evidence.stopping.closes_higher and evidence.dose < doses


def _may_end_early(evidence: Evidence, doses: int) -> bool:
    """An arm that is bound to be futile must go on if it may yet close the higher doses."""
    if (futile := evidence.foregone("futility")) is None:
        return False
    so_far = [tally(evidence.arm, "toxicity")]
    return not _may_close_others(evidence, doses) or all(
        look.verdict(so_far) is False
        for look in evidence.ahead("toxicity")
        if look.patients <= futile.patients
    )


def _stops_between_looks(evidence: Evidence, reason: Reason, past_cutoff: bool, doses: int) -> bool:
    planned, arm, size = evidence.stopping, evidence.arm, evidence.size(reason)
    if arm.overrule and (
        size <= arm.overrule.up_to(reason) or arm.patients <= arm.overrule.between_looks
    ):
        return False
    if not planned.has_looks:
        return past_cutoff
    is_followed = course_of(arm, reason).pending is not None
    if reason == "futility" and is_followed:
        return _may_end_early(evidence, doses)
    # The team's own counts have no cut-off to apply.
    has_a_cutoff = planned.may_stop_for(reason) and reason not in planned.given
    if (
        not (size and has_a_cutoff)
        or evidence.is_at_look(reason)
        or evidence.has_a_new_look(reason)
        or evidence.reached(reason) > size
    ):
        return False
    return past_cutoff if reason == "toxicity" else _may_end_early(evidence, doses)


def _overrules_the_settings(evidence: Evidence, reason: Reason, past_cutoff: bool) -> bool:
    """Whether today's look goes otherwise by the design's count than by the cut-off passed."""
    size, overrule = evidence.size(reason), evidence.arm.overrule
    if reason in evidence.stopping.given or (overrule and size <= overrule.up_to(reason)):
        return False
    if evidence.revised():
        return False
    look = evidence.proven(reason)
    is_todays = evidence.is_at_look(reason) and (look is None or look.patients == size)
    return is_todays and past_cutoff != bool(look)


def _look_that_may_close(evidence: Evidence, doses: int) -> Look | None:
    return closing.look_that_tells_why(evidence) if _may_close_others(evidence, doses) else None


def _reason(evidence: Evidence, met: Sequence[Reason], doses: int) -> str:
    """The rule that was met first. It is left open if that could close doses, and is not known."""
    if not met or _look_that_may_close(evidence, doses):
        return ""
    if evidence.arm.stopped and not (evidence.stopping.closes_higher and evidence.proven()):
        return ""
    if not evidence.stopping.has_looks:
        return met[0]
    toxic = evidence.proven("toxicity")
    is_toxic = toxic and not evidence.is_read_before(evidence.proven("futility"), toxic)
    return "toxicity" if is_toxic else "futility"


def _judge(evidence: Evidence, settings: InterimDecision, doses: int) -> InterimVerdict:
    """On the arm's own counts."""
    arm, planned, prior = evidence.arm, evidence.stopping, settings.prior
    toxic = chance_rate_above(
        settings.tox_acceptable, np.array(arm.toxicities), arm.patients, prior
    )
    past_cutoff = dict.fromkeys(REASONS, False)
    past_cutoff["toxicity"] = arm.patients > 0 and bool(stops_arm(toxic, settings.tox_cutoff))
    futile = None
    if arm.responses is not None and settings.eff_acceptable is not None:
        responses = np.array(arm.responses)
        futile = chance_rate_below(settings.eff_acceptable, responses, arm.evaluable, prior)
        past_cutoff["futility"] = bool(stops_arm(futile, settings.eff_cutoff))
    met = [
        reason
        for reason, is_past in past_cutoff.items()
        if evidence.proven(reason) or _stops_between_looks(evidence, reason, is_past, doses)
    ]
    binding, foregone = evidence.proven(), evidence.foregone()
    is_unplanned = bool(met) and not (binding or arm.stopped) and settings.planned is not None

    # Once the arm is known to stop, an unsettled look matters only to the doses that it may close.
    unsettled = None if binding or arm.stopped else earliest(evidence.unsettled())
    unsettled = unsettled or _look_that_may_close(evidence, doses)
    is_referred = is_unplanned and planned.has_looks and met == ["toxicity"]
    return InterimVerdict(
        arm=arm,
        prob_toxic=float(toxic),
        prob_futile=None if futile is None else float(futile),
        stop_for_toxicity="toxicity" in met,
        stop_for_futility="futility" in met,
        unplanned_look=is_unplanned,
        overruled=any(_overrules_the_settings(evidence, *pair) for pair in past_cutoff.items()),
        referred=is_referred,
        needs_first=unsettled and unsettled.patients,
        bound_to_stop_at=foregone and foregone.patients,
        stop_reason="toxicity" if is_referred else _reason(evidence, met, doses),
    )


def _with_closures(
    doses: Sequence[InterimVerdict], evidence: Sequence[Evidence]
) -> tuple[InterimVerdict, ...]:
    """Every open arm above one that stops for toxicity is closed now, however small it is."""
    after = [replace(x, arm=after_the_look(dose)) for x, dose in zip(evidence, doses, strict=True)]
    in_doubt = [x for x in after if closing.look_that_tells_why(x)]
    known = [x for x in after if x not in in_doubt]
    by_rule = [x for x in known if not doses[x.dose - 1].referred]

    def with_closure(dose: InterimVerdict, own: Evidence) -> InterimVerdict:
        if dose.arm.stopped:
            return dose
        binding = closing.while_open(own, by_rule)
        if closure := binding or closing.while_open(own, known):
            return replace(
                dose,
                closed_by=closure.dose,
                referred=not binding and (dose.referred or not rules_met(dose)),
                needs_first=None if binding else dose.needs_first,
                stop_reason=dose.stop_reason if rules_met(dose) else "other",
            )
        lower = closing.lower_doses(own, in_doubt)
        return replace(dose, waits_for=lower[0].dose) if lower and not stops_now(dose) else dose

    return tuple(map(with_closure, doses, after))


def _verdicts(settings: InterimDecision, arms: Sequence[Arm]) -> tuple[InterimVerdict, ...]:
    kept = settings.record.kept_arms if settings.record else ()
    evidence = evidence_of(arms, settings.planned or StoppingRules(), kept)
    for own in evidence:
        if not own.arm.stopped:
            own.ask_for_vague_dates()
    return _with_closures([_judge(x, settings, len(arms)) for x in evidence], evidence)


def _only_assessed(arm: Arm) -> Arm:
    if not ((timing := timing_of(arm)) and timing.unassessed):
        return arm
    size = arm.evaluable - timing.unassessed
    arm = replace(arm, eff_patients=size, responses=arm.responses if size else None)
    return replace(arm, timing=replace(timing, counts=counts_of(arm), response=Course()))


def judged(settings: InterimDecision, arms: Sequence[Arm]) -> InterimDecision:
    """``settings`` is a decision that has no doses yet."""
    assessed = [_only_assessed(arm) for arm in arms]
    return replace(
        settings,
        doses=_verdicts(settings, arms),
        if_only_assessed=() if assessed == list(arms) else _verdicts(settings, assessed),
    )


def interim(
    arms: Sequence[Arm],
    *,
    tox_acceptable: float,
    eff_acceptable: float | None = None,
    tox_cutoff: float = Inputs.tox_cutoff,
    eff_cutoff: float = Inputs.eff_cutoff,
    prior: tuple[float, float] = Inputs.prior,
    planned: StoppingRules | None = None,
) -> InterimDecision:
    """Whether each arm continues, on its own counts, at any number of patients.

    Parameters
    ----------
    arms : sequence of Arm
        The counts, lowest dose first. An arm without ``responses`` is judged on toxicity alone.
    tox_acceptable, eff_acceptable : float
        The acceptable rates. The second is needed only if some response is known.
    tox_cutoff, eff_cutoff : float, optional
        An arm stops if the posterior probability that it is worse than acceptable exceeds this.
    prior : tuple of float, optional
        The two parameters of the beta prior.
    planned : optional
        The ``stopping`` of a design or a study. Each of its looks is then judged on the arm's
        first patients: the arm stops if its counts prove that it met the rule there, and is in
        ``cannot_tell`` if they leave that open. Between looks, an arm that passes the toxicity
        cut-off is ``referred`` to the safety committee, and one stops for futility only if that
        is certain at its next look. Counts that the team gave stop no arm before their look. If
        the design has looks for one endpoint only, the other stops no arm. Arms that were read
        with start dates know their first patients. With a cut-off and follow-up too, any crossing
        that is certain stops the arm at once.

    Returns
    -------
    InterimDecision

    Raises
    ------
    InputError
        If the counts are not possible, or another argument is not valid.

    Examples
    --------
    >>> from merit_db import Arm, interim
    >>> arms = [Arm(patients=24, toxicities=4), Arm(patients=24, toxicities=9)]
    >>> interim(arms, tox_acceptable=0.2).stop
    (2,)
    """
    arms = check_arms(arms, 1, needs_responses=False)
    if eff_acceptable is not None:
        eff_acceptable = checks.probability("eff_acceptable", eff_acceptable)
    elif any(arm.responses is not None for arm in arms):
        raise InputError(
            "eff_acceptable", "`eff_acceptable` is missing. Give it, to judge the responses."
        )
    if planned is not None:
        checks.instance("planned", planned, StoppingRules, "the stopping of a design or a study")
    settings = InterimDecision(
        tox_acceptable=checks.probability("tox_acceptable", tox_acceptable),
        eff_acceptable=eff_acceptable,
        tox_cutoff=checks.probability("tox_cutoff", tox_cutoff),
        eff_cutoff=checks.probability("eff_cutoff", eff_cutoff),
        prior=read_prior("prior", prior),
        planned=planned,
        doses=(),
    )
    return judged(settings, arms)
