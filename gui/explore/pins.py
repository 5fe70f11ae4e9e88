"""Pinned designs, side by side."""

from collections.abc import Sequence
from contextlib import suppress

from PySide6.QtCore import Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QFrame, QPushButton

from merit_db.conduct.study import Study, pin_of
from merit_db.model.results.design import Design
from merit_db.model.rules.protocol import ProtocolDesign
from merit_db.model.values.labels import LONGEST
from merit_db.planning.comparison import ComparisonRow, row_of
from merit_db.planning.finding import averaged_once, stated_once
from merit_db.report.content.design.comparison import design_names, side_by_side
from merit_db.report.content.words.short_names import told_apart
from merit_db.support.errors import MeritError
from merit_db.support.memory import if_remembered

from ..common import dialogs
from ..common.pages import WORKING
from ..common.report_view import ReportView
from ..common.services import Services
from ..common.widgets import DropDown, Entry, Text, button, column, row

_EMPTY = 'Nothing is pinned yet. Use "Pin" on the Design tab, or the button above.'
_CHANNEL = "pins"
_CHOICE_WIDTH, _ARROW_AND_MARGINS = 130, 32  # pixels


def _with_figures(pinned: Sequence[ProtocolDesign]) -> dict[ProtocolDesign, Design]:
    return {protocol: averaged_once(stated_once(protocol)) for protocol in pinned}


class Pins(QFrame):
    changed = Signal()

    def __init__(self, services: Services) -> None:
        super().__init__()
        self.setObjectName("card")
        self._services = services
        self.pins: tuple[Study, ...] = ()
        # A study file has no figures: they are computed.
        self._designs: dict[ProtocolDesign, Design] = {}
        self.view = ReportView("Pinned designs", services)
        self.pin_current = QPushButton("Pin current design")
        self.which = DropDown("Pinned design to name or remove", {})
        self.which.setFixedWidth(_CHOICE_WIDTH)
        self.which.currentIndexChanged.connect(self._show_name)
        self.name = Entry("Name of the pinned design", "Type a name for it")
        self.name.setMaxLength(LONGEST["title"])
        self.name.textEdited.connect(self._rename)
        self.remove = button("Remove", self._remove)
        self.export = button("Export...", self._export, primary=True)
        self._copy = button("Copy", self.view.copy_tables)
        self.setLayout(
            column(
                row(Text("Pinned designs", "section", wrap=False), None, self.pin_current),
                self.view,
                row(self.which, self.name, self.remove),
                row(None, self._copy, self.export),
                margin=12,
            )
        )

    @property
    def _pinned(self) -> list[ProtocolDesign]:
        return [ProtocolDesign.of(pin) for pin in self.pins]

    @property
    def _names(self) -> list[str]:
        return design_names([pin.labels.title for pin in self.pins])

    def set_pins(self, pins: Sequence[Study], chosen: int = 0) -> None:
        self.pins = tuple(pins)
        self._designs = {x: self._designs[x] for x in self._pinned if x in self._designs}
        self._services.jobs.drop(_CHANNEL)
        self._offer(chosen)
        self._show_name()
        if self.isVisible():
            self._show()
        self.changed.emit()

    def pin(self, design: Design) -> None:
        # Pinning a design again keeps its place and name, and brings any figures that came since.
        pins, key = self.pins, (design.inputs, design.rule)
        at = next((at for at, x in enumerate(pins) if (x.inputs, x.rule) == key), len(pins))
        pin = pin_of(design, pins[at].labels.title if at < len(pins) else "")
        self._designs[ProtocolDesign.of(pin)] = design
        self.set_pins([*pins[:at], pin, *pins[at + 1 :]], at)
        self._services.told.emit("Pinned. Name and compare pinned designs on the Explore tab.")

    def _remove(self) -> None:
        at = self.which.currentIndex()
        self.set_pins([*self.pins[:at], *self.pins[at + 1 :]], at - 1)

    def _rename(self, name: str) -> None:
        """Each keystroke counts, so that a study saved meanwhile has the name."""
        at = self.which.currentIndex()
        self.pins = (*self.pins[:at], pin_of(self.pins[at], name), *self.pins[at + 1 :])
        self._offer(at)
        if self.export.isEnabled():  # If not, the table is still being computed.
            self._show()
        self.changed.emit()

    def _offer(self, chosen: int) -> None:
        metrics, room = self.which.fontMetrics(), self.which.width() - _ARROW_AND_MARGINS
        names = told_apart(self._names, lambda name: metrics.horizontalAdvance(name) <= room)
        self.which.offer({str(at): name for at, name in enumerate(names)}, str(chosen))

    def _show_name(self) -> None:
        self.name.setText(self.pins[self.which.currentIndex()].labels.title if self.pins else "")

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._show()

    def _show(self) -> None:
        missing = [x for x in self._pinned if x not in self._designs]
        with suppress(MeritError):  # The job meets it too, and says so.
            if remembered := if_remembered(lambda: _with_figures(missing)):
                self._designs |= remembered
                missing = []
        for control in (self.which, self.name, self.remove):
            control.setEnabled(bool(self.pins))
        for control in (self._copy, self.export):
            control.setEnabled(bool(self.pins) and not missing)
        if missing:
            self.view.say(WORKING)
            self._services.jobs.start(
                _CHANNEL,
                "Computing the pinned designs",
                lambda: _with_figures(missing),
                self._computed,
                self.view.say,
            )
        elif self.pins:
            self.view.show_blocks([side_by_side(self._rows(), self._names)])
        else:
            self.view.say(_EMPTY)

    def _rows(self) -> list[ComparisonRow]:
        return [row_of(self._designs[x]) for x in self._pinned]

    def _computed(self, designs: dict[ProtocolDesign, Design]) -> None:
        self._designs |= designs
        self._show()

    def _export(self) -> None:
        from merit_db.report.content.documents import comparison_document

        rows, names = self._rows(), self._names
        self._services.write_record(
            "Export the comparison",
            "MERIT comparison.xlsx",
            dialogs.WORKBOOKS,
            lambda: comparison_document(rows, names),
        )
