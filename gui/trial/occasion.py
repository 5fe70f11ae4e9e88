"""Which analysis this is: the timeline, a look or the end, and what only the end allows."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QButtonGroup, QPushButton, QRadioButton, QWidget

from merit_db.conduct.record import Occasion
from merit_db.model.question.inputs import Inputs
from merit_db.model.rules.any_kind import kind_of
from merit_db.report.content.trial.history import Milestone

from ..common.fields import Field
from ..common.widgets import Notice, Text, button, column, discard, row, scrolling, tab_in_order


class Timeline(QWidget):
    chosen = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.milestones: Sequence[Milestone] = ()
        self.buttons: list[QPushButton] = []
        self._arrows: list[Text] = []
        self._line = row(None, spacing=4)
        self._area = scrolling(self._line)
        self._area.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAsNeeded)
        self._area.horizontalScrollBar().rangeChanged.connect(self._fit)
        self.setLayout(row(self._area))
        self._fit()

    def _fit(self) -> None:
        """A line that is too long shows its end, where the trial now is."""
        bar = self._area.horizontalScrollBar()
        bar.setValue(bar.maximum())
        self.setFixedHeight(2 * self.fontMetrics().lineSpacing() + (27 if bar.maximum() else 14))

    def show_milestones(self, milestones: Sequence[Milestone]) -> None:
        if milestones == self.milestones:
            return
        for old in (*self.buttons, *self._arrows):
            discard(old)
        self.milestones, self.buttons, self._arrows = milestones, [], []
        for milestone in milestones:
            if self.buttons:
                self._arrows.append(Text("\N{RIGHTWARDS ARROW}", "muted", wrap=False))
                self._line.insertWidget(self._line.count() - 1, self._arrows[-1])
            self.buttons.append(self._button(milestone))
            self._line.insertWidget(self._line.count() - 1, self.buttons[-1])
        tab_in_order(self.parentWidget() or self)

    def _button(self, milestone: Milestone) -> QPushButton:
        made = button(f"{milestone.title}\n{milestone.text}", lambda: self.chosen.emit(milestone))
        made.setObjectName("milestone")
        made.setProperty("state", milestone.state)
        is_kept = milestone.state == "kept"
        made.setToolTip(
            "Show this analysis as it was kept" if is_kept else "Judge the counts as this analysis"
        )
        return made


_PROVIDED = "The design provides for recalibration, so it is applied if the arms are off plan."
_NOT_PROVIDED = "The design does not provide for this. Use it only if the protocol did."


class OccasionChoice(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.interim = QRadioButton("An interim look")
        self.final = QRadioButton("The end of the trial")
        self._user_chose = False
        self._group = QButtonGroup(self)
        for choice in (self.interim, self.final):
            self._group.addButton(choice)
        self._group.buttonClicked.connect(self._chosen)
        self.setLayout(row(self.interim, self.final, None, spacing=14))

    @property
    def value(self) -> Occasion | None:
        return (
            "final" if self.final.isChecked() else "interim" if self.interim.isChecked() else None
        )

    def choose(self, occasion: Occasion) -> None:
        (self.final if occasion == "final" else self.interim).click()

    def _chosen(self) -> None:
        self._user_chose = True
        self.changed.emit()

    def forget(self) -> None:
        self._user_chose = False

    def suggest(self, occasion: Occasion | None) -> None:
        """Without a signal, and never against the user's choice."""
        if not self._user_chose:
            self._group.setExclusive(False)
            self.interim.setChecked(occasion == "interim")
            self.final.setChecked(occasion == "final")
            self._group.setExclusive(True)


class RecalibrationChoice(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.field = Field(
            "recalibrate", check=True, label="Recalibrate the boundaries to the real arm sizes"
        )
        self._note = Notice("muted")
        self.setLayout(column(self.field, self._note, spacing=2))

    @property
    def is_asked(self) -> bool:
        return bool(self.field.text) and not self.field.isHidden()

    def offer(self, inputs: Inputs | None, *, is_final: bool) -> None:
        applies = inputs is not None and kind_of(inputs).recalibration(inputs).suits_the_design
        provided = inputs is not None and inputs.recalibrate
        self.field.setVisible(applies and not provided)
        self.field.setEnabled(is_final)
        self._note.say((_PROVIDED if provided else _NOT_PROVIDED) if applies else "")
