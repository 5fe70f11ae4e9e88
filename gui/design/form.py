"""The inputs of the Design tab."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QApplication, QCheckBox, QFrame, QWidget

from merit_db.model import parsing
from merit_db.model.declaration import Group
from merit_db.model.input_values import input_text, input_values, parse_input, shown_as_percentage
from merit_db.model.inputs import INPUTS, MAX_DOSES, Inputs, check_n, in_groups
from merit_db.model.kinds import Kind, setting_text
from merit_db.model.labels import NAME_FIELDS, Labels
from merit_db.model.plan import check_enrolment, fitted_inputs, rule_of
from merit_db.model.rules import (
    COUNT_RULE_FIELDS,
    RATE_RULE_FIELDS,
    RULE_FIELDS,
    AnyRule,
    parse_rule_part,
    part_text,
    rule_parts,
)
from merit_db.support.errors import InputError
from merit_db.support.wording import percent

from ..common.dialogs import explain
from ..common.fields import NARROW, Field
from ..common.widgets import Foldable, Text, column, holding, scrolling
from .lock import Lock, LockBar

_ADVANCED = in_groups(Group.ASSUMPTIONS, Group.LOOKS)
_DOSE_LABELS = tuple(f"dose_label_{dose}" for dose in range(1, MAX_DOSES + 1))
_HINTS = {
    "response_weight": "none",
    "allocation": "equal",
    "tox_stops": "by cut-off",
    "eff_stops": "by cut-off",
}
_LOOK_ORDER = ("tox_looks", "eff_looks", "tune_looks", "max_n", "stop_higher_doses")
# These give way to tuning, unless they hold something that it will refuse.
_CHOSEN_BY_TUNING = {
    **{x: percent(INPUTS[x].default).removesuffix("%") for x in ("tox_cutoff", "eff_cutoff")},
    **dict.fromkeys(("tox_stops", "eff_stops"), ""),
}
# The field for a fixed size, by the part of the rule that it gives.
_FIXED = {"n": "fixed_n", "enrol": "fixed_enrol"}
_INVITATION = (
    "Change any input, and the answer follows. Help for the field you are in appears here."
)
_LOCKED_HELP = "Amend the design if the protocol has changed. To try other inputs, work on a copy."


@dataclass(frozen=True)
class Question:
    """The optimal design, the best for a fixed ``n`` or ``enrol``, or the figures of a ``rule``."""

    inputs: Inputs
    n: int | None = None
    rule: AnyRule | None = None
    enrol: tuple[int, ...] | None = None


def _input_field(name: str, kind: Kind) -> Field:
    if kind.is_flag:
        return Field(name, check=True)
    if kind.choices:
        is_wordy = max(map(len, kind.choices.values())) > 3
        return Field(name, options=dict(kind.choices), width=170 if is_wordy else NARROW)
    if kind.is_list:
        return Field(name, hint=_HINTS.get(name, "" if INPUTS[name].default else "none"), width=170)
    return Field(name, unit="%" if kind.is_percentage else "", hint=_HINTS.get(name, ""))


def _rule_texts(rule: AnyRule) -> dict[str, str]:
    return {name: part_text(x).removesuffix("%") for name, x in rule_parts(rule).items()}


def _make_fields() -> dict[str, Field]:
    made = {name: _input_field(name, declared.kind) for name, declared in INPUTS.items()}
    made |= {name: Field(name) for name in COUNT_RULE_FIELDS}
    made |= {name: Field(name, unit="%") for name in RATE_RULE_FIELDS[1:]}
    made["enrol"] = Field("enrol", hint="such as 51,51", width=170)
    made["fixed_enrol"] = Field("enrol", label="Fixed enrolment", hint="not fixed", width=170)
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
            *(made[name] for name in _FIXED.values()),
            Text("Interim looks", "section"),
            *(made[name] for name in dict.fromkeys((*_LOOK_ORDER, *in_groups(Group.LOOKS)))),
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
        self._offers_rates = False  # whether dropout still turns the rate rule on by itself
        made["dropout"].changed.connect(self._follow_dropout)
        made["rate_rule"].changed.connect(self._rates_chosen)
        self._offers_closing = False  # likewise, for looks at toxicity and the higher doses
        for name in ("tox_looks", "tune_looks"):
            made[name].changed.connect(self._follow_toxicity_looks)
        made["stop_higher_doses"].changed.connect(self._closing_chosen)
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
        for name in _FIXED.values():
            self.fields[name].setEnabled(is_open and not self.own_design.isChecked())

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
            looks = (self.fields[name].text.strip() for name in ("tox_looks", "tune_looks"))
            self._tick("stop_higher_doses", any(looks))

    def _follow_dropout(self) -> None:
        """In a new study, dropout brings a rate rule, unless something there needs counts."""
        needs_counts = any(self.fields[name].text.strip() for name in ("fixed_n", "recalibrate"))
        if self._offers_rates and not (needs_counts or self.own_design.isChecked()):
            with suppress(InputError):
                self._tick("rate_rule", self._value("dropout") > 0)

    @property
    def _has_allocation(self) -> bool:
        return self.fields["allocation"].text.strip().lower() not in ("", "none")

    @property
    def _is_tuning(self) -> bool:
        return bool(self.fields["tune_looks"].text)

    @property
    def _rule_fields(self) -> tuple[str, ...]:
        uses_rates = self.fields["rate_rule"].text or self._has_allocation
        return RATE_RULE_FIELDS if uses_rates else COUNT_RULE_FIELDS

    def _edited(self) -> None:
        own = self.own_design.isChecked()
        self._rule.setVisible(own)
        if self._has_allocation:
            self._tick("rate_rule", True)
        for name in RULE_FIELDS:
            self.fields[name].setVisible(name in self._rule_fields)
        for part, name in _FIXED.items():
            self.fields[name].setVisible(part in self._rule_fields)
        self.fields["max_n"].setVisible(self._is_tuning)
        for name, untouched in _CHOSEN_BY_TUNING.items():
            self.fields[name].setHidden(self._is_tuning and self.fields[name].text == untouched)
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

    def suggest_rule(self, rule: AnyRule) -> None:
        """The starting point for a design of one's own."""
        if not self.own_design.isChecked():
            self._set(_rule_texts(rule))

    def set_labels(self, labels: Labels) -> None:
        texts = {name: getattr(labels, name) for name in NAME_FIELDS}
        self._set(texts | {name: labels.of_dose(dose) for dose, name in enumerate(_DOSE_LABELS, 1)})

    def set_question(self, question: Question, *, is_new: bool = False) -> None:
        self._offers_rates = self._offers_closing = False
        texts = {
            "fixed_n": str(question.n or ""),
            "fixed_enrol": setting_text(question.enrol) if question.enrol else "",
        }
        for name, value in input_values(question.inputs).items():
            if shown_as_percentage(name, value):
                texts[name] = percent(float(value)).removesuffix("%")
            else:
                is_off = value is False or value in (None, ())
                texts[name] = "" if is_off else input_text(name, value)
        if question.rule:
            texts |= _rule_texts(question.rule)
        self._set(texts, own=question.rule is not None)
        self._offers_rates = is_new and not (question.inputs.dropout or question.inputs.rate_rule)
        self._offers_closing = is_new and not (
            question.inputs.tox_looks or question.inputs.tune_looks
        )
        self._edited()

    def _value(self, name: str) -> Any:
        text, declared = self.fields[name].text, INPUTS[name]
        if name == "max_n" and not self._is_tuning:  # it is hidden then
            return None
        if not declared.kind.is_percentage:
            return parse_input(name, text)
        if not declared.default and not text.strip():
            return declared.default
        parsing.percentage(name, text)  # so that a refusal quotes the text as it was typed
        return parse_input(name, text.strip().removesuffix("%") + "%")

    def _part(self, name: str, text: str) -> Any:
        """A boundary is typed in percent, like every rate here, or as a fraction."""
        if name in RATE_RULE_FIELDS[1:] and "/" not in text:
            text = text.strip().removesuffix("%") + "%" if text.strip() else ""
        return parse_rule_part(name, text.replace(";", ","))

    def question(self) -> Question:
        inputs = Inputs(**{name: self._value(name) for name in INPUTS})
        size = self._rule_fields[0]
        fixed = self.fields[_FIXED[size]].text.strip()
        in_use = any(getattr(inputs, name) != INPUTS[name].default for name in _ADVANCED)
        self.advanced.note("in use" if in_use or fixed else "")
        if self.own_design.isChecked():
            parts = {name: self._part(name, self.fields[name].text) for name in self._rule_fields}
            rule = rule_of(parts, inputs.doses, inputs.allocation)
            return Question(fitted_inputs(inputs, rule), rule=rule)
        if not fixed:
            return Question(inputs)
        if inputs.rate_rule:
            return Question(inputs, enrol=check_enrolment(inputs, self._part(size, fixed)))
        return Question(inputs, n=check_n(inputs, self._part(size, fixed)))

    def labels(self) -> Labels:
        doses = tuple(self.fields[name].text.strip() for name in _DOSE_LABELS[: self.doses])
        texts = {name: self.fields[name].text for name in NAME_FIELDS}
        return Labels(**texts, dose_labels=doses if any(doses) else ())

    def mark(self, error: InputError | None) -> None:
        """Show the problem at its field, unfolding the part that holds it."""
        name = error.field if error else ""
        if not self.own_design.isChecked():
            name = _FIXED.get(name, name)
        if name == "dose_label":
            name = max(_DOSE_LABELS[: self.doses], key=lambda x: len(self.fields[x].text))
        for key, field in self.fields.items():
            field.mark(explain(error) if key == name else "")
        for part in (self.advanced, self.names):
            if name in self.fields and part.isAncestorOf(self.fields[name]):
                part.toggle.setChecked(True)
