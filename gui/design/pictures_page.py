"""The design's pictures, to see, copy and save."""

from pathlib import Path

from PySide6.QtGui import QGuiApplication, QImage

from merit_db.report.content.design import charts
from merit_db.report.content.design.glance import schema
from merit_db.support.writing import write_bytes

from ..common.pages import Answer, TabPage
from ..common.picture import Picture, Subject
from ..common.services import Services
from ..common.widgets import DropDown, button, column, row, scrolling_at_one_width

_KINDS = {
    "admitted": "Doses admitted, by scenario",
    "region": "The admissible region",
    "neighbours": "Power against patients per arm",
    "scenarios": "Error and power by scenario",
    "schema": "The trial's schema",
}
_PAGE_INCHES = 8, 4.8


def _subject(answer: Answer, kind: str) -> Subject:
    from merit_db.planning.evaluation import evaluate_arms
    from merit_db.planning.other_sizes import neighbours, power_curve

    design = answer.design
    if kind == "admitted":
        usual = evaluate_arms(design.inputs, design.rule, None, usual=True, ranked=False)
        return charts.admission_chart(usual, answer.labels)
    if kind == "scenarios":
        return charts.scenario_chart(evaluate_arms(design.inputs, design.rule, None))
    if kind == "neighbours" and design.chosen == "fixed_n":
        return charts.budget_chart(power_curve(design))
    if kind == "neighbours":
        return charts.neighbours_chart(design, neighbours(design))
    return schema(design, answer.labels) if kind == "schema" else charts.admissible_region(design)


def _for_print(subject: Subject, file_format: str = "png") -> bytes:
    from merit_db.report.render.figures import picture

    width, height = _PAGE_INCHES
    if isinstance(subject, charts.Chart):
        height = max(height, subject.inches_high)
    return picture(subject, inches=(width, height), file_format=file_format)


class PicturesPage(TabPage):
    def __init__(self, services: Services) -> None:
        super().__init__(services)
        self.kind = DropDown("Picture", _KINDS)
        self.canvas = Picture(services, "picture of the design")
        self.copy = button("Copy picture", self._copy)
        self.save = button("Save picture...", self._save)
        controls = row(self.kind, None, self.copy, self.save)
        self.setLayout(column(controls, scrolling_at_one_width(column(self.canvas)), margin=10))
        self.kind.currentIndexChanged.connect(self.invalidate)

    def _show(self, subject: Subject | None) -> None:
        self.copy.setEnabled(subject is not None)
        self.save.setEnabled(subject is not None)
        self.canvas.show_subject(subject)

    def invalidate(self) -> None:
        self._show(None)
        super().invalidate()

    def say(self, message: object) -> None:
        self._show(None)
        self.canvas.say(message)

    def compute(self, answer: Answer) -> None:
        kind = self.kind.value
        self.services.jobs.start(
            self.channel, "Drawing", lambda: _subject(answer, kind), self._show, self.failed
        )

    def _copy(self) -> None:
        def copied(png: bytes) -> None:
            QGuiApplication.clipboard().setImage(QImage.fromData(png))
            self.services.told.emit("Copied the picture.")

        if subject := self.canvas.subject:
            self.services.jobs.start(
                "copy", "Drawing", lambda: _for_print(subject), copied, self.failed
            )

    def _save(self) -> None:
        if (subject := self.canvas.subject) is None:
            return

        def write(path: Path) -> None:
            write_bytes(path, _for_print(subject, path.suffix[1:].lower()), overwrite=True)

        kinds = "PNG picture (*.png);;SVG drawing (*.svg);;PDF document (*.pdf)"
        self.services.write_file("Save the picture", f"{self.kind.value}.png", kinds, write)
