"""Opening data files: the choices that they leave open, and the counts that result."""

import datetime
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from merit_db.files.guided_reading import (
    TYPED_FIELDS,
    GuidedReading,
    Offer,
    about_denominators,
    paths_by_role,
    still_to_settle,
    with_typed,
)
from merit_db.files.kept_reading import columns_tested
from merit_db.files.trial_data import DataOptions, TrialData, write_listing
from merit_db.files.trial_data.guided.checklists import Checklist
from merit_db.files.trial_data.guided.guiding import Guide
from merit_db.files.trial_data.guided.picking import Groups
from merit_db.files.trial_data.guided.reviewing import (
    Decided,
    Review,
    has_open_columns,
    key_of,
    option_for,
    tests_leaving_out,
    with_tests,
    without_tests,
)
from merit_db.files.trial_data.guided.survey import files_by_role
from merit_db.files.trial_data.guided.ticking import with_arms_from, with_choice, with_ticks
from merit_db.report.content.trial.reading import counts_table, reading_blocks, tally_blocks
from merit_db.report.content.words.blocks import Block, Paragraph
from merit_db.support.errors import InputError, MeritError

from ...common import dialogs
from ...common.services import Services
from .frame import ImportFrame

_CHANNEL = "import"


class Choices(NamedTuple):
    """All that was chosen in an import, with which to take it up again."""

    options: DataOptions
    review: Review


