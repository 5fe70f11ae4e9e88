"""The operating characteristics, a row for each scenario: one table, and its appendix."""

from collections.abc import Callable, Sequence

from merit_db.model.question.lags import runs_on
from merit_db.model.results.evaluation import AT_EXPECTED_SIZES, Evaluation, ScenarioResult
from merit_db.model.values.labels import Labels
from merit_db.model.values.pooling import pools_efficacy
from merit_db.report.content.design import charts, scenarios
from merit_db.report.content.design.scenarios import falling_response
from merit_db.report.content.protocol.appendices import Appendix
from merit_db.report.content.sections import Item, Section
from merit_db.report.content.words.blocks import (
    Block,
    Cell,
    Chance,
    Heading,
    Number,
    Paragraph,
    Table,
)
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


def _admitted(planned: Evaluation, labels: Labels) -> Table:
    inputs = planned.design.inputs
    doses = _dose_headers(inputs.doses, labels)
    headers = ["Scenario", "True toxicity (%)", "True response (%)", *doses, "No dose"]
    rows: list[list[Cell]] = []
    for x in _described(planned):
        chances = _chances([*x.admitted, dict(x.sets)[()]], inputs.doses)
        rows.append([x.name, _rates(x.toxicity), _rates(x.efficacy), *chances])
    return Table(headers, rows, caption="The chance that each dose is admitted, and that none is")


def characteristics(planned: Evaluation, labels: Labels) -> Section:
    inputs = planned.design.inputs
    is_own = _described(planned)[-1].kind == "user"
    own = " The numbered scenarios are the study team's." if is_own else ""
    falling = ""
    if pools_efficacy(inputs.pooling):
        falling = " If response falls at the highest dose, pooling counts against the lower ones."
    text = Paragraph(
        f"The table lists each scenario's true rates from the lowest dose up.{own} Several doses "
        f"can be admitted, so a row need not add up to 100%.{falling} "
        f"See also {Appendix.CHARACTERISTICS}."
    )
    basis = scenarios.basis(planned)
    if basis and planned.averaged:  # the usual words speak of a column that this table lacks
        basis = [Paragraph("These figures are over all the arm sizes that dropout can give.")]
    return Section("Operating characteristics", [text, *basis, _admitted(planned, labels)])


def _outcomes(planned: Evaluation) -> list[Block]:
    inputs = planned.design.inputs
    rows: list[list[Cell]] = []
    for x in _described(planned):
        by_size = [sum(p for doses, p in x.sets if min(len(doses), 2) == n) for n in range(3)]
        chances = _chances([*by_size, x.toxic_or_futile_admitted], inputs.doses)
        rows.append([x.name, *chances, Number(x.expected_total_patients, 1)])
    admitted = ("No dose", "One dose", "Several doses", "A truly toxic or futile dose")
    headers = ["Scenario", *(f"{x} admitted" for x in admitted), "Expected evaluable patients"]
    return [
        Heading("How the trial ends"),
        Paragraph(
            "The trial can end with no admissible dose, one, or several. The table gives the "
            f"chance of each. {scenarios.truly_bad(inputs)}"
        ),
        Table(headers, rows, caption="How the trial ends in each scenario"),
    ]


def characteristics_appendix(planned: Evaluation, labels: Labels) -> Section:
    inputs, results = planned.design.inputs, _described(planned)
    doses = _dose_headers(inputs.doses, labels)

    def by_dose(
        caption: str,
        values: Callable[[ScenarioResult], Sequence[float] | None],
        shown: Sequence[ScenarioResult] = results,
    ) -> Table:
        rows = [[x.name, *_chances(values(x), inputs.doses)] for x in shown]
        return Table(["Scenario", *doses], rows, caption=caption)

    items: list[Item] = [
        *scenarios.basis(planned),
        charts.admission_chart(planned, labels),
        *falling_response(planned),
        *_outcomes(planned),
    ]
    if inputs.monitored:
        stops = "is stopped at a look, even if full by then" if runs_on(inputs) else "stops early"
        items += [
            Heading("Early stopping"),
            by_dose(f"The chance that each arm {stops}", lambda x: x.stopped),
        ]
    if ranking := scenarios.on_ranking(inputs, results, in_protocol=True):
        items += [Heading("Ranking"), *ranking]
    for is_expected, basis in ((False, ""), (True, f", {AT_EXPECTED_SIZES}")):
        alike = [x for x in results if bool(x.ranked_at_expected_sizes) == is_expected]
        if any(x.ranked_first for x in alike):
            caption = f"The chance that each dose is ranked first{basis}"
            items.append(by_dose(caption, lambda x: x.ranked_first, alike))
    return Appendix.CHARACTERISTICS.section(items)
