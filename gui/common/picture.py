"""A picture in the window's colours. It is drawn off the main thread, as matplotlib is slow."""

from collections.abc import Callable

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QImage, QPixmap, QResizeEvent
from PySide6.QtWidgets import QSizePolicy

from merit_db.report.content.design.charts import Chart, Region
from merit_db.report.content.words.blocks import RatePicture, Schema
from merit_db.report.render.colours import Ink

from . import theme
from .dialogs import explain
from .services import Services
from .widgets import Text

Subject = Region | Chart | RatePicture | Schema

_Policy = QSizePolicy.Policy
_PIXELS_PER_INCH = 100
_NO_LIMIT = 2**24 - 1  # Qt's largest size
# On a smaller canvas the labels would crowd out the plot, so it is drawn larger and scaled down.
_LEAST_WIDTH, _LEAST_HEIGHT = 520, 260


def _drawing(subject: Subject, inches: tuple[float, float], dpi: float) -> Callable[[], QImage]:
    colours = theme.current()

    def work() -> QImage:
        from merit_db.report.render.figures import picture

        ink = Ink(colours.card, colours.text, colours.line, colours.accent)
        return QImage.fromData(picture(subject, ink, inches, dpi))

    return work


def _inches_needed(subject: Subject) -> float:
    """The height of a picture that has a line for each thing. Others take any height."""
    if isinstance(subject, RatePicture) or (isinstance(subject, Chart) and subject.bars):
        return subject.inches_high
    return 0


class Picture(Text):
    """It fills its place, and asks for more height if the subject needs it."""

    def __init__(self, services: Services, channel: str) -> None:
        super().__init__("", "muted")
        self._services, self._channel = services, channel
        self.subject: Subject | None = None
        self._drawn_for: tuple[int, int] | None = None
        self.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.show_subject(None)
        self._resized = QTimer(self, singleShot=True, interval=120)
        self._resized.timeout.connect(self._draw)
        services.restyled.connect(self._draw)

    def say(self, message: object) -> None:
        self.show_subject(None)
        self.setText(explain(message))

    def show_subject(self, subject: Subject | None) -> None:
        self._services.jobs.drop(self._channel)
        self.subject = subject
        self.clear()
        self.setWordWrap(subject is None)  # A label that wraps is laid out by its text's height.
        self.setSizePolicy(_Policy.Ignored, _Policy.Ignored)
        self.setMinimumHeight(0)
        self.setMaximumHeight(_NO_LIMIT)
        if subject:
            self.setAccessibleName(subject.title)
            self._draw()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self.subject and self._drawn_for != (self.width(), self.height()):
            self._resized.start()

    def _draw(self) -> None:
        if (subject := self.subject) is None:
            return
        ratio, needed = self.devicePixelRatioF(), _inches_needed(subject) * _PIXELS_PER_INCH
        width, height = max(self.width(), 60), max(self.height(), 60)
        zoom = max(1, _LEAST_WIDTH / width)
        if needed:
            height = round(needed / zoom)
            self.setSizePolicy(_Policy.Ignored, _Policy.Fixed)
            self.setFixedHeight(height)
        elif not isinstance(subject, Schema):
            zoom = max(zoom, _LEAST_HEIGHT / height)
        self._drawn_for = width, height
        inches = width * zoom / _PIXELS_PER_INCH, height * zoom / _PIXELS_PER_INCH

        def show(image: QImage) -> None:
            image.setDevicePixelRatio(ratio * zoom)
            self.setPixmap(QPixmap.fromImage(image))
            if isinstance(subject, Schema):
                self.setMinimumHeight(round(image.deviceIndependentSize().height()))

        work = _drawing(subject, inches, _PIXELS_PER_INCH * ratio)
        self._services.jobs.start(self._channel, "Drawing", work, show, self._failed)

    def _failed(self, error: object) -> None:
        self.setText(explain(error))
