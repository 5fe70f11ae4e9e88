"""Opening data files: the choices that they leave open, and the counts that result."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QDialog, QTableWidget, QTableWidgetItem, QWidget

from merit_db.conduct.record import EarlierReading
from merit_db.files.guided_reading import GuidedReading, Offer, paths_by_role, still_to_settle
from merit_db.files.kept_reading import columns_tested, kept_in_words
from merit_db.files.trial_data import DataOptions, Preview, TrialData, write_listing
from merit_db.files.trial_data.guided.checklists import Checklist, Guide
from merit_db.files.trial_data.guided.survey import files_by_role
from merit_db.files.trial_data.guided.ticking import with_arms_from, with_choice, with_ticks
from merit_db.model.values import parsing
from merit_db.report.content.trial.reading import counts_table, reading_blocks, tally_blocks
from merit_db.report.content.words.blocks import Block, Heading, Paragraph
from merit_db.support.errors import InputError, MeritError

from ...common import dialogs
from ...common.fields import Field
from ...common.pages import Answer
from ...common.report_view import ReportView
from ...common.services import Services
from ...common.widgets import Pages, Text, button, column, discard, fit_to_screen, literal, row
from .steps import STEPS, Steps


def _first_rows(name: str, preview: Preview) -> QTableWidget:
    table = QTableWidget(len(preview.rows), len(preview.headers))
    table.setAccessibleName(f"The first rows of {name}")
    table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
    table.setTabKeyNavigation(False)
    table.setHorizontalHeaderLabels(preview.headers)
    table.setVerticalHeaderLabels([str(number) for number in preview.row_numbers])
    for down, texts in enumerate(preview.rows):
        for across, text in enumerate(texts):
            table.setItem(down, across, QTableWidgetItem(text))
    table.resizeColumnsToContents()
    return table


class Results(Pages):
    def __init__(self, services: Services) -> None:
        super().__init__("The counts, and the first rows of each file")
        self.view = ReportView("The counts as read", services)
        self.addTab(self.view, "Counts")
        self._previews: Mapping[str, Preview] = {}
        self.tables: list[QTableWidget] = []

    def show_previews(self, previews: Mapping[str, Preview]) -> None:
        """By the files' names."""
        if previews == self._previews:
            return
        while self.tables:
            self.removeTab(len(self.tables))
            discard(self.tables.pop())
        self._previews = previews
        for name, preview in previews.items():
            self.tables.append(_first_rows(name, preview))
            self.addTab(self.tables[-1], literal(name))


_CHANNEL = "import"


