"""A page that follows the current design, and works only while it is on screen."""

from dataclasses import dataclass, replace

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from merit_db.conduct.record import KeptAnalysis
from merit_db.conduct.study import Study, study_with
from merit_db.model.results.design import Design
from merit_db.model.trial.reading import KeptReading
from merit_db.model.values.labels import Labels

from .services import Services

NO_DESIGN = "Nothing to show until the inputs on the Design tab have an answer."
WORKING = "Computing..."


@dataclass(frozen=True)
class Answer:
    design: Design
    labels: Labels
    analyses: tuple[KeptAnalysis, ...] = ()
    definitions: KeptReading | None = None
    defined_after: int = 0

    @property
    def study(self) -> Study:
        study = study_with(self.design, self.labels, self.analyses)
        return replace(study, definitions=self.definitions, defined_after=self.defined_after)


class TabPage(QWidget):
    def __init__(self, services: Services) -> None:
        super().__init__()
        self.services = services
        self.answer: Answer | None = None
        self.channel = type(self).__name__
        self._stale = True

    def follow(self, answer: Answer | None) -> None:
        self.answer = answer
        self.invalidate()

    def invalidate(self) -> None:
        self.services.jobs.drop(self.channel)
        self._stale = not self.isVisible()
        if not self._stale:
            self.refresh()

    def failed(self, error: object) -> None:
        """A failed or cancelled page tries again when it is next shown."""
        self._stale = True
        self.say(error)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if self._stale:
            self.invalidate()

    def refresh(self) -> None:
        self.say(WORKING if self.answer else NO_DESIGN)
        if self.answer:
            self.compute(self.answer)

    def say(self, message: object) -> None:
        """Replace the page's results by a message."""
        raise NotImplementedError

    def compute(self, answer: Answer) -> None:
        raise NotImplementedError
