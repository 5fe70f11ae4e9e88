"""An empty document: its page, its styles, and the fields that Word fills in.

Text is formatted by its style alone, so that it takes on the template that it is pasted into.
"""

import datetime
from typing import Any

import docx
from docx.document import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Inches, Length, Mm, Pt, RGBColor
from docx.text.paragraph import Paragraph

from merit_db.model.values.paper import Paper
from merit_db.report.content.sections import PROGRAM

# In inches. This fits both kinds of paper, so the text breaks in the same places on each.
TEXT_WIDTH, TEXT_HEIGHT = 6.5, 9.0
BODY, NOTE, CODE, FIGURE = "Body Text", "Body Text 3", "macro", "Figure"
CELL, HEADER_CELL, COMPACT = "Table Text", "Table Heading", "Compact"

_PAGES: dict[Paper, tuple[Length, Length]] = {
    "a4": (Mm(210), Mm(297)),
    "letter": (Inches(8.5), Inches(11)),
}
_ACCENT = RGBColor(0x1F, 0x4E, 0x79)
# The type's size, and the space before and after, in points.
_STYLES = {
    "Normal": (10.5, 0, 0),
    "Title": (22, 0, 6),
    "Subtitle": (13, 0, 10),
    "Heading 1": (14, 18, 6),
    "Heading 2": (11.5, 12, 4),
    "Caption": (9.5, 8, 4),
    "Footer": (9, 0, 0),
    BODY: (10.5, 6, 6),
    NOTE: (9, 6, 6),
    COMPACT: (9, 4, 0),
    CODE: (8.5, 3, 6),
    FIGURE: (10.5, 6, 0),
    CELL: (9, 1.5, 1.5),
    HEADER_CELL: (9, 1.5, 1.5),
}
_LONGEST_PROPERTY = 255


def element(tag: str, **attributes: str) -> Any:
    """Of the few that python-docx has no interface for."""
    return OxmlElement(f"w:{tag}", {qn(f"w:{name}"): x for name, x in attributes.items()})


def add_field(paragraph: Paragraph, instruction: str, shown: str) -> None:
    """``shown`` stands until Word updates the field."""
    field = element("fldSimple", instr=f" {instruction} ")
    field.append(paragraph.add_run(shown)._r)
    paragraph._p.append(field)


def _set_styles(document: Document) -> None:
    styles = document.styles
    for name in (FIGURE, CELL, HEADER_CELL, COMPACT):
        styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = styles["Normal"]
    for name, (size, before, after) in _STYLES.items():
        style = styles[name]
        style.font.size = Pt(size)
        style.paragraph_format.space_before = Pt(before)
        style.paragraph_format.space_after = Pt(after)
        style.paragraph_format.line_spacing = 1.08 if name == BODY else 1
        if name.startswith(("Heading", "Caption", "Subtitle")):
            style.font.color.rgb = _ACCENT
    styles["Normal"].font.name = "Calibri"
    styles[CODE].font.name = "Consolas"
    styles[HEADER_CELL].font.bold = True
    styles[FIGURE].paragraph_format.keep_with_next = True
    styles[FIGURE].paragraph_format.alignment = WD_ALIGN_PARAGRAPH.CENTER
    styles["Footer"].paragraph_format.alignment = WD_ALIGN_PARAGRAPH.RIGHT
    for language in styles.element.xpath("w:docDefaults//w:lang"):
        language.set(qn("w:val"), "en-GB")


def _set_page(document: Document, paper: Paper) -> None:
    page, (width, height) = document.sections[0], _PAGES[paper]
    page.page_width, page.page_height = width, height
    page.left_margin = page.right_margin = Length((width - Inches(TEXT_WIDTH)) // 2)
    page.top_margin = page.bottom_margin = Inches(1)
    footer = page.footer.paragraphs[0]
    footer.add_run("Page ")
    add_field(footer, "PAGE", "1")
    footer.add_run(" of ")
    add_field(footer, "NUMPAGES", "1")


def _set_properties(document: Document, title: str) -> None:
    """Those of python-docx's own template would otherwise stay."""
    properties = document.core_properties
    properties.title, properties.comments = title[:_LONGEST_PROPERTY], ""
    properties.author = properties.last_modified_by = PROGRAM
    properties.created = properties.modified = datetime.datetime.now(datetime.UTC)


def _drop_leftovers(document: Document) -> None:
    """The template's thumbnail, and its copy of the styles for Word 2010, which would disagree."""
    for links in (document.part.package.rels, document.part.rels):
        for key, link in list(links.items()):
            if link.reltype.endswith(("/thumbnail", "/stylesWithEffects")):
                del links[key]
    # Word opens anything older than version 15 in its compatibility mode.
    for mode in document.settings.element.xpath("//*[@w:name='compatibilityMode']"):
        mode.set(qn("w:val"), "15")


def empty_document(title: str, paper: Paper) -> Document:
    document = docx.Document()
    _set_styles(document)
    _set_page(document, paper)
    _set_properties(document, title)
    _drop_leftovers(document)
    return document
