"""Pinned designs, side by side."""

from collections.abc import Sequence
from contextlib import suppress

from PySide6.QtCore import Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QFrame, QPushButton

from merit_db.conduct.study import Study, pin_of
from merit_db.model.results.design import Design
from merit_db.model.rules.protocol import ProtocolDesign
from merit_db.planning.comparison import row_of
from merit_db.planning.finding import averaged_once, stated_once
from merit_db.report.content.design.comparison import side_by_side
from merit_db.support.errors import MeritError
from merit_db.support.memory import if_remembered

from ..common import dialogs
from ..common.pages import WORKING
from ..common.report_view import ReportView
from ..common.services import Services
from ..common.widgets import DropDown, Text, button, column, row

_EMPTY = 'Nothing is pinned yet. Use "Pin" on the Design tab, or the button above.'
_CHANNEL = "pins"


def _with_figures(pins: Sequence[Study]) -> dict[Study, Design]:
    return {pin: averaged_once(stated_once(ProtocolDesign.of(pin))) for pin in pins}


class Pins(QFrame):
    changed = Signal()

    def __init__(self, services: Services) -> None:
        super().__init__()
        self.setObjectName("card")
        self._services = services
        self.pins: tuple[Study, ...] = ()
        self._designs: dict[Study, Design] = {}  # A study file has no figures: they are computed.
        self.view = ReportView("Pinned designs", services)
        self.pin_current = QPushButton("Pin current design")
        self._which = DropDown("Pinned design to remove", {})
        self.remove = button("Remove", self._remove)
        self.export = button("Export...", self._export, primary=True)
        self._copy = button("Copy", self.view.copy_tables)
        self.setLayout(
            column(
                row(Text("Pinned designs", "section", wrap=False), None, self.pin_current),
                self.view,
                row(self._which, self.remove, None, self._copy, self.export),
                margin=12,
            )
        )

    def set_pins(self, pins: Sequence[Study]) -> None:
        self.pins = tuple(pins)
        self._designs = {pin: self._designs[pin] for pin in pins if pin in self._designs}
        self._services.jobs.drop(_CHANNEL)
        if self.isVisible():
            self._show()
        self.changed.emit()

    def pin(self, design: Design) -> None:
        # Pinning a design again keeps its place, and brings any figures that have come since.
        pin = pin_of(design)
        self._designs[pin] = design
        self.set_pins(list({(x.inputs, x.rule): x for x in [*self.pins, pin]}.values()))
        self._services.told.emit("Pinned. Pinned designs stand side by side on the Explore tab.")

    def _remove(self) -> None:
        self.set_pins([x for at, x in enumerate(self.pins) if at != self._which.currentIndex()])

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._show()

    def _show(self) -> None:
        self._which.clear()
        self._which.addItems([f"Design {number}" for number in range(1, len(self.pins) + 1)])
        missing = [pin for pin in self.pins if pin not in self._designs]
        with suppress(MeritError):  # The job meets it too, and says so.
            if remembered := if_remembered(lambda: _with_figures(missing)):
                self._designs |= remembered
                missing = []
        for control in (self._which, self.remove):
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
            self.view.show_blocks([side_by_side([row_of(self._designs[x]) for x in self.pins])])
        else:
            self.view.say(_EMPTY)

    def _computed(self, designs: dict[Study, Design]) -> None:
        self._designs |= designs
        self._show()

    def _export(self) -> None:
        from merit_db.report.content.documents import comparison_document

        rows = [row_of(self._designs[pin]) for pin in self.pins]
        self._services.write_record(
            "Export the comparison",
            "MERIT comparison.xlsx",
            dialogs.WORKBOOKS,
            lambda: comparison_document(rows),
        )
