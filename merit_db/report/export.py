"""The protocol appendix: one design, sheet by sheet."""

from collections.abc import Sequence
from dataclasses import replace

from merit_db.model.kinds import setting_text
from merit_db.model.labels import Labels
from merit_db.model.results import Design, Evaluation
from merit_db.model.rules import triple
from merit_db.model.scenarios import Scenario
from merit_db.planning.evaluation import evaluate, sensitivity
from merit_db.planning.finding import without_looks
from merit_db.planning.live_search import neighbours
from merit_db.planning.workload import SEARCH_LIMIT, workload
from merit_db.report.content import charts, command, monitoring, phrases, scenarios, what_if
from merit_db.report.content import design as design_report
from merit_db.report.content.blocks import Cell, Heading, Paragraph, Table
from merit_db.report.content.protocol import protocol_blocks
from merit_db.report.render.workbook.book import PROGRAM, Book, today
from merit_db.report.render.workbook.calculator import add_calculator
from merit_db.report.render.workbook.decision_sheet import add_decision_table
from merit_db.report.render.workbook.native_charts import add_chart
from merit_db.support.writing import PathLike

UNTITLED = "Randomized dose-optimization trial: MERIT design"


def _summary(book: Book, design: Design, labels: Labels) -> None:
    page = book.page("Summary")
    page.add([Heading("Sample size and rule"), *design_report.headline(design)])
    if design.inputs.monitored:
        page.add([Paragraph("An arm can stop early at an interim look: see the Interim sheet.")])
    page.add([Heading("Targets and what is achieved"), *design_report.error_rates(design)])
    facts = design_report.naming_facts(labels) + design_report.assumption_facts(design.inputs)
    pooling = Paragraph(phrases.pooling_sentences(design.inputs.pooling))
    page.add([Heading("Assumptions"), Table([], facts), pooling])
    page.finish(one_page=True)


def _interim(book: Book, design: Design) -> None:
    page = book.page("Interim")
    page.add(monitoring.looks_blocks(design, without_looks(design)))
    page.finish()


def _characteristics(book: Book, planned: Evaluation, labels: Labels) -> None:
    page = book.page("Operating characteristics", wide=True)
    page.table(scenarios.full_table(planned, labels), main=True)
    page.add(
        [
            Paragraph(f"{scenarios.GLOSSARY} {scenarios.NOTATION}", tone="note"),
            Heading("Worst-case type I error"),
            design_report.worst_case(planned.design),
        ]
    )
    add_chart(page, charts.scenario_chart(planned), 230)
    if outcomes := scenarios.own_outcomes(planned):
        page.add([Heading("Outcomes in the study team's scenarios"), *outcomes])
    page.finish()


def _sensitivity(book: Book, planned: Evaluation, design: Design, other: Evaluation | None) -> None:
    page = book.page("Sensitivity")
    if workload(design.inputs, design.n) <= SEARCH_LIMIT:
        rows = neighbours(design)
        page.add(what_if.sensitivity_blocks(design.inputs, sensitivity(planned)))
        page.add(what_if.neighbours_blocks(design, rows))
        add_chart(page, charts.neighbours_chart(design, rows), 200)
    else:
        left_out = (
            "Other correlations and neighbouring sample sizes are left out: with these doses and "
            "looks they take too long to compute exactly."
        )
        page.add([Paragraph(left_out)])
    if other:
        page.add([Heading("If the trial departs from the plan")])
        page.add(scenarios.departures(other), keep_together=True)
        page.add([design_report.targets_table(other.design), scenarios.summary_table(other)])
        page.add(
            [
                *scenarios.own_outcomes(other),
                Paragraph("Every other sheet describes the plan.", tone="note"),
            ]
        )
    page.finish(one_page=other is None)


def _about(book: Book, design: Design, arguments: list[str]) -> None:
    facts: list[list[Cell]] = [
        ["Program", PROGRAM],
        ["Date", today()],
        ["Design", f"{design_report.KINDS[design.chosen]}: {triple(design.rule)}"],
        ["Source", design_report.SOURCES[design.source]],
        [
            "Method",
            "Exact probabilities under the decision rule, its pooling and any interim looks. "
            "Nothing is simulated.",
        ],
        ["Reference", f"{phrases.CITATION}. {phrases.INDEPENDENCE}"],
    ]
    name = book.path.name
    shells = command.commands(["export", "./" * name.startswith("-") + name, *arguments])
    page = book.page("About")
    page.add([Table([], facts), Heading("The command that reproduces this workbook")])
    page.add([Table([], [[shell, line] for shell, line in shells.items()])])
    page.finish()


def export_workbook(
    path: PathLike,
    design: Design,
    *,
    labels: Labels | None = None,
    scenarios: Sequence[Scenario] = (),
    true_rho: float | None = None,
    patients: Sequence[int] | None = None,
    recalibrate: bool = False,
    overwrite: bool = False,
) -> None:
    """Write the protocol appendix for a design from ``find_design`` or ``Study.design``.

    ``true_rho``, ``patients`` and ``recalibrate`` are as in ``evaluate``, and add a section to the
    Sensitivity sheet. With ``recalibrate`` the protocol text provides for recalibration.
    """
    labels = labels or Labels()
    inputs, rule = design.inputs, design.rule
    labels.check_doses(inputs.doses)
    book = Book(path, overwrite, labels.title or UNTITLED)
    other = None
    if true_rho is not None or patients is not None or recalibrate:
        other = evaluate(
            inputs,
            rule,
            scenarios=scenarios,
            true_rho=true_rho,
            patients=patients,
            recalibrate=recalibrate,
        )
        other = other if other.off_plan or other.rho != inputs.rho else None
    planned = evaluate(inputs, rule, scenarios=scenarios)
    # The figures are taken afresh, as a design from an off-plan evaluation carries other ones.
    design = replace(planned.design, source=design.source, chosen=design.chosen)

    arguments = command.design_arguments(design, labels, scenarios)
    if true_rho is not None:
        arguments += ["--true-rho", setting_text(true_rho)]
    if patients is not None:
        arguments += ["--patients", setting_text(tuple(patients))]

    _summary(book, design, labels)
    protocol = book.page("Protocol text")
    protocol.add(protocol_blocks(design, labels, recalibration=recalibrate))
    protocol.finish()
    add_decision_table(book, design)
    if inputs.monitored:
        _interim(book, design)
    _characteristics(book, planned, labels)
    _sensitivity(book, planned, design, other)
    add_calculator(book.workbook, book.styler, design, labels, book.subtitle)
    _about(book, design, arguments + ["--recalibrate"] * recalibrate)
    book.save()
