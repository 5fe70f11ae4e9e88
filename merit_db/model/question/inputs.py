"""The table of inputs. The options, the form, the JSON and the study file all draw on it."""

from dataclasses import dataclass, field

from merit_db.model.question.combinations import check_combinations, check_looks_fit
from merit_db.model.values import kinds
from merit_db.model.values.kinds import Group, Lookup, declarations, declared
from merit_db.model.values.looks import MAX_LOOKS, Look
from merit_db.model.values.pooling import POOLED_ENDPOINTS, Pooling
from merit_db.support import checks
from merit_db.support.errors import InputError

MIN_DOSES, MAX_DOSES = 2, 6
MAX_N = 500
# Figures this close are equal, so that rounding never decides a tie.
TOLERANCE = 1e-10
MIN_ALPHA = 1e-6  # a smaller target would drown in that tolerance

_HOW_LOOKS_ARE_TYPED = (
    "as patients per arm (12,24), as fractions of an arm (1/3,2/3 or 50%), or as "
    f'"every 5" or "every 5 to 45". Up to {MAX_LOOKS}.'
)


@dataclass(frozen=True, kw_only=True)
class Inputs:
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
    monitored : bool
        Whether the trial has any interim look.
    """

    tox_unacceptable: float = field(
        metadata=declared(
            kinds.RATE,
            Group.TOXICITY,
            "Toxicity rate that is unacceptable",
            "A dose with this toxicity rate is too toxic to take forward.",
            lookup=Lookup.IN_KEY,
            example="0.4 or 40%",
            alias="--phi-t0",
            symbol="phi_T0",
            short="Toxicity unacceptable",
        )
    )
    tox_acceptable: float = field(
        metadata=declared(
            kinds.RATE,
            Group.TOXICITY,
            "Toxicity rate that is acceptable",
            "A dose with this toxicity rate is tolerable enough to take forward.",
            lookup=Lookup.IN_KEY,
            example="0.2",
            alias="--phi-t1",
            symbol="phi_T1",
            short="Toxicity acceptable",
        )
    )
    eff_unacceptable: float = field(
        metadata=declared(
            kinds.RATE,
            Group.EFFICACY,
            "Response rate that is unacceptable",
            "A dose with this response rate is not worth taking forward.",
            lookup=Lookup.IN_KEY,
            example="0.2",
            alias="--phi-e0",
            symbol="phi_E0",
            short="Response unacceptable",
        )
    )
    eff_acceptable: float = field(
        metadata=declared(
            kinds.RATE,
            Group.EFFICACY,
            "Response rate that is acceptable",
            "A dose with this response rate is worth taking forward.",
            lookup=Lookup.IN_KEY,
            example="0.4",
            alias="--phi-e1",
            symbol="phi_E1",
            short="Response acceptable",
        )
    )
    doses: int = field(
        default=2,
        metadata=declared(
            kinds.whole_between(MIN_DOSES, MAX_DOSES),
            Group.TARGETS,
            "Number of doses",
            "How many doses are randomized, from 2 to 6.",
            lookup=Lookup.IN_KEY,
            example="3",
            symbol="J",
            short="Doses",
        ),
    )
    alpha: float = field(
        default=0.1,
        metadata=declared(
            kinds.RATE,
            Group.TARGETS,
            "Type I error, at most",
            "The highest chance you accept of admitting a dose when all are toxic or futile.",
            lookup=Lookup.IN_KEY,
            example="0.2",
            symbol="alpha*",
            short="Type I target",
        ),
    )
    power: float = field(
        default=0.8,
        metadata=declared(
            kinds.RATE,
            Group.TARGETS,
            "Power, at least",
            "The chance you want of admitting a good dose when there is one.",
            lookup=Lookup.IN_KEY,
            example="0.7",
            symbol="beta*",
            short="Power target",
        ),
    )
    power_type: int = field(
        default=1,
        metadata=declared(
            kinds.POWER_TYPE,
            Group.TARGETS,
            "Kind of power",
            "Power I (1) also asks that no futile dose meets the response boundary and no toxic "
            "dose the toxicity boundary. Power II (2) asks only that a good dose is admitted.",
            lookup=Lookup.IN_KEY,
            example="2",
            short="Power type",
        ),
    )
    rho: float = field(
        default=0.5,
        metadata=declared(
            kinds.CORRELATION,
            Group.ASSUMPTIONS,
            "Correlation",
            "How strongly toxicity and response go together in a patient, on the latent normal "
            "scale: above -1 and below 1.",
            lookup=Lookup.IN_KEY,
            example="0.25",
            symbol="rho",
        ),
    )
    pooling: Pooling = field(
        default="both",
        metadata=declared(
            kinds.one_of(POOLED_ENDPOINTS),
            Group.ASSUMPTIONS,
            "Pooling",
            "The endpoints that are assumed not to fall as the dose rises, and so are pooled "
            "across doses: both, toxicity, efficacy or none.",
            lookup=Lookup.IN_KEY,
            example="toxicity",
        ),
    )
    strict_alpha: bool = field(
        default=False,
        metadata=declared(
            kinds.FLAG,
            Group.ASSUMPTIONS,
            "Strict type I error",
            "Hold the worst-case type I error within the target, not only the error at the four "
            "rates. Without looks, that also bounds the chance of admitting any toxic or futile "
            "dose when others are good.",
            short="Strict",
        ),
    )
    tox_looks: tuple[Look, ...] = field(
        default=(),
        metadata=declared(
            kinds.SCHEDULE,
            Group.LOOKS,
            "Toxicity looks",
            f"When to check each arm for toxicity, {_HOW_LOOKS_ARE_TYPED}",
            example="1/2",
        ),
    )
    eff_looks: tuple[Look, ...] = field(
        default=(),
        metadata=declared(
            kinds.SCHEDULE,
            Group.LOOKS,
            "Futility looks",
            f"When to check each arm for futility, {_HOW_LOOKS_ARE_TYPED}",
            example="1/2",
        ),
    )
    tox_cutoff: float = field(
        default=0.95,
        metadata=declared(
            kinds.RATE,
            Group.LOOKS,
            "Toxicity cut-off",
            "Stop an arm when the probability that its toxicity rate is above the acceptable one "
            "exceeds this.",
            lookup=Lookup.NO_EFFECT,
            example="0.99",
            symbol="C_T",
        ),
    )
    eff_cutoff: float = field(
        default=0.95,
        metadata=declared(
            kinds.RATE,
            Group.LOOKS,
            "Futility cut-off",
            "Stop an arm when the probability that its response rate is below the acceptable one "
            "exceeds this.",
            lookup=Lookup.NO_EFFECT,
            example="0.99",
            symbol="C_E",
        ),
    )
    prior: tuple[float, float] = field(
        default=(0.1, 0.1),
        metadata=declared(
            kinds.PRIOR,
            Group.LOOKS,
            "Prior",
            "The two parameters of the beta prior used at the looks.",
            lookup=Lookup.NO_EFFECT,
            example="1,1",
            symbol="a,b",
        ),
    )
    dropout: float = field(
        default=0.0,
        metadata=declared(
            kinds.RATE_OR_ZERO,
            Group.ASSUMPTIONS,
            "Dropout",
            "The share of enrolled patients expected not to be evaluable.",
            lookup=Lookup.NO_EFFECT,
            example="10%",
        ),
    )
    recalibrate: bool = field(
        default=False,
        metadata=declared(
            kinds.FLAG,
            Group.ASSUMPTIONS,
            "Recalibrate if arms end off plan",
            "Provide in the protocol that, if the arms end off plan, new rate boundaries are "
            "chosen from their sizes alone. Not for a trial with looks or a rate rule.",
            lookup=Lookup.NO_EFFECT,
            short="Recalibration",
        ),
    )
    rate_rule: bool = field(
        default=False,
        metadata=declared(
            kinds.FLAG,
            Group.ASSUMPTIONS,
            "Rate rule",
            "State the boundaries as rates, and meet the targets over all the sizes that dropout "
            "can leave the arms with. Without it, they are counts for exactly n patients.",
        ),
    )
    allocation: tuple[int, ...] | None = field(
        default=None,
        metadata=declared(
            kinds.RATIO,
            Group.ASSUMPTIONS,
            "Allocation ratio",
            "Randomize in this ratio, lowest dose first. It implies a rate rule.",
            example="2:1",
            short="Allocation",
        ),
    )
    tox_stops: tuple[int, ...] = field(
        default=(),
        metadata=declared(
            kinds.STOPS,
            Group.LOOKS,
            "Toxicity stops",
            "For each toxicity look, the fewest toxicities that stop an arm. They take the place "
            "of the cut-off.",
            example="11",
        ),
    )
    eff_stops: tuple[int, ...] = field(
        default=(),
        metadata=declared(
            kinds.STOPS,
            Group.LOOKS,
            "Futility stops",
            "For each futility look, the most responses that stop an arm. They take the place of "
            "the cut-off.",
            example="4",
        ),
    )
    stop_higher_doses: bool = field(
        default=False,
        metadata=declared(
            kinds.FLAG,
            Group.LOOKS,
            "A toxicity stop closes higher doses",
            "When an arm stops for toxicity, close every higher dose too.",
            short="Closes higher doses",
        ),
    )
    tune_looks: bool = field(
        default=False,
        metadata=declared(
            kinds.FLAG,
            Group.LOOKS,
            "Tune the looks",
            "Find the stops that leave the fewest patients on a bad dose. Without looks given, it "
            "chooses one look and its counts; with them, a cut-off for each endpoint.",
            short="Tuned",
        ),
    )
    max_n: int | None = field(
        default=None,
        metadata=declared(
            kinds.optional(kinds.whole_up_to(MAX_N)),
            Group.LOOKS,
            "Tune up to this many per arm",
            "The most evaluable patients per arm that tuning may use. By default, those of the "
            "design without looks.",
            example="53",
            short="Tuned up to",
        ),
    )
    response_weight: float | None = field(
        default=None,
        metadata=declared(
            kinds.WEIGHT,
            Group.ASSUMPTIONS,
            "Response weight",
            "Rank the admissible doses, with this weight on response and the rest on toxicity. At "
            "0.6, two more responses are worth three more toxicities.",
            lookup=Lookup.NO_EFFECT,
            example="0.6",
        ),
    )

    def __post_init__(self) -> None:
        for name, declaration in INPUTS.items():
            object.__setattr__(self, name, declaration.kind.check(name, getattr(self, name)))
        if self.alpha < MIN_ALPHA:
            given = checks.shown(self.alpha)
            raise InputError("alpha", f"`alpha` is {given}. Give at least {MIN_ALPHA:f}.")
        if self.allocation:
            object.__setattr__(self, "rate_rule", True)
        check_combinations(self, MAX_N)

    @property
    def monitored(self) -> bool:
        return any(getattr(self, name) for name in SCHEDULE_FIELDS)


INPUTS = declarations(Inputs)


def in_groups(*groups: Group) -> tuple[str, ...]:
    return tuple(name for name, declaration in INPUTS.items() if declaration.group in groups)


RATE_FIELDS = in_groups(Group.TOXICITY, Group.EFFICACY)
SCHEDULE_FIELDS = tuple(name for name, x in INPUTS.items() if x.kind is kinds.SCHEDULE)
DEFAULTS = {name: x.default for name, x in INPUTS.items() if not x.is_required}
# All that an interim decision needs of a design, apart from its looks.
INTERIM_FIELDS = ("tox_acceptable", "eff_acceptable", "tox_cutoff", "eff_cutoff", "prior")


def check_n(inputs: Inputs, n: object) -> int:
    """Patients per arm, within the limit and after every look."""
    checked = checks.whole("n", n, 1, MAX_N)
    check_looks_fit(inputs, checked)
    return checked


STANDARD = Inputs(
    tox_unacceptable=0.4, tox_acceptable=0.2, eff_unacceptable=0.2, eff_acceptable=0.4
)
