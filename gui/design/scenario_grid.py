"""The grid into which a scenario's rates are typed or pasted. The library reads them."""

from functools import partial
from html import escape

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QGuiApplication, QKeyEvent, QResizeEvent
from PySide6.QtWidgets import QGridLayout, QSizePolicy, QWidget

from merit_db.model.question.scenarios import ENDPOINTS, Place, Typed, cell_name
from merit_db.model.question.subjects import MAX_DOSES
from merit_db.model.values.labels import Labels
from merit_db.report.content.words.short_names import told_apart
from merit_db.support.wording import dose_name

from ..common.widgets import Entry, Text, set_style

_NARROWEST, _WIDEST = 46, 110  # pixels, of a dose's column


class _Cell(Entry):
    changed, cells_pasted, row_left = Signal(), Signal(str), Signal()

    def __init__(self) -> None:
        super().__init__("")
        self._held = ""
        self.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.setMinimumWidth(_NARROWEST)
        self.setMaximumWidth(_WIDEST)
        self.textChanged.connect(self._catch_cells)

    def _catch_cells(self, text: str) -> None:
        """A tab or a line break can only have been pasted, by the keys or by the menu."""
        if {"\t", "\n", "\r"} & set(text):
            self.setText(self._held)
            self.cells_pasted.emit(QGuiApplication.clipboard().text())
        else:
            self._held = text
            self.changed.emit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Up, Qt.Key.Key_Down):
            self.row_left.emit()
        else:
            super().keyPressEvent(event)


class ScenarioGrid(QWidget):
    """It always has cells for the most doses, so changing the design's doses loses no rates."""

    changed, entered, refused = Signal(), Signal(), Signal(str)

    def __init__(self, corner: QWidget) -> None:
        super().__init__()
        self.doses, self.labels = MAX_DOSES, Labels()
        self.headers = [Text(wrap=False) for _ in range(MAX_DOSES)]
        self.cells = {
            Place(endpoint, dose): _Cell()
            for endpoint in ENDPOINTS
            for dose in range(1, MAX_DOSES + 1)
        }
        self._grid = grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(3)
        grid.addWidget(corner, 0, 0, Qt.AlignmentFlag.AlignBottom)
        for dose, header in enumerate(self.headers, 1):
            header.setAlignment(Qt.AlignmentFlag.AlignHCenter | Qt.AlignmentFlag.AlignBottom)
            header.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
            grid.addWidget(header, 0, dose)
        for place, cell in self.cells.items():
            grid.addWidget(cell, 1 + ENDPOINTS.index(place.endpoint), place.dose)
            cell.changed.connect(self.changed)
            cell.returnPressed.connect(self.entered)
            cell.cells_pasted.connect(partial(self._paste, place))
            cell.row_left.connect(partial(self._change_row, place))
        for line, endpoint in enumerate(ENDPOINTS, 1):
            grid.addWidget(Text(f"True {endpoint}, %", wrap=False), line, 0)
        grid.setColumnStretch(MAX_DOSES + 1, 1)  # for what the widest cells leave

    def show_doses(self, doses: int, labels: Labels) -> None:
        self.doses, self.labels = doses, labels
        for dose, header in enumerate(self.headers, 1):
            header.setVisible(dose <= doses)
            header.setAccessibleName(whole := dose_name(dose, labels.of_dose(dose)))
            header.setToolTip(f"<p>{escape(whole)}</p>")
            self._grid.setColumnStretch(dose, 100 if dose <= doses else 0)
        for place, cell in self.cells.items():
            cell.setVisible(place.dose <= doses)
            cell.setAccessibleName(f"{cell_name(place, labels)}, in percent")
        self._grid.activate()
        self._name_columns()

    def _name_columns(self) -> None:
        metrics, room = self.fontMetrics(), self.headers[0].width()
        given = [self.labels.of_dose(dose) for dose in range(1, MAX_DOSES + 1)]
        names = told_apart(given, lambda name: metrics.horizontalAdvance(name) <= room)
        for dose, (header, name) in enumerate(zip(self.headers, names, strict=True), 1):
            number = dose_name(dose, "")
            is_named = dose_name(dose, given[dose - 1]) != number
            header.setText(f"{number}\n{name}" if is_named else number)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._name_columns()

    @property
    def typed(self) -> Typed:
        return {place: cell.text() for place, cell in self.cells.items() if cell.text()}

    def set_typed(self, typed: Typed) -> None:
        """Without a signal."""
        self.blockSignals(True)
        for place, cell in self.cells.items():
            cell.setText(typed.get(place, ""))
        self.blockSignals(False)

    def mark(self, wrong: Place | None) -> None:
        for place, cell in self.cells.items():
            set_style(cell, "invalid", place == wrong)

    def go_to(self, place: Place) -> None:
        self.cells[place].setFocus()
        self.cells[place].selectAll()

    def _change_row(self, place: Place) -> None:
        self.go_to(Place(ENDPOINTS[1 - ENDPOINTS.index(place.endpoint)], place.dose))

    def _paste(self, start: Place, text: str) -> None:
        """From the cell that has the focus, unless the cells fill the whole grid."""
        rows = [line.split("\t") for line in text.strip("\r\n").splitlines()]
        height, width = len(rows), max(map(len, rows), default=0)
        top, left = ENDPOINTS.index(start.endpoint), start.dose
        if (height, width) == (len(ENDPOINTS), self.doses):
            top, left = 0, 1
        if top + height > len(ENDPOINTS) or left + width - 1 > self.doses:
            self.refused.emit(
                f"Nothing was pasted: {height} by {width} cells do not fit from here. Copy only "
                f"the rates, in 2 rows (toxicity, then response) of {self.doses} doses."
            )
            return
        for endpoint, texts in zip(ENDPOINTS[top:], rows, strict=False):
            for dose, rate in enumerate(texts, left):
                self.cells[Place(endpoint, dose)].setText(rate.strip())
