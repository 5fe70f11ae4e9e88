"""The pages of choices. They show the options, and report what the user chose."""

from collections.abc import Collection
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSignalBlocker, QTimer, Signal
from PySide6.QtWidgets import QBoxLayout, QPushButton, QScrollArea

from merit_db.files.guided_reading import FURTHER_FILES, PICKED_FIELDS, TYPED_FIELDS, Offer
from merit_db.files.trial_data import DataOptions
from merit_db.files.trial_data.cdisc import DATE_NAMES
from merit_db.files.trial_data.data_options import endpoints
from merit_db.files.trial_data.guided.checklists import Checklist, dose_column, outcome_column
from merit_db.files.trial_data.guided.picking import Groups
from merit_db.files.trial_data.guided.survey import Survey
from merit_db.model.question.inputs import FOLLOW_UP_FIELDS, Inputs
from merit_db.model.trial.reading import CONDITION_FIELDS
from merit_db.model.values.kinds import setting_text

from ...common.fields import Field
from ...common.searchable import Searchable
from ...common.widgets import (
    DropDown,
    Foldable,
    Item,
    Pages,
    Text,
    button,
    column,
    discard,
    holding,
    row,
    scrolling,
    small_button,
    tab_in_order,
)
from .checklist import ChecklistView
from .choices import CHOICES, COLUMNS, WAYS
from .picker import Picker
from .unused import UnusedColumns

# Each step, and the options that are set on it.
STEPS = {
    "Files": ("data", "sheet", "encoding", *FURTHER_FILES),
    "Arms": ("id_column", "dose_column", "dose_order", "patients"),
    "Patients": ("where",),
    "Toxicity": ("tox_where", "tox_event", "tox_column", "tox_values", "tox_grade", "tox_blank"),
    "Response": ("eff_where", "eff_event", "eff_column", "eff_values", "eff_blank", "eff_rule"),
    "Dates": (*TYPED_FIELDS, *DATE_NAMES, "date_order"),
    "Unused": ("ignore_column",),
}
_FILES = {"data": "Patients and arms", "tox_data": "Toxicities", "eff_data": "Responses"}
_TITLES = {
    "dose_order": "Tick the arms, and put the lowest dose first",
    "where": "Include those whose {} is",
    "tox_where": "Use the rows whose {} is",
    "eff_where": "Use the rows whose {} is",
    "tox_values": "Count as a toxicity",
    "eff_values": "Count as a response",
    "tox_missing": "Read as empty in {}",
    "eff_missing": "Read as empty in {}",
}
_EVENTS = {"tox_event": "toxicity", "eff_event": "response"}
_WIDTH = 270
_LAYOUT_MS = 50
_EVERYONE = "Everyone in the ticked arms counts, unless a list or a test here leaves them out."
_ABOUT_DATES = (
    "Nothing after the cut-off is counted. A patient is pending, and not yet counted, until their "
    "follow-up is over. The numbers beside the ticks are those of the whole files."
)
_ABOUT_LISTS = (
    "A list of events or scans lacks the patients who have none. Give each arm's treated patients "
    "by the enrolment log, lowest dose first, as in 24, 25."
)


def _headers(file: Survey) -> dict[str, str]:
    return {header: own.caption for header, own in file.columns.items()}


def _found(file: Survey, at: int | None, otherwise: str) -> dict[str, str]:
    """The first choice, which leaves the column to be recognised."""
    return {"": otherwise if at is None else f"{file.table.headers[at]} (recognised)"}


