"""All the inputs as one flat value, and the checks that cross their subjects."""

from dataclasses import dataclass
from fractions import Fraction

from merit_db.model.question.recalibration import Recalibration
from merit_db.model.question.subjects import (
    MAX_N,
    CombinationError,
    Efficacy,
    Enrolment,
    Looks,
    Model,
    Pace,
    Pause,
    Ranking,
    Stops,
    Subject,
    Targets,
    Toxicity,
)
from merit_db.model.values import kinds
from merit_db.model.values.kinds import Group, declarations
from merit_db.model.values.looks import (
    LOOK_FIELDS,
    check_counts_fit,
    check_fits,
    check_in_patients,
    counts_fit,
    fits,
    patients_at,
)
from merit_db.model.values.parsing import ratio_text
from merit_db.support import checks
from merit_db.support.errors import InputError

# Figures this close are equal, so that rounding never decides a tie.
TOLERANCE = 1e-10
MIN_ALPHA = 1e-6  # a smaller target would drown in that tolerance


# A dataclass takes its last base's fields first. Their order is released: it is that of the JSON.
@dataclass(frozen=True, kw_only=True)
class Inputs(Pause, Pace, Ranking, Stops, Enrolment, Looks, Model, Targets, Efficacy, Toxicity):
    """The assumptions and targets of a trial. Rates are proportions, such as 0.4.

    Attributes
    ----------
    tox_unacceptable, tox_acceptable : float
        The toxicity rates of a toxic dose and of a good one.
    eff_unacceptable, eff_acceptable : float
        The response rates of a futile dose and of a good one.
    doses : int
        The number of arms, from 2 to 6.
    alpha, power : float
        The highest type I error and the lowest power that are accepted.
    power_type : {1, 2}
        Power II is the chance of admitting a good dose. Power I also asks that no futile dose
        meets the response boundary and no toxic dose the toxicity boundary.
    rho : float
        The correlation of the latent normal pair behind a patient's two outcomes.
    pooling : {"both", "toxicity", "efficacy", "none"}
        The endpoints whose rates are assumed not to fall as the dose rises.
    strict_alpha : bool
        Whether ``alpha`` applies to the worst-case type I error.
    tox_looks, eff_looks : tuple of int or of Fraction
        When each arm is checked for toxicity and for futility: patients per arm, as in
        ``(12, 24)``, fractions of n, which are rounded up, or ``("every 5",)``.
    tox_cutoff, eff_cutoff : float
        An arm stops if the posterior probability that it is worse than acceptable exceeds this.
    prior : tuple of float
        The two parameters of the beta prior used at the looks.
    dropout : float
        The share of enrolled patients expected not to be evaluable.
    recalibrate : bool
        Whether the protocol provides for recalibration. ``decide`` and ``evaluate`` then choose
        new boundaries for arms that end off plan, unasked. It is refused with looks and with a
        rate rule.
    rate_rule : bool
        Whether the design is an enrolment with two rate boundaries, whose error rates are taken
        over all the sizes that dropout can leave the arms with.
    allocation : tuple of int or None
        The ratio in which patients are randomized, lowest dose first, as in ``(2, 1)`` or
        ``"2:1"``. It is kept in lowest terms, and turns ``rate_rule`` on.
    tox_stops, eff_stops : tuple of int
        For each look, the fewest toxicities and the most responses that stop an arm. They take the
        place of that endpoint's cut-off.
    stop_higher_doses : bool
        Whether a stop for toxicity also closes every higher dose.
    tune_looks : bool
        Whether ``find_design`` is to choose the stops that leave the fewest patients on a bad
        dose. The design's own ``inputs`` then hold the looks and stops that it chose.
    max_n : int or None
        The most patients per arm that tuning may use; by default those of the design without looks.
    response_weight : float or None
        The weight w by which the admissible doses are ranked: a dose's utility is w times its
        response rate, plus 1 - w times its rate of no toxicity. It has no part in the design.
    tox_follow_up, eff_follow_up : float or None
        The weeks from a patient's start until they can be judged for each endpoint. In data files
        with dates, the others are pending. At most 104.
    accrual : float or None
        The patients enrolled a month in the whole trial. It needs both follow-ups. The design then
        has a ``calendar``, and its figures allow for the patients who join an arm while a look's
        outcomes are awaited.
    pause_at_looks : bool
        Whether an arm takes no patients while a look's outcomes are awaited. Without ``accrual``,
        the figures assume so in any case.
    monitored : bool
        Whether the trial has any interim look.
    """

    def __post_init__(self) -> None:
        for name, declaration in INPUTS.items():
            object.__setattr__(self, name, declaration.kind.check(name, getattr(self, name)))
        if self.alpha < MIN_ALPHA:
            given = checks.shown(self.alpha)
            raise InputError("alpha", f"`alpha` is {given}. Give at least {MIN_ALPHA:f}.")
        if self.allocation:
            object.__setattr__(self, "rate_rule", True)
        for subject in _SUBJECTS:
            subject._check_together(self)
        check_looks_fit(self, MAX_N)
        if self.allocation:
            _check_allocation(self, self.allocation)
        if self.pause_at_looks and not (self.monitored or self.tune_looks):
            raise CombinationError(
                "pause_at_looks",
                "`pause_at_looks` is given, but the trial has no look to pause at. Give "
                "`tox_looks`, `eff_looks` or `tune_looks`, or leave out `pause_at_looks`.",
            )
        Recalibration(
            provided=self.recalibrate,
            rule_at_every_size="rate rule" if self.rate_rule else "",
            has_looks=self.monitored or self.tune_looks,
        ).applies()

    @property
    def monitored(self) -> bool:
        return any(getattr(self, name) for name in SCHEDULE_FIELDS)


