"""The table of inputs, by subject. The options, form, JSON and study file draw on it."""

from dataclasses import dataclass, field
from typing import ClassVar

from merit_db.model.values import kinds
from merit_db.model.values.kinds import Group, Lookup, declared, with_default
from merit_db.model.values.looks import (
    LOOK_FIELDS,
    MAX_LOOKS,
    STOP_SETTINGS,
    Look,
    check_one_for_each_look,
    refuse_rival_stops,
)
from merit_db.model.values.pooling import POOLED_ENDPOINTS, Pooling
from merit_db.support import checks
from merit_db.support.errors import InputError

MIN_DOSES, MAX_DOSES = 2, 6
MAX_N = 500

_HOW_LOOKS_ARE_TYPED = (
    "as patients per arm (12,24), as fractions of an arm (1/3,2/3 or 50%), or as "
    f'"every 5" or "every 5 to 45". Up to {MAX_LOOKS}.'
)


class CombinationError(InputError):
    """Two values are each valid, but not together. A table skips such a combination."""


class Subject:
    """Some inputs that belong together, and where they stand in the form and in the help.

    Only ``Inputs`` is ever made. Methods for each subject too would slow every start.
    """

    GROUP: ClassVar[Group]

    def _check_together(self) -> None:
        """Refuses values of this subject that are each valid, but not together."""

    def _check_order(self, lower: str, higher: str) -> None:
        low, high = getattr(self, lower), getattr(self, higher)
        if low >= high:
            advice = "Move them apart." if low == high else "Swap them, or correct one."
            raise CombinationError(
                lower,
                f"`{lower}` is {checks.shown_rate(low)}, but must be below `{higher}`, which is "
                f"{checks.shown_rate(high)}. {advice}",
            )


@dataclass(frozen=True, kw_only=True, init=False, repr=False, eq=False)
class Toxicity(Subject):
    """The rates of a toxic dose and of a good one."""

    GROUP = Group.TOXICITY

    tox_unacceptable: float = field(
        metadata=declared(
            kinds.RATE,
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
            "Toxicity rate that is acceptable",
            "A dose with this toxicity rate is tolerable enough to take forward.",
            lookup=Lookup.IN_KEY,
            example="0.2",
            alias="--phi-t1",
            symbol="phi_T1",
            short="Toxicity acceptable",
        )
    )

    def _check_together(self) -> None:
        self._check_order("tox_acceptable", "tox_unacceptable")


@dataclass(frozen=True, kw_only=True, init=False, repr=False, eq=False)
class Efficacy(Subject):
    """The rates of a futile dose and of a good one."""

    GROUP = Group.EFFICACY

    eff_unacceptable: float = field(
        metadata=declared(
            kinds.RATE,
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
            "Response rate that is acceptable",
            "A dose with this response rate is worth taking forward.",
            lookup=Lookup.IN_KEY,
            example="0.4",
            alias="--phi-e1",
            symbol="phi_E1",
            short="Response acceptable",
        )
    )

    def _check_together(self) -> None:
        self._check_order("eff_unacceptable", "eff_acceptable")


@dataclass(frozen=True, kw_only=True, init=False, repr=False, eq=False)
class Targets(Subject):
    """What the trial must achieve, for how many doses."""

    GROUP = Group.TARGETS

    doses: int = with_default(
        2,
        kinds.whole_between(MIN_DOSES, MAX_DOSES),
        "Number of doses",
        "How many doses are randomized, from 2 to 6.",
        lookup=Lookup.IN_KEY,
        example="3",
        symbol="J",
        short="Doses",
    )
    alpha: float = with_default(
        0.1,
        kinds.RATE,
        "Type I error, at most",
        "The highest chance you accept of admitting a dose when all are toxic or futile.",
        lookup=Lookup.IN_KEY,
        example="0.2",
        symbol="alpha*",
        short="Type I target",
    )
    power: float = with_default(
        0.8,
        kinds.RATE,
        "Power, at least",
        "The chance you want of admitting a good dose when there is one.",
        lookup=Lookup.IN_KEY,
        example="0.7",
        symbol="beta*",
        short="Power target",
    )
    power_type: int = with_default(
        1,
        kinds.POWER_TYPE,
        "Kind of power",
        "Power I (1) also asks that no futile dose meets the response boundary and no toxic "
        "dose the toxicity boundary. Power II (2) asks only that a good dose is admitted.",
        lookup=Lookup.IN_KEY,
        example="2",
        short="Power type",
    )


