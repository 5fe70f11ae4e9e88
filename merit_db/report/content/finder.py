"""The words of the finder workbook. Its formulas fill in what is in braces."""

from dataclasses import dataclass, replace

from merit_db.model.fields import FIELDS, label_of
from merit_db.model.question.inputs import INPUTS, RATE_FIELDS, STANDARD
from merit_db.model.question.subjects import MAX_N
from merit_db.model.results.cautions import OFF_PLAN_RISK
from merit_db.model.rules.count_rule import Rule
from merit_db.model.values.pooling import Pooling
from merit_db.report.content.design import glance
from merit_db.report.content.design.calculator import Calculator
from merit_db.report.content.words import phrases
from merit_db.report.content.words.rule_words import words_for
from merit_db.store.grid import Grid
from merit_db.store.lookup import DatabaseInfo
from merit_db.support.wording import listed, percent

NAME, LISTS, DESIGNS = "Finder", "Lists", "Designs"
TITLE = "MERIT Lookup: find a design"
HOW_TO = (
    "Pick from the list in each yellow cell. If no answer shows on the right, click Enable Editing."
)

CHOICES = {
    "Rates": RATE_FIELDS,
    "Trial and targets": ("doses", "alpha", "power", "power_type", "rho", "dropout"),
}
HELP = {
    **{name: FIELDS[name].help for name in ("alpha", "power", "dropout")},
    "power_type": "Power II asks only that a good dose is admitted. Power I also asks that each "
    "poor dose fails where it is poor.",
    "rho": "How strongly toxicity and response go together in a patient. A lower value is usually "
    "more cautious.",
}
RATE_PAIRS = (
    ("tox_acceptable", "tox_gap", "tox_unacceptable"),
    ("eff_unacceptable", "eff_gap", "eff_acceptable"),
)
_DROPOUTS = tuple(share / 100 for share in range(41))

ANSWER = "The design"
SIZES = {
    "enrol": "To enrol per arm",
    "total": "To enrol in all",
    "n": "Evaluable per arm",
    "m_t": "Toxicities at most",
    "m_e": "Responses at least",
}
FIGURES = {
    "alpha": ("Type I error", glance.PLAIN_MEANINGS["alpha"]),
    "power1": ("Power I", glance.PLAIN_MEANINGS["power1"]),
    "power2": ("Power II", glance.PLAIN_MEANINGS["power2"]),
}
OTHER_TARGETS = "Evaluable patients per arm, for other targets"
ACROSS, DOWN, NO_SIZE = "Power, at least", "Type I error, at most", f"over {MAX_N}"

LEFT_TO_THE_APP = (
    "The Calculator sheet applies this design to a trial's final counts. Interim looks, and error "
    "rates with dropout, are left to the MERIT Lookup app."
)
WITH_DROPOUT = (
    "These error rates are for exactly {n} evaluable patients in every arm. With dropout few "
    "trials end so, and the power may miss its target. The app finds a rule that allows for that."
)
_COMPUTED = "The app and the command line compute any design."
NOT_IN_ITS_LIST = 'No design: "{label}" is not one of the values in its list. Pick one.'
TOO_LARGE = (
    f"No design with up to {MAX_N} patients per arm meets these targets. Widen the gaps between "
    "the rates, or ease a target."
)
NOT_STORED = f"No design is stored for this combination. {_COMPUTED}"
BAD_CHOICE = "Pick a value from the list. " + _COMPUTED

CALCULATOR_SUBTITLE = "For the {doses} doses of the Finder sheet. {rule}"
NO_DESIGN = "No verdict: the Finder sheet has no design for its choices."
UNUSED_ROW, CLEAR_ROW = "Not in this design", "Clear this row"
ROWS_TO_CLEAR = "No verdict: there are counts for more doses than the Finder sheet has."

DESIGN_HEADERS = (
    "Family",
    "A design for each target, in the order of the Lists sheet. After each bar come n, the most "
    "toxicities and the fewest responses (3 digits each), then the type I error, power I and "
    "power II in ten-thousandths (5 digits each). Zeros mean that there is no design.",
)


def choices(grid: Grid) -> dict[str, tuple[float, ...]]:
    """The values in each input's list."""

    def sums(bases: tuple[float, ...], gaps: tuple[float, ...]) -> tuple[float, ...]:
        return tuple(sorted({round(base + gap, 6) for base in bases for gap in gaps}))

    lists = grid.axes | {
        "tox_unacceptable": sums(grid.tox_acceptable, grid.tox_gap),
        "eff_acceptable": sums(grid.eff_unacceptable, grid.eff_gap),
        "dropout": _DROPOUTS,
    }
    return {name: lists[name] for names in CHOICES.values() for name in names}


def first_choices(grid: Grid) -> dict[str, float]:
    """The standard example, or the nearest to it that this grid has."""

    def nearest(axis: str, wanted: float) -> float:
        return min(grid.axes[axis], key=lambda value: abs(value - wanted))

    chosen = {
        name: nearest(name, getattr(STANDARD, name)) for name in grid.axes.keys() & INPUTS.keys()
    }
    for low, gap, high in RATE_PAIRS:
        wanted_gap = getattr(STANDARD, high) - getattr(STANDARD, low)
        chosen[high] = round(chosen[low] + nearest(gap, wanted_gap), 6)
    return chosen | {"dropout": 0.0}


def in_the_wrong_order(low: str, high: str) -> str:
    return (
        f'No design: "{label_of(low)}" must be below "{label_of(high)}". Swap them, or change one.'
    )


def gap_not_stored(low: str, high: str, gaps: tuple[float, ...]) -> str:
    points = listed([percent(gap).removesuffix("%") for gap in gaps]).replace(" and ", " or ")
    return (
        f'No design is stored for these rates: "{label_of(high)}" must be '
        f'{points} points above "{label_of(low)}". {_COMPUTED}'
    )


def rule_sentence(pooling: Pooling) -> str:
    """The sentence that every report has, with places for its three counts."""
    sentence = words_for(Rule(30, 10, 20)).rule_sentence(replace(STANDARD, pooling=pooling))
    for sample, place in (
        ("10 toxicities", "{m_t}"),
        ("20 responses", "{m_e}"),
        ("30 patients", "{n}"),
    ):
        sentence = sentence.replace(sample, place)
    return sentence


def notes(info: DatabaseInfo) -> list[str]:
    return [
        f"{glance.ADMISSIBLE} {phrases.pooling_sentences(info.grid.pooling)}",
        phrases.CITATION,
        f"{phrases.INDEPENDENCE} Its {info.rows:,} exact designs are those of the database with "
        f"the digest {info.digest}.",
    ]


@dataclass(frozen=True)
class FinderCalculator(Calculator):
    """Its design gives only the pooling and the most doses: the sheet chooses the rest."""

    @property
    def note(self) -> str:
        return f"If nothing is computed, click Enable Editing. {super().note}"

    @property
    def off_plan_warning(self) -> str:
        return (
            "The arms are off plan: not every one has the planned number of evaluable patients. "
            f"The boundaries apply as rates, and {OFF_PLAN_RISK}."
        )
