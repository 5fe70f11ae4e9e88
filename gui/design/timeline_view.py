"""A trial's timeline: a line for each milestone, with its month and range."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from merit_db.report.content.words.blocks import Timeline, Track

from ..common import theme

_GAP, _DOT, _TICK, _BAR = 12, 3.5, 4, 10  # pixels


class TimelineView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.timeline = Timeline("", ())

    def _line_height(self) -> int:
        return self.fontMetrics().height() + 3

    def show_timeline(self, timeline: Timeline) -> None:
        self.timeline = timeline
        self.setFixedHeight(len(timeline.tracks) * self._line_height())
        self.setAccessibleName(": ".join(timeline.as_stage))
        self.update()

    def _draw(self, painter: QPainter, track: Track, area: QRectF) -> None:
        colours, level = theme.current(), area.center().y()

        def at(month: float, down: float = 0) -> QPointF:
            return QPointF(area.left() + area.width() * month / self.timeline.end, level + down)

        tint = QColor(colours.accent)
        tint.setAlphaF(0.3)
        if track.since is not None:
            corners = at(track.since, -_BAR / 2), at(track.milestones[0].month, _BAR / 2)
            painter.fillRect(QRectF(*corners), tint)
        painter.setPen(QPen(QColor(colours.accent), 1))
        painter.setBrush(QColor(colours.accent))
        for month, low, high in track.milestones:
            painter.drawEllipse(at(month), _DOT, _DOT)
            if len(track.milestones) == 1:
                painter.drawLine(at(low), at(high))
                for limit in (low, high):
                    painter.drawLine(at(limit, -_TICK), at(limit, _TICK))

    def paintEvent(self, event: QPaintEvent) -> None:
        tracks, height = self.timeline.tracks, self._line_height()
        width_of, middle = self.fontMetrics().horizontalAdvance, Qt.AlignmentFlag.AlignVCenter
        names = max((width_of(x.name) for x in tracks), default=0) + _GAP
        months = max((width_of(x.text()) for x in tracks), default=0) + _GAP
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for number, track in enumerate(tracks):
                line = QRectF(0, number * height, self.width(), height)
                painter.setPen(QColor(theme.current().text))
                painter.drawText(line, middle, track.name)
                painter.drawText(line, middle | Qt.AlignmentFlag.AlignRight, track.text())
                if (area := line.adjusted(names, 0, -months, 0)).width() > 0:
                    self._draw(painter, track, area)
