"""The Design tab: inputs on the left, and the answer that follows them on the right."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from copy import copy
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from PySide6.QtCore import QTimer, Signal
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QPushButton, QWidget

from merit_db.conduct.study import Study
from merit_db.files.open_study import Lock
from merit_db.model.results.design import Design, lags_defeat_tuning
from merit_db.model.results.ways import wants_ways
from merit_db.model.rules.protocol import ProtocolDesign, Question
from merit_db.model.trial.arms import check_reason
from merit_db.model.trial.reading import Definitions
from merit_db.model.values.labels import Labels
from merit_db.planning.design_memory import deciding_values
from merit_db.planning.finding import averaged_once, stated_once, with_alternatives, without_looks
from merit_db.report.content.design.summary import SOURCES
from merit_db.report.content.words.blocks import Block
from merit_db.store.lookup import look_up
from merit_db.support.errors import InputError, MeritError
from merit_db.support.memory import if_remembered

from ..common import dialogs
from ..common.jobs import CancelledError
from ..common.pages import Answer, TabPage
from ..common.report_view import copy_blocks
from ..common.services import Services
from ..common.widgets import Pages, button, column, row
from .answer_page import AnswerPage
from .budget_view import BudgetView
from .detail_pages import (
    ProtocolPage,
    SummaryPage,
    WhatIfPage,
    protocol_text,
    what_if_blamed,
)
from .form import DesignForm
from .pictures_page import PicturesPage
from .question import Entries
from .report_page import ReportPage
from .scenarios_page import ScenariosPage

_CHANNEL = "design"
_TYPING_PAUSE_MS = 600
COMPUTING = "Computing the design"


class Request(NamedTuple):
    """What the form asked at one moment. ``find`` can be slow, and touches no widget."""

    question: Question
    labels: Labels
    reason: str
    find: Callable[[], Design]


class DesignTab(QWidget):
    answered = Signal(object)  # an Answer, or None while there is no current one

    def __init__(self, services: Services) -> None:
        super().__init__()
        self._services = services
        self.answer: Answer | None = None
        # The study's own design, which is not searched for while its question stands.
        self._own: Design | ProtocolDesign | None = None
        self.form = DesignForm()
        # On the way to 30 one types 3. A reason shown at once would move the fields below it.
        self._wrong: InputError | None = None
        self._mark_later = QTimer(self, singleShot=True, interval=_TYPING_PAUSE_MS)
        self._mark_later.timeout.connect(lambda: self.form.mark(self._wrong))
        self.budget = BudgetView(services)
        self.card = AnswerPage(self.update_answer, self._undo_way, self.budget)
        self.answered.connect(self.budget.follow)
        self.budget.adopted.connect(self._adopt)
        # The form before a way to fit was adopted, and the question that this gave.
        self._before_way: tuple[Entries, Question] | None = None
        self.summary, self.scenarios = SummaryPage(services), ScenariosPage(services)
        self.pictures, self.what_if = PicturesPage(services), WhatIfPage(services)
        self.protocol = ProtocolPage(services, self.scenarios)
        self.details = Pages("Details of the design")
        self.details.addTab(self.card, "Answer")
        for page, name in (
            (self.summary, "Explanation"),
            (self.scenarios, "Scenarios"),
            (self.pictures, "Pictures"),
            (self.what_if, "What if"),
            (self.protocol, "Protocol text"),
        ):
            self.details.addTab(page, name)
            self.answered.connect(page.follow)

        self.word_action = QAction(
            "Export for &Word...", self, shortcut=QKeySequence("Ctrl+Shift+E")
        )
        self.export_action = QAction("&Export workbook...", self, shortcut=QKeySequence("Ctrl+E"))
        self.copy_action = QAction(
            "Copy &protocol text", self, shortcut=QKeySequence("Ctrl+Shift+C")
        )
        self.pin_action = QAction("Pin to &compare", self, shortcut=QKeySequence("Ctrl+D"))
        self.word_action.triggered.connect(
            lambda: self._export("Statistics.docx", dialogs.DOCUMENTS)
        )
        self.export_action.triggered.connect(
            lambda: self._export("MERIT design.xlsx", dialogs.WORKBOOKS)
        )
        self.copy_action.triggered.connect(self._copy_protocol)
        self.copy_tables = button("Copy tables", self._copy_tables)
        self.details.currentChanged.connect(self._enable_actions)
        self._copy_text = self._button_for(self.copy_action, "Copy for Word")
        buttons = row(
            self._button_for(self.pin_action, "Pin"),
            self.copy_tables,
            self._copy_text,
            None,
            self._button_for(self.export_action, "Workbook..."),
            self._button_for(self.word_action, "Word document...", primary=True),
        )
        self.setLayout(row(self.form, column(self.details, buttons), margin=10, spacing=10))
        self.form.changed.connect(self.update_answer)

    @staticmethod
    def _button_for(action: QAction, text: str = "", *, primary: bool = False) -> QPushButton:
        result = button(text or action.text().replace("&", ""), action.trigger, primary=primary)
        action.enabledChanged.connect(result.setEnabled)
        return result

    def show_study(self, study: Study) -> None:
        self._own = ProtocolDesign.of(study)
        self.show_lock()
        self.form.set_labels(study.labels)
        self.form.set_question(self._own.question)

    def show_lock(self) -> None:
        self.form.set_lock(self._services.study.lock)
        self.budget.ways.setEnabled(self._services.study.lock is not Lock.LOCKED)
        self._forget_way()

    def show_as_copy(self) -> None:
        self.show_lock()
        self.update_answer()

    def show_as_saved(self, design: Design) -> None:
        """The running study now has this design, so nothing is computed again."""
        self._own = replace(design, amendments=(), definitions=Definitions())
        question = ProtocolDesign.of(design).question  # an amendment may have held a look
        self.show_lock()
        if self._services.study.lock is Lock.LOCKED and not self.asks(question):
            self.form.set_question(question)
        self.update_answer()

    def show_question(self, question: Question) -> None:
        self._own = None
        self.form.set_question(question, is_new=self._services.study.running is None)

    def _adopt(self, change: Mapping[str, Any], title: str) -> None:
        before, question = self.form.entries(), self.form.question().changed(change)
        self.form.set_question(question)
        self._before_way = before, question
        self.card.offer_undo(title)

    def _undo_way(self) -> None:
        if self._before_way:
            self.form.set_design_entries(self._before_way[0])

    def _forget_way(self) -> None:
        self._before_way = None
        self.card.offer_undo("")

    def asks(self, question: Question) -> bool:
        with suppress(InputError):
            return self.form.question() == question
        return False

    def _own_answer_to(self, question: Question) -> Design | ProtocolDesign | None:
        own = self._own
        return own if own and ProtocolDesign.of(own).question == question else None

    def request(self) -> Request:
        question, labels = self.form.question(), self.form.labels()
        reason = self.form.lock.reason.text
        check_reason(reason)
        study = copy(self._services.study)  # as it is now, for the background job
        own, database = self._own_answer_to(question), self._services.database

        def find() -> Design:
            if own:
                return own if isinstance(own, Design) else stated_once(own)
            may_be_stored = not (question.parts or study.analyses)
            stored = look_up([question.inputs], database)[0] if may_be_stored else None
            return stored or study.compute(question)

        return Request(question, labels, reason, find)

    def update_answer(self) -> None:
        """Shows what is stored or remembered. A job computes the rest, and then calls this."""
        if self._before_way and not self.asks(self._before_way[1]):
            self._forget_way()
        try:
            request = self.request()
            design = if_remembered(request.find)
        except MeritError as error:
            self._fail(error)
            return
        self._mark_later.stop()
        self.form.mark(None)
        if design:
            self._accept(request, design)
            return
        self.card.show_nothing("Computing", "Computing the exact design for these inputs...")
        self._publish(None)
        inputs, *fixed = question = request.question
        aim = fixed, self._own_answer_to(question), self._services.study.running
        self._compute(COMPUTING, request.find, self._fail, (deciding_values(inputs), aim))

    def _compute(
        self,
        text: str,
        work: Callable[[], Design],
        failed: Callable[[MeritError], None],
        aim: object,
    ) -> None:
        """An edit that leaves the ``aim`` as it is, such as that of a name, restarts nothing."""
        self._services.jobs.start(
            _CHANNEL, text, work, lambda _design: self.update_answer(), failed, (text, aim)
        )

    def _accept(self, request: Request, found: Design) -> None:
        study = self._services.study
        is_its_own = study.running and self._own_answer_to(request.question)
        design = if_remembered(lambda: averaged_once(found)) or found
        design = study.with_amendments(design, request.reason)
        source = "From the study file" if is_its_own else SOURCES[design.source]
        self.card.show_design(design, request.labels, source)
        self.form.suggest(design)
        defined = (study.saved.definitions, study.saved.defined_after) if study.saved else (None, 0)
        self._publish(Answer(design, request.labels, study.analyses, *defined))
        if design.awaits_averages():
            # The answer for exactly n is on show meanwhile, and stays if this is cancelled.
            self._compute(
                "Allowing for dropout",
                lambda: averaged_once(found),
                lambda _error: self.card.retry.show(),
                (deciding_values(found.inputs), found.rule),
            )
        elif design.tuning:
            self._say_cost_of_looks(design)
        else:
            self._services.jobs.drop(_CHANNEL)

    def _say_cost_of_looks(self, design: Design) -> None:
        def find() -> tuple[Design, Design | None]:
            plain = without_looks(design, self._services.database)
            is_wanting = lags_defeat_tuning(design) or wants_ways(design)
            return with_alternatives(design) if is_wanting else design, plain

        def say(found: tuple[Design, Design | None]) -> None:
            self.card.show_looks(*found)

        if known := if_remembered(find):
            self._services.jobs.drop(_CHANNEL)
            say(known)
        else:
            text = "Finding what the look costs"
            aim = text, deciding_values(design.inputs), design.rule, design.chosen
            self._services.jobs.start(_CHANNEL, text, find, say, lambda _error: None, aim)

    def _fail(self, error: MeritError) -> None:
        self._services.jobs.drop(_CHANNEL)
        self._wrong = error if isinstance(error, InputError) else None
        self._mark_later.start()
        if isinstance(error, CancelledError):
            self.card.show_nothing(
                "Cancelled", "There is no answer for these inputs yet.", can_retry=True
            )
        else:
            state = "Check the inputs" if isinstance(error, InputError) else "No design"
            self.card.show_nothing(state, dialogs.explain(error))
        self._publish(None)
        if isinstance(page := self.details.currentWidget(), TabPage):
            page.say(error)

    def _publish(self, answer: Answer | None) -> None:
        self.answer = answer
        self._enable_actions()
        self.answered.emit(answer)

    def _enable_actions(self) -> None:
        for action in (self.word_action, self.export_action, self.copy_action, self.pin_action):
            action.setEnabled(self.answer is not None)
        page = self.details.currentWidget()
        self.copy_tables.setVisible(isinstance(page, ReportPage) and page is not self.protocol)
        self.copy_tables.setEnabled(self.answer is not None)
        self._copy_text.setVisible(page is self.protocol)

    def _copy_tables(self) -> None:
        if isinstance(page := self.details.currentWidget(), ReportPage):
            page.view.copy_tables()

    def _copy_protocol(self) -> None:
        if (answer := self.answer) is None:
            return

        own = self.scenarios.fitting(answer.design.inputs.doses)

        def copied(blocks: list[Block]) -> None:
            copy_blocks(blocks, rich=True)
            self._services.told.emit("Copied the protocol text. Paste it into Word.")

        self._services.jobs.start(
            "copy",
            "Writing the protocol text",
            lambda: protocol_text(answer, own, self._services.database),
            copied,
            lambda error: dialogs.show_problem(self, "Nothing was copied.", error),
        )

    def _export(self, name: str, kinds: str) -> None:
        if (answer := self.answer) is None:
            return
        own = self.scenarios.fitting(answer.design.inputs.doses)
        try:
            departures = self.what_if.for_export()
        except InputError as error:
            dialogs.show_problem(self, "Nothing was exported.", error)
            return

        database, paper = self._services.database, self._services.paper

        def write(path: Path) -> str:
            from merit_db.planning.dossier import compile_dossier
            from merit_db.report.content.documents import left_to_write
            from merit_db.report.export import write_design

            with what_if_blamed():
                dossier = compile_dossier(
                    answer.design, scenarios=own, database=database, **departures
                )
            return left_to_write(write_design(path, dossier, answer.labels, paper, overwrite=True))

        self._services.write_file("Export the design", name, kinds, write)
