"""Showing and copying a report."""

from collections.abc import Sequence

from PySide6.QtCore import QMimeData
from PySide6.QtGui import QContextMenuEvent, QGuiApplication, QTextOption
from PySide6.QtWidgets import QTextBrowser

from merit_db.report.content.words.blocks import Block, Paragraph, Table
from merit_db.report.render.html import to_html
from merit_db.report.render.text import to_tab_separated

from . import dialogs, theme
from .services import Services


def copy_blocks(blocks: Sequence[Block], *, rich: bool) -> None:
    """Rich text is for Word. A spreadsheet gets plain cells, in which text stays text."""
    content = QMimeData()
    content.setText(to_tab_separated(blocks))
    if rich:
        content.setHtml(to_html(blocks))
    QGuiApplication.clipboard().setMimeData(content)


class ReportView(QTextBrowser):
    def __init__(self, name: str, services: Services) -> None:
        super().__init__()
        self._services = services
        self.blocks: Sequence[Block] = ()
        self._reading_at = 0
        self._html = ""
        self.setAccessibleName(name)
        self.setWordWrapMode(QTextOption.WrapMode.WordWrap)
        self.setOpenLinks(False)
        self.setTabChangesFocus(True)
        self.document().setDocumentMargin(12)
        services.restyled.connect(self._render)

    def show_blocks(self, blocks: Sequence[Block]) -> None:
        """The reader's place survives the brief message that comes between two reports."""
        if len(self.blocks) > 1:
            self._reading_at = self.verticalScrollBar().value()
        self.blocks = blocks
        self._render()
        self.verticalScrollBar().setValue(self._reading_at)

    def say(self, message: object) -> None:
        self.show_blocks([Paragraph(dialogs.explain(message), tone="note")])

    def show_html(self, html: str) -> None:
        """For a page of our own."""
        self._html = html
        self._render()

    def _render(self) -> None:
        colours = theme.current()
        if self._html:
            self.document().setDefaultStyleSheet(f"h2, h3 {{ color: {colours.accent}; }}")
        self.setHtml(self._html or to_html(self.blocks, colours.report))

    def copy_tables(self) -> None:
        if tables := [block for block in self.blocks if isinstance(block, Table)]:
            copy_blocks(tables, rich=False)
        self._services.told.emit(
            "Copied. Paste into Excel." if tables else "There is no table to copy."
        )

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        menu = self.createStandardContextMenu()
        menu.addAction("Copy tables for Excel", self.copy_tables)
        menu.exec(event.globalPos())
        menu.deleteLater()
