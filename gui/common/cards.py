"""A result on a card, told apart by its icon and its word as well as by its colour."""

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QFrame, QWidget

from merit_db.report.content.design.glance import Card

from . import theme
from .widgets import Text, breakable, column, row, set_style

# Strokes in a square of 24. They are drawn, as a font may lack the signs.
_STROKES = {
    "good": ((7, 12.5, 10.5, 16), (10.5, 16, 17, 8.5)),
    "bad": ((8, 8, 16, 16), (16, 8, 8, 16)),
    "doubt": ((12, 6.5, 12, 13), (12, 17.3, 12, 17.4)),
    "over": ((7.5, 12, 16.5, 12),),
}


class _Icon(QWidget):
    def __init__(self, size: int) -> None:
        super().__init__()
        self.sign = "doubt"
        self.setFixedSize(size, size)

    def paintEvent(self, event: QPaintEvent) -> None:
        colours = theme.current()
        ground = {"good": colours.good, "bad": colours.error, "doubt": colours.warning}
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.scale(self.width() / 24, self.height() / 24)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(ground.get(self.sign, colours.muted)))
            if self.sign == "bad":
                painter.drawRoundedRect(QRectF(1.5, 1.5, 21, 21), 4, 4)
            else:
                painter.drawEllipse(QPointF(12, 12), 11.5, 11.5)
            painter.setPen(QPen(QColor(colours.card), 2.6, c=Qt.PenCapStyle.RoundCap))
            painter.drawLines([QLineF(*ends) for ends in _STROKES[self.sign]])


class CardView(QFrame):
    def __init__(self, *, large: bool = False) -> None:
        super().__init__()
        self.setObjectName("sign")
        self.card: Card | None = None
        self._icon = _Icon(34 if large else 26)
        self._title, self._reason = Text("", "verdict" if large else "word"), Text()
        layout = row(self._icon, column(self._title, self._reason, spacing=0), spacing=10)
        layout.setContentsMargins(10, 6, 10, 6)
        self.setLayout(layout)

    def show_card(self, card: Card) -> None:
        self.card, self._icon.sign = card, card.sign
        self._icon.update()
        # A line must not end between "not" and the word that it negates.
        word = (card.word[:1].lower() + card.word[1:]).replace("not ", "not\N{NO-BREAK SPACE}")
        self._title.setText(f"{breakable(card.subject)}: {word}")
        self._reason.setText(card.reason)
        self.setAccessibleName(f"{card.subject}: {word}. {card.reason}")
        set_style(self, "sign", card.sign)
