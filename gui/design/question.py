"""What the form asks: its texts, read as a question for the library, and back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from merit_db.model.question.input_values import (
    every_problem,
    input_text,
    input_values,
    parse_input,
    shown_as_percentage,
)
from merit_db.model.question.inputs import INPUTS, Inputs, check_n
from merit_db.model.question.look_rows import LookRow, look_values
from merit_db.model.rules.plan import check_enrolment, fitted_inputs, rule_of
from merit_db.model.rules.rule import (
    COUNT_RULE_FIELDS,
    RATE_RULE_FIELDS,
    AnyRule,
    parse_rule_part,
    part_text,
    rule_parts,
)
from merit_db.model.values import parsing
from merit_db.model.values.kinds import setting_text
from merit_db.model.values.looks import LOOK_FIELDS
from merit_db.support.errors import InputError
from merit_db.support.wording import percent

from .early_stopping import STOPPING_FIELDS

# The field for a fixed size, by the part of the rule that it gives.
FIXED = {"n": "fixed_n", "enrol": "fixed_enrol"}
TYPED_INPUTS = tuple(name for name in INPUTS if name not in STOPPING_FIELDS)


@dataclass(frozen=True)
class Question:
    """The optimal design, the best for a fixed ``n`` or ``enrol``, or the figures of a ``rule``."""

    inputs: Inputs
    n: int | None = None
    rule: AnyRule | None = None
    enrol: tuple[int, ...] | None = None


def rule_texts(rule: AnyRule) -> dict[str, str]:
    return {name: part_text(x).removesuffix("%") for name, x in rule_parts(rule).items()}


def typed_text(name: str, value: Any) -> str:
    if shown_as_percentage(name, value):
        return percent(float(value)).removesuffix("%")
    return "" if value is False or value in (None, ()) else input_text(name, value)


def texts_of(question: Question) -> dict[str, str]:
    values = input_values(question.inputs)
    return {
        "fixed_n": str(question.n or ""),
        "fixed_enrol": setting_text(question.enrol) if question.enrol else "",
        **{name: typed_text(name, values[name]) for name in TYPED_INPUTS},
        **(rule_texts(question.rule) if question.rule else {}),
    }


def _part(name: str, text: str) -> Any:
    """A boundary is typed in percent, like every rate here, or as a fraction."""
    if name in RATE_RULE_FIELDS[1:] and "/" not in text:
        text = text.strip().removesuffix("%") + "%" if text.strip() else ""
    return parse_rule_part(name, text.replace(";", ","))


@dataclass(frozen=True)
class Entries:
    """All that is in the form, as it was typed."""

    texts: Mapping[str, str]
    stopping: str
    looks: Sequence[LookRow]
    own_design: bool

    @property
    def has_allocation(self) -> bool:
        return self.texts["allocation"].strip().lower() not in ("", "none")

    @property
    def rule_fields(self) -> tuple[str, ...]:
        uses_rates = self.texts["rate_rule"] or self.has_allocation
        return RATE_RULE_FIELDS if uses_rates else COUNT_RULE_FIELDS

    def value(self, name: str) -> Any:
        text, declared = self.texts[name], INPUTS[name]
        if name == "max_n" and self.stopping != "tuned":  # it is hidden then
            return None
        if not declared.kind.is_percentage:
            return parse_input(name, text)
        if not declared.default and not text.strip():
            return declared.default
        parsing.percentage(name, text)  # so that a refusal quotes the text as it was typed
        return parse_input(name, text.strip().removesuffix("%") + "%")

    def _values(self) -> tuple[dict[str, Any], list[InputError]]:
        """Those that can be read, and the refusals of the rest."""
        refusals: list[InputError] = []
        values: dict[str, Any] = {"tune_looks": self.stopping == "tuned"}
        for name in TYPED_INPUTS:
            try:
                values[name] = self.value(name)
            except InputError as error:
                refusals.append(error)
        for reason in LOOK_FIELDS:
            try:
                values |= look_values(self.looks, reason)
            except InputError as error:
                refusals.append(error)
        return values, refusals

    def _size_parts(self) -> dict[str, str]:
        """The texts of a rule of one's own, or of a fixed size."""
        if self.own_design:
            return {name: self.texts[name] for name in self.rule_fields}
        size = self.rule_fields[0]
        return {size: text} if (text := self.texts[FIXED[size]].strip()) else {}

    def question(self) -> Question:
        values, refusals = self._values()
        if refusals:
            raise refusals[0]
        inputs = Inputs(**values)
        parts = {name: _part(name, text) for name, text in self._size_parts().items()}
        if self.own_design:
            rule = rule_of(parts, inputs.doses, inputs.allocation)
            return Question(fitted_inputs(inputs, rule), rule=rule)
        if "enrol" in parts:
            return Question(inputs, enrol=check_enrolment(inputs, parts["enrol"]))
        return Question(inputs, n=check_n(inputs, parts["n"]) if parts else None)

    def problems(self) -> list[InputError]:
        """``question`` stops at the first."""
        values, found = self._values()
        for name, text in self._size_parts().items():
            try:
                _part(name, text)
            except InputError as error:
                found.append(error)
        return found + every_problem(values)
