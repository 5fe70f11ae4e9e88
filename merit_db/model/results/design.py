"""A design: a rule with its exact error rates, each of which says what trial it is of."""

from dataclasses import dataclass, field
from enum import Enum, auto
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal, NamedTuple, Self

from merit_db.model.question.inputs import TOLERANCE, Inputs
from merit_db.model.question.lags import runs_on
from merit_db.model.question.tuning import Tuning, tuning_cautions
from merit_db.model.results.calendar import Calendar, calendar_of
from merit_db.model.results.cautions import design_cautions, idle_looks
from merit_db.model.results.presentable import Presentable
from merit_db.model.results.sparing import (
    OnBadDose,
    Remedies,
    few_spared,
    remedies_in_words,
    spares_few,
)
from merit_db.model.rules.count_rule import Rule
from merit_db.model.rules.protocol import Chosen, ProtocolDesign
from merit_db.model.rules.rate_rule import RateRule
from merit_db.model.rules.rule import AnyRule
from merit_db.model.trial.amendment import Amendment, amendment_notes
from merit_db.model.trial.reading import Definitions
from merit_db.model.values.notes import Note, caution, sentences
from merit_db.model.values.sizes import likely_sizes
from merit_db.model.values.stopping import StoppingRules
from merit_db.support.wording import listed, percent


class Basis(Enum):
    """The arms that error rates are of."""

    AS_PLANNED = auto()  # there is no dropout, so they end at their planned sizes
    EXACTLY_N = auto()  # those that a count rule is chosen for, which dropout will seldom give
    OVER_ALL_SIZES = auto()
    REAL_SIZES = auto()


class Achieved(NamedTuple):
    """``true_rho`` is the correlation that they are at, if not the one that ``inputs`` assume."""

    inputs: Inputs
    basis: Basis
    alpha: float
    power1: float
    power2: float
    worst_case_alpha: float | None
    true_rho: float | None = None

    @property
    def power(self) -> float:
        return self.power1 if self.inputs.power_type == 1 else self.power2

    @property
    def controlled_alpha(self) -> float:
        return (self.inputs.strict_alpha and self.worst_case_alpha) or self.alpha

    @property
    def meets_alpha(self) -> bool:
        return self.controlled_alpha <= self.inputs.alpha + TOLERANCE

    @property
    def meets_power(self) -> bool:
        return self.power >= self.inputs.power - TOLERANCE

    @property
    def meets_targets(self) -> bool:
        return self.meets_alpha and self.meets_power

    @property
    def missed_targets(self) -> list[str]:
        met = {"the type I error target": self.meets_alpha, "the power target": self.meets_power}
        return [target for target, is_met in met.items() if not is_met]


Source = Literal["database", "computed"]


@dataclass(frozen=True)
class ErrorRates:
    """A design's error rates over all the sizes that dropout can leave its arms with.

    Attributes
    ----------
    alpha, power1, power2 : float
        The type I error, power I and power II. Each is averaged over the sizes within a scenario,
        and then taken in the least favourable scenario.
    worst_case_alpha : float or None
        The type I error at the most extreme rates, where the design has that figure.
    """

    alpha: float
    power1: float
    power2: float
    worst_case_alpha: float | None = None