class Steps(Pages):
    file_wanted = Signal(str)
    file_removed = Signal(str)
    chosen = Signal(str, object)  # an option, and its value
    typed = Signal(str, str)
    ticked = Signal(object, object)
    picked = Signal(str, object)  # an option, and its groups of tests
    list_wanted = Signal(str, str)  # an option, and a column

    def __init__(self, inputs: Inputs, *above_files: Item) -> None:
        super().__init__("Steps of the import")
        self.fields: dict[str, Field] = {}
        for name, options in CHOICES.items():
            label = "Patient column" if name == "id_column" else ""
            field = Field(
                name, label=label, options=options, width=_WIDTH, searchable=name in COLUMNS
            )
            field.changed.connect(lambda name=name: self.chosen.emit(name, self.fields[name].text))
            self.fields[name] = field
        for name in (*TYPED_FIELDS, "patients"):
            hint = {"cutoff_date": "year-month-day", "patients": "a number for each arm"}.get(
                name, "none"
            )
            field = self.fields[name] = Field(name, hint=hint, width=_WIDTH)
            field.changed.connect(lambda name=name: self.typed.emit(name, self.fields[name].text))
        self._stated = [name for name in FOLLOW_UP_FIELDS if getattr(inputs, name)]
        for name in self._stated:
            self.fields[name].editor.setEnabled(False)
        self.pickers = {name: Picker(_EVENTS.get(name, "")) for name in PICKED_FIELDS}
        for name, picker in self.pickers.items():
            picker.changed.connect(partial(self._picked, name))
        self.ways = {
            name: Field(name, label=f"Define a {noun} by", options=WAYS, width=_WIDTH)
            for name, noun in _EVENTS.items()
        }
        for name, way in self.ways.items():
            way.changed.connect(partial(self._way_chosen, name))
        self.lists: dict[tuple[str, str], ChecklistView] = {}
        self._places = {name: column(spacing=10) for name in _TITLES}
        self.missing = {
            name: Foldable("Codes for an unknown result", self._places[name])
            for name in ("tox_missing", "eff_missing")
        }
        self.denominators = holding(column(Text(_ABOUT_LISTS, "muted"), self.fields["patients"]))
        self.denominators.hide()
        self.unused = UnusedColumns()
        self.more_lists = {name: self._list_adder(name) for name in CONDITION_FIELDS}
        self._file_names = {role: Text() for role in _FILES}
        self.file_buttons: dict[str, QPushButton] = {}
        self._removers = {
            role: small_button(
                "\N{MULTIPLICATION SIGN}",
                "Do without this file",
                partial(self.file_removed.emit, role),
            )
            for role in FURTHER_FILES
        }
        for name, items in zip(STEPS, self._pages(above_files), strict=True):
            self.addTab(scrolling(column(*items, None, margin=12, spacing=10)), name)
        self.show_pickers(None, ())

    def _pages(self, above_files: tuple[Item, ...]) -> list[list[Item]]:
        fields, places = self.fields, self._places

        def choosing(option: str) -> list[Item]:
            return [places[option], self.more_lists[option], self.pickers[option]]

        def endpoint(prefix: str, *more: Item) -> list[Item]:
            event = self.ways[f"{prefix}_event"], self.pickers[f"{prefix}_event"]
            values = fields[f"{prefix}_column"], places[f"{prefix}_values"]
            rows = Text("The rows that are used", "section"), *choosing(f"{prefix}_where")
            counted = (
                *event,
                *values,
                self.missing[f"{prefix}_missing"],
                *more,
                fields[f"{prefix}_blank"],
            )
            return [*rows, Text("What counts", "section"), *counted]

        stated = [Text("A follow-up in grey is the design's own.", "muted")] if self._stated else []
        dated = (fields[name] for name in (*DATE_NAMES, "date_order"))
        return [
            [*above_files, *map(self._file_line, _FILES), fields["sheet"], fields["encoding"]],
            [fields["id_column"], fields["dose_column"], places["dose_order"], self.denominators],
            [Text(_EVERYONE, "muted"), *choosing("where")],
            endpoint("tox"),
            endpoint("eff", fields["eff_rule"]),
            [Text(_ABOUT_DATES, "muted"), *(fields[x] for x in TYPED_FIELDS), *stated, *dated],
            [self.unused],
        ]

    def _file_line(self, role: str) -> QBoxLayout:
        choose = self.file_buttons[role] = button("Choose...", partial(self.file_wanted.emit, role))
        choose.setAccessibleName(f"Choose the file of {_FILES[role].lower()}")
        names = column(Text(_FILES[role], "strong"), self._file_names[role], spacing=0)
        line = row(names, *([self._removers[role]] if role in self._removers else []), choose)
        line.setStretch(0, 1)
        return line

    def _list_adder(self, option: str) -> Searchable:
        adder = Searchable("Choose by a further column", {})
        adder.activated.connect(lambda: self.list_wanted.emit(option, adder.value))
        return adder

    def _way_chosen(self, option: str) -> None:
        if self.ways[option].text:
            self.pickers[option].add_test(0)
        else:
            self.pickers[option].set_groups([])

    def _picked(self, option: str, groups: Groups) -> None:
        self._show_ways()
        self.picked.emit(option, groups)
        # A new line has its place only once the layout has run.
        QTimer.singleShot(_LAYOUT_MS, self, self._show_the_focus)

    def _show_the_focus(self) -> None:
        page, focused = self.currentWidget(), self.focusWidget()
        if isinstance(page, QScrollArea) and focused and page.isAncestorOf(focused):
            page.ensureWidgetVisible(focused, 0, 90)

    def _show_ways(self) -> None:
        for option, way in self.ways.items():
            has_tests = bool(self.pickers[option].lines)
            with QSignalBlocker(way):
                way.set_text("tests" if has_tests else "")
            self.pickers[option].setVisible(has_tests)
            self.fields[option.replace("event", "column")].setVisible(not has_tests)
        for (option, _), view in self.lists.items():
            picker = self.pickers.get(option.replace("values", "event"))
            view.setVisible(not (option.endswith("values") and picker and picker.lines))

    def show_files(
        self, main: Path | None, options: DataOptions, unfinished: Collection[str]
    ) -> None:
        """What is typed for an ``unfinished`` option is not in the options yet, and stays."""
        self._file_names["data"].setText(main.name if main else "None chosen")
        for role in FURTHER_FILES:
            path = getattr(options, role)
            self._file_names[role].setText(path.name if path else "In the file of patients")
            self._removers[role].setVisible(path is not None)
        for name, field in self.fields.items():
            if name in CHOICES or not (field.editor.hasFocus() or name in unfinished):
                with QSignalBlocker(field):
                    field.set_text(setting_text(getattr(options, name) or ""))

    def _offer(self, name: str, choices: dict[str, str], chosen: str | None) -> None:
        editor = self.fields[name].editor
        assert isinstance(editor, DropDown)
        # A kept choice that this file lacks must still be seen, to be changed.
        editor.offer(choices | ({chosen: chosen} if chosen else {}), chosen or "")

    def show_offer(self, offer: Offer) -> None:
        options, main = offer.options, offer.files["data"]
        sheets = main.preview.sheets
        self._offer("sheet", {x: x for x in sheets}, options.sheet or main.preview.sheet)
        self.fields["sheet"].setVisible(len(sheets) > 1 or bool(options.sheet))
        unchosen = "One row for each patient"
        if main.identifier is not None and not options.id_column:
            unchosen = f"{main.table.headers[main.identifier]}, one row each"
        self._offer_columns(offer, "id_column", {"": unchosen})
        first = _found(main, dose_column(main, options), "Choose a column")
        self._offer_columns(offer, "dose_column", first)
        for endpoint in endpoints(options):
            file, name = offer.file_for(endpoint.prefix), endpoint.field("column")
            at = None if getattr(options, name) else outcome_column(file, endpoint, options)
            self._offer_columns(offer, name, _found(file, at, "Choose a column"))
            self.ways[endpoint.field("event")].setVisible(not main.is_summary)
        for name in DATE_NAMES:
            file = offer.file_for(name)
            self._offer_columns(offer, name, _found(file, file.dates(name), "None"))
        for name in ("id_column", "tox_blank", "eff_blank", "eff_rule", *DATE_NAMES, "date_order"):
            self.fields[name].setVisible(not main.is_summary or bool(getattr(options, name)))
        for option, adder in self.more_lists.items():
            file = offer.file_for(option)
            listed = {file.table.headers[at] for at in file.values}
            columns = {x: caption for x, caption in _headers(file).items() if x in listed}
            adder.offer({"": "Choose by the values of a further column..."} | columns, "")
            adder.setVisible(bool(columns) and not main.is_summary)
        self.denominators.setVisible(offer.guide.is_a_list or bool(self.fields["patients"].text))
        self.show_lists(offer.guide.checklists)

    def _offer_columns(self, offer: Offer, name: str, first: dict[str, str]) -> None:
        self._offer(name, first | _headers(offer.file_for(name)), getattr(offer.options, name))

    def show_pickers(self, offer: Offer | None, unfinished: Collection[str]) -> None:
        for option, picker in self.pickers.items():
            picker.setEnabled(offer is not None)
            if offer:
                picker.show_picking(offer.picking(option), keeps_lines=option in unfinished)
        for way in self.ways.values():
            way.setEnabled(offer is not None)
        self._show_ways()

    def show_lists(self, checklists: list[Checklist]) -> None:
        wanted = {(x.field, x.column): x for x in checklists}
        for key in self.lists.keys() - wanted.keys():
            discard(self.lists.pop(key))
        for key, checklist in wanted.items():
            if key not in self.lists:
                title = _TITLES[checklist.field].format(checklist.column)
                view = self.lists[key] = ChecklistView(title, checklist)
                view.ticked.connect(self.ticked)
                view.ordered.connect(partial(self.chosen.emit, "dose_order"))
                self._places[checklist.field].addWidget(view)
                view.show()
            self.lists[key].show_checklist(checklist)
        for option, fold in self.missing.items():
            own = [x for x in checklists if x.field == option]
            fold.setVisible(bool(own))
            fold.note("in use" if any(x.ticked for x in own) else "")
        tab_in_order(self)

    def mark(self, open_options: Collection[str]) -> None:
        """The steps, and the fields, in which something is still to be settled."""
        for at, (name, options) in enumerate(STEPS.items()):
            is_open = any(option in open_options for option in options)
            self.setTabText(at, f"{name} ?" if is_open else name)
        for name, field in self.fields.items():
            field.highlight(name in open_options)

    def go_to(self, option: str) -> None:
        self.setCurrentIndex(next((at for at, x in enumerate(STEPS.values()) if option in x), 0))
