"""What each chart shows, for the workbook and the window to draw."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from merit_db.model.inputs import Inputs
from merit_db.model.pooling import pools_efficacy, pools_toxicity
from merit_db.model.results import Design, Evaluation, Neighbour
from merit_db.model.rules import Rule
from merit_db.report.content.phrases import POWER_NAMES
from merit_db.support.wording import count, percent, toxicities

DATA_HEADING = "Data for the chart"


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


@dataclass(frozen=True)
class Region:
    """The counts that a rule admits. Each point is a label, toxicities and responses."""

    title: str
    x_title: str
    y_title: str
    rule: Rule
    label: str
    points: Sequence[tuple[str, float, float]]


def admissible_region(design: Design) -> Region:
    inputs, n = design.inputs, design.n
    x_title, y_title = f"Toxicities in {n} patients", "Responses"
    rates = {
        "good": (inputs.tox_acceptable, inputs.eff_acceptable),
        "toxic": (inputs.tox_unacceptable, inputs.eff_acceptable),
        "futile": (inputs.tox_acceptable, inputs.eff_unacceptable),
    }
    return Region(
        "The admissible region",
        f"{x_title}, after pooling" if pools_toxicity(inputs.pooling) else x_title,
        f"{y_title}, after pooling" if pools_efficacy(inputs.pooling) else y_title,
        design.rule,
        f"Admissible: at most {toxicities(design.m_t)}, at least {count(design.m_e, 'response')}",
        [(f"Expected counts of a {kind} dose", n * t, n * e) for kind, (t, e) in rates.items()],
    )


def _power_target(inputs: Inputs) -> tuple[str, float]:
    return f"Power target ({percent(inputs.power)})", inputs.power


def scenario_chart(evaluation: Evaluation) -> Chart:
    inputs = evaluation.design.inputs
    results = [result for result in evaluation.scenarios if result.kind != "user"]
    powers = [x.power1 if inputs.power_type == 1 else x.power2 for x in results]
    errors = [x.any_admitted if x.kind == "null" else None for x in results]
    return Chart(
        "Type I error (H0) and power (H1) in each scenario",
        "Scenario",
        "Probability",
        [result.name for result in results],
        [Series(POWER_NAMES[inputs.power_type], powers), Series("Type I error", errors)],
        [_power_target(inputs), (f"Type I error target ({percent(inputs.alpha)})", inputs.alpha)],
        bars=True,
    )


def neighbours_chart(design: Design, rows: Sequence[Neighbour]) -> Chart:
    name = POWER_NAMES[design.inputs.power_type]
    return Chart(
        f"{name} of the best boundaries at each sample size",
        "Patients per arm",
        name,
        [row.n for row in rows],
        [Series(name, [row.design.power if row.design else None for row in rows])],
        [_power_target(design.inputs)],
        bars=False,
    )
