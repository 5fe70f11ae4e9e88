"""What every kind of rule answers for itself, so that no caller need ask which kind it has."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any, ClassVar, NamedTuple, Self

from merit_db.model.question.inputs import Inputs
from merit_db.model.question.recalibration import Recalibration
from merit_db.model.values.kinds import Description, setting_text
from merit_db.model.values.sizes import expected_size, expected_sizes
from merit_db.model.values.stopping import StoppingRules


class Boundaries(NamedTuple):
    """A rule's two boundaries, as rates.

    Attributes
    ----------
    toxicity, efficacy : Fraction
        The highest toxicity rate and the lowest response rate that pass.
    """

    toxicity: Fraction
    efficacy: Fraction


class Arms(NamedTuple):
    """Each arm's patients, and the dropout that is still to be taken from them."""

    patients: tuple[int, ...]
    dropout: float


class Part(NamedTuple):
    """One field of a rule, as both front ends take it. ``placeholder`` is for the help."""

    description: Description
    parse: Callable[[str, str], Any]
    placeholder: str
    example: str
    write: Callable[[Any], str] = setting_text


class AnyRule(ABC):
    """The rule at the end of a trial. Its methods are the library's own, and are not public.

    Its first part is its size, whose type is the kind's own affair. ``SWITCHES`` are the inputs
    that ask for this kind; the last is a flag. A rule that ``IS_FOR_ONE_SIZE`` has its error rates
    at just that size, and may be recalibrated at another.
    """

    NAME: ClassVar[str]
    PARTS: ClassVar[Mapping[str, Part]]
    SWITCHES: ClassVar[tuple[str, ...]] = ()
    IS_FOR_ONE_SIZE: ClassVar[bool]
    APPLIES_OFF_PLAN: ClassVar[str]

    @property
    @abstractmethod
    def boundaries(self) -> Boundaries: ...

    # How it is given and stored

    @classmethod
    def of(cls, parts: Mapping[str, Any], doses: int, allocation: tuple[int, ...] | None) -> Self:
        """From all its parts, as a user gives them."""
        return cls(**parts)

    @classmethod
    def size_field(cls) -> str:
        return next(iter(cls.PARTS))

    @classmethod
    def switch(cls) -> dict[str, Any]:
        """The input that this kind implies."""
        return dict.fromkeys(cls.SWITCHES[-1:], True)

    @classmethod
    @abstractmethod
    def checked_size(cls, inputs: Inputs, size: object) -> Any:
        """Within the limit, and after every look."""

    def parts(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.PARTS}

    def size(self) -> Any:
        return getattr(self, self.size_field())

    def doses(self) -> int | None:
        """The number of arms, if the rule itself has one."""
        return None

    def agrees(self, name: str, value: object) -> bool:
        """Whether an option only repeats what the rule says."""
        return name in self.PARTS and bool(value == getattr(self, name))

    def design_fields(self) -> dict[str, Any]:
        """The fields of ``Design`` that hold it."""
        return self.parts()

    # Its arms

    @classmethod
    @abstractmethod
    def arms_at(cls, inputs: Inputs, size: Any) -> Arms:
        """Those that the error rates of a rule of this size are for."""

    @classmethod
    def is_averaged(cls, inputs: Inputs) -> bool:
        """Whether its own error rates are over the many sizes that dropout can give."""
        return inputs.dropout > 0 and not cls.IS_FOR_ONE_SIZE

    @classmethod
    def recalibration(cls, inputs: Inputs | None, *, asked: bool = False) -> Recalibration:
        """As far as the design goes. The caller adds what it knows of the arms."""
        return Recalibration(
            provided=inputs is not None and inputs.recalibrate,
            asked=asked,
            rule_at_every_size="" if cls.IS_FOR_ONE_SIZE else cls.NAME,
            has_looks=inputs is not None and inputs.monitored,
        )

    @classmethod
    @abstractmethod
    def enrolment_at(cls, inputs: Inputs, size: Any) -> tuple[int, ...]: ...

    @classmethod
    @abstractmethod
    def size_within(cls, inputs: Inputs, budget: tuple[int, ...]) -> Any:
        """The largest that enrols no more: so many per arm, or one number for each arm."""

    def enrolment(self, inputs: Inputs) -> tuple[int, ...]:
        return self.enrolment_at(inputs, self.size())

    @abstractmethod
    def sizes_on_plan(self, inputs: Inputs | None, dose: int) -> range:
        """The sizes of an arm that it is meant for. Without the inputs, dropout is unknown."""

    @abstractmethod
    def with_sizes(self, stopping: StoppingRules, inputs: Inputs | None) -> StoppingRules:
        """The stopping counts, with the sizes at which the arms are meant to end."""

    def stated_arms(self, inputs: Inputs) -> Arms:
        return self.arms_at(inputs, self.size())

    def planned_sizes(self, inputs: Inputs) -> tuple[int, ...]:
        """Each arm's evaluable patients, to the nearest."""
        return expected_sizes(*self.stated_arms(inputs))

    def look_base(self, inputs: Inputs) -> Fraction:
        """The size of which a fractional look is a share."""
        patients, dropout = self.stated_arms(inputs)
        return expected_size(max(patients), dropout)

    # The few words that messages need. A report's sentences are in report/content/words.

    @classmethod
    @abstractmethod
    def size_in_words(cls, size: Any) -> str: ...

    @abstractmethod
    def limits_in_words(self) -> str: ...

    @abstractmethod
    def in_plain_words(self) -> str: ...

    @abstractmethod
    def sizes_in_words(self) -> str: ...

    @abstractmethod
    def plan_in_words(self, inputs: Inputs | None) -> str: ...

    @abstractmethod
    def exact_texts(self, boundaries: Boundaries) -> list[str]: ...

    def in_brief(self) -> str:
        """For a statistician."""
        return self.in_plain_words()

    def boundary_rates(self, boundaries: Boundaries | None = None) -> list[str]:
        """Its own, or recalibrated ones. Each is exact, and a fraction has its percentage too."""
        boundaries = boundaries or self.boundaries
        pairs = zip(self.exact_texts(boundaries), boundaries, strict=True)
        return [f"{text} ({float(rate):.1%})" if "/" in text else text for text, rate in pairs]

    def boundaries_in_words(self, boundaries: Boundaries | None = None) -> str:
        tox, eff = self.boundary_rates(boundaries)
        return f"a toxicity rate of at most {tox} and a response rate of at least {eff}"
