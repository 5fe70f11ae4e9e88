"""A design as a protocol fixes it, and the question to which it is the answer."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple, Self, get_args

from merit_db.model.question.inputs import Inputs
from merit_db.model.question.tuning import Tuning, asked_inputs
from merit_db.model.rules.any_kind import fitted_inputs, kind_named, kind_of, switched
from merit_db.model.rules.rule import AnyRule
from merit_db.support import checks

# How a rule was arrived at. "fixed_n" is for a size of any kind.
Chosen = Literal["optimal", "fixed_n", "given", "tuned"]


class Question(NamedTuple):
    """The optimal design, the best one of a fixed ``size``, or the figures of a ``rule``."""

    inputs: Inputs
    size: Any = None
    rule: AnyRule | None = None

    @classmethod
    def of(cls, inputs: Inputs, parts: Mapping[str, Any]) -> Self:
        """``parts`` are none of a rule's, its size alone, or all of them. None is not given."""
        checks.instance("inputs", inputs, Inputs)
        if not (parts := {name: x for name, x in parts.items() if x is not None}):
            return cls(inputs)
        kind_named(parts)
        kind = kind_of(inputs, parts)
        if len(parts) > 1:
            rule = kind.of(parts, inputs.doses, inputs.allocation)
            return cls(fitted_inputs(inputs, rule), rule=rule)
        inputs = switched(inputs, kind.size_field())
        return cls(inputs, kind.checked_size(inputs, parts[kind.size_field()]))

    @classmethod
    def within_budget(cls, inputs: Inputs, budget: tuple[int, ...]) -> Self:
        """The best design that enrols so many per arm, or so many in each."""
        kind = kind_of(inputs)
        return cls.of(inputs, {kind.size_field(): kind.size_within(inputs, budget)})

    def changed(self, change: Mapping[str, Any]) -> Self:
        """With other inputs, or another size."""
        inputs = replace(self.inputs, **{k: x for k, x in change.items() if k not in self.parts})
        return self.of(inputs, {name: change.get(name, x) for name, x in self.parts.items()})

    @property
    def parts(self) -> dict[str, Any]:
        """Those of the rule that the user supplied."""
        if self.rule:
            return self.rule.parts()
        return {} if self.size is None else {kind_of(self.inputs).size_field(): self.size}


@dataclass(frozen=True)
class ProtocolDesign:
    inputs: Inputs
    rule: AnyRule
    chosen: Chosen = "given"
    tuning: Tuning | None = None

    @classmethod
    def of(cls, holder: Any) -> Self:
        """That of a design, a study, an amendment or a pin, each of which shows its four fields."""
        return cls(holder.inputs, holder.rule, holder.chosen, holder.tuning)

    def checked(self) -> "ProtocolDesign":
        """Without its ``tuning``, a tuned rule counts as given."""
        inputs = fitted_inputs(self.inputs, self.rule)
        chosen = checks.choice("chosen", self.chosen, get_args(Chosen))
        if self.tuning is not None:
            checks.instance("tuning", self.tuning, Tuning, "the tuning of a design")
        elif chosen == "tuned":
            chosen = "given"
        return ProtocolDesign(inputs, self.rule, chosen, self.tuning)

    @property
    def question(self) -> Question:
        """What was asked, before any tuning filled in the looks."""
        if self.chosen == "given":
            return Question(self.inputs, rule=self.rule)
        size = self.rule.size() if self.chosen == "fixed_n" else None
        return Question(asked_inputs(self.inputs, self.tuning), size)

    def is_same_trial(self, other: "ProtocolDesign") -> bool:
        return (self.inputs, self.rule) == (other.inputs, other.rule)
