"""Whole documents: a design's workbook, a protocol's statistics section, and a comparison."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from merit_db.model.results.cautions import arms_in_words, doubts_about
from merit_db.model.values.labels import Labels
from merit_db.model.values.paper import DEFAULT_PAPER, Paper
from merit_db.planning.comparison import ComparisonRow
from merit_db.planning.dossier import Dossier
from merit_db.report.content.design import calendar, charts, monitoring, scenarios, what_if
from merit_db.report.content.design import summary as design_report
from merit_db.report.content.design.calculator import Calculator
from merit_db.report.content.design.comparison import comparison_blocks
from merit_db.report.content.design.error_rates import error_rates, verdict, worst_case
from merit_db.report.content.design.scenarios import falling_response, usual_outcomes
from merit_db.report.content.design.summary import amendments
from merit_db.report.content.design.ways import ways_not_taken
from merit_db.report.content.protocol import conduct, overview
from merit_db.report.content.protocol.appendices import Appendix
from merit_db.report.content.protocol.characteristics import (
    characteristics,
    characteristics_appendix,
)
from merit_db.report.content.protocol.error_appendix import error_appendix
from merit_db.report.content.protocol.rule_appendix import rule_appendix
from merit_db.report.content.protocol.rule_guide import decision_table
from merit_db.report.content.protocol.sample_size import sample_size
from merit_db.report.content.protocol.size_appendix import size_appendix
from merit_db.report.content.protocol.sources import (
    additions,
    reproducing_command,
    sources_appendix,
)
from merit_db.report.content.sections import (
    Document,
    Item,
    MainTable,
    Section,
    Together,
    provenance,
    stamp,
)
from merit_db.report.content.words import phrases
from merit_db.report.content.words.blocks import (
    Block,
    Cell,
    Heading,
    Paragraph,
    Table,
    caution_paragraphs,
)
from merit_db.support.wording import count

UNTITLED = "Randomized dose-optimization trial: MERIT design"


def _summary(dossier: Dossier, labels: Labels) -> Section:
    design, inputs = dossier.design, dossier.design.inputs
    items: list[Item] = [Heading("Sample size and rule"), *design_report.headline(design)]
    if inputs.monitored:
        items.append(Paragraph("An arm can stop early at an interim look: see Interim."))
    basis = "" if inputs.dropout else ", if the arms end as planned"
    items += [
        *calendar.duration(design),
        *caution_paragraphs(doubts_about(inputs, design.rule, labels)),
        Heading(f"Targets and what is achieved{basis}"),
        *error_rates(design, dossier.alpha_by_rho),
        Heading("Assumptions"),
        Table([], design_report.naming_facts(labels) + design_report.assumption_facts(design)),
        Paragraph(phrases.pooling_sentences(inputs.pooling)),
        *falling_response(dossier.planned),
    ]
    return Section("Summary", items, single_page=True)


def _characteristics(dossier: Dossier, labels: Labels) -> Section:
    planned = dossier.planned
    items: list[Item] = [
        *scenarios.basis(planned),
        scenarios.full_table(planned, labels),
        Paragraph(f"{scenarios.GLOSSARY} {scenarios.CODES}", tone="note"),
        Together(
            [
                Heading("Outcomes in the usual scenarios"),
                *falling_response(planned),
                *usual_outcomes(planned),
            ]
        ),
        charts.admission_chart(planned, labels),
        Heading("Worst-case type I error"),
        worst_case(planned.design),
        charts.scenario_chart(planned),
    ]
    if outcomes := scenarios.own_outcomes(planned):
        items += [Heading("Outcomes in the study team's scenarios"), *outcomes]
    return Section("Operating characteristics", items, wide=True)


def _sensitivity(dossier: Dossier) -> Section:
    design, other = dossier.design, dossier.what_if
    items: list[Item] = []
    if dossier.sensitivity:
        items += what_if.sensitivity_blocks(dossier.planned, dossier.sensitivity)
    if dossier.neighbours:
        items += what_if.neighbours_blocks(design, dossier.neighbours)
        items.append(charts.neighbours_chart(design, dossier.neighbours))
    else:
        tables = "table of neighbouring sample sizes is"
        if not dossier.sensitivity:
            tables = "tables of other correlations and neighbouring sample sizes are"
        why = "with these doses, looks and dropout, the exact computation takes too long"
        items.append(Paragraph(f"The {tables} left out: {why}."))
    if other:
        heading, *departure = scenarios.departure_blocks(other)
        scope = Paragraph("Every other part describes the plan.", tone="note")
        items += [
            Together([heading, scope, *departure]),
            scenarios.summary_table(other),
            *scenarios.own_outcomes(other),
        ]
    return Section("Sensitivity", items, single_page=other is None)


def _about(dossier: Dossier, labels: Labels, file_name: str, paper: Paper) -> Section:
    design = dossier.design
    facts: list[list[Cell]] = [
        *provenance(),
        ["Design", f"{design_report.HOW_CHOSEN[design.chosen]}: {design.rule.in_brief()}"],
        ["Source", design_report.SOURCES[design.source]],
        [
            "Method",
            "Exact probabilities under the decision rule, its pooling and any interim looks. "
            f"Nothing is simulated. {additions(design.inputs)}",
        ],
        ["Reference", f"{phrases.CITATION}. {phrases.INDEPENDENCE}"],
    ]
    heading = Heading("The command that reproduces this appendix")
    return Section(
        "About",
        [Table([], facts), heading, *reproducing_command(dossier, labels, file_name, paper)],
    )


def appendix(
    dossier: Dossier, labels: Labels, file_name: str, paper: Paper = DEFAULT_PAPER
) -> Document:
    design = dossier.design
    plan = replace(dossier, what_if=None)
    looks = monitoring.looks_blocks(design, dossier.without_looks)
    if design.inputs.monitored:
        looks += calendar.calendar_blocks(design, dossier.without_looks)
    sections: list[Section | Calculator] = [
        _summary(dossier, labels),
        *([Section("Ways to fit", ways_not_taken(dossier.ways))] if dossier.ways else []),
        Section("Protocol text", as_one_text(protocol_sections(plan, labels))),
        decision_table(design),
        *([Section("Interim", looks)] if looks else []),
        _characteristics(dossier, labels),
        _sensitivity(dossier),
        Calculator(design, labels),
        _about(dossier, labels, file_name, paper),
    ]
    return Document(labels.title or UNTITLED, sections)


def statistics_section(dossier: Dossier, labels: Labels, file_name: str, paper: Paper) -> Document:
    sensitivity = Appendix.SENSITIVITY.section(
        [*ways_not_taken(dossier.ways), *_sensitivity(dossier).items]
    )
    sections = [*protocol_sections(dossier, labels, file_name, paper), sensitivity]
    return Document(labels.title or UNTITLED, sections, "Statistical considerations")


def left_to_write(document: Document) -> str:
    return (
        f"{count(document.placeholders, 'highlighted placeholder')} in square brackets are left "
        "for the study team to fill in."
    )


def verdict_line(dossier: Dossier) -> str:
    """For the terminal: whether the targets are met, as planned and as departed from."""
    planned = verdict(dossier.design).text(terminal=True)
    if (other := dossier.what_if) is None:
        return planned
    changes = [arms_in_words(other.patients, other.eff_patients)] if other.off_plan else []
    if other.recalibrated:
        changes.append("recalibrated boundaries")
    if other.rho != dossier.design.inputs.rho:
        changes.append(f"a true correlation of {other.rho:g}")
    departed = verdict(other.design).text(terminal=True)
    return f"As planned: {planned}\nWith {', '.join(changes)}: {departed}"


def comparison_document(rows: Sequence[ComparisonRow], names: Sequence[str] = ()) -> Document:
    _heading, table, *notes = comparison_blocks(rows)
    assert isinstance(table, Table)
    if names:
        named = [[name, *cells] for name, cells in zip(names, table.rows, strict=True)]
        table = Table(["Design", *table.headers], named)
    title = "Comparison of MERIT designs"
    return Document(stamp(), [Section("Comparison", [MainTable(table), *notes], title, wide=True)])


# The name in the printed command, where the text is not in a document of its own.
_ANY_DOCUMENT = "statistics.docx"


def protocol_body(dossier: Dossier, labels: Labels) -> list[Section]:
    """What goes into the protocol itself. tests/report/test_protocol_body.py limits its length."""
    design = dossier.design
    return [
        overview.synopsis(design, labels),
        overview.schema_and_randomization(design, labels),
        overview.endpoints(design, labels),
        sample_size(dossier),
        conduct.interim_monitoring(design),
        conduct.decision_rule(design),
        characteristics(dossier.planned, labels),
        conduct.choice_of_dose(design),
        *([Section("Amendments", amendments(design))] if design.amendments else []),
    ]


def protocol_sections(
    dossier: Dossier, labels: Labels, file_name: str = _ANY_DOCUMENT, paper: Paper = DEFAULT_PAPER
) -> list[Section]:
    """The body, and then the appendices for the analysis plan."""
    return [
        *protocol_body(dossier, labels),
        rule_appendix(dossier.design),
        error_appendix(dossier),
        characteristics_appendix(dossier.planned, labels),
        size_appendix(dossier),
        sources_appendix(dossier, labels, file_name, paper),
    ]


def protocol_on_screen(dossier: Dossier, labels: Labels) -> list[Block]:
    where = "Copy for Word and both exports add the appendices for the analysis plan."
    return [*as_one_text(protocol_body(dossier, labels)), Paragraph(where, tone="note")]


def as_one_text(sections: Iterable[Section]) -> list[Block]:
    """For a sheet or the clipboard. The charts are left out, as the tables have their figures."""
    blocks: list[Block] = []
    for section in sections:
        blocks.append(Heading(section.name))
        blocks += [
            replace(item, minor=True) if isinstance(item, Heading) else item
            for item in section.items
            if isinstance(item, Block)
        ]
    return blocks
