"""What evaluating a design returns."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from merit_db.model.results import cautions
from merit_db.model.results.design import Achieved, Design
from merit_db.model.results.presentable import Presentable
from merit_db.model.rules.rule import Boundaries
from merit_db.model.values.notes import Note, caution, remark, sentences
from merit_db.support.wording import listed, per_arm

ScenarioKind = Literal["null", "alternative", "usual", "user"]

# Of figures that stand in for the average over all arm sizes, where that would take too long.
AT_EXPECTED_SIZES = "at the expected arm sizes"


@dataclass(frozen=True, kw_only=True)
class ScenarioResult(Presentable):
    """What happens under one set of true rates. Tuples run over the doses, lowest first.

    Attributes
    ----------
    name : str
        As in "H0(1,1)", "H1(0,2)", "All doses good" or "Scenario 1".
    kind : {"null", "alternative", "usual", "user"}
        One of the paper's hypotheses, with no good dose or with some; one of the usual scenarios;
        or the user's own rates.
    toxicity, efficacy : tuple of float
        The true rates.
    admitted, stopped : tuple of float
        The chance that each dose is admitted, and that it stops early.
    sets : tuple
        Each admissible set, as dose numbers from 1, paired with its chance.
    any_admitted : float
        The chance of admitting any dose. Under a null it is the type I error.
    toxic_or_futile_admitted : float
        The chance of admitting a dose that is at or beyond an unacceptable rate.
    power1, power2 : float or None
        None except under an alternative.
    expected_patients : tuple of float
        Each arm's expected size; ``expected_total_patients`` is their sum.
    true_utility : tuple of float or None
        Each dose's utility at its true rates. This and the next two need a response weight, and
        are None for the paper's hypotheses.
    best_dose : int or None
        The dose, from 1, with the highest true utility. Of several, the lowest.
    ranked_first : tuple of float or None
        The chance that each dose is admitted and ranked first; None if too large to compute.
    ranked_at_expected_sizes : tuple of int or None
        Set if ``ranked_first`` alone is for arms that end with these evaluable patients, the
        expected ones, because its average over all arm sizes would take too long.
    """

    name: str
    kind: ScenarioKind
    toxicity: tuple[float, ...]
    efficacy: tuple[float, ...]
    admitted: tuple[float, ...]
    sets: tuple[tuple[tuple[int, ...], float], ...]
    any_admitted: float
    toxic_or_futile_admitted: float
    power1: float | None
    power2: float | None
    stopped: tuple[float, ...]
    expected_patients: tuple[float, ...]
    true_utility: tuple[float, ...] | None = None
    best_dose: int | None = None
    ranked_first: tuple[float, ...] | None = None
    ranked_at_expected_sizes: tuple[int, ...] | None = None

    @property
    def is_hypothesis(self) -> bool:
        return self.kind in ("null", "alternative")

    @property
    def expected_total_patients(self) -> float:
        return sum(self.expected_patients)


@dataclass(frozen=True, kw_only=True)
class Evaluation(Presentable):
    """A design scenario by scenario.

    Every error rate, those of ``design`` too, is for these ``patients``, ``boundaries`` and
    ``rho``. They are the planned ones unless ``evaluate`` was given others.

    Attributes
    ----------
    design : Design
        The planned rule and sizes, with the error rates of the trial that was evaluated.
    worst_case_alpha : float
        The type I error at the most extreme rates.
    scenarios : tuple of ScenarioResult
        Every null, every alternative, the usual ones if asked for, and then the user's own.
    patients : tuple of int
        The size of each arm. For a rate rule that is ``averaged``, its enrolment.
    eff_patients : tuple of int
        Those among them who are evaluable for response.
    averaged : bool
        Whether the error rates are over all the sizes that dropout can leave the arms with.
    real_total_patients : int
        Their sum. The planned total is ``design.total_patients``.
    off_plan : bool
        Whether the error rates are for other arm sizes than the design's own are.
    departs : bool
        Whether the arms or the correlation, and so the error rates, are other than planned.
    boundaries : tuple of Fraction
        The highest ``toxicity`` rate and the lowest ``efficacy`` rate that pass.
    rho : float
        The true correlation.
    recalibrated : bool
        Whether the boundaries were chosen anew for these arms.
    recalibration_unneeded : bool
        Whether that was called for, but the arms are as planned.
    notes : tuple of str
        How the trial departs from the plan, the design's own notes, and any ranking that is left
        out or is at the expected arm sizes.
    """

    design: Design
    worst_case_alpha: float
    scenarios: tuple[ScenarioResult, ...]
    patients: tuple[int, ...]
    boundaries: Boundaries
    rho: float
    recalibrated: bool = False
    recalibration_unneeded: bool = False
    eff_patients: tuple[int, ...] = ()
    averaged: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "eff_patients", self.eff_patients or self.patients)

    def achieved(self) -> Achieved:
        """For the library itself."""
        is_assumed = self.rho == self.design.inputs.rho
        return self.design.achieved()._replace(true_rho=None if is_assumed else self.rho)

    @property
    def off_plan(self) -> bool:
        inputs, rule = self.design.inputs, self.design.rule
        if rule.is_averaged(inputs):
            return not self.averaged
        return not self.patients == self.eff_patients == rule.planned_sizes(inputs)

    @property
    def departs(self) -> bool:
        return self.off_plan or self.achieved().true_rho is not None

    @property
    def real_total_patients(self) -> int:
        return sum(self.patients)

    @property
    def notes(self) -> tuple[str, ...]:
        notes = (
            *sentences(departure_notes(self)),
            *self.design.notes,
            *sentences(ranking_notes(self.scenarios)),
        )
        return tuple(dict.fromkeys(notes))


def not_averaged_but_expected(subject: str, sizes: tuple[int, ...] | None = None) -> str:
    """``subject`` ends with its verb. Without ``sizes``, they are shown elsewhere."""
    which = f" (evaluable patients: {per_arm(sizes)})" if sizes else ""
    return (
        f"{subject} exact {AT_EXPECTED_SIZES}{which}, and not averaged over all the sizes that "
        "dropout can give."
    )


def _names(results: Sequence[ScenarioResult]) -> str:
    return listed([f'"{result.name}"' for result in results], 5)


def ranking_notes(results: Sequence[ScenarioResult], *, advise: bool = True) -> list[Note]:
    return [*expected_ranking_note(results), *unranked_note(results, advise=advise)]


@remark
def expected_ranking_note(results: Sequence[ScenarioResult]) -> list[str]:
    if not (expected := [x for x in results if x.ranked_at_expected_sizes]):
        return []
    is_all = len(expected) == sum(x.ranked_first is not None for x in results)
    where = "" if is_all else f" in {_names(expected)}"
    subject = f"The chance of being ranked first{where} is"
    return [
        f"{not_averaged_but_expected(subject, expected[0].ranked_at_expected_sizes)} The other "
        "chances are averaged, so it need not add up with them."
    ]


@remark
def unranked_note(results: Sequence[ScenarioResult], *, advise: bool = True) -> list[str]:
    if not (left_out := [x for x in results if x.true_utility and x.ranked_first is None]):
        return []
    names = _names(left_out)
    fixes = "It takes less with fewer doses or looks, or with a rounder weight."
    if all(result.kind == "usual" for result in left_out):
        fixes += " A scenario of your own is allowed five times as much."
    text = (
        f"The chance that each dose is ranked first is too large to compute exactly for {names}, "
        "and is left out."
    )
    return [f"{text} {fixes}" if advise else text]


@caution
def departure_notes(evaluation: Evaluation) -> list[str]:
    """How the trial that was evaluated differs from the plan."""
    inputs, rule, notes = evaluation.design.inputs, evaluation.design.rule, []
    if evaluation.off_plan:
        arms = evaluation.patients, evaluation.eff_patients
        notes.append(cautions.off_plan_note(inputs, rule, *arms))
        notes += cautions.order_note(evaluation.design.stopping, *arms)
    if evaluation.recalibrated:
        notes.append(cautions.recalibration_note(inputs, rule, evaluation.boundaries))
    elif evaluation.off_plan and rule.IS_FOR_ONE_SIZE:
        notes.append(cautions.planned_rates_note(rule))
    if evaluation.recalibration_unneeded:
        notes.append(cautions.NOT_RECALIBRATED)
    if (rho := evaluation.achieved().true_rho) is not None:
        notes.append(cautions.other_correlation_note(inputs, rho))
    return notes


@dataclass(frozen=True)
class Neighbour(Presentable):
    """One sample size near a design's own.

    Attributes
    ----------
    n : int or None
        Patients per arm; None for a rate rule.
    design : Design or None
        The most powerful boundaries within the type I error target, if there are any.
    enrol : tuple of int
        For a rate rule, each arm's enrolment.
    at_expected_sizes : tuple of int or None
        Set if the boundaries and their error rates are for arms that end with these evaluable
        patients, the expected ones, because the average over all arm sizes would take too long.
    """

    n: int | None
    design: Design | None
    enrol: tuple[int, ...] = ()
    at_expected_sizes: tuple[int, ...] | None = None

    @classmethod
    def at(cls, size: int | tuple[int, ...], design: Design | None) -> "Neighbour":
        return cls(size, design) if isinstance(size, int) else cls(None, design, size)

    def size(self) -> dict[str, Any]:
        """By the name of the rule's part."""
        return {"enrol": self.enrol} if self.enrol else {"n": self.n}


@dataclass(frozen=True)
class SensitivityRow(Presentable):
    """A design's error rates under one correlation.

    Attributes
    ----------
    rho : float
        The true correlation.
    alpha, power1, power2 : float
        The type I error, power I and power II.
    at_expected_sizes : tuple of int or None
        Set if they are for arms that end with these evaluable patients, the expected ones, because
        the average over all arm sizes would take too long.
    """

    rho: float
    alpha: float
    power1: float
    power2: float
    at_expected_sizes: tuple[int, ...] | None = None
