"""The inputs of the Design tab."""

from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QApplication, QCheckBox, QFrame, QWidget

from merit_db.model import parsing
from merit_db.model.declaration import Group
from merit_db.model.input_values import input_text, input_values, parse_input, shown_as_percentage
from merit_db.model.inputs import INPUTS, MAX_DOSES, Inputs, check_n, in_groups
from merit_db.model.kinds import Kind
from merit_db.model.labels import NAME_FIELDS, Labels
from merit_db.model.rules import RULE_FIELDS, Rule
from merit_db.support.errors import InputError
from merit_db.support.wording import percent

from ..common.dialogs import explain
from ..common.fields import NARROW, Field
from ..common.widgets import Foldable, Text, column, holding, scrolling
from .lock import Lock, LockBar

_ADVANCED = in_groups(Group.ASSUMPTIONS, Group.LOOKS)
_DOSE_LABELS = tuple(f"dose_label_{dose}" for dose in range(1, MAX_DOSES + 1))
_INVITATION = (
    "Change any input, and the answer follows. Help for the field you are in appears here."
)
_LOCKED_HELP = "Amend the design if the protocol has changed. To try other inputs, work on a copy."


@dataclass(frozen=True)
class Question:
    """The optimal design, the best one for a fixed ``n``, or the figures of a ``rule``."""

    inputs: Inputs
    n: int | None = None
    rule: Rule | None = None


def _input_field(name: str, kind: Kind) -> Field:
    if kind.is_flag:
        return Field(name, check=True)
    if kind.choices:
        is_wordy = max(map(len, kind.choices.values())) > 3
        return Field(name, options=dict(kind.choices), width=170 if is_wordy else NARROW)
    if kind.is_list:
        return Field(name, hint="" if INPUTS[name].default else "none", width=170)
    return Field(name, unit="%" if kind.is_percentage else "")


def _make_fields() -> dict[str, Field]:
    made = {name: _input_field(name, declared.kind) for name, declared in INPUTS.items()}
    made |= {name: Field(name) for name in RULE_FIELDS}
    made |= {name: Field(name, width=220) for name in NAME_FIELDS}
    for dose, name in enumerate(_DOSE_LABELS, 1):
        made[name] = Field("dose_label", label=f"Dose {dose}", width=220)
    return made | {"fixed_n": Field("n", label="Fixed patients per arm", hint="not fixed")}