class ImportDialog(ImportFrame):
    """``data`` is what was read, once it suits the design.

    With ``chosen``, it takes up an import that was made before.
    """

    definitions_chosen = Signal(object)  # a KeptReading

    def __init__(
        self,
        parent: QWidget,
        services: Services,
        paths: Sequence[Path],
        reading: GuidedReading,
        cutoff: datetime.date | None,
        chosen: Choices | None = None,
    ) -> None:
        super().__init__(parent, services, reading)
        self._services, self._reading = services, reading
        self._path: Path | None = None
        self._offer: Offer | None = None
        self._opened: set[tuple[str, str]] = set()
        self._looked_at: set[tuple[str, str]] = set()
        self._is_new = True  # until the arms have been offered once
        self._keeps_for_response = False
        self._unfinished: dict[str, str] = {}  # why an option's controls give no value yet
        self.options = DataOptions(cutoff_date=cutoff)
        self.review = chosen.review if chosen else Review()
        self._as_read: TrialData | None = None  # before the review
        self.data: TrialData | None = None
        self._connect()
        self._wait()
        if chosen:
            self._path, self._is_new = paths[0], False
            self._read(reading.again(chosen.options, cutoff))
        else:
            services.jobs.start(
                _CHANNEL, "Reading", lambda: files_by_role(paths), self._start, self._fail
            )

    def _connect(self) -> None:
        self.steps.file_wanted.connect(self._choose_file)
        self.steps.file_removed.connect(lambda role: self._set_file(role, None))
        self.steps.chosen.connect(self._choose)
        self.steps.typed.connect(self._type)
        self.steps.ticked.connect(self._tick)
        self.steps.picked.connect(self._pick)
        self.steps.list_wanted.connect(self._open_list)
        self.steps.unused.decided.connect(self._decide)
        self.steps.unused.undone.connect(self._undo)
        self.order_accepted.connect(self._accept_order)
        self.ticks_accepted.connect(self._accept_ticks)
        self.dropping_chosen.connect(lambda: self._choose("tox_blank", "drop"))
        self.keeping_chosen.connect(self._keep_for_response)
        self.listing_wanted.connect(self._save_listing)
        self.defining_wanted.connect(self._define)
        self.afresh.changed.connect(lambda: self._start(self.files))
        self.finished.connect(lambda: self._services.jobs.drop(_CHANNEL))

    @property
    def files(self) -> dict[str, Path]:
        return paths_by_role(self._path, self.options)

    def _start(self, files: dict[str, Path]) -> None:
        self._path, self._is_new, self._opened = files.get("data"), True, set()
        self._looked_at, self._keeps_for_response, self.review = set(), False, Review()
        self._unfinished = {x: y for x, y in self._unfinished.items() if x in TYPED_FIELDS}
        cutoff, afresh = self.options.cutoff_date, bool(self.afresh.text)
        self._read(self._reading.start(files, cutoff, afresh=afresh))

    def _choose_file(self, role: str) -> None:
        if path := self._services.files.to_open("Open trial data", dialogs.DATA_FILES):
            self._note_choice()
            self._set_file(role, path)

    def _set_file(self, role: str, path: Path | None) -> None:
        if path and role == "data":
            self._start(self.files | {role: path})
        else:
            afresh, self._keeps_for_response = bool(self.afresh.text), False
            self._unfinished.pop("patients", None)
            for name in ("where", "event"):
                self._unfinished.pop(role.replace("data", name), None)
            self._read(self._reading.with_file(self.options, role, path, afresh=afresh))

    def _choose(self, option: str, value: Any) -> None:
        if option == "dose_column" and self._offer:
            self._read(with_arms_from(self.options, self._offer.files["data"], value or None))
        else:
            self._is_new |= option in ("sheet", "encoding")
            self._read(with_choice(self.options, option, value))

    def _enter(self, option: str, options: Callable[[], DataOptions]) -> None:
        """No counts are given while a control shows something that they would not reflect."""
        self._unfinished.pop(option, None)
        try:
            self.options = options()
        except InputError as error:
            self._unfinished[option] = str(error)
        self._read(self.options)

    def _type(self, option: str, text: str) -> None:
        self._enter(option, lambda: with_typed(self.options, option, text))

    def _pick(self, option: str, groups: Groups) -> None:
        self._looked_at |= {(option, test.column) for own in groups for test in own}
        if offer := self._offer:
            self._enter(option, lambda: offer.with_picked(self.options, option, groups))

    def _tick(self, checklist: Checklist, values: list[str]) -> None:
        if checklist.field.endswith("where"):  # It stays in view when its last tick is taken off.
            self._opened.add((checklist.field, checklist.column))
        self._looked_at.add((checklist.field, checklist.column))
        self._read(with_ticks(self.options, checklist, values))

    def _open_list(self, option: str, column: str) -> None:
        if column:
            self._opened.add((option, column))
            self._read(self.options)

    @property
    def _arms(self) -> list[str]:
        return next((x.ticked for x in self._guide.checklists if x.field == "dose_order"), [])

    def _accept_order(self) -> None:
        self._note_choice()
        self._choose("dose_order", tuple(self._arms))

    def _accept_ticks(self) -> None:
        self._looked_at |= {*self.steps.lists, *self._guide.unnamed, *columns_tested(self.options)}
        self._read(self.options)

    def _keep_for_response(self) -> None:
        self._has_chosen = self._keeps_for_response = True
        self._read(self.options)

    def _decide(self, decisions: list[Decided]) -> None:
        self._note_choice()
        if decisions[0].parts:
            self._leave_out(decisions[0])
        else:
            self._revise(self.review.adding(*decisions))

    def _leave_out(self, decided: Decided) -> None:
        role, header = key = key_of(decided.column)
        card = self.steps.unused.cards[key]
        if self._offer is None or role not in self._offer.files:
            card.problem.say("No test can be made on this file. Remove those rows from a copy.")
            return
        try:
            tests = tests_leaving_out(self._offer.files[role], decided.column, decided.parts)
        except InputError as error:
            card.problem.say(dialogs.explain(error))
            return
        decided = decided._replace(tests=tests)
        self._looked_at.add((option_for(decided.column), header))
        self.review = self.review.adding(decided)
        card.setEnabled(False)  # until the files are read again
        self._read(with_tests(self.options, decided))

    def _undo(self, decided: Decided) -> None:
        self._note_choice()
        if decided.tests:
            self._read(without_tests(self.options, decided))
        self._revise(self.review.without([key_of(decided.column)]))

    def _revise(self, review: Review) -> None:
        """That a column counts changes no count, so the files are not read again."""
        self.review = review
        if self._as_read:
            self._show_counts(self._as_read)

    def _show_unused(self) -> None:
        data = self._as_read
        confirmed = sum(x.ignored for x in data.unused) if data else None
        self.steps.unused.show_columns(
            self.review.to_show(data, self.options), self.files, confirmed
        )

    def _wait(self) -> None:
        self._services.jobs.drop(_CHANNEL)
        self.data = self._as_read = None
        self._show_waiting()

    def _read(self, options: DataOptions) -> None:
        self._wait()
        self.options = options
        self.steps.show_files(self._path, options, self._unfinished)
        if (path := self._path) is None:
            self._fail(InputError("data", "Choose the file of the patients and their arms."))
            return
        reading, opened = self._reading, frozenset(self._opened)
        is_new, afresh = self._is_new, bool(self.afresh.text)
        unfinished = [InputError(*problem) for problem in self._unfinished.items()]

        def work() -> Iterator[Offer | TrialData | None]:
            try:
                offer = reading.offer(path, options, opened, is_new=is_new)
            except InputError:  # The reader says what is wrong, or copes without the lists.
                offer = None
            yield offer
            if unfinished:
                raise unfinished[0]
            yield reading.read(path, offer.options if offer else options, afresh=afresh)

        self._services.jobs.stream(_CHANNEL, "Reading", work, self._show, self._fail)

    def _show(self, part: Offer | TrialData | None) -> None:
        if isinstance(part, TrialData):
            self._show_counts(part)
            return
        self._offer = part
        if part is None:
            self.steps.show_lists([])
            self.steps.show_pickers(None, ())
            return
        self.options, self._is_new = part.options, False
        self.steps.show_offer(part)
        self.steps.show_pickers(part, self._unfinished)
        self.steps.show_files(self._path, part.options, self._unfinished)
        paths = self.files
        self.results.show_previews({paths[x].name: y.preview for x, y in part.files.items()})
        self.results.view.show_blocks([*self._tally(), Paragraph("Reading...", tone="note")])

    @property
    def _guide(self) -> Guide:
        return self._offer.guide if self._offer else Guide()

    def _tally(self) -> list[Block]:
        return [] if self._unfinished else tally_blocks(self._guide.so_far)

    def _show_counts(self, data: TrialData) -> None:
        if to_confirm := self._reading.to_confirm(self._guide, data, self._looked_at):
            self.accept_ticks.show()
            self._ask(to_confirm)
            return
        if not self._keeps_for_response and (question := about_denominators(data, self.options)):
            self.drop.show()
            self.keep_for_response.show()
            self._ask({"tox_blank": question})
            return
        self._as_read = data
        self.data = data = self.review.applied_to(data)
        self._show_unused()
        self.define.setText("Save the definitions")
        self.use.setEnabled(True)
        self.define.setEnabled(True)
        self.save_listing.setEnabled(bool(data.listing))
        self.steps.mark(["ignore_column"] if has_open_columns(data) else [])
        self.results.view.show_blocks([counts_table(data.arms), *reading_blocks(data)])

    def _fail(self, error: MeritError) -> None:
        if not isinstance(error, InputError):
            self._show_unused()
            self.results.view.say(error)
            return
        to_settle = dict(self._unfinished) or still_to_settle(self._guide, self.options, error)
        self.accept_order.setVisible("dose_order" in to_settle and bool(self._arms))
        if "dose_order" in to_settle:
            self.steps.go_to("dose_order")
        self._ask(to_settle)

    def _ask(self, to_settle: dict[str, str]) -> None:
        self.steps.mark(to_settle)
        self._show_unused()
        self._show_questions(to_settle, self._tally())

    def _define(self) -> None:
        if self.data and (reading := self.data.reading):
            self.definitions_chosen.emit(reading)
            # The counts stay on offer, but nothing would now be lost with them.
            saved = self._services.study.saved
            if saved and saved.definitions == reading:
                self._has_chosen = False
                self.define.setText("Definitions saved")
                self.define.setEnabled(False)

    def _save_listing(self) -> None:
        if (data := self.data) and self._path:
            self._services.write_file(
                "Save the listing",
                f"{self._path.stem} listing.csv",
                "CSV file (*.csv)",
                lambda path: write_listing(path, data, overwrite=True),
            )
