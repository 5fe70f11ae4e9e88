"""Laying a document out for Word, and saving it safely."""

import io
from collections import Counter
from functools import cache

from docx.enum.text import WD_COLOR_INDEX
from docx.shared import Inches, Length
from docx.text.paragraph import Paragraph as WordParagraph

from merit_db.model.values.paper import Paper
from merit_db.report.content.design.charts import Chart
from merit_db.report.content.sections import Document, Item, Section, SignOff, Together
from merit_db.report.content.words.blocks import (
    Heading,
    Paragraph,
    RatePicture,
    Schema,
    Table,
    cell_text,
)
from merit_db.report.render.word import template
from merit_db.report.render.word.signing import SignedPage, add_sign_off, signed_page
from merit_db.report.render.word.tables import add_table
from merit_db.support.checks import plain_text
from merit_db.support.writing import PathLike, write_bytes

_DOTS_PER_INCH = 300
_TALLEST_FIGURE = Inches(template.TEXT_HEIGHT - 0.7)  # which leaves room for its caption


class _Writer:
    def __init__(self, title: str, paper: Paper) -> None:
        self.document = document = template.empty_document(title, paper)
        self._style_id = cache(lambda name: document.styles[name].style_id)  # slow to find
        self._numbers: Counter[str] = Counter()
        # What is signed must be on one page, so it has small type and no captions.
        self.signed: SignedPage | None = None

    def paragraph(self, style: str, text: str = "") -> WordParagraph:
        paragraph = self.document.add_paragraph(plain_text(text))
        paragraph._p.style = self._style_id(style)
        return paragraph

    def _add_strong(self, paragraph: WordParagraph, text: str) -> None:
        paragraph.add_run(plain_text(text))._r.style = self._style_id("Strong")

    def _text(self, block: Paragraph) -> None:
        style = template.NOTE if block.tone == "note" else template.BODY
        if self.signed and block.tone != "lead":
            style = template.COMPACT
        paragraph = self.paragraph(style)
        if block.tone in ("lead", "warning"):
            self._add_strong(paragraph, block.text())
            return
        run = paragraph.add_run(plain_text(block.text()))
        if block.tone == "placeholder":
            run.font.highlight_color = WD_COLOR_INDEX.YELLOW

    def _caption(self, kind: str, text: str) -> WordParagraph:
        self._numbers[kind] += 1
        paragraph = self.paragraph("Caption")
        paragraph.add_run(f"{kind} ")
        template.add_field(paragraph, f"SEQ {kind} \\* ARABIC", str(self._numbers[kind]))
        paragraph.add_run(f". {plain_text(text)}")
        return paragraph

    def _facts(self, table: Table) -> None:
        """As paragraphs, since a table in Word should have a header."""
        for name, value in ([cell_text(cell) for cell in row] for row in table.rows):
            paragraph = self.paragraph(template.BODY)
            self._add_strong(paragraph, name if table.numbered else f"{name}:")
            if table.is_code:
                paragraph.paragraph_format.keep_with_next = True
                self.paragraph(template.CODE, value)
            else:
                paragraph.add_run(f" {plain_text(value)}")

    def _table(self, table: Table) -> None:
        if not table.headers:
            self._facts(table)
            return
        if self.signed:
            self.paragraph(template.CELL)
        else:
            self._caption("Table", table.caption).paragraph_format.keep_with_next = True
        add_table(self.document, table)

    def _figure(self, subject: Schema | Chart | RatePicture) -> None:
        from merit_db.report.render.figures import picture  # a look's record needs no matplotlib

        inches = template.TEXT_WIDTH, 1 if isinstance(subject, Schema) else subject.inches_high
        if self.signed:
            inches = template.TEXT_WIDTH, self.signed.picture_inches
        png = picture(subject, inches=inches, dpi=_DOTS_PER_INCH, titled=False)
        run = self.paragraph(template.FIGURE).add_run()
        shape = run.add_picture(io.BytesIO(png), Inches(template.TEXT_WIDTH))
        if shape.height > _TALLEST_FIGURE:
            shape.width = Length(shape.width * _TALLEST_FIGURE // shape.height)
            shape.height = _TALLEST_FIGURE
        for side in "TBLR":  # left unsaid, LibreOffice shifts the picture into the margin
            shape._inline.set(f"dist{side}", "0")
        shape._inline.docPr.set("descr", plain_text(subject.description))
        if not self.signed:
            self._caption("Figure", subject.title)

    def add(self, item: Item, heading_style: str) -> None:
        if isinstance(item, Together):
            for block in item.blocks:
                self.add(block, heading_style)
        elif isinstance(item, Heading):
            self.paragraph(heading_style, item.text)
        elif isinstance(item, Paragraph):
            self._text(item)
        elif isinstance(item, Schema | Chart | RatePicture):
            self._figure(item)
        elif isinstance(item, SignOff):
            self.paragraph(template.CELL)  # or it would join a table above it
            add_sign_off(self.document, item)
        else:
            self._table(item if isinstance(item, Table) else item.table)


def write_document(path: PathLike, document: Document, paper: Paper, *, overwrite: bool) -> None:
    sections = [section for section in document.sections if isinstance(section, Section)]
    title = document.title or sections[0].name
    writer = _Writer(title, paper)
    writer.paragraph("Title", title)
    writer.paragraph("Subtitle", document.subtitle)
    for section in sections:
        if document.title or section is not sections[0]:
            heading = writer.paragraph("Heading 1", section.name)
            heading.paragraph_format.page_break_before = section.new_page or None
        writer.signed = signed_page(writer.document, document.subtitle, section.items)
        for item in writer.signed.items if writer.signed else section.items:
            writer.add(item, "Heading 2" if len(sections) > 1 else "Heading 1")
    content = io.BytesIO()
    writer.document.save(content)
    write_bytes(path, content.getvalue(), overwrite)
