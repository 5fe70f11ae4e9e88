"""What each chart shows, for the workbook and the window to draw."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from merit_db.model.question.inputs import Inputs
from merit_db.model.results.design import Basis, Design
from merit_db.model.results.evaluation import AT_EXPECTED_SIZES, Evaluation, Neighbour
from merit_db.model.results.ways import PowerCurve, enrolled_per_arm
from merit_db.model.values.labels import Labels
from merit_db.model.values.pooling import pools_efficacy, pools_toxicity
from merit_db.report.content.words.phrases import POWER_NAMES, hypotheses_in_words
from merit_db.report.content.words.rule_words import words_for
from merit_db.report.content.words.short_names import short_dose_names
from merit_db.support.wording import dose_name, percent, sentence_case

DATA_HEADING = "Data for the chart"
_MOST_SCENARIOS = 10  # that fit a page with a bar for each dose


class Series(NamedTuple):
    name: str
    values: Sequence[float | None]


@dataclass(frozen=True)
class Chart:
    """Probabilities by category, as bars or as lines, with targets as dashed lines."""

    title: str
    x_title: str
    y_title: str
    categories: Sequence[str | int]
    series: Sequence[Series]
    targets: Sequence[tuple[str, float]]
    bars: bool
    marked: int | None = None  # a category of a line, which gets a rule across the picture

    @property
    def inches_high(self) -> float:
        """Bars lie flat, so that each category has room for its name."""
        return 1.3 + len(self.categories) * self._inches_each if self.bars else 3.6

    @property
    def _inches_each(self) -> float:
        return max(0.3, 0.12 + 0.08 * self.abreast) if len(self.categories) < 20 else 0.15

    @property
    def abreast(self) -> int:
        """The most bars that one category has."""
        columns = zip(*(series.values for series in self.series), strict=True)
        return max(sum(value is not None for value in column) for column in columns)

    @property
    def description(self) -> str:
        def values(at: int) -> str:
            pairs = ((name, row[at]) for name, row in self.series)
            return ", ".join(f"{name} {x:.0%}" for name, x in pairs if x is not None) or "none"

        parts = (f"{name}: {values(at)}." for at, name in enumerate(self.categories))
        return f"{self.title}. {' '.join(parts)}"


@dataclass(frozen=True)
class Region:
    """What a rule admits, in counts or in percent: ``most`` toxicity and ``least`` response.

    Each point is a label, its toxicity and its response.
    """

    title: str
    x_title: str
    y_title: str
    most: float
    least: float
    whole: int
    in_counts: bool
    name: str
    label: str
    points: Sequence[tuple[str, float, float]]

    @property
    def frame(self) -> tuple[float, float, float]:
        """The highest toxicity to show, and the lowest and highest response."""
        toxicities = [self.most, *(point[1] for point in self.points)]
        responses = [self.least, *(point[2] for point in self.points)]
        spread = max(responses) - min(responses)
        return (
            min(self.whole, 1.12 * max(toxicities)),
            max(0, min(responses) - 0.2 * spread),
            min(self.whole, max(responses) + 0.9 * spread),
        )


def admissible_region(design: Design) -> Region:
    inputs, rule = design.inputs, design.rule
    words = words_for(rule)
    whole, x_title, y_title, point = words.axes()
    rates = {
        "good": (inputs.tox_acceptable, inputs.eff_acceptable),
        "toxic": (inputs.tox_unacceptable, inputs.eff_acceptable),
        "futile": (inputs.tox_acceptable, inputs.eff_unacceptable),
    }
    return Region(
        "The admissible region",
        f"{x_title}, after pooling" if pools_toxicity(inputs.pooling) else x_title,
        f"{y_title}, after pooling" if pools_efficacy(inputs.pooling) else y_title,
        float(rule.boundaries.toxicity * whole),
        float(rule.boundaries.efficacy * whole),
        whole,
        words.MEASURE == "count",
        "Admissible",
        sentence_case(rule.limits_in_words()),
        [(f"{point} of a {kind} dose", whole * t, whole * e) for kind, (t, e) in rates.items()],
    )


def _power_target(inputs: Inputs) -> tuple[str, float]:
    return f"Power target ({percent(inputs.power)})", inputs.power


def _basis(design: Design) -> str:
    return (
        f", with exactly {design.n} evaluable per arm"
        if design.achieved().basis is Basis.EXACTLY_N
        else ""
    )


def admission_chart(evaluation: Evaluation, labels: Labels) -> Chart:
    described = [result for result in evaluation.scenarios if not result.is_hypothesis]
    results = described[:_MOST_SCENARIOS]
    which = f"the first {len(results)} scenarios" if results != described else "each scenario"
    doses = range(1, len(evaluation.patients) + 1)
    names = short_dose_names([dose_name(x, labels.of_dose(x)) for x in doses], 29)
    return Chart(
        f"The chance that each dose is admitted, in {which}{_basis(evaluation.design)}",
        "Scenario",
        "Chance of being admitted",
        [result.name for result in results],
        [Series(name, [x.admitted[at] for x in results]) for at, name in enumerate(names)],
        [],
        bars=True,
    )


def scenario_chart(evaluation: Evaluation) -> Chart:
    inputs = evaluation.design.inputs
    words = hypotheses_in_words(inputs.doses)
    results = [result for result in evaluation.scenarios if result.is_hypothesis]
    powers = [x.power1 if inputs.power_type == 1 else x.power2 for x in results]
    errors = [x.any_admitted if x.kind == "null" else None for x in results]
    return Chart(
        f"Type I error and power in each scenario{_basis(evaluation.design)}",
        "Scenario",
        "Probability",
        [words[result.name] for result in results],
        [Series(POWER_NAMES[inputs.power_type], powers), Series("Type I error", errors)],
        [_power_target(inputs), (f"Type I error target ({percent(inputs.alpha)})", inputs.alpha)],
        bars=True,
    )


def neighbours_chart(design: Design, rows: Sequence[Neighbour]) -> Chart:
    name = POWER_NAMES[design.inputs.power_type]
    inputs, rule = design.inputs, design.rule

    def on_axis(size: Any) -> int:
        patients = rule.arms_at(inputs, size).patients
        return patients[0] if design.enrol_per_arm else sum(patients)

    sizes, own = [on_axis(*row.size().values()) for row in rows], on_axis(rule.size())
    title, curve, point = "at each sample size", name, f"This design ({own})"
    if rows[0].at_expected_sizes:
        title, curve = AT_EXPECTED_SIZES, f"{name} {AT_EXPECTED_SIZES}"
        point += ", over all arm sizes"
    return Chart(
        f"{name} of the best boundaries {title}",
        words_for(rule).size_axis(design),
        name,
        sizes,
        [
            Series(curve, [row.design.power if row.design else None for row in rows]),
            Series(point, [design.power if x == own else None for x in sizes]),
        ],
        [_power_target(design.inputs)],
        bars=False,
    )


def budget_chart(curve: PowerCurve) -> Chart:
    design, sizes = curve.design, list(curve.powers)
    inputs, budget = design.inputs, enrolled_per_arm(design.enrol)
    name, own = POWER_NAMES[inputs.power_type], design.achieved_to_state()
    line = name + (f" {AT_EXPECTED_SIZES}" if curve.is_at_expected_sizes else "")
    point = f"Your budget ({budget})"
    point += ", over all arm sizes" if curve.is_at_expected_sizes else ""
    line += ", without the look" if design.tuning and inputs.monitored else ""
    return Chart(
        f"{name} against patients per arm",
        "Patients enrolled per arm" + ("" if design.enrol_per_arm else ", on average"),
        name,
        sizes,
        [
            Series(line, list(curve.powers.values())),
            Series(point, [own.power if x == budget else None for x in sizes]),
        ],
        [_power_target(inputs)],
        bars=False,
        marked=budget,
    )
