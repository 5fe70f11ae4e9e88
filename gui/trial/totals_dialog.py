"""Before an analysis is kept: the enrolment log's numbers, against those of the files."""

from PySide6.QtWidgets import QDialog, QWidget

from merit_db.files.enrolment_log import checked_by_log
from merit_db.model.trial.reading import KeptReading
from merit_db.model.values.labels import Labels
from merit_db.support.errors import InputError
from merit_db.support.wording import dose_name

from ..common import dialogs
from ..common.fields import Field
from ..common.widgets import Notice, Text, breakable, button, column, row

_QUESTION = (
    "How many patients in each arm had been treated by the cut-off? Include those who are "
    "pending. Take the numbers from the enrolment log, not from the data files."
)


class TotalsDialog(QDialog):
    """Once accepted, its ``reading`` says whether the totals were checked.

    It gives the files' numbers only after the user's own, which would otherwise just be copied.
    """

    def __init__(self, parent: QWidget, reading: KeptReading, labels: Labels) -> None:
        super().__init__(parent)
        self.reading = reading
        self.setWindowTitle("Check the totals")
        self.fields = [
            Field("patients", label=breakable(dose_name(dose, labels.of_dose(dose))))
            for dose in range(1, len(reading.treated) + 1)
        ]
        self.problem = Notice("error")
        self.no_numbers = button("There are no such numbers", self.accept)
        self.no_numbers.setToolTip("The record will say that the totals were not checked")
        self.check = button("Check", self._check, primary=True)
        self.check.setDefault(True)
        actions = row(self.no_numbers, None, button("Cancel", self.reject), self.check)
        heading = Text("Treated patients, by the enrolment log", "section")
        parts = heading, Text(_QUESTION), *self.fields, self.problem
        self.setLayout(column(*parts, None, actions, margin=14))
        self.setMinimumWidth(480)

    def _check(self) -> None:
        try:
            self.reading, difference = checked_by_log(self.reading, [x.text for x in self.fields])
        except InputError as error:
            self._refuse(dialogs.explain(error))
            return
        if difference:
            self.no_numbers.setEnabled(False)  # There are, and they differ.
            self._refuse(difference)
        else:
            self.accept()

    def _refuse(self, why: str) -> None:
        self.problem.say(why)
        self.resize(self.width(), max(self.height(), self.heightForWidth(self.width())))
