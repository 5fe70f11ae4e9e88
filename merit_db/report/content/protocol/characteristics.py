"""The operating characteristics, a row for each scenario, and the paper's hypotheses."""

from collections.abc import Callable, Sequence

from merit_db.model.results.evaluation import Evaluation, ScenarioResult
from merit_db.model.values.labels import Labels
from merit_db.report.content.design import charts, scenarios
from merit_db.report.content.design.scenarios import falling_response
from merit_db.report.content.sections import Item, Section
from merit_db.report.content.words.blocks import Block, Cell, Chance, Number, Paragraph, Table
from merit_db.support.wording import dose_name, percent

_DECIMALS = 3
# A longer label would widen its column too much. The schema has every label.
_LONGEST_LABEL = 12


def _described(planned: Evaluation) -> list[ScenarioResult]:
    return [result for result in planned.scenarios if not result.is_hypothesis]


def _dose_headers(doses: int, labels: Labels) -> list[str]:
    is_short = all(len(label) <= _LONGEST_LABEL for label in labels.dose_labels)
    return [dose_name(x, labels.of_dose(x) if is_short else "") for x in range(1, doses + 1)]


def _rates(rates: Sequence[float]) -> str:
    return ", ".join(percent(rate).removesuffix("%") for rate in rates)


def _chances(values: Sequence[float] | None, doses: int) -> list[Cell]:
    return ["-"] * doses if values is None else [Chance(x, _DECIMALS) for x in values]


def characteristics(planned: Evaluation, labels: Labels) -> Section:
    inputs, results = planned.design.inputs, _described(planned)
    doses = _dose_headers(inputs.doses, labels)

    def by_dose(caption: str, values: Callable[[ScenarioResult], Sequence[float] | None]) -> Table:
        rows = [[x.name, *_chances(values(x), inputs.doses)] for x in results]
        return Table(["Scenario", *doses], rows, caption=caption)

    own = " The numbered scenarios are the study team's." if results[-1].kind == "user" else ""
    admitted = Table(
        ["Scenario", "True toxicity (%)", "True response (%)", *doses],
        [
            [x.name, _rates(x.toxicity), _rates(x.efficacy), *_chances(x.admitted, inputs.doses)]
            for x in results
        ],
        caption="The chance that each dose is admitted",
    )
    items: list[Item] = [
        Paragraph(
            "The table gives the chance that each dose is admitted under several sets of true "
            f"rates, which are listed from the lowest dose up.{own} More than one dose can be "
            "admitted, so a row need not add up to 100%. The appendix has the null and "
            "alternative scenarios."
        ),
        *scenarios.basis(planned),
        admitted,
        *falling_response(planned),
        charts.admission_chart(planned, labels),
    ]
    if inputs.monitored:
        items += [
            Paragraph("The next table gives the chance that each arm stops early."),
            by_dose("The chance that each arm stops early", lambda x: x.stopped),
        ]
    items += scenarios.on_ranking(inputs, results, in_protocol=True)
    if any(x.ranked_first for x in results):
        items.append(by_dose("The chance that each dose is ranked first", lambda x: x.ranked_first))
    return Section("Operating characteristics", items)


def outcomes(planned: Evaluation) -> list[Block]:
    inputs = planned.design.inputs
    rows: list[list[Cell]] = []
    for x in _described(planned):
        by_size = [sum(p for doses, p in x.sets if min(len(doses), 2) == n) for n in range(3)]
        chances = _chances([*by_size, x.toxic_or_futile_admitted], inputs.doses)
        rows.append([x.name, *chances, Number(x.expected_total_patients, 1)])
    admitted = ("No dose", "One dose", "Several doses", "A truly toxic or futile dose")
    headers = ["Scenario", *(f"{x} admitted" for x in admitted), "Expected evaluable patients"]
    return [
        Paragraph(
            "The trial can end with no admissible dose, one, or several. The table gives the "
            f"chance of each, in the scenarios above. {scenarios.truly_bad(inputs)}"
        ),
        *scenarios.basis(planned),
        Table(headers, rows, caption="How the trial ends in each scenario"),
    ]


def hypotheses_appendix(planned: Evaluation) -> Section:
    return Section(
        "Appendix: the null and alternative scenarios",
        [
            Paragraph(f"{scenarios.GLOSSARY} {scenarios.CODES}"),
            *scenarios.basis(planned),
            scenarios.summary_table(planned),
        ],
    )
