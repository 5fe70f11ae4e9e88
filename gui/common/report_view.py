"""Showing and copying a report."""

from collections.abc import Sequence

from PySide6.QtCore import QMimeData, QUrl
from PySide6.QtGui import QContextMenuEvent, QGuiApplication, QImage, QTextDocument, QTextOption
from PySide6.QtWidgets import QTextBrowser

from merit_db.report.content.blocks import Block, Paragraph, RatePicture, Table
from merit_db.report.render.html import to_html
from merit_db.report.render.text import to_tab_separated

from . import dialogs, theme
from .drawing import drawing
from .services import Services

_PICTURE, _PIXELS_PER_INCH = "picture", 100
_NARROWEST, _WIDEST, _MARGINS = 380, 640, 56  # pixels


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
        self._channel = f"picture in {name}"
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

    def _render(self) -> None:
        self._services.jobs.drop(self._channel)
        rates = next((x for x in self.blocks if isinstance(x, RatePicture)), None)
        if rates is None:
            self.setHtml(to_html(self.blocks, theme.current().report))
        else:
            self._render_with(rates)

    def _render_with(self, rates: RatePicture) -> None:
        """The text shows at once, with room for the picture."""
        width = max(_NARROWEST, min(_WIDEST, self.width() - _MARGINS))
        height = round(rates.inches_high * _PIXELS_PER_INCH)
        image = f'src="{_PICTURE}" width="{width}" height="{height}"'
        self.setHtml(to_html(self.blocks, theme.current().report, image))
        blank = QImage(1, 1, QImage.Format.Format_ARGB32)
        blank.fill(0)
        self._show_picture(blank)
        inches = width / _PIXELS_PER_INCH, height / _PIXELS_PER_INCH
        work = drawing(rates, inches, _PIXELS_PER_INCH * self.devicePixelRatioF())
        self._services.jobs.start(
            self._channel, "Drawing", work, self._show_picture, lambda _: None
        )

    def _show_picture(self, image: QImage) -> None:
        self.picture = image
        self.document().addResource(QTextDocument.ResourceType.ImageResource, QUrl(_PICTURE), image)
        self.viewport().update()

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