@dataclass(frozen=True, kw_only=True)
class Design(Presentable):
    """A rule with its exact error rates.

    Those of a count rule are for arms of exactly n evaluable patients. Those of a rate rule are
    over all arm sizes.

    Attributes
    ----------
    inputs : Inputs
        The assumptions and targets.
    n, m_t, m_e : int or None
        Evaluable patients per arm, the most toxicities and the fewest responses. None for a rate
        rule.
    rate_rule : RateRule or None
        The rule, if it is a rate rule.
    rule : Rule or RateRule
        The rule, of either kind.
    tox_boundary, eff_boundary : Fraction
        Its two boundaries, as rates.
    alpha, power1, power2 : float
        The type I error, power I and power II, each in its least favourable scenario.
    power : float
        The power of the type that the inputs target.
    worst_case_alpha : float or None
        The type I error at the most extreme rates. Set for a strict design, for a study's design
        and by ``evaluate``.
    controlled_alpha : float
        The type I error that the target applies to: for a strict design, the worst case.
    meets_alpha, meets_power, meets_targets : bool
        Whether each target is met by these figures, and whether both are.
    with_dropout : ErrorRates or None
        With dropout, the ``alpha``, ``power1`` and ``power2`` over all arm sizes, without any
        recalibration. Under a count rule they can miss a target that is met at exactly n.
    too_large_to_average : bool
        Whether those were left out, because they would take too long.
    meets_targets_with_dropout : bool or None
        Whether those meet both targets; None if there are none.
    total_patients : int
        The planned total: n times the doses, or all that a rate rule enrols.
    enrol : tuple of int
        How many to enrol in each arm. Under a count rule, n of them are expected to be evaluable.
    enrol_per_arm : int or None
        The same, if the arms are equal.
    smallest_reliable_sizes : tuple of int
        For each arm, the evaluable patients below which the error rates should not be relied on.
    stopping
        The stopping counts, to give to ``interim`` as ``planned``. Its ``toxicity`` and
        ``futility`` hold each look's ``patients`` and ``count``.
    source : {"database", "computed"}
        Where the figures come from.
    patients_on_bad_dose : float or None
        With looks, the expected evaluable patients in an arm that is toxic, or in one that is
        futile, whichever is more. Each is taken on its own counts. Without ``inputs.accrual``, it
        assumes that accrual pauses at each look.
    calendar
        With ``inputs.accrual``, the expected months if no arm stops: ``months_to_enrol`` and
        ``months_to_final``, each with an 80% range, as in ``months_to_final_range``; and ``looks``.
    alpha_if_futility_ignored : float or None
        With looks, the type I error if every stop for futility is overruled.
    chosen : {"optimal", "fixed_n", "given", "tuned"}
        Whether the rule is optimal, the best for a fixed n or enrolment, the user's own, or a count
        rule that was chosen together with its size and its stops.
    tuning
        If the stops were tuned, what that was given: ``tox_looks``, ``eff_looks`` and ``max_n``.
    with_more_patients : tuple of Design
        For a count rule that has just been tuned, the better designs that a few more patients buy.
    amendments : tuple
        The earlier designs of the study that this one is from; see ``Study``.
    definitions
        Those of that study, in words: its ``patients``, ``toxicity`` and ``response``.
    departures : tuple of str
        If the error rates are those of a trial that departs from the plan, as an evaluation's
        may be: how it does.
    at_real_sizes : bool
        Whether they are those of arm sizes that were given to ``evaluate``, in place of the plan's.
    notes : tuple of str
        Cautions to read before using the design. They name inputs in backticks.
    tuned_for, by_plan, remedies, rescuing_look
        The library's own, and no part of the public interface.
    """

    inputs: Inputs
    n: int | None
    m_t: int | None
    m_e: int | None
    alpha: float
    power1: float
    power2: float
    source: Source = "computed"
    chosen: Chosen = "optimal"
    worst_case_alpha: float | None = None
    stopping: StoppingRules = field(default_factory=StoppingRules)
    amendments: tuple[Amendment, ...] = ()
    departures: tuple[str, ...] = field(default=(), compare=False, repr=False)
    rate_rule: RateRule | None = None
    with_dropout: ErrorRates | None = None
    too_large_to_average: bool = False
    at_real_sizes: bool = field(default=False, compare=False, repr=False)
    patients_on_bad_dose: float | None = None
    alpha_if_futility_ignored: float | None = None
    tuning: Tuning | None = None
    with_more_patients: tuple["Design", ...] = field(default=(), compare=False, repr=False)
    definitions: Definitions = field(default_factory=Definitions, compare=False, repr=False)
    # What was asked, while ``with_more_patients`` and ``remedies`` have yet to be found.
    tuned_for: Inputs | None = field(default=None, compare=False, repr=False)
    by_plan: OnBadDose | None = field(default=None, compare=False, repr=False)
    remedies: Remedies | None = field(default=None, compare=False, repr=False)
    # The patients at a look with which a fixed size meets targets that it misses without one.
    rescuing_look: int | None = field(default=None, compare=False, repr=False)

    @classmethod
    def of(cls, protocol: ProtocolDesign, **figures: Any) -> Self:
        """For the library itself, as are the methods that give ``Achieved``."""
        rule: dict[str, Any] = dict.fromkeys(Rule.PARTS) | protocol.rule.design_fields()
        return cls(
            inputs=protocol.inputs,
            chosen=protocol.chosen,
            tuning=protocol.tuning,
            **rule,
            **figures,
        )

    def achieved(self) -> Achieved:
        """Its own figures."""
        basis = Basis.AS_PLANNED
        if self.at_real_sizes:
            basis = Basis.REAL_SIZES
        elif self.inputs.dropout:
            basis = Basis.EXACTLY_N if self.rule.IS_FOR_ONE_SIZE else Basis.OVER_ALL_SIZES
        figures = self.alpha, self.power1, self.power2, self.worst_case_alpha
        return Achieved(self.inputs, basis, *figures)

    def achieved_over_all_sizes(self) -> Achieved | None:
        """None without dropout, and if they are not known."""
        if not (self.inputs.dropout and self.with_dropout):
            return None
        return Achieved(self.inputs, Basis.OVER_ALL_SIZES, **vars(self.with_dropout))

    def achieved_as_run(self) -> Achieved | None:
        """The figures that a report leads with. Few trials will have exactly n in every arm."""
        own = self.achieved()
        return self.achieved_over_all_sizes() if own.basis is Basis.EXACTLY_N else own

    def achieved_to_state(self) -> Achieved:
        """Of the trial as it will be run; failing those, of arms of exactly the planned size."""
        return self.achieved_as_run() or self.achieved()

    def fits(self) -> bool:
        """Whether it meets both targets by its own figures, and by any over all arm sizes."""
        return self.meets_targets and self.meets_targets_with_dropout is not False

    def awaits_averages(self) -> bool:
        return self.achieved_as_run() is None and not self.too_large_to_average

    @property
    def rule(self) -> AnyRule:
        return self.rate_rule or Rule(*(getattr(self, name) for name in Rule.PARTS))

    @property
    def tox_boundary(self) -> Fraction:
        return self.rule.boundaries.toxicity

    @property
    def eff_boundary(self) -> Fraction:
        return self.rule.boundaries.efficacy

    @property
    def power(self) -> float:
        return self.achieved().power

    @property
    def controlled_alpha(self) -> float:
        return self.achieved().controlled_alpha

    @property
    def meets_alpha(self) -> bool:
        return self.achieved().meets_alpha

    @property
    def meets_power(self) -> bool:
        return self.achieved().meets_power

    @property
    def meets_targets(self) -> bool:
        return self.achieved().meets_targets

    @property
    def meets_targets_with_dropout(self) -> bool | None:
        averaged = self.achieved_over_all_sizes()
        return averaged.meets_targets if averaged else None

    @property
    def total_patients(self) -> int:
        return sum(self.rule.stated_arms(self.inputs).patients)

    @property
    def enrol(self) -> tuple[int, ...]:
        return self.rule.enrolment(self.inputs)

    @property
    def enrol_per_arm(self) -> int | None:
        return self.enrol[0] if len(set(self.enrol)) == 1 else None

    @property
    def smallest_reliable_sizes(self) -> tuple[int, ...]:
        return tuple(likely_sizes(size, self.inputs.dropout)[0] for size in self.enrol)

    @cached_property
    def calendar(self) -> Calendar | None:
        return calendar_of(self.inputs, self.rule)

    @property
    def notes(self) -> tuple[str, ...]:
        notes = (
            *dropout_cautions(self),
            *design_cautions(self.inputs, self.rule),
            *idle_looks(self.stopping),
            *looks_cautions(self),
            *amendment_notes(self.amendments, self.inputs, self.rule),
        )
        return *self.departures, *sentences(notes)


