"""A section that asks for a new page gets one in Word."""

import docx
import pytest

from merit_db.model.values.paper import DEFAULT_PAPER
from merit_db.report.content.sections import Document, Section
from merit_db.report.content.words.blocks import Paragraph
from merit_db.report.render.word.document import write_document


@pytest.mark.parametrize("title", ["Titled", ""])
def test_the_heading_carries_the_break(tmp_path, title):
    sections = [
        Section("First", [Paragraph("a")]),
        Section("Second", [Paragraph("b"), Paragraph("c")], new_page=True),
    ]
    path = tmp_path / "pages.docx"
    write_document(path, Document("Subtitle", sections, title), DEFAULT_PAPER, overwrite=False)
    paragraphs = docx.Document(path).paragraphs
    assert [p.text for p in paragraphs if p.paragraph_format.page_break_before] == ["Second"]
