"""The decision at the end of a trial."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from merit_db.model.arms import Arm, check_arms
from merit_db.model.inputs import (
    MAX_N,
    MIN_DOSES,
    POOLINGS,
    Inputs,
    Pooling,
    pools_efficacy,
    pools_toxicity,
)
from merit_db.model.results import Evaluation
from merit_db.model.rules import Boundaries, Rule
from merit_db.model.stopping import counts_by_look
from merit_db.support import checks
from merit_db.support.errors import InputError


@dataclass(frozen=True)
class EndpointVerdict:
    """One dose on one endpoint. ``pooled`` is the rate that meets the boundary."""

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
        """The two-sided 95% Clopper-Pearson interval of the observed rate."""
        from scipy.special import betaincinv  # slow to import, and the workbook does not need it

        events, others = self.events, self.patients - self.events
        return (
            float(betaincinv(events, others + 1, 0.025)) if events else 0.0,
            float(betaincinv(events + 1, others, 0.975)) if others else 1.0,
        )


@dataclass(frozen=True)
class DoseVerdict:
    arm: Arm
    toxicity: EndpointVerdict
    efficacy: EndpointVerdict

    @property
    def admissible(self) -> bool:
        return self.toxicity.passes and self.efficacy.passes and not self.arm.stopped


@dataclass(frozen=True, kw_only=True)
class Decision:
    """``evaluation`` has the trial's real error rates if it ended off plan or was recalibrated."""

    rule: Rule
    boundaries: Boundaries
    pooling: Pooling
    doses: tuple[DoseVerdict, ...]
    inputs: Inputs | None = None
    evaluation: Evaluation | None = None

    @property
    def admissible(self) -> tuple[int, ...]:
        """Dose numbers, from 1."""
        return tuple(number for number, dose in enumerate(self.doses, 1) if dose.admissible)

    @property
    def recalibrated(self) -> bool:
        return self.evaluation is not None and self.evaluation.recalibrated

    @property
    def off_plan(self) -> bool:
        """Whether an arm that was not stopped has other than n patients on either endpoint."""
        completed = (dose.arm for dose in self.doses if not dose.arm.stopped)
        return any({arm.patients, arm.evaluable} != {self.rule.n} for arm in completed)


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


def why_no_error_rates(arms: Sequence[Arm], inputs: Inputs | None) -> str:
    """Why these arms have no error rates off plan; empty if they have."""
    if any(arm.stopped for arm in arms):
        return "an arm stopped early, and the size of such an arm is itself an outcome"
    if any(arm.evaluable != arm.patients for arm in arms):
        return "the two endpoints have separate denominators"
    if inputs is None:
        return "the four rates and the targets were not given"
    if inputs.monitored:
        return "the design has interim looks"
    if any(arm.patients > MAX_N for arm in arms):
        return f"an arm has more than {MAX_N} patients"
    return ""


def check_dose_count(arms: Sequence[Arm], doses: int) -> None:
    if len(arms) != doses:
        raise InputError(
            "toxicities",
            f"The design has {doses} doses, but the counts cover {len(arms)}. "
            "Give counts for every dose, stopped ones too.",
        )


def _check_stops_are_marked(doses: Sequence[DoseVerdict], inputs: Inputs, n: int) -> None:
    """An arm that ends at a look, with counts that stop it there, must not be admitted."""
    from merit_db.exact.probability.endings import stopping_rules

    looks = stopping_rules(inputs, n)
    toxic = counts_by_look(looks.toxicity)
    futile = counts_by_look(looks.futility)
    for number, dose in enumerate(doses, 1):
        arm = dose.arm
        too_toxic = arm.toxicities >= toxic.get(arm.patients, arm.patients + 1)
        if dose.admissible and (too_toxic or arm.responses <= futile.get(arm.evaluable, -1)):
            raise InputError(
                "stopped",
                f"Dose {number} ends at a planned look, with counts that meet the design's "
                f"{'toxicity' if too_toxic else 'futility'} stopping rule. That rule is binding: "
                f"mark dose {number} with `stopped`, or correct its counts.",
            )


def decide(
    rule: Rule,
    arms: Sequence[Arm],
    *,
    pooling: Pooling | None = None,
    inputs: Inputs | None = None,
    recalibrate: bool = False,
) -> Decision:
    """The admissible doses. Arms come lowest dose first, and may be of any size.

    ``pooling`` defaults to that of ``inputs``, or to "both". With ``inputs`` the result has the
    real error rates of arms that ended off plan, and ``recalibrate`` can be used.

    >>> low = Arm(patients=104, toxicities=20, responses=26)
    >>> high = Arm(patients=104, toxicities=37, responses=34)
    >>> decide(Rule(44, 12, 8), [low, high]).admissible
    (1,)
    """
    checks.instance("rule", rule, Rule)
    arms = check_arms(arms, MIN_DOSES)
    if pooling is None:
        pooling = inputs.pooling if inputs else "both"
    checks.choice("pooling", pooling, POOLINGS)
    if inputs:
        check_dose_count(arms, inputs.doses)
        if pooling != inputs.pooling:
            raise InputError(
                "pooling", f"`pooling` is {pooling}, but the design has {inputs.pooling}. Drop one."
            )
    obstacle = why_no_error_rates(arms, inputs)
    if recalibrate and obstacle:
        raise InputError(
            "recalibrate",
            f"`recalibrate` needs the error rates of this trial, which cannot be computed: "
            f"{obstacle}. Without `recalibrate` the plain decision still works.",
        )
    patients, evaluation = [arm.patients for arm in arms], None
    if inputs and not obstacle and (recalibrate or set(patients) != {rule.n}):
        from merit_db.planning.evaluation import evaluate

        evaluation = evaluate(inputs, rule, patients=patients, recalibrate=recalibrate)
    boundaries = evaluation.boundaries if evaluation else rule.boundaries
    toxicity = judge_toxicity([x.toxicities for x in arms], patients, boundaries, pooling)
    evaluable = [arm.evaluable for arm in arms]
    efficacy = judge_efficacy([x.responses for x in arms], evaluable, boundaries, pooling)
    doses = tuple(map(DoseVerdict, arms, toxicity, efficacy))
    if inputs and inputs.monitored:
        _check_stops_are_marked(doses, inputs, rule.n)
    return Decision(
        rule=rule,
        boundaries=boundaries,
        pooling=pooling,
        doses=doses,
        inputs=inputs,
        evaluation=evaluation,
    )