class DesignForm(QFrame):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("card")
        self.fields = made = _make_fields()

        def group(which: Group) -> list[Field]:
            return [made[name] for name in in_groups(which)]

        self.own_design = QCheckBox("Evaluate a design of my own")
        self._rule = holding(column(*(made[name] for name in RULE_FIELDS), spacing=6))
        self.advanced = Foldable(
            "Advanced",
            *group(Group.ASSUMPTIONS),
            made["fixed_n"],
            Text("Interim looks", "section"),
            *group(Group.LOOKS),
        )
        names = (*NAME_FIELDS, *_DOSE_LABELS)
        self.names = Foldable("Names for the workbook", *(made[name] for name in names))
        form = column(
            Text("Toxicity", "section"),
            *group(Group.TOXICITY),
            Text("Efficacy", "section"),
            *group(Group.EFFICACY),
            Text("Trial and targets", "section"),
            *group(Group.TARGETS),
            self.own_design,
            self._rule,
            self.advanced,
            self.names,
            None,
            margin=14,
            spacing=8,
        )
        self._scroll = scrolling(form)
        self._help = Text(_INVITATION, "help")
        self._help.setMinimumHeight(3 * self.fontMetrics().lineSpacing() + 22)
        self.lock = LockBar()
        help_box = column(self._help, margin=8)
        self.setLayout(column(self.lock, self._scroll, help_box, margin=2, spacing=0))
        self.setFixedWidth(
            max(form.sizeHint().width(), made["eff_name"].sizeHint().width() + 28) + 30
        )
        for field in made.values():
            field.changed.connect(self._edited)
        self.own_design.toggled.connect(self._edited)
        app = QApplication.instance()
        assert isinstance(app, QApplication)
        app.focusChanged.connect(self._show_help)

    def _show_help(self, _old: QWidget | None, new: QWidget | None) -> None:
        for field in self.fields.values():
            if field.editor is new:
                self._help.setText(field.help)
                self._scroll.ensureWidgetVisible(field, 0, 10)

    def set_lock(self, state: Lock) -> None:
        self.lock.show_state(state)
        self._help.setText(_LOCKED_HELP if state is Lock.LOCKED else _INVITATION)
        self._enable_fields()

    def _enable_fields(self) -> None:
        """The names are no part of the design, and stay open."""
        is_open = self.lock.state is not Lock.LOCKED
        for name in (*INPUTS, *RULE_FIELDS):
            self.fields[name].setEnabled(is_open)
        self.own_design.setEnabled(is_open)
        self.fields["fixed_n"].setEnabled(is_open and not self.own_design.isChecked())

    def _edited(self) -> None:
        own = self.own_design.isChecked()
        self._rule.setVisible(own)
        self._enable_fields()
        for dose, name in enumerate(_DOSE_LABELS):
            self.fields[name].setVisible(dose < self.doses)
        self.changed.emit()

    @property
    def doses(self) -> int:
        return int(self.fields["doses"].text)

    def snapshot(self) -> tuple[object, ...]:
        own = self.own_design.isChecked()
        return own, *(x.text for name, x in self.fields.items() if own or name not in RULE_FIELDS)

    def _set(self, texts: dict[str, str], own: bool | None = None) -> None:
        self.blockSignals(True)
        for name, text in texts.items():
            self.fields[name].set_text(text)
        if own is not None:
            self.own_design.setChecked(own)
        self.blockSignals(False)

    def suggest_rule(self, rule: Rule) -> None:
        """The starting point for a design of one's own."""
        if not self.own_design.isChecked():
            self._set({name: str(getattr(rule, name)) for name in RULE_FIELDS})

    def set_labels(self, labels: Labels) -> None:
        texts = {name: getattr(labels, name) for name in NAME_FIELDS}
        self._set(texts | {name: labels.of_dose(dose) for dose, name in enumerate(_DOSE_LABELS, 1)})

    def set_question(self, question: Question) -> None:
        texts = {"fixed_n": str(question.n or "")}
        for name, value in input_values(question.inputs).items():
            if shown_as_percentage(name, value):
                texts[name] = percent(float(value)).removesuffix("%")
            else:
                is_off = value is False or value in (None, ())
                texts[name] = "" if is_off else input_text(name, value)
        if question.rule:
            texts |= {name: str(getattr(question.rule, name)) for name in RULE_FIELDS}
        self._set(texts, own=question.rule is not None)
        self._edited()

    def _value(self, name: str) -> Any:
        text, declared = self.fields[name].text, INPUTS[name]
        if not declared.kind.is_percentage:
            return parse_input(name, text)
        if not declared.default and not text.strip():
            return declared.default
        parsing.percentage(name, text)  # so that a refusal quotes the text as it was typed
        return parse_input(name, text.strip().removesuffix("%") + "%")

    def question(self) -> Question:
        inputs = Inputs(**{name: self._value(name) for name in INPUTS})
        fixed = self.fields["fixed_n"].text.strip()
        in_use = any(getattr(inputs, name) != INPUTS[name].default for name in _ADVANCED)
        self.advanced.note("in use" if in_use or fixed else "")
        if self.own_design.isChecked():
            rule = Rule(*(parsing.whole(name, self.fields[name].text) for name in RULE_FIELDS))
            check_n(inputs, rule.n)
            return Question(inputs, rule=rule)
        return Question(inputs, n=check_n(inputs, parsing.whole("n", fixed)) if fixed else None)

    def labels(self) -> Labels:
        doses = tuple(self.fields[name].text.strip() for name in _DOSE_LABELS[: self.doses])
        texts = {name: self.fields[name].text for name in NAME_FIELDS}
        return Labels(**texts, dose_labels=doses if any(doses) else ())

    def mark(self, error: InputError | None) -> None:
        """Show the problem at its field, unfolding the part that holds it."""
        name = error.field if error else ""
        if name == "n" and not self.own_design.isChecked():
            name = "fixed_n"
        if name == "dose_label":
            name = max(_DOSE_LABELS[: self.doses], key=lambda x: len(self.fields[x].text))
        for key, field in self.fields.items():
            field.mark(explain(error) if key == name else "")
        for part in (self.advanced, self.names):
            if name in self.fields and part.isAncestorOf(self.fields[name]):
                part.toggle.setChecked(True)