_SUBJECTS = [base for base in reversed(Inputs.__bases__) if issubclass(base, Subject)]
INPUTS = {name: x for subject in _SUBJECTS for name, x in declarations(subject).items()}


def looks_fit(inputs: Inputs, n: int, base: Fraction | None = None) -> bool:
    """Whether an arm of n patients has room for the looks, and they for their stopping counts."""
    for reason, names in LOOK_FIELDS.items():
        looks, stops = getattr(inputs, names.looks), getattr(inputs, names.stops)
        times = patients_at(looks, base or n)
        if not (fits(looks, n, base) and counts_fit(reason, times, stops)):
            return False
    return True


def check_looks_fit(inputs: Inputs, n: int, base: Fraction | None = None) -> None:
    for reason, names in LOOK_FIELDS.items():
        looks, stops = getattr(inputs, names.looks), getattr(inputs, names.stops)
        check_fits(names.looks, looks, n, base)
        check_counts_fit(reason, patients_at(looks, base or n), stops)


def _check_allocation(inputs: Inputs, ratio: tuple[int, ...]) -> None:
    given = f"`allocation` is {ratio_text(ratio)}"
    if len(ratio) != inputs.doses:
        raise CombinationError(
            "allocation",
            f"{given}, a ratio for {len(ratio)} doses, but the trial has {inputs.doses}. Give one "
            "share for each dose, or change `doses`.",
        )
    if max(ratio) > MAX_N:
        raise InputError(
            "allocation",
            f"{given}, but an arm has at most {MAX_N} patients. Round the ratio.",
        )
    if len(set(ratio)) > 1:
        for names in LOOK_FIELDS.values():
            check_in_patients(names.looks, getattr(inputs, names.looks))


def in_groups(*groups: Group) -> tuple[str, ...]:
    return tuple(name for name, declaration in INPUTS.items() if declaration.group in groups)


RATE_FIELDS = in_groups(Group.TOXICITY, Group.EFFICACY)
SCHEDULE_FIELDS = tuple(name for name, x in INPUTS.items() if x.kind is kinds.SCHEDULE)
FOLLOW_UP_FIELDS = tuple(name for name, x in INPUTS.items() if x.kind is kinds.WEEKS)
DEFAULTS = {name: x.default for name, x in INPUTS.items() if not x.is_required}
# All that an interim decision needs of a design, apart from its looks.
INTERIM_FIELDS = ("tox_acceptable", "eff_acceptable", "tox_cutoff", "eff_cutoff", "prior")


STANDARD = Inputs(
    tox_unacceptable=0.4, tox_acceptable=0.2, eff_unacceptable=0.2, eff_acceptable=0.4
)
