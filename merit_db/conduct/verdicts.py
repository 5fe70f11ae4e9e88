"""The rule applied to counts: pooling, and each dose against the two boundaries."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from merit_db.model.rules.rule import Boundaries
from merit_db.model.trial.arms import Arm, responders
from merit_db.model.values.pooling import Pooling, pools_efficacy, pools_toxicity


@dataclass(frozen=True)
class EndpointVerdict:
    """One dose on one endpoint.

    Attributes
    ----------
    events, patients : int
        The dose's own counts.
    observed, pooled : Fraction
        Its own rate, and the rate that is compared with the boundary.
    passes, passes_alone : bool
        Whether the pooled rate meets the boundary, and whether the observed one would.
    interval : tuple of float
        The two-sided 95% Clopper-Pearson interval of the observed rate.
    """

    events: int
    patients: int
    pooled: Fraction
    passes: bool
    passes_alone: bool

    @property
    def observed(self) -> Fraction:
        return Fraction(self.events, self.patients)

    @property
    def interval(self) -> tuple[float, float]:
        from scipy.special import betaincinv  # slow to import, and the workbook does not need it

        events, others = self.events, self.patients - self.events
        return (
            float(betaincinv(events, others + 1, 0.025)) if events else 0.0,
            float(betaincinv(events + 1, others, 0.975)) if others else 1.0,
        )


@dataclass(frozen=True)
class DoseVerdict:
    """One dose at the end of the trial.

    Attributes
    ----------
    arm : Arm
        Its counts.
    toxicity, efficacy : EndpointVerdict
        How it stands against each boundary.
    closed_by : int or None
        The lower dose whose stop for toxicity closed it. Its arm then counts as stopped.
    admissible : bool
        Whether it meets both boundaries and was not stopped.
    """

    arm: Arm
    toxicity: EndpointVerdict
    efficacy: EndpointVerdict
    closed_by: int | None = None

    @property
    def admissible(self) -> bool:
        return self.toxicity.passes and self.efficacy.passes and not self.arm.stopped


def isotonic_rates(events: Sequence[int], patients: Sequence[int]) -> list[Fraction]:
    """Pool adjacent violators, in exact fractions so that ties stay ties."""
    blocks: list[tuple[int, int, int]] = []
    for count, size in zip(events, patients, strict=True):
        doses = 1
        while blocks and blocks[-1][0] * size > count * blocks[-1][1]:
            lower = blocks.pop()
            count, size, doses = count + lower[0], size + lower[1], doses + lower[2]
        blocks.append((count, size, doses))
    return [Fraction(count, size) for count, size, doses in blocks for _ in range(doses)]


def _judge(
    events: list[int], patients: list[int], pooled: bool, least: Fraction, most: Fraction
) -> list[EndpointVerdict]:
    own = [Fraction(*counts) for counts in zip(events, patients, strict=True)]
    rates = isotonic_rates(events, patients) if pooled else own
    return [
        EndpointVerdict(count, size, rate, least <= rate <= most, least <= alone <= most)
        for count, size, rate, alone in zip(events, patients, rates, own, strict=True)
    ]


def judge_toxicity(
    events: list[int], patients: list[int], boundaries: Boundaries, pooling: Pooling
) -> list[EndpointVerdict]:
    return _judge(events, patients, pools_toxicity(pooling), Fraction(0), boundaries.toxicity)


def judge_efficacy(
    events: list[int], patients: list[int], boundaries: Boundaries, pooling: Pooling
) -> list[EndpointVerdict]:
    return _judge(events, patients, pools_efficacy(pooling), boundaries.efficacy, Fraction(1))


def judge_doses(
    arms: Sequence[Arm], boundaries: Boundaries, pooling: Pooling
) -> tuple[DoseVerdict, ...]:
    toxicity = judge_toxicity(
        [arm.toxicities for arm in arms], [arm.patients for arm in arms], boundaries, pooling
    )
    efficacy = judge_efficacy(
        [responders(arm) for arm in arms], [arm.evaluable for arm in arms], boundaries, pooling
    )
    return tuple(map(DoseVerdict, arms, toxicity, efficacy))