class ImportDialog(QDialog):
    """``data`` is what was read, once it suits the design."""

    def __init__(
        self,
        parent: QWidget,
        services: Services,
        paths: Sequence[Path],
        answer: Answer,
        interim: bool = False,
        earlier: EarlierReading | None = None,
        planned: Mapping[int, int] | None = None,
    ) -> None:
        super().__init__(parent)
        self._services = services
        doses = answer.design.inputs.doses
        self._reading = GuidedReading(answer.labels, doses, earlier, interim, planned or {})
        self._path: Path | None = None
        self._offer: Offer | None = None
        self._opened: set[tuple[str, str]] = set()
        self._looked_at: set[tuple[str, str]] = set()
        self._is_new = True  # until the arms have been offered once
        self.options = DataOptions()
        self.data: TrialData | None = None
        self.setWindowTitle("Counts from data files")
        self.afresh = Field("read_afresh", check=True)
        kept = Text(dialogs.explain(kept_in_words(earlier)), "muted")
        self.steps = Steps(*([kept, self.afresh] if earlier else []))
        self.steps.setFixedWidth(450)
        self.results = Results(services)
        self.back = button("Back", lambda: self._turn(-1))
        self.next = button("Next", lambda: self._turn(1))
        self.accept_order = button("This order is right", self._accept_order, primary=True)
        self.accept_ticks = button("These ticks are right", self._accept_ticks, primary=True)
        self.save_listing = button("Save the listing...", self._save_listing)
        self.save_listing.setToolTip("Each patient's arm and two outcomes, as a CSV file")
        self.use = button("Use these counts", self.accept, primary=True)
        choices = column(
            self.steps, row(self.accept_order, self.accept_ticks, None, self.back, self.next)
        )
        ending = row(self.save_listing, None, button("Cancel", self.reject), self.use)
        layout = row(choices, column(self.results, ending), margin=10, spacing=10)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        fit_to_screen(self, 1100, 660)
        self._connect()
        self._enable_turning()
        self._wait()
        services.jobs.start(
            _CHANNEL, "Reading", lambda: files_by_role(paths), self._start, self._fail
        )

    def _connect(self) -> None:
        self.steps.file_wanted.connect(self._choose_file)
        self.steps.file_removed.connect(lambda role: self._set_file(role, None))
        self.steps.chosen.connect(self._choose)
        self.steps.typed.connect(self._type)
        self.steps.ticked.connect(self._tick)
        self.steps.list_wanted.connect(self._open_list)
        self.steps.currentChanged.connect(self._enable_turning)
        self.afresh.changed.connect(lambda: self._start(self._files))
        self.finished.connect(lambda: self._services.jobs.drop(_CHANNEL))

    def _turn(self, step: int) -> None:
        self.steps.setCurrentIndex(self.steps.currentIndex() + step)

    def _enable_turning(self) -> None:
        """The last page, of typed entries, is no step on the way."""
        self.back.setEnabled(self.steps.currentIndex() > 0)
        self.next.setEnabled(self.steps.currentIndex() < len(STEPS) - 2)

    @property
    def _files(self) -> dict[str, Path]:
        return paths_by_role(self._path, self.options)

    def _start(self, files: dict[str, Path]) -> None:
        self._path, self._is_new, self._opened = files.get("data"), True, set()
        self._looked_at = set()
        self._read(self._reading.start(files, afresh=bool(self.afresh.text)))

    def _choose_file(self, role: str) -> None:
        if path := self._services.files.to_open("Open trial data", dialogs.DATA_FILES):
            self._set_file(role, path)

    def _set_file(self, role: str, path: Path | None) -> None:
        if path and role == "data":
            self._start(self._files | {role: path})
        else:
            afresh = bool(self.afresh.text)
            self._read(self._reading.with_file(self.options, role, path, afresh=afresh))

    def _choose(self, option: str, value: Any) -> None:
        if option == "dose_column" and self._offer:
            self._read(with_arms_from(self.options, self._offer.files["data"], value or None))
        else:
            self._is_new |= option in ("sheet", "encoding")
            self._read(with_choice(self.options, option, value))

    def _type(self, option: str, value: Any) -> None:
        try:
            if option == "tox_grade":
                value = parsing.whole(option, value) if value else None
            self._read(replace(self.options, **{option: value}))
        except InputError as error:
            self._wait()
            self._offer = None
            self._fail(error)

    def _tick(self, checklist: Checklist, values: list[str]) -> None:
        if checklist.field.endswith("where"):  # It stays in view when its last tick is taken off.
            self._opened.add((checklist.field, checklist.column))
        self._looked_at.add((checklist.field, checklist.column))
        self._read(with_ticks(self.options, checklist, values))

    def _open_list(self, option: str, column: str) -> None:
        self._opened.add((option, column))
        self._read(self.options)

    @property
    def _arms(self) -> list[str]:
        return next((x.ticked for x in self._guide.checklists if x.field == "dose_order"), [])

    def _accept_order(self) -> None:
        self._choose("dose_order", tuple(self._arms))

    def _accept_ticks(self) -> None:
        self._looked_at |= self.steps.lists.keys() | columns_tested(self.options)
        self._read(self.options)

    def _wait(self) -> None:
        self._services.jobs.drop(_CHANNEL)
        self.data = None
        self.use.setEnabled(False)
        self.save_listing.setEnabled(False)
        self.accept_order.hide()
        self.accept_ticks.hide()
        self.results.view.say("Reading...")

    def _read(self, options: DataOptions) -> None:
        self._wait()
        self.options = options
        self.steps.show_files(self._path, options)
        if (path := self._path) is None:
            self._fail(InputError("data", "Choose the file of the patients and their arms."))
            return
        reading, opened = self._reading, frozenset(self._opened)
        is_new, afresh = self._is_new, bool(self.afresh.text)

        def work() -> Iterator[Offer | TrialData | None]:
            try:
                offer = reading.offer(path, options, opened, is_new=is_new)
            except InputError:  # The reader says what is wrong, or copes without the lists.
                offer = None
            yield offer
            yield reading.read(path, offer.options if offer else options, afresh=afresh)

        self._services.jobs.stream(_CHANNEL, "Reading", work, self._show, self._fail)

    def _show(self, part: Offer | TrialData | None) -> None:
        if isinstance(part, TrialData):
            self._show_counts(part)
            return
        self._offer = part
        if part is None:
            self.steps.show_lists([])
            return
        self.options, self._is_new = part.options, False
        self.steps.show_offer(part)
        self.steps.show_files(self._path, part.options)
        paths = self._files
        self.results.show_previews({paths[x].name: y.preview for x, y in part.files.items()})
        self.results.view.show_blocks(
            [*tally_blocks(part.guide.so_far), Paragraph("Reading...", tone="note")]
        )

    @property
    def _guide(self) -> Guide:
        return self._offer.guide if self._offer else Guide()

    def _show_counts(self, data: TrialData) -> None:
        if to_confirm := self._reading.to_confirm(self._guide, data, self._looked_at):
            self.accept_ticks.show()
            self._ask(to_confirm)
            return
        self.data = data
        self.use.setEnabled(True)
        self.save_listing.setEnabled(bool(data.listing))
        self.steps.mark(())
        self.results.view.show_blocks([counts_table(data.arms), *reading_blocks(data)])

    def _fail(self, error: MeritError) -> None:
        if not isinstance(error, InputError):
            self.results.view.say(error)
            return
        to_settle = still_to_settle(self._guide, self.options, error)
        self.accept_order.setVisible("dose_order" in to_settle and bool(self._arms))
        if "dose_order" in to_settle:
            self.steps.go_to("dose_order")
        self._ask(to_settle)

    def _ask(self, to_settle: dict[str, str]) -> None:
        self.steps.mark(to_settle)
        blocks: list[Block] = [Heading("Still to settle")]
        for option, question in to_settle.items():
            step = next((f"{name}: " for name, own in STEPS.items() if option in own), "")
            blocks.append(Paragraph(step + dialogs.explain(question), tone="warning"))
        self.results.view.show_blocks([*blocks, *tally_blocks(self._guide.so_far)])

    def _save_listing(self) -> None:
        if (data := self.data) and self._path:
            self._services.write_file(
                "Save the listing",
                f"{self._path.stem} listing.csv",
                "CSV file (*.csv)",
                lambda path: write_listing(path, data, overwrite=True),
            )
