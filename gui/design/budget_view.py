"""What a budget buys: the ways to fit it as cards, and the power at other sizes."""

from collections.abc import Callable, Iterator
from functools import partial

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QFrame

from merit_db.model.results.design import Design
from merit_db.model.results.ways import PowerCurve, Ways, wants_ways
from merit_db.model.rules.protocol import ProtocolDesign
from merit_db.planning.design_memory import deciding_values
from merit_db.report.content.design import ways as words
from merit_db.report.content.design.charts import budget_chart
from merit_db.support.errors import MeritError

from ..common.dialogs import explain
from ..common.pages import Answer
from ..common.picture import Picture
from ..common.services import Services
from ..common.widgets import Notice, Text, button, column, discard, holding, row, tab_in_order

_CHANNEL = "budget"
_PICTURE_HEIGHT = 280
_LOOKING = "Looking for ways..."


def _work(design: Design) -> Iterator[Ways | PowerCurve]:
    from merit_db.planning.budget import ways_as_found  # in a job, as they load numpy
    from merit_db.planning.other_sizes import power_curve

    yield from ways_as_found(design)
    yield power_curve(design)


class WayView(QFrame):
    """A click anywhere on it does as its button."""

    def __init__(self, card: words.WayCard, adopt: Callable[[], None]) -> None:
        super().__init__()
        self.setObjectName("stage")
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.card, self.use = card, button("Use this", adopt)
        self.use.setAccessibleName(f"Use this: {card.title}")
        self.use.setAccessibleDescription(f"{card.gives.text()} {card.gives_up}")
        texts = Text(card.title, "strong"), Text(card.gives_up), Text(card.gives.text(), "muted")
        layout = row(column(*texts, spacing=1), self.use)
        layout.setContentsMargins(12, 6, 10, 7)
        layout.setStretch(0, 1)
        self.setLayout(layout)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        is_click = event.button() == Qt.MouseButton.LeftButton
        if is_click and self.rect().contains(event.position().toPoint()):
            self.use.click()


class BudgetView(QObject):
    """The page finds places for its ``ways`` and its ``picture``."""

    adopted = Signal(object, str)  # the change, and its title

    def __init__(self, services: Services) -> None:
        super().__init__()
        self._services = services
        self._shown_for: object = None
        self.cards: list[WayView] = []
        self._heading, self.note = Text("", "section"), Notice("muted")
        self.smaller = Notice("warning")
        self._retry = button("Look again", self._start)
        self._cards = column(spacing=5)
        self.ways = holding(
            column(
                self._heading,
                self.smaller,
                self._cards,
                self.note,
                row(self._retry, None),
                spacing=5,
            )
        )
        self.picture = Picture(services, "picture of the budget")
        self.picture_box = holding(column(self.picture))
        self.picture_box.setFixedHeight(_PICTURE_HEIGHT)
        self._design: Design | None = None
        self._start()

    def follow(self, answer: Answer | None) -> None:
        design = answer.design if answer else None
        if design and (design.chosen != "fixed_n" or design.awaits_averages()):
            design = None
        question = design and ProtocolDesign.of(design).question
        shown_for = question and (deciding_values(question.inputs), question.size)
        if shown_for != self._shown_for:  # a new name or weight restarts nothing
            self._shown_for, self._design = shown_for, design
            self._start()

    def _start(self) -> None:
        self._services.jobs.drop(_CHANNEL)
        while self.cards:
            discard(self.cards.pop())
        self._retry.hide()
        self.smaller.say("")
        self.picture.show_subject(None)
        self.picture_box.hide()
        design = self._design
        self.ways.setVisible(design is not None and wants_ways(design))
        if design:
            self._heading.setText(words.heading(design))
            self.note.say(_LOOKING)
            text = "Finding what the budget buys"
            self._services.jobs.stream(
                _CHANNEL, text, partial(_work, design), self._show, self._failed
            )

    def _show(self, part: Ways | PowerCurve) -> None:
        if isinstance(part, PowerCurve):
            self.picture_box.show()
            self.picture.show_subject(budget_chart(part))
            return
        self.smaller.say(words.smaller_size_note(part))
        for way in part.found[len(self.cards) :]:
            card = words.card_of(part.design, way)
            self.cards.append(WayView(card, partial(self.adopted.emit, way.change, card.title)))
            self._cards.addWidget(self.cards[-1])
            tab_in_order(self.ways.window())
        if part.is_complete:
            self.note.say(words.closing_note(part).text())

    def _failed(self, error: MeritError) -> None:
        if self.note.text() == _LOOKING:
            self.note.say(f"Not every way was tried. {explain(error)}")
            self._retry.show()
