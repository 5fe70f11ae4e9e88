"""What the form asks: its texts, read as a question for the library, and back."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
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
from merit_db.model.rules.any_kind import KINDS, RULE_PARTS, kind_named, kind_of
from merit_db.model.rules.protocol import Question
from merit_db.model.rules.rate_rule import parse_enrolment
from merit_db.model.rules.rule import AnyRule
from merit_db.model.values import parsing
from merit_db.model.values.kinds import setting_text
from merit_db.model.values.looks import LOOK_FIELDS
from merit_db.support.errors import InputError
from merit_db.support.wording import percent

from .early_stopping import STOPPING_FIELDS

# Among the form's texts: "yes" if it solves for the power of its "budget".
FOR_POWER = "for_power"
TYPED_INPUTS = tuple(name for name in INPUTS if name not in STOPPING_FIELDS)


def rule_texts(rule: AnyRule) -> dict[str, str]:
    return {name: rule.PARTS[name].write(x).removesuffix("%") for name, x in rule.parts().items()}


def typed_text(name: str, value: Any) -> str:
    if shown_as_percentage(name, value):
        return percent(float(value)).removesuffix("%")
    return "" if value is False or value in (None, ()) else input_text(name, value)


def enrolment_text(enrol: tuple[int, ...]) -> str:
    return setting_text(enrol if len(set(enrol)) > 1 else enrol[0])


def _budget_text(question: Question) -> str:
    inputs = question.inputs
    return enrolment_text(kind_of(inputs).enrolment_at(inputs, question.size))


def texts_of(question: Question) -> dict[str, str]:
    values = input_values(question.inputs)
    return {
        FOR_POWER: "" if question.size is None else "yes",
        "budget": "" if question.size is None else _budget_text(question),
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
        if name == "max_n" and (self.stopping != "tuned" or self.is_for_power):  # it is hidden then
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

    @property
    def is_for_power(self) -> bool:
        return bool(self.texts[FOR_POWER]) and not self.own_design

    def _budget(self) -> tuple[int, ...]:
        if not (text := self.texts["budget"].strip()):
            raise InputError("budget", "`budget` is empty. Give a number, such as 30.")
        return parse_enrolment("budget", text.replace(";", ","))

    def _own_parts(self) -> dict[str, str]:
        return {name: self.texts[name] for name in self.rule_fields if self.own_design}

    def question(self) -> Question:
        values, refusals = self._values()
        if refusals:
            raise refusals[0]
        inputs = Inputs(**values)
        if self.is_for_power:
            return Question.within_budget(inputs, self._budget())
        return Question.of(inputs, {x: _part(x, text) for x, text in self._own_parts().items()})

    def problems(self) -> list[InputError]:
        """``question`` stops at the first."""
        values, found = self._values()
        reads: list[Callable[[], object]] = [self._budget] if self.is_for_power else []
        for read in reads + [partial(_part, *pair) for pair in self._own_parts().items()]:
            try:
                read()
            except InputError as error:
                found.append(error)
        return found + every_problem(values)

    def with_a_budget(self) -> "Entries":
        """Unsaved work from before the form had one holds a fixed size for each kind of rule."""
        if FOR_POWER in self.texts:
            return self
        empty = dict.fromkeys(TYPED_INPUTS, "")
        older = replace(self, texts=empty | dict(self.texts) | {FOR_POWER: ""})
        size = older.rule_fields[0]
        budget = self.texts.get(f"fixed_{size}", "").strip()
        with suppress(InputError):  # what cannot be read stays as it was typed
            inputs = older.question().inputs
            budget = _budget_text(Question.of(inputs, {size: _part(size, budget)}))
        return replace(self, texts={**self.texts, "budget": budget, FOR_POWER: budget and "yes"})
