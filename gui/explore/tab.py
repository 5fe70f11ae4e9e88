"""The Explore tab: patients per arm across two inputs, beside the pinned designs."""

import math

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem

from merit_db.model.fields import label_of
from merit_db.model.rules.any_kind import kind_of
from merit_db.planning.exploring import AXES, Landscape, Place, explore, size_of
from merit_db.report.content.design.comparison import setting_cell
from merit_db.report.content.words.blocks import Cell, Paragraph, Table, cell_text
from merit_db.report.content.words.rule_words import WORDS, words_for

from ..common import theme
from ..common.dialogs import explain
from ..common.pages import Answer, TabPage
from ..common.report_view import copy_blocks
from ..common.services import Services
from ..common.widgets import DropDown, Notice, Text, button, card, row
from .pins import Pins

_HOW_TO = (
    "A stronger colour means more. The other inputs are those on the Design tab, and brackets mark "
    "its values. Click a cell to open its design."
)
_DASH = "A dash means that no design was found."
_DOTS = "Dots mark the cells that are not computed yet."
_STAR = "* Not computed yet: this is the size with no looks, no dropout and equal arms."
_NOT_TUNED_AGAIN = "All keep your design's stops."


def _meaning(landscape: Landscape) -> str:
    return f"Each cell is {WORDS[kind_of(landscape.inputs)].smallest_size(landscape.inputs)}."


def _legend(landscape: Landscape) -> str:
    """What the cells mean that have no exact size."""
    pending, plain = landscape.pending, landscape.plain_sizes
    is_unmet = any(not x and at not in pending for at, x in landscape.cells.items())
    notes = (_STAR, plain), (_DOTS, len(pending) > len(plain)), (_DASH, is_unmet)
    return " ".join(note for note, applies in notes if applies)


def _content(landscape: Landscape, place: Place) -> int | str:
    if design := landscape.cells[place]:
        return size_of(design, landscape.inputs)
    if place in landscape.plain_sizes:
        return f"{landscape.plain_sizes[place]}*"
    return "\N{HORIZONTAL ELLIPSIS}" if place in landscape.pending else ""


def _shade(share: float) -> QColor:
    """Light enough at its strongest for the usual text colour to stay readable."""
    ends = QColor(theme.current().card), QColor(theme.current().accent)
    weight = 0.05 + 0.4 * share
    channels = zip(*((x.redF(), x.greenF(), x.blueF()) for x in ends), strict=True)
    red, green, blue = (low + weight * (high - low) for low, high in channels)
    return QColor.fromRgbF(red, green, blue)


class ExploreTab(TabPage):
    chosen = Signal(object)  # a cell's Question, so that only its exact answer can be opened

    def __init__(self, services: Services) -> None:
        super().__init__(services)
        self._landscape: Landscape | None = None
        axes = {name: label_of(name) for name in AXES}
        self.rows, self.columns = DropDown("Rows", axes), DropDown("Columns", axes)
        self.columns.choose("power")
        self.table = QTableWidget()
        self.table.setAccessibleName("Patients per arm")
        self.table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.table.setSelectionMode(QTableWidget.SelectionMode.SingleSelection)
        self.table.setTabKeyNavigation(False)
        for header in (self.table.horizontalHeader(), self.table.verticalHeader()):
            header.setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
            header.setSectionsClickable(False)
        self.legend, self.message = Notice(""), Text(_HOW_TO, "muted")
        self.copy = button("Copy table", self._copy)
        self.pins = Pins(services)
        explorer = card(
            Text("The size of the trial, across two inputs", "section"),
            row(
                Text("Rows", wrap=False), self.rows, Text("Columns", wrap=False), self.columns, None
            ),
            self.table,
            self.legend,
            self.message,
            row(self.copy, None),
            margin=12,
        )
        layout = row(explorer, self.pins, margin=10, spacing=10)
        layout.setStretch(0, 6)
        layout.setStretch(1, 5)
        self.setLayout(layout)
        self.rows.currentIndexChanged.connect(self.invalidate)
        self.columns.currentIndexChanged.connect(self.invalidate)
        self.table.cellClicked.connect(self._open)
        self.table.cellActivated.connect(self._open)
        services.restyled.connect(self._fill)

    def say(self, message: object) -> None:
        self._landscape = None
        self._fill()
        self.message.setText(explain(message))

    def compute(self, answer: Answer) -> None:
        request = answer.design.inputs, self.rows.value, self.columns.value, self.services.database
        self.services.jobs.stream(
            self.channel,
            "Exploring",
            lambda: explore(*request, answer.design),
            self._show,
            self.failed,
        )

    def _show(self, landscape: Landscape) -> None:
        self._landscape = landscape
        self._fill()
        tuned = [_NOT_TUNED_AGAIN] if self.answer and self.answer.design.tuning else []
        self.message.setText(" ".join([_meaning(landscape), *tuned, _HOW_TO]))

    def failed(self, error: object) -> None:
        """The cells that were done before a Cancel stay."""
        done = self._landscape
        super().failed(error)
        if done:
            self._show(done)

    def _fill(self) -> None:
        landscape = self._landscape
        self.copy.setEnabled(landscape is not None)
        self.legend.say(_legend(landscape) if landscape else "")
        self.table.clearContents()
        self.table.setRowCount(len(landscape.rows) if landscape else 0)
        self.table.setColumnCount(len(landscape.columns) if landscape else 0)
        if landscape is None:
            return
        self.table.setVerticalHeaderLabels(_headers(landscape.row_field, landscape.rows))
        self.table.setHorizontalHeaderLabels(_headers(landscape.column_field, landscape.columns))
        logs = {at: math.log(size_of(x, x.inputs)) for at, x in landscape.cells.items() if x}
        least, most = min(logs.values(), default=0), max(logs.values(), default=0)
        for place, design in landscape.cells.items():
            item = QTableWidgetItem(str(_content(landscape, place) or "-"))
            item.setTextAlignment(Qt.AlignmentFlag.AlignCenter)
            font = item.font()
            if design:
                item.setBackground(_shade((logs[place] - least) / (most - least or 1)))
                item.setToolTip(words_for(design.rule).rule_sentence(design.inputs))
            elif place in landscape.plain_sizes:
                font.setItalic(True)
                item.setForeground(QColor(theme.current().muted))
                item.setToolTip(_STAR)
            if place == landscape.current:
                font.setBold(True)
                item.setText(f"[ {item.text()} ]")
            item.setFont(font)
            self.table.setItem(
                landscape.rows.index(place[0]), landscape.columns.index(place[1]), item
            )

    def _open(self, row_index: int, column_index: int) -> None:
        if landscape := self._landscape:
            place = landscape.rows[row_index], landscape.columns[column_index]
            if landscape.cells.get(place) or place in landscape.pending:
                self.chosen.emit(landscape.question_at(place))

    def _copy(self) -> None:
        if (landscape := self._landscape) is None:
            return
        rows: list[list[Cell]] = [
            [setting_cell(landscape.row_field, value)]
            + [
                _content(landscape, (value, other)) if (value, other) in landscape.cells else ""
                for other in landscape.columns
            ]
            for value in landscape.rows
        ]
        corner = f"{label_of(landscape.row_field)} (rows) by {label_of(landscape.column_field)}"
        headers = [corner, *_headers(landscape.column_field, landscape.columns)]
        note = [Paragraph(_STAR)] if landscape.plain_sizes else []
        copy_blocks([Table(headers, rows), *note], rich=False)
        self.services.told.emit("Copied. Paste into Excel.")


def _headers(field: str, values: list[float]) -> list[str]:
    return [cell_text(setting_cell(field, value)) for value in values]
