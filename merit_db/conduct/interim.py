"""The decision at an interim look."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from merit_db.exact.probability.endings import chance_rate_above, chance_rate_below, stops_arm
from merit_db.model.arms import Arm, check_arms
from merit_db.model.inputs import Inputs
from merit_db.model.kinds import read_prior
from merit_db.model.stopping import StoppingRules
from merit_db.support import checks


@dataclass(frozen=True, kw_only=True)
class InterimVerdict:
    """The posterior chances that the dose is worse than acceptable, and what follows from them."""

    arm: Arm
    prob_toxic: float
    prob_futile: float
    stop_for_toxicity: bool
    stop_for_futility: bool


@dataclass(frozen=True, kw_only=True)
class InterimDecision:
    tox_acceptable: float
    eff_acceptable: float
    tox_cutoff: float
    eff_cutoff: float
    prior: tuple[float, float]
    planned: StoppingRules | None
    doses: tuple[InterimVerdict, ...]

    @property
    def stop(self) -> tuple[int, ...]:
        """The numbers, from 1, of the doses that meet a stopping rule."""
        return tuple(
            number
            for number, dose in enumerate(self.doses, 1)
            if dose.stop_for_toxicity or dose.stop_for_futility
        )


def interim(
    arms: Sequence[Arm],
    *,
    tox_acceptable: float,
    eff_acceptable: float,
    tox_cutoff: float = Inputs.tox_cutoff,
    eff_cutoff: float = Inputs.eff_cutoff,
    prior: tuple[float, float] = Inputs.prior,
    planned: StoppingRules | None = None,
) -> InterimDecision:
    """Whether each arm continues, on its own counts, at any number of patients.

    ``planned`` is the design's ``stopping``. If it has looks for one endpoint only, the other
    stops no arm. Reports also use it to point out a look that the design does not have.

    >>> arm = Arm(patients=24, toxicities=9, responses=10)
    >>> interim([arm], tox_acceptable=0.2, eff_acceptable=0.4).stop
    (1,)
    """
    tox_acceptable = checks.probability("tox_acceptable", tox_acceptable)
    eff_acceptable = checks.probability("eff_acceptable", eff_acceptable)
    tox_cutoff = checks.probability("tox_cutoff", tox_cutoff)
    eff_cutoff = checks.probability("eff_cutoff", eff_cutoff)
    prior = read_prior("prior", prior)
    only_toxicity = planned is not None and bool(planned.toxicity) and not planned.futility
    only_futility = planned is not None and bool(planned.futility) and not planned.toxicity
    doses = []
    for arm in check_arms(arms, 1):
        toxic = chance_rate_above(tox_acceptable, np.array(arm.toxicities), arm.patients, prior)
        futile = chance_rate_below(eff_acceptable, np.array(arm.responses), arm.evaluable, prior)
        doses.append(
            InterimVerdict(
                arm=arm,
                prob_toxic=float(toxic),
                prob_futile=float(futile),
                stop_for_toxicity=bool(stops_arm(toxic, tox_cutoff)) and not only_futility,
                stop_for_futility=bool(stops_arm(futile, eff_cutoff)) and not only_toxicity,
            )
        )
    return InterimDecision(
        tox_acceptable=tox_acceptable,
        eff_acceptable=eff_acceptable,
        tox_cutoff=tox_cutoff,
        eff_cutoff=eff_cutoff,
        prior=prior,
        planned=planned,
        doses=tuple(doses),
    )
