"""The inputs of the Design tab: first what a team thinks of first, and the rest under Advanced."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QApplication, QCheckBox, QFrame, QGridLayout, QLabel, QWidget

from merit_db.files.open_study import Lock
from merit_db.model.question.inputs import INPUTS, RATE_FIELDS, in_groups
from merit_db.model.question.look_rows import rows_of
from merit_db.model.question.subjects import MAX_DOSES
from merit_db.model.results.design import Design
from merit_db.model.rules.any_kind import KINDS, RULE_PARTS, SIZE_FIELDS
from merit_db.model.rules.protocol import Question
from merit_db.model.values.kinds import Group
from merit_db.model.values.labels import NAME_FIELDS, Labels
from merit_db.support.errors import InputError

from ..common.dialogs import explain
from ..common.fields import NARROW, Field
from ..common.widgets import Foldable, Item, Text, column, holding, row, scrolling
from .early_stopping import STOPPING_FIELDS, STOPPING_HELP, EarlyStopping
from .lock import LockBar
from .question import (
    FOR_POWER,
    TYPED_INPUTS,
    Entries,
    enrolment_text,
    rule_texts,
    texts_of,
    typed_text,
)
from .solve_for import SolveFor

_DOSE_LABELS = tuple(f"dose_label_{dose}" for dose in range(1, MAX_DOSES + 1))
_TARGETS = ("alpha", "power", "dropout")
_PACE = {
    "accrual": "Patients a\nmonth, in all",
    "tox_follow_up": "Weeks to judge toxicity",
    "eff_follow_up": "Weeks to judge response",
}
_WITH_LOOKS = ("stop_higher_doses", "pause_at_looks")
_IN_MAIN_FORM = ("doses", *RATE_FIELDS, *_TARGETS, *_PACE, *_WITH_LOOKS)
_ADVANCED = tuple(name for name in TYPED_INPUTS if name not in _IN_MAIN_FORM)
_DEFAULT_TEXTS = {x: typed_text(x, INPUTS[x].default) for x in _ADVANCED}
# The kinds of early stopping that a setting has a part in. It shows too while it holds something.
_STOPPING_SETTINGS = {"tox_cutoff": {"own"}, "eff_cutoff": {"own"}, "prior": {"own", "tuned"}}
_HINTS = {"response_weight": "none", "allocation": "equal", "dropout": "0"}
_HINTS |= dict.fromkeys(_PACE, "none")
_LABELS = {"dropout": "Dropout (patients not evaluable)", "prior": "Prior for the looks"}
_WIDTH, _WIDE = 366, 150
_LEAST_HEIGHT_FOR_HELP = 520

_INVITATION = (
    "Change any input, and the answer follows. Help for the field you are in appears here."
)
_LOCKED_HELP = "Amend the design if the protocol has changed. To try other inputs, work on a copy."


def _input_field(name: str) -> Field:
    kind, label = INPUTS[name].kind, _LABELS.get(name, "")
    if kind.is_flag:
        return Field(name, check=True)
    if kind.choices:
        is_wordy = max(map(len, kind.choices.values())) > 3
        return Field(name, options=dict(kind.choices), width=190 if is_wordy else NARROW)
    return Field(
        name,
        label=label,
        unit="%" if kind.is_percentage else "",
        hint=_HINTS.get(name, ""),
        width=_WIDE if kind.is_list else NARROW,
        bare=name in (*RATE_FIELDS, *_PACE),
    )


def _make_fields() -> dict[str, Field]:
    made = {name: _input_field(name) for name in TYPED_INPUTS}
    for kind in KINDS:
        for name, part in kind.PARTS.items():
            hint, width = (
                (f"such as {part.example}", _WIDE) if "," in part.example else ("", NARROW)
            )
            unit = "%" if part.placeholder == "RATE" else ""
            made[name] = Field(name, hint=hint, unit=unit, width=width)
    made["budget"] = Field("budget")
    made |= {name: Field(name, width=180) for name in NAME_FIELDS}
    for dose, name in enumerate(_DOSE_LABELS, 1):
        label = f"Name of dose {dose}"
        made[name] = Field("dose_label", label=label, hint=f"{dose}: name", width=100, bare=True)
    return made


def _grid(rows: Sequence[Sequence[QWidget]]) -> QGridLayout:
    grid = QGridLayout()
    grid.setSpacing(5)
    for down, cells in enumerate(rows):
        for across, cell in enumerate(cells):
            grid.addWidget(cell, down, across, Qt.AlignmentFlag.AlignLeft)
    return grid


class DesignForm(QFrame):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("card")
        self.fields = made = _make_fields()
        self.solve_for, self.stopping = SolveFor(), EarlyStopping()
        self.own_design = QCheckBox("Evaluate a design of my own")
        self._rule = holding(column(*(made[name] for name in RULE_PARTS), spacing=6))
        of_looks = [name for name in _ADVANCED if name in in_groups(Group.LOOKS)]
        self.advanced = Foldable(
            "Advanced",
            *(made[name] for name in _ADVANCED if name not in of_looks),
            *(made[name] for name in of_looks),
            self.own_design,
            self._rule,
        )
        self.names = Foldable("Title and endpoints", *(made[name] for name in NAME_FIELDS))
        self._scroll = scrolling(
            column(*self._main_form(), self.advanced, self.names, None, margin=12, spacing=5)
        )
        self._scroll.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._help = QLabel(_INVITATION, wordWrap=True, textFormat=Qt.TextFormat.RichText)
        self._help.setObjectName("help")
        self._help.setMinimumHeight(3 * self.fontMetrics().lineSpacing() + 8)
        self._help_box = holding(column(self._help, margin=6))
        self.lock = LockBar()
        self.setLayout(column(self.lock, self._scroll, self._help_box, margin=2, spacing=0))
        self.setFixedWidth(_WIDTH)
        self._suggested_budget = ""
        self._offers_rates = False  # whether dropout still turns the rate rule on by itself
        made["dropout"].changed.connect(self._follow_dropout)
        made["rate_rule"].changed.connect(self._rates_chosen)
        self._offers_closing = False  # likewise, for looks at toxicity and the higher doses
        self.stopping.changed.connect(self._follow_toxicity_looks)
        made["stop_higher_doses"].changed.connect(self._closing_chosen)
        for field in made.values():
            field.changed.connect(self._edited)
        self.stopping.changed.connect(self._edited)
        self.solve_for.changed.connect(self._solve_for_chosen)
        self.lock.reason.changed.connect(self._edited)
        self.own_design.toggled.connect(self._edited)
        app = QApplication.instance()
        assert isinstance(app, QApplication)
        app.focusChanged.connect(self._show_help)

    def _main_form(self) -> list[Item]:
        made = self.fields
        names = [made[name] for name in _DOSE_LABELS]
        rates = _grid(
            [
                [
                    Text("Rates", "section"),
                    Text("Unacceptable", "muted"),
                    Text("Acceptable", "muted"),
                ],
                [Text("Toxicity"), made["tox_unacceptable"], made["tox_acceptable"]],
                [Text("Response"), made["eff_unacceptable"], made["eff_acceptable"]],
            ]
        )
        rates.setColumnStretch(0, 1)
        rates.setColumnMinimumWidth(1, 112)
        pace = _grid([[Text(x, "muted") for x in _PACE.values()], [made[name] for name in _PACE]])
        return [
            Text("Solve for", "section"),
            self.solve_for,
            made["budget"],
            Text("Doses, lowest first", "section"),
            made["doses"],
            row(_grid([names[:3], names[3:]]), None),
            *(field.problem for field in names),
            rates,
            *(made[name].problem for name in RATE_FIELDS),
            Text("Targets and dropout", "section"),
            *(made[name] for name in _TARGETS),
            Text("Early stopping and the calendar", "section"),
            self.stopping,
            pace,
            *(made[name].problem for name in _PACE),
            *(made[name] for name in _WITH_LOOKS),
        ]

    def resizeEvent(self, event: QResizeEvent) -> None:
        """On a short screen the fields need the room, and their tooltips have the help."""
        super().resizeEvent(event)
        self._help_box.setVisible(self.height() >= _LEAST_HEIGHT_FOR_HELP)

    def _show_help(self, _old: QWidget | None, new: QWidget | None) -> None:
        for field in self.fields.values():
            if field.editor is new:
                self._help.setText(field.help)
        if new and (self.stopping.isAncestorOf(new) or self.solve_for.isAncestorOf(new)):
            self._help.setText(new.toolTip() or STOPPING_HELP)
        if new and self._scroll.isAncestorOf(new):
            self._scroll.ensureWidgetVisible(new, 0, 16)

    def set_lock(self, state: Lock) -> None:
        self.lock.show_state(state)
        self._help.setText(_LOCKED_HELP if state is Lock.LOCKED else _INVITATION)
        self._enable_fields()

    def _enable_fields(self) -> None:
        """The names are no part of the design, and stay open."""
        is_open = self.lock.state is not Lock.LOCKED
        for name in (*TYPED_INPUTS, *RULE_PARTS):
            self.fields[name].setEnabled(is_open)
        self.stopping.setEnabled(is_open)
        self.own_design.setEnabled(is_open)
        for part in (self.solve_for, self.fields["budget"]):
            part.setEnabled(is_open and not self.own_design.isChecked())

    def _rates_chosen(self) -> None:
        self._offers_rates = False

    def _closing_chosen(self) -> None:
        self._offers_closing = False

    def _tick(self, name: str, ticked: bool) -> None:
        """Without it counting as the user's choice."""
        with QSignalBlocker(self.fields[name]):
            self.fields[name].set_text("yes" if ticked else "")

    def _follow_toxicity_looks(self) -> None:
        if self._offers_closing:
            self._tick("stop_higher_doses", self.stopping.watches_toxicity)

    def _follow_dropout(self) -> None:
        """In a new study, dropout brings a rate rule, unless something there needs counts."""
        needs_counts = self.fields["recalibrate"].text or self.own_design.isChecked()
        if self._offers_rates and not needs_counts:
            with suppress(InputError):
                self._tick("rate_rule", self.entries().value("dropout") > 0)

    def _edited(self) -> None:
        if self.entries().is_set("allocation"):
            self._tick("rate_rule", True)
        entries = self.entries()
        texts = entries.texts
        changed = {name for name in _ADVANCED if texts[name] != _DEFAULT_TEXTS[name]}
        shown = {
            **{name: name in entries.rule_fields for name in RULE_PARTS},
            "budget": entries.is_for_power,
            **{name: dose < self.doses for dose, name in enumerate(_DOSE_LABELS)},
            **{
                x: entries.stopping in modes or x in changed
                for x, modes in _STOPPING_SETTINGS.items()
            },
            "max_n": entries.stopping == "tuned" and not entries.is_for_power,
            "stop_higher_doses": self.stopping.watches_toxicity or bool(texts["stop_higher_doses"]),
            "pause_at_looks": entries.stopping != "none",
        }
        for name, is_shown in shown.items():
            self.fields[name].setVisible(is_shown)
        self._rule.setVisible(entries.own_design)
        chosen = changed - {"rate_rule"} if self._offers_rates else changed
        self.advanced.note("in use" if chosen or entries.own_design else "")
        self._enable_fields()
        self.changed.emit()

    @property
    def doses(self) -> int:
        return int(self.fields["doses"].text)

    def entries(self) -> Entries:
        own = self.own_design.isChecked()
        texts = {name: x.text for name, x in self.fields.items() if own or name not in RULE_PARTS}
        texts[FOR_POWER] = "yes" if self.solve_for.power.isChecked() else ""
        return Entries(texts, self.stopping.mode, self.stopping.looks, own)

    def _set(self, texts: Mapping[str, str]) -> None:
        for name in texts.keys() & self.fields.keys():
            with QSignalBlocker(self.fields[name]):
                self.fields[name].set_text(texts[name])

    def suggest(self, design: Design) -> None:
        """The starting point for a design of one's own, and for a budget."""
        if not self.own_design.isChecked():
            self._set(rule_texts(design.rule))
        self._suggested_budget = enrolment_text(design.enrol)

    def _solve_for_chosen(self) -> None:
        budget = self.fields["budget"]
        if self.solve_for.power.isChecked() and not budget.text:
            self._set({"budget": self._suggested_budget})
        self._edited()

    def set_labels(self, labels: Labels) -> None:
        texts = {name: getattr(labels, name) for name in NAME_FIELDS}
        self._set(texts | {name: labels.of_dose(dose) for dose, name in enumerate(_DOSE_LABELS, 1)})

    def set_names(self, texts: Mapping[str, str]) -> None:
        """Those of ``texts`` that are no part of the design."""
        self._set({name: texts[name] for name in (*NAME_FIELDS, *_DOSE_LABELS) if name in texts})
        self._edited()

    def set_entries(self, entries: Entries) -> None:
        self._offers_rates = self._offers_closing = False
        entries = entries.with_a_budget()
        self._set(entries.texts)
        self.solve_for.set_for_power(bool(entries.texts[FOR_POWER]))
        self.stopping.set_state(entries.stopping, entries.looks)
        with QSignalBlocker(self.own_design):
            self.own_design.setChecked(entries.own_design)
        self._edited()

    def set_design_entries(self, entries: Entries) -> None:
        """The names stay as they are now."""
        names = {name: self.fields[name].text for name in (*NAME_FIELDS, *_DOSE_LABELS)}
        self.set_entries(replace(entries, texts={**entries.texts, **names}))

    def set_question(self, question: Question, *, is_new: bool = False) -> None:
        inputs = question.inputs
        stopping = "tuned" if inputs.tune_looks else "own" if inputs.monitored else "none"
        self.set_entries(
            Entries(texts_of(question), stopping, rows_of(inputs), question.rule is not None)
        )
        self._offers_rates = is_new and not (inputs.dropout or inputs.rate_rule)
        self._offers_closing = is_new and not (inputs.tox_looks or inputs.tune_looks)

    def question(self) -> Question:
        return self.entries().question()

    def labels(self) -> Labels:
        doses = tuple(self.fields[name].text.strip() for name in _DOSE_LABELS[: self.doses])
        texts = {name: self.fields[name].text for name in NAME_FIELDS}
        return Labels(**texts, dose_labels=doses if any(doses) else ())

    def _place_of(self, error: InputError) -> str:
        if error.field == "dose_label":
            return max(_DOSE_LABELS[: self.doses], key=lambda x: len(self.fields[x].text))
        is_of_budget = error.field in SIZE_FIELDS and not self.own_design.isChecked()
        return "budget" if is_of_budget else error.field

    def mark(self, error: InputError | None) -> None:
        """Show this problem and any others at their fields, unfolding the parts that hold them."""
        errors = [error, *self.entries().problems()] if error else []
        try:
            self.labels()
        except InputError as of_names:
            errors.append(of_names)
        reasons = {self._place_of(x): explain(x) for x in reversed(errors)}
        for name, field in self.fields.items():
            field.mark(reasons.get(name, ""))
            for part in (self.advanced, self.names) if name in reasons else ():
                if part.isAncestorOf(field):
                    part.toggle.setChecked(True)
        self.stopping.problem.say(" ".join(reasons[x] for x in STOPPING_FIELDS if x in reasons))
