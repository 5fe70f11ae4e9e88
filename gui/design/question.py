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
from merit_db.model.question.inputs import INPUTS, Inputs
from merit_db.model.question.look_rows import LookRow, look_values
from merit_db.model.rules.any_kind import KINDS, RULE_PARTS, SIZE_FIELDS, kind_named
from merit_db.model.rules.protocol import Question
from merit_db.model.rules.rule import AnyRule
from merit_db.model.values import parsing
from merit_db.model.values.kinds import setting_text
from merit_db.model.values.looks import LOOK_FIELDS
from merit_db.support.errors import InputError
from merit_db.support.wording import percent

from .early_stopping import STOPPING_FIELDS

# The field for a fixed size, by the part of the rule that it gives.
FIXED = {name: f"fixed_{name}" for name in SIZE_FIELDS}
TYPED_INPUTS = tuple(name for name in INPUTS if name not in STOPPING_FIELDS)


def rule_texts(rule: AnyRule) -> dict[str, str]:
    return {name: rule.PARTS[name].write(x).removesuffix("%") for name, x in rule.parts().items()}


def typed_text(name: str, value: Any) -> str:
    if shown_as_percentage(name, value):
        return percent(float(value)).removesuffix("%")
    return "" if value is False or value in (None, ()) else input_text(name, value)


def texts_of(question: Question) -> dict[str, str]:
    values = input_values(question.inputs)
    return {
        **dict.fromkeys(FIXED.values(), ""),
        **{FIXED[x]: setting_text(size) for x, size in question.parts.items() if not question.rule},
        **{name: typed_text(name, values[name]) for name in TYPED_INPUTS},
        **(rule_texts(question.rule) if question.rule else {}),
    }


def _part(name: str, text: str) -> Any:
    """A boundary is typed in percent, like every rate here, or as a fraction."""
    if RULE_PARTS[name].placeholder == "RATE" and "/" not in text:
        text = text.strip().removesuffix("%") + "%" if text.strip() else ""
    return RULE_PARTS[name].parse(name, text.replace(";", ","))


@dataclass(frozen=True)
class Entries:
    """All that is in the form, as it was typed."""

    texts: Mapping[str, str]
    stopping: str
    looks: Sequence[LookRow]
    own_design: bool

    def is_set(self, name: str) -> bool:
        return self.texts[name].strip().lower() not in ("", "none")

    @property
    def rule_fields(self) -> tuple[str, ...]:
        kind = kind_named([name for name in TYPED_INPUTS if self.is_set(name)])
        return tuple((kind or KINDS[0]).PARTS)

    def value(self, name: str) -> Any:
        text, declared = self.texts[name], INPUTS[name]
        if name == "max_n" and self.stopping != "tuned":  # it is hidden then
            return None
        if name == "pause_at_looks" and not (self.looks or self.stopping == "tuned"):
            return False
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
        return Question.of(inputs, parts)

    def problems(self) -> list[InputError]:
        """``question`` stops at the first."""
        values, found = self._values()
        for name, text in self._size_parts().items():
            try:
                _part(name, text)
            except InputError as error:
                found.append(error)
        return found + every_problem(values)
