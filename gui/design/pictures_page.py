"""The pictures. They are drawn off the main thread, so matplotlib never blocks the window."""

from pathlib import Path

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QGuiApplication, QImage, QPixmap, QResizeEvent
from PySide6.QtWidgets import QSizePolicy

from merit_db.model.design import Design
from merit_db.report.content import charts
from merit_db.support.writing import write_bytes

from ..common.dialogs import explain
from ..common.drawing import drawing
from ..common.pages import Answer, TabPage
from ..common.services import Services
from ..common.widgets import DropDown, Text, button, column, row

Subject = charts.Region | charts.Chart

_KINDS = {
    "region": "The admissible region",
    "scenarios": "Error and power by scenario",
    "neighbours": "Power against patients per arm",
}
_PIXELS_PER_INCH = 96


def _subject(design: Design, kind: str) -> Subject:
    from merit_db.planning.evaluation import evaluate_arms
    from merit_db.planning.live_search import neighbours

    if kind == "scenarios":
        return charts.scenario_chart(evaluate_arms(design.inputs, design.rule, None))
    if kind == "neighbours":
        return charts.neighbours_chart(design, neighbours(design))
    return charts.admissible_region(design)


def _for_print(subject: Subject, file_format: str = "png") -> bytes:
    from merit_db.report.render.figures import picture

    return picture(subject, file_format=file_format)


class PicturesPage(TabPage):
    def __init__(self, services: Services) -> None:
        super().__init__(services)
        self.kind = DropDown("Picture", _KINDS)
        self.canvas = Text("", "muted")
        self.canvas.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.canvas.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.copy = button("Copy picture", self._copy)
        self.save = button("Save picture...", self._save)
        layout = column(row(self.kind, None, self.copy, self.save), self.canvas, margin=14)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        self._subject: Subject | None = None
        self._resized = QTimer(self, singleShot=True, interval=120)
        self._resized.timeout.connect(self._draw)
        self.kind.currentIndexChanged.connect(self.invalidate)
        services.restyled.connect(self._draw)

    def _set_subject(self, subject: Subject | None) -> None:
        self._subject = subject
        self.copy.setEnabled(subject is not None)
        self.save.setEnabled(subject is not None)
        self._draw()

    def invalidate(self) -> None:
        self.say("")
        super().invalidate()

    def say(self, message: object) -> None:
        self._set_subject(None)
        self.canvas.clear()
        self.canvas.setText(explain(message))

    def compute(self, answer: Answer) -> None:
        kind = self.kind.value
        self.canvas.setAccessibleName(_KINDS[kind])
        self.services.jobs.start(
            self.channel,
            "Drawing",
            lambda: _subject(answer.design, kind),
            self._set_subject,
            self.failed,
        )

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._resized.start()

    def _draw(self) -> None:
        if (subject := self._subject) is None:
            return
        ratio = self.devicePixelRatioF()
        # On a small canvas the labels would crowd out the plot, so draw it larger and scale down.
        zoom = max(1, 480 / max(self.canvas.width(), 1), 260 / max(self.canvas.height(), 60))
        width, height = self.canvas.width() * zoom, max(self.canvas.height(), 60) * zoom
        inches = width / _PIXELS_PER_INCH, height / _PIXELS_PER_INCH
        work = drawing(subject, inches, _PIXELS_PER_INCH * ratio)

        def show(image: QImage) -> None:
            image.setDevicePixelRatio(ratio * zoom)
            self.canvas.setPixmap(QPixmap.fromImage(image))

        self.services.jobs.start(self.channel, "Drawing", work, show, self.failed)

    def _copy(self) -> None:
        def copied(png: bytes) -> None:
            QGuiApplication.clipboard().setImage(QImage.fromData(png))
            self.services.told.emit("Copied the picture.")

        if subject := self._subject:
            self.services.jobs.start(
                "copy", "Drawing", lambda: _for_print(subject), copied, self.failed
            )

    def _save(self) -> None:
        if (subject := self._subject) is None:
            return

        def write(path: Path) -> None:
            write_bytes(path, _for_print(subject, path.suffix[1:].lower()), overwrite=True)

        kinds = "Pictures (*.png *.svg *.pdf)"
        self.services.write_file("Save the picture", f"{self.kind.value}.png", kinds, write)
