"""The main window: three tabs, the menus, and what joins them."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import QSettings, Qt, QTimer
from PySide6.QtGui import (
    QActionGroup,
    QCloseEvent,
    QDragEnterEvent,
    QDropEvent,
    QGuiApplication,
    QKeySequence,
)
from PySide6.QtWidgets import QMainWindow, QMenu

from merit_db.files.open_study import Lock
from merit_db.model.rules.protocol import Question
from merit_db.model.values.paper import PAPER_NAMES, check_paper
from merit_db.store.lookup import UnusableDatabaseError, database_info
from merit_db.support.errors import InputError, MeritError

from .common import dialogs, theme
from .common.services import Services
from .common.widgets import Notice, Pages, column, fit_to_screen, holding, tab_in_order
from .design.tab import DesignTab
from .explore.tab import ExploreTab
from .help_menu import HelpMenu
from .recovery import Recovery
from .status_bar import SavedBar, StatusBar
from .study_files import StudyFiles
from .trial.tab import TrialTab

Keys = QKeySequence.StandardKey


def _files_in(event: QDropEvent) -> list[Path]:
    return [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]


class MainWindow(QMainWindow):
    def __init__(
        self, settings: QSettings, database: str | None = None, unsaved: Path | None = None
    ) -> None:
        """``unsaved`` is the folder for the copies from which work is recovered."""
        theme.set_base_style()
        super().__init__()
        self._settings = settings
        self.setWindowIcon(theme.icon())
        self.services = services = Services(self, database)
        with suppress(InputError):
            services.paper = check_paper(settings.value("paper"))
        self.setStatusBar(StatusBar(self, services))
        self.design, self.explore, self.trial = (
            DesignTab(services),
            ExploreTab(services),
            TrialTab(services),
        )
        self.tabs = Pages("Steps", "pages")
        for tab, name in (
            (self.design, "Design"),
            (self.explore, "Explore"),
            (self.trial, "Run the trial"),
        ):
            self.tabs.addTab(tab, name)
        self.database_warning = Notice("warning")
        self.database_warning.setContentsMargins(14, 6, 14, 0)
        self.saved_bar = SavedBar()
        self.tabs.currentChanged.connect(self.saved_bar.hide)
        services.written.connect(self.saved_bar.offer)
        self.studies = StudyFiles(
            self, services, settings, self.design, self.trial, self.explore.pins
        )
        parts = self.database_warning, self.tabs, self.studies.waiting, self.saved_bar
        self.setCentralWidget(holding(column(*parts, spacing=0)))
        self.recovery = unsaved and Recovery(self, services, self.studies, unsaved)
        self.setAcceptDrops(True)
        self._connect()
        self._add_menus()
        self._check_database()
        self._restyle()
        self.studies.start_afresh()
        tab_in_order(self.tabs)
        self.design.form.fields["dose_label_1"].editor.setFocus()
        fit_to_screen(self, 1280, 820)

    def _connect(self) -> None:
        self.design.answered.connect(self.explore.follow)
        self.design.answered.connect(self.trial.follow)
        self.studies.finished_study_opened.connect(lambda: self.tabs.setCurrentWidget(self.trial))
        self.explore.chosen.connect(self._open_design)
        self.trial.intake.labels_found.connect(self._adopt_labels)
        pin = self.design.pin_action
        pin.triggered.connect(self._pin)
        pin.enabledChanged.connect(self.explore.pins.pin_current.setEnabled)
        self.explore.pins.pin_current.clicked.connect(pin.trigger)
        self.services.jobs.crashed.connect(self.show_crash)
        app = QGuiApplication.instance()
        assert isinstance(app, QGuiApplication)
        app.commitDataRequest.connect(self.protect_work, Qt.ConnectionType.DirectConnection)
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._restyle)

    def _add_menus(self) -> None:
        file = self.menuBar().addMenu("&File")
        file.addAction("&New", QKeySequence(Keys.New), self.studies.new)
        file.addAction("&Open...", QKeySequence(Keys.Open), lambda: self.studies.open())
        file.addMenu(self.studies.recent_menu)
        file.addAction("&Save", QKeySequence(Keys.Save), self.studies.save)
        file.addAction("Save &as...", QKeySequence("Ctrl+Shift+S"), self.studies.save_as)
        file.addSeparator()
        file.addActions(
            [
                self.design.word_action,
                self.design.export_action,
                self.design.copy_action,
                self.design.pin_action,
            ]
        )
        file.addAction("Export every design for E&xcel...", self._export_finder)
        self._add_choices(
            file.addMenu("Paper si&ze"), PAPER_NAMES, self.services.paper, self.choose_paper
        )
        file.addSeparator()
        file.addAction("&Quit", QKeySequence("Ctrl+Q"), self.close)
        view = self.menuBar().addMenu("&View")
        for index in range(self.tabs.count()):
            action = view.addAction(f"&{self.tabs.tabText(index)}")
            action.setShortcut(QKeySequence(f"Ctrl+{index + 1}"))
            action.triggered.connect(lambda _=False, index=index: self.tabs.setCurrentIndex(index))
        themes = {choice: choice for choice in theme.CHOICES}
        self._add_choices(view.addMenu("&Theme"), themes, self._theme_choice, self.choose_theme)
        self.menuBar().addMenu(HelpMenu(self, self.services))

    def _add_choices(
        self, menu: QMenu, names: Mapping[Any, str], chosen: str, choose: Callable[[str], None]
    ) -> None:
        group = QActionGroup(self)
        for value, name in names.items():
            action = group.addAction(menu.addAction(name))
            action.setCheckable(True)
            action.setChecked(value == chosen)
            action.triggered.connect(lambda _=False, value=value: choose(value))

    def _export_finder(self) -> None:
        database, paper = self.services.database, self.services.paper

        def write(path: Path) -> None:
            from merit_db.report.export import export_finder

            export_finder(path, database=database, overwrite=True, paper=paper)

        self.services.write_file("Export the finder", "merit-finder.xlsx", dialogs.WORKBOOKS, write)

    def choose_paper(self, paper: str) -> None:
        self.services.paper = check_paper(paper)
        self._settings.setValue("paper", paper)

    def _check_database(self) -> None:
        try:
            database_info(self.services.database)
        except UnusableDatabaseError as error:
            self.database_warning.say(error.with_consequence)

    @property
    def _theme_choice(self) -> str:
        return str(self._settings.value("theme", theme.CHOICES[0]))

    def choose_theme(self, choice: str) -> None:
        self._settings.setValue("theme", choice)
        self._restyle()

    def _restyle(self) -> None:
        theme.apply(self._theme_choice)
        self.services.restyled.emit()

    def _open_design(self, question: Question) -> None:
        answer = self.design.answer
        if answer and answer.design.chosen == "optimal" and answer.design.inputs == question.inputs:
            self.tabs.setCurrentWidget(self.design)  # It is the design that is there.
            return
        in_use = self.studies.path or self.trial.table.has_entries_from(0)
        if self.services.study.lock is Lock.LOCKED:
            text = "The study's design is locked. This one can open on a copy of the study."
            if not dialogs.confirm(self, text, "Work on a copy"):
                return
            self.studies.work_on_a_copy()
        elif in_use or (answer and answer.design.chosen != "optimal"):
            text = (
                "This replaces the design on the Design tab, which also judges the trial's counts."
            )
            if not dialogs.confirm(self, text, "Replace the design"):
                return
        self.tabs.setCurrentWidget(self.design)
        self.design.show_question(question)

    def _pin(self) -> None:
        if self.design.answer:
            self.explore.pins.pin(self.design.answer.design)

    def _adopt_labels(self, found: tuple[str, ...]) -> None:
        """A data file names the doses, unless the user already has."""
        answer = self.design.answer
        if answer and answer.labels.dose_labels in ((), self.trial.intake.file_labels):
            with suppress(InputError):
                self.design.form.set_labels(replace(answer.labels, dose_labels=found))
                self.design.form.changed.emit()
                self.trial.intake.file_labels = found

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if _files_in(event):
            event.setDropAction(Qt.DropAction.CopyAction)
            event.accept()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = _files_in(event)
        event.setDropAction(Qt.DropAction.CopyAction)  # a move would have the source delete them
        event.accept()
        # A question that was asked during the drop would hold up the file manager.
        QTimer.singleShot(0, self, lambda: self.open_files(paths))

    def open_files(self, paths: Sequence[Path]) -> None:
        """A study, or trial data."""
        from merit_db.files.study_file import is_study_file

        if not any(map(is_study_file, paths)):
            self.tabs.setCurrentWidget(self.trial)
            self.trial.intake.open_files(paths)
        elif len(paths) == 1:
            self.studies.open(paths[0])
        else:
            error = MeritError(
                "One of the files is a study. Drop it on its own, and then its data."
            )
            dialogs.show_problem(self, "Nothing was opened.", error)

    def begin(self, study: Path | None) -> None:
        """Work that was never saved comes before a study that is named."""
        if not (self.recovery and self.recovery.offer()) and study:
            self.studies.open(study)

    def protect_work(self) -> None:
        """The system is about to end the session, and may not wait for a question."""
        if self.recovery:
            self.recovery.write()

    def show_crash(self, error: BaseException) -> None:
        dialogs.show_crash(self, error)

    def closeEvent(self, event: QCloseEvent) -> None:
        unfinished = "A file is still being written, and will be lost if you quit now."
        if self.services.writing and not dialogs.confirm(self, unfinished, "Quit anyway"):
            event.ignore()
        elif self.studies.may_discard():
            self.services.jobs.close()
            if self.recovery:
                self.recovery.clear()
            event.accept()
        else:
            event.ignore()
