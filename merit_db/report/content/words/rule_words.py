"""Every sentence that differs with the kind of rule, in a class for each kind."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

from merit_db.model.question.inputs import Inputs
from merit_db.model.results.cautions import OFF_PLAN_RISK
from merit_db.model.results.design import Design
from merit_db.model.rules.count_rule import Rule
from merit_db.model.rules.rate_rule import RateRule
from merit_db.model.rules.rule import AnyRule
from merit_db.model.values.kinds import setting_text
from merit_db.report.content.words import phrases
from merit_db.report.content.words.blocks import Cell, boundary_cell
from merit_db.support.wording import count, listed, per_arm, percent, toxicities

ENROL = "Enrol per arm"
Kind = TypeVar("Kind", bound=AnyRule)


class Axes(NamedTuple):
    """Of a picture of the rule. ``whole`` is a whole arm, in their unit."""

    whole: int
    toxicity: str
    response: str
    points: str


class RuleWords(ABC, Generic[Kind]):
    MEASURE: ClassVar[str]  # what a boundary is: a count or a rate
    POOLED: ClassVar[dict[str, str]]
    WHOLE_ARM: ClassVar[str]  # what a fractional look is a share of
    COMPARE: ClassVar[str]
    ADDITION: ClassVar[str]  # what the paper does not have
    ON_PASSING_COUNTS: ClassVar[str] = ""
    ON_CALCULATOR: ClassVar[str] = ""
    COLUMNS: ClassVar[tuple[str, ...]]  # of a comparison
    COLUMNS_KEY: ClassVar[str]
    NEIGHBOUR_HEADERS: ClassVar[tuple[str, ...]]
    TILES: ClassVar[tuple[str, str]]

    def __init__(self, rule: Kind) -> None:
        self.rule = rule

    def rule_sentence(self, inputs: Inputs) -> str:
        dose = "A dose that was not stopped early" if inputs.monitored else "A dose"
        which = self.POOLED.get(inputs.pooling)
        pooled = f", {which} after pooling" if which else ""
        return f"{dose} is admissible with {self.limits()}{pooled}."

    @abstractmethod
    def limits(self) -> str: ...

    @abstractmethod
    def boundary_cells(self) -> list[Cell]: ...

    @abstractmethod
    def comparison_cells(self, design: Design) -> dict[str, Cell]: ...

    @abstractmethod
    def calculator_cells(self) -> dict[str, Cell]: ...

    @abstractmethod
    def calculator_sums(self) -> str: ...

    @abstractmethod
    def axes(self) -> Axes: ...

    @abstractmethod
    def size_sentence(self, design: Design) -> str: ...

    @abstractmethod
    def dropout_sentences(self, design: Design) -> str: ...

    @abstractmethod
    def searched(self, design: Design) -> tuple[str, str, str]:
        """What a search chooses as the size and as the boundaries, and for which arms."""

    @abstractmethod
    def patients_in_protocol(self, design: Design, why: str) -> str: ...

    @abstractmethod
    def other_sizes(self, design: Design) -> str:
        """What the protocol says of arms that end at another size."""

    @abstractmethod
    def size_axis(self, design: Design) -> str: ...

    @staticmethod
    @abstractmethod
    def size_cell(size: Any) -> Cell: ...

    @staticmethod
    @abstractmethod
    def smallest_size(inputs: Inputs) -> str: ...


class CountWords(RuleWords[Rule]):
    MEASURE = "count"
    POOLED: ClassVar[dict[str, str]] = {
        "both": "both counted",
        "toxicity": "with toxicities counted",
        "efficacy": "with responses counted",
    }
    WHOLE_ARM = "of the patients in an arm"
    COMPARE = "with the fractions, not the rounded percentages"
    ADDITION = "boundaries as rates for arms that end off plan"
    COLUMNS = "n", "m_T", "m_E"
    COLUMNS_KEY = (
        "n is the evaluable patients per arm. A dose{} is admissible with at most m_T toxicities "
        "and at least m_E responses."
    )
    NEIGHBOUR_HEADERS = "Patients per arm", "Most toxicities", "Fewest responses"
    TILES = "toxicities at most", "responses at least"

    def limits(self) -> str:
        return (
            f"at most {toxicities(self.rule.m_t)} and at least {count(self.rule.m_e, 'response')} "
            f"in {count(self.rule.n, 'patient')}"
        )

    def boundary_cells(self) -> list[Cell]:
        return [self.rule.m_t, self.rule.m_e]

    def comparison_cells(self, design: Design) -> dict[str, Cell]:
        cells = dict(zip(self.COLUMNS, self.calculator_cells().values(), strict=True))
        return cells | {ENROL: design.enrol_per_arm}

    def calculator_cells(self) -> dict[str, Cell]:
        return dict(zip(self.NEIGHBOUR_HEADERS, [self.rule.n, *self.boundary_cells()], strict=True))

    def calculator_sums(self) -> str:
        return (
            "planned patients x toxicities - most toxicities x patients, and the response sum "
            "adds up planned patients x responses - fewest responses x patients"
        )

    def axes(self) -> Axes:
        n = self.rule.n
        return Axes(n, f"Toxicities in {n} patients", "Responses", "Expected counts")

    def size_sentence(self, design: Design) -> str:
        size = count(self.rule.n, "patient")
        if design.inputs.dropout:
            size = f"Sized for {count(self.rule.n, 'evaluable patient')}"
        elif design.inputs.monitored:
            size = f"Up to {size}"
        return f"{size} per arm, {design.total_patients} in all"

    def dropout_sentences(self, design: Design) -> str:
        boundaries = f"then apply as rates, {self.rule.boundaries_in_words()}"
        if design.inputs.recalibrate:
            boundaries = "are then recalibrated"
        return (
            f"enrol {design.enrol_per_arm} per arm ({sum(design.enrol)} in all), so that at least "
            f"{self.rule.n} per arm are expected to be evaluable. Arms can end with more or fewer, "
            f"and every evaluable patient counts. The boundaries {boundaries}."
        )

    def searched(self, design: Design) -> tuple[str, str, str]:
        arms = " in arms of exactly that size" if design.inputs.dropout else ""
        return "number per arm", "pair of boundaries", arms

    def patients_in_protocol(self, design: Design, why: str) -> str:
        inputs, up_to, n = design.inputs, phrases.up_to(design.inputs), self.rule.n
        size = f"{count(n, 'evaluable patient')} per arm, {design.total_patients} in all"
        if not inputs.dropout:
            return f"The trial will include {up_to}{size}. {why}"
        return (
            f"The trial is sized for {size}. {why} To allow for {percent(inputs.dropout)} dropout, "
            f"{up_to}{design.enrol_per_arm} patients per arm ({sum(design.enrol)} in all) will be "
            f"enrolled, so that at least {n} per arm are expected to be evaluable."
        )

    def other_sizes(self, design: Design) -> str:
        inputs = design.inputs
        arm = "an arm that was not stopped" if inputs.monitored else "an arm"
        start = f"If {arm} ends with other than {count(self.rule.n, 'evaluable patient')}, "
        as_rates = f"applied as rates: {self.rule.boundaries_in_words()}."
        risk = f"In that case {OFF_PLAN_RISK}."
        if design.achieved_over_all_sizes():
            risk = "The error rates over all arm sizes allow for that."
        if not inputs.recalibrate:
            return f"{start}the boundaries will be {as_rates} {risk}"
        return (
            f"{start}the boundaries will be recalibrated from the arm sizes alone, without regard "
            "to the outcomes. Among the rates that the arms can show, the pair of boundaries with "
            f"the highest power and a {phrases.error_name(inputs)} of at "
            f"most {percent(inputs.alpha)} will be used; its power can be below the target. If an "
            "arm was ended for safety, or the endpoints have different denominators, the planned "
            f"boundaries will instead be {as_rates}{'' if inputs.dropout else f' {risk}'}"
        )

    def size_axis(self, design: Design) -> str:
        exactly = "Evaluable patients, if each arm has exactly so many"
        return exactly if design.inputs.dropout else "Patients per arm"

    @staticmethod
    def size_cell(size: int) -> Cell:
        return size

    @staticmethod
    def smallest_size(inputs: Inputs) -> str:
        if inputs.dropout:
            return "the smallest n for arms that end with exactly n evaluable patients"
        return "the smallest number of patients per arm"


class RateWords(RuleWords[RateRule]):
    MEASURE = "rate"
    POOLED: ClassVar[dict[str, str]] = {
        "both": "both taken",
        "toxicity": "with toxicity taken",
        "efficacy": "with response taken",
    }
    WHOLE_ARM = "of the expected evaluable patients"
    COMPARE = "the rates without rounding them"
    ADDITION = "boundaries as rates, and any unequal arms"
    ON_PASSING_COUNTS = " They are an aid, and the rates are the rule."
    ON_CALCULATOR = "Patients are the evaluable ones."
    COLUMNS = ENROL, "Toxicity at most", "Response at least"
    COLUMNS_KEY = (
        "Under a rate rule, a dose{} is admissible if its rates meet the two boundaries, and the "
        "total is of enrolled patients."
    )
    NEIGHBOUR_HEADERS = "Enrol", "Highest toxicity rate", "Lowest response rate"
    TILES = "toxicity at most", "response at least"

    def limits(self) -> str:
        return f"{self.rule.boundaries_in_words()} among its evaluable patients"

    def boundary_cells(self) -> list[Cell]:
        return [boundary_cell(rate) for rate in self.rule.boundaries]

    def comparison_cells(self, design: Design) -> dict[str, Cell]:
        size = design.enrol_per_arm or setting_text(design.enrol)
        return dict(zip(self.COLUMNS, [size, *self.boundary_cells()], strict=True))

    def calculator_cells(self) -> dict[str, Cell]:
        headers = "Enrol", *self.COLUMNS[1:]
        return dict(zip(headers, [listed(self.rule.enrol), *self.boundary_cells()], strict=True))

    def calculator_sums(self) -> str:
        (a, b), (c, d) = (rate.as_integer_ratio() for rate in self.rule.boundaries)
        return (
            f"{b} x toxicities - {a} x patients, and the response sum adds up {d} x responses - "
            f"{c} x patients: the two rates in whole numbers, so that nothing is rounded"
        )

    def axes(self) -> Axes:
        return Axes(100, "Toxicity rate (%)", "Response rate (%)", "True rates")

    def size_sentence(self, design: Design) -> str:
        return f"Enrol {phrases.up_to(design.inputs)}{phrases.enrolment_in_words(design)}"

    def dropout_sentences(self, design: Design) -> str:
        return f"{phrases.expected_in_words(design)}. The rule applies as it stands at every size."

    def searched(self, design: Design) -> tuple[str, str, str]:
        number = "enrolment" if design.enrol_per_arm else "enrolment in this ratio"
        return number, "pair of boundaries, in steps of 0.5 percentage points,", ""

    def patients_in_protocol(self, design: Design, why: str) -> str:
        inputs, enrolment = design.inputs, phrases.enrolment_in_words(design)
        text = f"The trial will enrol {phrases.up_to(inputs)}{enrolment}. {why}"
        if not inputs.dropout:
            return text
        return (
            f"{text} With {percent(inputs.dropout)} dropout, {phrases.expected_in_words(design)}."
        )

    def other_sizes(self, design: Design) -> str:
        return (
            "The boundaries will apply as they stand at every arm size, and will not be "
            "recalibrated."
        )

    def size_axis(self, design: Design) -> str:
        return f"Patients enrolled {'per arm' if design.enrol_per_arm else 'in all'}"

    @staticmethod
    def size_cell(size: tuple[int, ...]) -> Cell:
        return per_arm(size)

    @staticmethod
    def smallest_size(inputs: Inputs) -> str:
        return f"the fewest patients to enrol {'in all' if inputs.allocation else 'per arm'}"


WORDS: dict[type[AnyRule], type[RuleWords[Any]]] = {Rule: CountWords, RateRule: RateWords}


def words_for(rule: AnyRule) -> RuleWords[Any]:
    return WORDS[type(rule)](rule)