def lags_defeat_tuning(design: Design) -> bool:
    """Whether to show what a pause or earlier endpoints would buy."""
    if design.tuning is None or not runs_on(design.inputs):
        return False
    has_no_look = design.chosen == "optimal" and not design.inputs.monitored
    return has_no_look or spares_few(design.inputs, design.by_plan)


@caution
def _no_look_chosen(design: Design) -> list[str]:
    if design.tuning is None or design.inputs.monitored:
        return []
    if design.chosen != "fixed_n":
        return [
            "No look was chosen: with accrual running on, none that meets both targets is read "
            f"before the arms are full.{remedies_in_words(design.inputs, design.remedies)}"
        ]
    if design.fits():
        return [
            "No look was chosen: at this size, none was found that can stop an arm in time and "
            "still meet both targets."
        ]
    text = "No look was chosen, as this size misses a target even without one."
    if design.rescuing_look:
        text += (
            f" A look at {design.rescuing_look} can meet both, by acting as a second rule. To get "
            f"such a design, leave the size open and set `max_n` to {design.n}."
        )
    return [text]


@caution
def _idle_limit(design: Design) -> list[str]:
    is_idle = design.chosen == "fixed_n" and design.tuning and design.tuning.max_n
    return ["`max_n` has no effect, as the size is fixed."] if is_idle else []


def looks_cautions(design: Design) -> list[Note]:
    """Why the looks may do less than the team hopes."""
    inputs, is_tuned = design.inputs, design.tuning is not None
    return [
        *tuning_cautions(design.tuning if inputs.monitored else None),
        *_no_look_chosen(design),
        *_idle_limit(design),
        *few_spared(inputs, design.by_plan, design.remedies, is_tuned=is_tuned),
    ]


def not_averaged(design: Design) -> str:
    reason = "have not been computed yet"
    if design.too_large_to_average:
        reason = "were not computed: with these doses and patients that would take too long"
    return (
        f"The error rates over all arm sizes, with {percent(design.inputs.dropout)} dropout, "
        f"{reason}. Nothing is claimed about them, or about whether they meet the targets."
    )


@caution
def dropout_cautions(design: Design) -> list[str]:
    if design.inputs.dropout and design.too_large_to_average and not design.with_dropout:
        return [not_averaged(design)]
    averaged = design.achieved_over_all_sizes()
    if not (design.rule.IS_FOR_ONE_SIZE and averaged and averaged.missed_targets):
        return []
    # Where the size was fixed, another kind of rule would not make up for too few patients.
    advice = " `rate_rule` finds a design that meets both targets over all sizes."
    return [
        f"With {percent(design.inputs.dropout)} dropout, over all arm sizes, this count rule "
        f"misses {listed(averaged.missed_targets)}."
        + (advice if design.chosen in ("optimal", "tuned") else "")
    ]
