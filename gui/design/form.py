"""The inputs of the Design tab."""

from dataclasses import dataclass, fields
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QApplication, QCheckBox, QFrame, QWidget

from merit_db.model import parsing
from merit_db.model.inputs import (
    MAX_DOSES,
    MIN_DOSES,
    RATE_FIELDS,
    Inputs,
    Rule,
    check_n,
    setting_text,
)
from merit_db.model.labels import Labels
from merit_db.report.content.phrases import POOLED_ENDPOINTS
from merit_db.support.errors import InputError
from merit_db.support.wording import percent

from ..common.dialogs import explain
from ..common.fields import Field
from ..common.widgets import Foldable, Text, column, holding, scrolling

_PERCENTAGES = (*RATE_FIELDS, "alpha", "power", "dropout", "tox_cutoff", "eff_cutoff")
_ADVANCED = ("rho", "pooling", "strict_alpha", "fixed_n", "dropout")
_LOOKS = ("tox_looks", "eff_looks", "tox_cutoff", "eff_cutoff", "prior")
_RULE = ("n", "m_t", "m_e")
_DOSE_LABELS = tuple(f"dose_label_{dose}" for dose in range(1, MAX_DOSES + 1))
_INVITATION = (
    "Change any input, and the answer follows. Help for the field you are in appears here."
)


@dataclass(frozen=True)
class Question:
    """The optimal design, the best one for a fixed ``n``, or the figures of a ``rule``."""

    inputs: Inputs
    n: int | None = None
    rule: Rule | None = None


def _make_fields() -> dict[str, Field]:
    made = {name: Field(name, unit="%") for name in _PERCENTAGES}
    made |= {name: Field(name) for name in ("rho", *_RULE)}
    made |= {name: Field(name, hint="none", width=150) for name in ("tox_looks", "eff_looks")}
    made |= {name: Field(name, width=220) for name in ("title", "tox_name", "eff_name")}
    for dose, name in enumerate(_DOSE_LABELS, 1):
        made[name] = Field("dose_label", label=f"Dose {dose}", width=220)
    doses = {str(count): str(count) for count in range(MIN_DOSES, MAX_DOSES + 1)}
    powers = {"1": "I: good doses only", "2": "II: any good dose"}
    return made | {
        "doses": Field("doses", options=doses),
        "power_type": Field("power_type", options=powers, width=170),
        "pooling": Field("pooling", options=POOLED_ENDPOINTS, width=150),
        "strict_alpha": Field("strict_alpha", check=True),
        "fixed_n": Field("n", label="Fixed patients per arm", hint="not fixed"),
        "prior": Field("prior", width=150),
    }


class DesignForm(QFrame):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("card")
        self.fields = made = _make_fields()
        self.own_design = QCheckBox("Evaluate a design of my own")
        self._rule = holding(column(*(made[name] for name in _RULE), spacing=6))
        self.advanced = Foldable(
            "Advanced",
            *(made[name] for name in _ADVANCED),
            Text("Interim looks", "section"),
            *(made[name] for name in _LOOKS),
        )
        names = ("title", "tox_name", "eff_name", *_DOSE_LABELS)
        self.names = Foldable("Names for the workbook", *(made[name] for name in names))
        form = column(
            Text("Toxicity", "section"),
            *(made[name] for name in RATE_FIELDS[:2]),
            Text("Efficacy", "section"),
            *(made[name] for name in RATE_FIELDS[2:]),
            Text("Trial and targets", "section"),
            *(made[name] for name in ("doses", "alpha", "power", "power_type")),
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
        self.setLayout(column(self._scroll, column(self._help, margin=8), margin=2, spacing=0))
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

    def _edited(self) -> None:
        own = self.own_design.isChecked()
        self._rule.setVisible(own)
        self.fields["fixed_n"].setEnabled(not own)
        for dose, name in enumerate(_DOSE_LABELS):
            self.fields[name].setVisible(dose < self.doses)
        self.changed.emit()

    @property
    def doses(self) -> int:
        return int(self.fields["doses"].text)

    def snapshot(self) -> tuple[object, ...]:
        own = self.own_design.isChecked()
        return own, *(x.text for name, x in self.fields.items() if own or name not in _RULE)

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
            self._set({name: str(getattr(rule, name)) for name in _RULE})

    def set_labels(self, labels: Labels) -> None:
        texts = {name: getattr(labels, name) for name in ("title", "tox_name", "eff_name")}
        self._set(texts | {name: labels.of_dose(dose) for dose, name in enumerate(_DOSE_LABELS, 1)})

    def set_question(self, question: Question) -> None:
        texts = {"fixed_n": str(question.n or "")}
        for name in (field.name for field in fields(Inputs)):
            value = getattr(question.inputs, name)
            if name in _PERCENTAGES:
                texts[name] = percent(value).removesuffix("%")
            else:
                texts[name] = "" if value is False or value == () else setting_text(value)
        if question.rule:
            texts |= {name: str(getattr(question.rule, name)) for name in _RULE}
        self._set(texts, own=question.rule is not None)
        self._edited()

    def _value(self, name: str) -> Any:
        text = self.fields[name].text
        if name == "strict_alpha":
            return bool(text)
        if name == "dropout" and not text.strip():
            return 0.0
        return (parsing.percentage if name in _PERCENTAGES else parsing.input_value)(name, text)

    def question(self) -> Question:
        inputs = Inputs(**{field.name: self._value(field.name) for field in fields(Inputs)})
        fixed = self.fields["fixed_n"].text.strip()
        in_use = [
            x
            for x in (*_ADVANCED, *_LOOKS)
            if x != "fixed_n" and getattr(inputs, x) != getattr(Inputs, x)
        ]
        self.advanced.note("in use" if in_use or fixed else "")
        if self.own_design.isChecked():
            rule = Rule(*(parsing.whole(name, self.fields[name].text) for name in _RULE))
            check_n(inputs, rule.n)
            return Question(inputs, rule=rule)
        return Question(inputs, n=check_n(inputs, parsing.whole("n", fixed)) if fixed else None)

    def labels(self) -> Labels:
        doses = tuple(self.fields[name].text.strip() for name in _DOSE_LABELS[: self.doses])
        texts = {name: self.fields[name].text for name in ("title", "tox_name", "eff_name")}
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