@dataclass(frozen=True, kw_only=True, init=False, repr=False, eq=False)
class Model(Subject):
    """How the outcomes are taken to arise, and which type I error is held."""

    GROUP = Group.ASSUMPTIONS

    rho: float = with_default(
        0.5,
        kinds.CORRELATION,
        "Correlation",
        "How strongly toxicity and response go together in a patient, on the latent normal "
        "scale: above -1 and below 1.",
        lookup=Lookup.IN_KEY,
        example="0.25",
        symbol="rho",
    )
    pooling: Pooling = with_default(
        "both",
        kinds.one_of(POOLED_ENDPOINTS),
        "Pooling",
        "The endpoints that are assumed not to fall as the dose rises, and so are pooled "
        "across doses: both, toxicity, efficacy or none.",
        lookup=Lookup.IN_KEY,
        example="toxicity",
    )
    strict_alpha: bool = with_default(
        False,
        kinds.FLAG,
        "Strict type I error",
        "Hold the worst-case type I error within the target, not only the error at the four "
        "rates. Without looks, that also bounds the chance of admitting any toxic or futile "
        "dose when others are good.",
        short="Strict",
    )


@dataclass(frozen=True, kw_only=True, init=False, repr=False, eq=False)
class Looks(Subject):
    """When the arms are checked, and the paper's cut-offs."""

    GROUP = Group.LOOKS

    tox_looks: tuple[Look, ...] = with_default(
        (),
        kinds.SCHEDULE,
        "Toxicity looks",
        f"When to check each arm for toxicity, {_HOW_LOOKS_ARE_TYPED}",
        example="1/2",
    )
    eff_looks: tuple[Look, ...] = with_default(
        (),
        kinds.SCHEDULE,
        "Futility looks",
        f"When to check each arm for futility, {_HOW_LOOKS_ARE_TYPED}",
        example="1/2",
    )
    tox_cutoff: float = with_default(
        0.95,
        kinds.RATE,
        "Toxicity cut-off",
        "Stop an arm when the probability that its toxicity rate is above the acceptable one "
        "exceeds this.",
        lookup=Lookup.NO_EFFECT,
        example="0.99",
        symbol="C_T",
    )
    eff_cutoff: float = with_default(
        0.95,
        kinds.RATE,
        "Futility cut-off",
        "Stop an arm when the probability that its response rate is below the acceptable one "
        "exceeds this.",
        lookup=Lookup.NO_EFFECT,
        example="0.99",
        symbol="C_E",
    )
    prior: tuple[float, float] = with_default(
        (0.1, 0.1),
        kinds.PRIOR,
        "Prior",
        "The two parameters of the beta prior used at the looks.",
        lookup=Lookup.NO_EFFECT,
        example="1,1",
        symbol="a,b",
    )


@dataclass(frozen=True, kw_only=True, init=False, repr=False, eq=False)
class Enrolment(Subject):
    """The arms' sizes, and what happens when they end off plan."""

    GROUP = Group.ASSUMPTIONS

    dropout: float = with_default(
        0.0,
        kinds.RATE_OR_ZERO,
        "Dropout",
        "The share of enrolled patients expected not to be evaluable.",
        lookup=Lookup.NO_EFFECT,
        example="10%",
    )
    recalibrate: bool = with_default(
        False,
        kinds.FLAG,
        "Recalibrate if arms end off plan",
        "Provide in the protocol that, if the arms end off plan, new rate boundaries are "
        "chosen from their sizes alone. Not for a trial with looks or a rate rule.",
        lookup=Lookup.NO_EFFECT,
        short="Recalibration",
    )
    rate_rule: bool = with_default(
        False,
        kinds.FLAG,
        "Rate rule",
        "State the boundaries as rates, and meet the targets over all the sizes that dropout "
        "can leave the arms with. Without it, they are counts for exactly n patients.",
    )
    allocation: tuple[int, ...] | None = with_default(
        None,
        kinds.RATIO,
        "Allocation ratio",
        "Randomize in this ratio, lowest dose first. It implies a rate rule.",
        example="2:1",
        short="Allocation",
    )


