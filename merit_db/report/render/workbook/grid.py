"""The Decision table sheet."""

from merit_db.conduct.decision import judge_efficacy, judge_toxicity
from merit_db.model.results import Design
from merit_db.report.content import phrases, rule_guide
from merit_db.report.content.blocks import Heading, Paragraph, Table
from merit_db.report.render.workbook import style
from merit_db.report.render.workbook.book import Book
from merit_db.report.render.workbook.page import Page, Span
from merit_db.report.render.workbook.style import Look
from merit_db.support import wording

_CELL = Look(8, align="center", valign="center", border="box")
_AXIS = _CELL._replace(bold=True, fill="E7E6E6")
_FILLS = {"Both": "BDD3EA", "1": style.HALF_TINT, "2": style.HALF_TINT, "-": ""}
_CELL_WIDTH, _MARGIN = 27, 99


def _grid(page: Page, table: Table, events: str) -> None:
    edges = [_MARGIN + _CELL_WIDTH * column for column in range(len(table.headers))]
    labelled = 2 * _CELL_WIDTH + 18
    page.row([Span(_MARGIN, edges[-1], f"{events}, dose 2", _AXIS)], keep_with_next=True)
    counts = [
        Span(x, x + _CELL_WIDTH, int(n), _AXIS)
        for x, n in zip(edges, table.headers[1:], strict=False)
    ]
    page.row(counts, keep_with_next=True)
    for index, (count, *codes) in enumerate(table.rows):
        spans = [Span(0, labelled, f"{events}, dose 1", _AXIS, len(table.rows))] * (index == 0)
        spans.append(Span(labelled, _MARGIN, count, _AXIS))
        spans += [
            Span(x, x + _CELL_WIDTH, code, _CELL._replace(fill=_FILLS[str(code)]))
            for x, code in zip(edges, codes, strict=False)
        ]
        page.row(spans, keep_with_next=index + 1 < len(table.rows))
    page.gap(8)


def add_decision_table(book: Book, design: Design) -> None:
    page, inputs = book.page("Decision table"), design.inputs
    page.add(
        [
            Paragraph(
                phrases.rule_sentence(design.rule, inputs.pooling, inputs.monitored), tone="lead"
            ),
            rule_guide.steps(design),
            Paragraph("The Calculator sheet does these steps for any counts."),
        ]
    )
    page.add(rule_guide.worked_example(design), keep_together=True)
    if inputs.doses == 2:
        for name, quality, judge, boundary in (
            ("Toxicities", "safe", judge_toxicity, design.m_t),
            ("Responses", "effective", judge_efficacy, design.m_e),
        ):
            key = (
                f"For two arms that each end with exactly {wording.count(design.n, 'patient')}; "
                f"any pooling is already done. Both: both doses are {quality}. 1 or 2: only that "
                "dose is. A dash: neither is. For other counts or arm sizes, use the steps or the "
                "Calculator."
            )
            page.add(
                [Heading(f"Which doses are {quality}"), Paragraph(key, tone="note")],
                keep_together=True,
            )
            _grid(page, rule_guide.passing_grid(design, judge, boundary), name)
        page.add([Paragraph("A dose is admissible if it passes in both grids.")])
    page.finish()
