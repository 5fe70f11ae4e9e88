"""The decision at an interim look."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from merit_db.conduct import closing, interim_notes, stops
from merit_db.conduct.record import InRecord
from merit_db.exact.probability.stopping_counts import (
    chance_rate_above,
    chance_rate_below,
    stops_arm,
)
from merit_db.model.arms import Arm, check_arms
from merit_db.model.inputs import Inputs
from merit_db.model.kinds import read_prior
from merit_db.model.presentable import Presentable
from merit_db.model.stopping import Reason, StoppingRules
from merit_db.support import checks
from merit_db.support.errors import InputError


@dataclass(frozen=True, kw_only=True)
class InterimVerdict:
    """One dose at an interim look.

    Attributes
    ----------
    arm : Arm
        Its counts.
    prob_toxic : float
        The posterior probability that its toxicity rate is above the acceptable one.
    prob_futile : float or None
        The same for a response rate below the acceptable one; None if no response is known.
    stop_for_toxicity, stop_for_futility : bool
        Whether it meets each stopping rule.
    unplanned_look : bool
        Whether it meets a rule only at a size where the design has no look.
    overruled : bool
        Whether the design's stopping count gave another answer than the settings passed.
    closed_by : int or None
        The lower dose whose stop for toxicity closes it, if the design says so.
    """

    arm: Arm
    prob_toxic: float
    prob_futile: float | None
    stop_for_toxicity: bool
    stop_for_futility: bool
    unplanned_look: bool = False
    overruled: bool = False
    closed_by: int | None = None


@dataclass(frozen=True, kw_only=True)
class InterimDecision(Presentable):
    """Whether each arm continues.

    Attributes
    ----------
    stop : tuple of int
        The numbers, from 1, of the doses that meet a stopping rule, or are closed by a lower dose.
    doses : tuple of InterimVerdict
        Each dose's ``arm``, ``prob_toxic``, ``prob_futile``, ``stop_for_toxicity``,
        ``stop_for_futility``, ``unplanned_look`` and ``closed_by``.
    arms : tuple of Arm
        The counts that were judged.
    tox_acceptable, eff_acceptable, tox_cutoff, eff_cutoff, prior, planned
        As given to ``interim``.
    record
        Its place among a study's analyses, if it is from ``Study.interim``.
    notes : tuple of str
        What must be read beside the verdict, the most urgent first.
    """

    tox_acceptable: float
    eff_acceptable: float | None
    tox_cutoff: float
    eff_cutoff: float
    prior: tuple[float, float]
    planned: StoppingRules | None
    doses: tuple[InterimVerdict, ...]
    record: InRecord | None = field(default=None, repr=False)

    @property
    def stop(self) -> tuple[int, ...]:
        return tuple(
            number
            for number, dose in enumerate(self.doses, 1)
            if dose.stop_for_toxicity or dose.stop_for_futility or dose.closed_by
        )

    @property
    def arms(self) -> tuple[Arm, ...]:
        return tuple(dose.arm for dose in self.doses)

    @property
    def notes(self) -> tuple[str, ...]:
        return (*interim_notes.cautions(self), *interim_notes.remarks(self))


def rules_met(dose: InterimVerdict) -> list[str]:
    met = {"toxicity": dose.stop_for_toxicity, "futility": dose.stop_for_futility}
    return [reason for reason, is_met in met.items() if is_met]


def after_the_look(dose: InterimVerdict) -> Arm:
    """An arm that meets both rules stops for toxicity. The reason of a closed one is "other"."""
    reasons = rules_met(dose) or (["other"] if dose.closed_by else [])
    if dose.arm.stopped or not reasons:
        return dose.arm
    return replace(dose.arm, stopped=True, stop_reason=reasons[0])


class _Finding(NamedTuple):
    """On one endpoint. A stop is ``binding`` if it is by one of the design's own looks."""

    stop: bool
    binding: bool = False
    overruled: bool = False


def _find(arm: Arm, reason: Reason, past_cutoff: bool, planned: StoppingRules) -> _Finding:
    if stops.size_for(arm, reason) <= stops.overruled_up_to(arm, reason):
        return _Finding(stop=False)
    crossing = stops.proven_crossing(arm, planned, reason)
    if reason in planned.given:  # the team's own counts have no cut-off to apply between looks
        return _Finding(bool(crossing), binding=bool(crossing))
    size = stops.size_for(arm, reason)
    if stops.is_at_look(arm, planned, reason):
        by_an_earlier_look = crossing is not None and crossing.patients < size
        overruled = past_cutoff != bool(crossing) and not by_an_earlier_look
        return _Finding(bool(crossing), binding=bool(crossing), overruled=overruled)
    if crossing:
        return _Finding(stop=True, binding=True)
    if reason == "futility" and stops.futility_is_not_due(arm, planned):
        return _Finding(stop=False)
    return _Finding(past_cutoff and planned.may_stop_for(reason))


def _judge(arm: Arm, settings: InterimDecision) -> InterimVerdict:
    planned, prior = settings.planned or StoppingRules(), settings.prior
    toxic = chance_rate_above(
        settings.tox_acceptable, np.array(arm.toxicities), arm.patients, prior
    )
    toxicity = _find(arm, "toxicity", bool(stops_arm(toxic, settings.tox_cutoff)), planned)
    futile, futility = None, _Finding(stop=False)
    if arm.responses is not None and settings.eff_acceptable is not None:
        responses = np.array(arm.responses)
        futile = chance_rate_below(settings.eff_acceptable, responses, arm.evaluable, prior)
        futility = _find(arm, "futility", bool(stops_arm(futile, settings.eff_cutoff)), planned)
    is_unplanned = (toxicity.stop or futility.stop) and not (toxicity.binding or futility.binding)
    return InterimVerdict(
        arm=arm,
        prob_toxic=float(toxic),
        prob_futile=None if futile is None else float(futile),
        stop_for_toxicity=toxicity.stop,
        stop_for_futility=futility.stop,
        unplanned_look=is_unplanned and settings.planned is not None and not arm.stopped,
        overruled=toxicity.overruled or futility.overruled,
    )


def _with_closures(
    doses: Sequence[InterimVerdict], planned: StoppingRules
) -> tuple[InterimVerdict, ...]:
    """Every open arm above one that stops for toxicity is closed now, whatever its size."""
    closed = closing.closures([after_the_look(dose) for dose in doses], planned)
    return tuple(
        replace(x, closed_by=closed[dose].dose) if dose in closed and not x.arm.stopped else x
        for dose, x in enumerate(doses, 1)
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
        The ``stopping`` of a design or a study. Its counts then decide at its looks, an arm stops
        if its counts prove that it met one at an earlier look, and any other look is flagged as
        unplanned. If it has looks for one endpoint only, the other stops no arm. At a look for
        toxicity alone, no arm stops for futility, unless that stop is certain at a later look or
        possible at an earlier one. Counts that the team gave stop an arm between looks only if
        its counts prove that it met one.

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
    doses = [_judge(arm, settings) for arm in arms]
    return replace(settings, doses=_with_closures(doses, planned or StoppingRules()))