@dataclass(frozen=True, kw_only=True, init=False, repr=False, eq=False)
class Stops(Subject):
    """Stopping counts in place of the cut-offs, given or tuned."""

    GROUP = Group.LOOKS

    tox_stops: tuple[int, ...] = with_default(
        (),
        kinds.STOPS,
        "Toxicity stops",
        "For each toxicity look, the fewest toxicities that stop an arm. They take the place "
        "of the cut-off.",
        example="11",
    )
    eff_stops: tuple[int, ...] = with_default(
        (),
        kinds.STOPS,
        "Futility stops",
        "For each futility look, the most responses that stop an arm. They take the place of "
        "the cut-off.",
        example="4",
    )
    stop_higher_doses: bool = with_default(
        False,
        kinds.FLAG,
        "A toxicity stop closes higher doses",
        "When an arm stops for toxicity, close every higher dose too.",
        short="Closes higher doses",
    )
    tune_looks: bool = with_default(
        False,
        kinds.FLAG,
        "Tune the looks",
        "Find the stops that leave the fewest patients on a bad dose. Without looks given, it "
        "chooses one look and its counts; with them, a cut-off for each endpoint.",
        short="Tuned",
    )
    max_n: int | None = with_default(
        None,
        kinds.optional(kinds.whole_up_to(MAX_N)),
        "Let the look raise the arms to",
        "The most evaluable patients per arm that tuning may use. By default, those of the "
        "design without looks.",
        example="53",
        short="Tuned up to",
    )

    def _check_together(self) -> None:
        changed = [
            x for x in (*STOP_SETTINGS, "tune_looks") if getattr(self, x) != getattr(type(self), x)
        ]
        refuse_rival_stops(changed)
        if self.max_n and not self.tune_looks:
            raise InputError(
                "max_n",
                f"`max_n` is {self.max_n}, but it only limits tuning. Give `tune_looks` too, or "
                "leave out `max_n`.",
            )
        for reason, names in LOOK_FIELDS.items():
            check_one_for_each_look(reason, getattr(self, names.looks), getattr(self, names.stops))


@dataclass(frozen=True, kw_only=True, init=False, repr=False, eq=False)
class Ranking(Subject):
    """How the admissible doses are ranked."""

    GROUP = Group.ASSUMPTIONS

    response_weight: float | None = with_default(
        None,
        kinds.WEIGHT,
        "Response weight",
        "Rank the admissible doses, with this weight on response and the rest on toxicity. At "
        "0.6, two more responses are worth three more toxicities.",
        lookup=Lookup.NO_EFFECT,
        example="0.6",
    )


@dataclass(frozen=True, kw_only=True, init=False, repr=False, eq=False)
class Pace(Subject):
    """How long each outcome takes, and how fast patients come meanwhile."""

    GROUP = Group.CALENDAR

    tox_follow_up: float | None = with_default(
        None,
        kinds.WEEKS,
        "Weeks of follow-up for toxicity",
        "The weeks from a patient's start until they can be judged for toxicity.",
        lookup=Lookup.NO_EFFECT,
        example="6",
        short="Toxicity weeks",
    )
    eff_follow_up: float | None = with_default(
        None,
        kinds.WEEKS,
        "Weeks of follow-up for response",
        "The weeks from a patient's start until they can be judged for response.",
        lookup=Lookup.NO_EFFECT,
        example="18",
        short="Response weeks",
    )
    accrual: float | None = with_default(
        None,
        kinds.ACCRUAL,
        "Patients a month, in all",
        "The patients enrolled a month in the whole trial. With both follow-ups, it gives the "
        "calendar, and allows for the patients who join while a look's outcomes are awaited.",
        lookup=Lookup.NO_EFFECT,
        example="6",
        short="Patients a month",
    )

    def _check_together(self) -> None:
        for name, endpoint in (("tox_follow_up", "toxicity"), ("eff_follow_up", "response")):
            if self.accrual and getattr(self, name) is None:
                raise CombinationError(
                    name,
                    f"`accrual` is {checks.shown(self.accrual)}, but `{name}` is missing. Give the "
                    f"weeks until a patient can be judged for {endpoint}, or leave out `accrual`.",
                )


@dataclass(frozen=True, kw_only=True, init=False, repr=False, eq=False)
class Pause(Subject):
    """Whether accrual waits for a look's outcomes."""

    GROUP = Group.LOOKS

    pause_at_looks: bool = with_default(
        False,
        kinds.FLAG,
        "Accrual pauses at each look",
        "An arm that reaches a look takes no more patients until that look's outcomes are known. "
        "That spares more patients a bad dose, and takes longer.",
        short="Pause at looks",
    )
