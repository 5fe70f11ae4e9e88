"""The analyses that a study keeps, and the stops that stand after them."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple, get_args

from merit_db.model.arms import STOP_REASONS, Arm, Overrule, check_arms
from merit_db.model.inputs import MAX_DOSES, MIN_DOSES
from merit_db.model.reading import KeptReading
from merit_db.model.utility import check_weight
from merit_db.support import checks
from merit_db.support.errors import InputError

Occasion = Literal["interim", "final"]
Verdict = Literal[
    "continue",
    "stop for toxicity",
    "stop for futility",
    "stop for toxicity and futility",
    "closed",
    "already stopped",
    "admissible",
    "not admissible",
]


@dataclass(frozen=True, kw_only=True)
class KeptDose:
    """``new_stop`` is the reason, or "", of a stop that began here. An overrule may begin here too.

    What is only carried forward is in ``arm`` alone, so that a correction can withdraw it.
    """

    arm: Arm
    verdict: Verdict
    new_stop: str | None = None
    new_overrule: bool = False

    def __post_init__(self) -> None:
        checks.choice("verdict", self.verdict, get_args(Verdict))
        if self.new_stop is not None:
            checks.choice("new_stop", self.new_stop, ("", *STOP_REASONS))
        if checks.flag("new_overrule", self.new_overrule):
            checks.instance("overrule", self.arm.overrule, Overrule, "the overrule")

    @property
    def afterwards(self) -> Arm:
        if self.new_stop is None:
            return self.arm
        return replace(self.arm, stopped=True, stop_reason=self.new_stop)


@dataclass(frozen=True, kw_only=True)
class KeptAnalysis:
    """``amendments`` is how many the study had then, which tells the design that was applied."""

    date: datetime.date
    kind: Occasion
    doses: tuple[KeptDose, ...]
    amendments: int = 0
    cutoff_date: datetime.date | None = None
    corrects: int | None = None
    response_weight: float | None = None
    ranking: tuple[int, ...] | None = None
    notes: tuple[str, ...] = ()
    reading: KeptReading | None = None

    def __post_init__(self) -> None:
        checks.choice("kind", self.kind, get_args(Occasion))
        check_arms(self.arms, MIN_DOSES, needs_responses=self.kind == "final")
        object.__setattr__(self, "notes", checks.instances("notes", self.notes, str))
        if self.ranking is not None:
            check_weight("response_weight", self.response_weight)
            doses = checks.sequence("ranking", self.ranking, "[2, 1]")
            ranking = tuple(checks.whole("ranking", dose, 1, MAX_DOSES) for dose in doses)
            object.__setattr__(self, "ranking", ranking)

    @property
    def arms(self) -> tuple[Arm, ...]:
        return tuple(dose.arm for dose in self.doses)


class Entry(NamedTuple):
    """A kept analysis with its number, from 1."""

    number: int
    analysis: KeptAnalysis

    def __str__(self) -> str:
        return f"analysis {self.number} of {self.analysis.date.isoformat()}"


def _place(entries: Sequence[Entry], corrects: object) -> int:
    numbers = [entry.number for entry in entries]
    if (number := checks.whole("corrects", corrects, 1, 10**6)) in numbers:
        return numbers.index(number)
    fix = f"Give one of: {', '.join(map(str, numbers))}." if numbers else "It keeps none yet."
    raise InputError(
        "corrects",
        f"`corrects` is {number}, but the study has no such analysis that still stands. {fix}",
    )


def standing(analyses: Sequence[KeptAnalysis], before: int | None = None) -> list[Entry]:
    """A correction takes the place of what it corrects. With ``before``, those before that."""
    entries: list[Entry] = []
    for entry in (Entry(*pair) for pair in enumerate(analyses, 1)):
        if entry.analysis.corrects is None:
            entries.append(entry)
        else:
            entries[_place(entries, entry.analysis.corrects)] = entry
    return entries if before is None else entries[: _place(entries, before)]


def last_read(analyses: Sequence[KeptAnalysis], corrects: int | None = None) -> Entry | None:
    """The latest analysis that read files. A correction starts from the one that it corrects."""
    entries = standing(analyses)
    if corrects is not None:
        entries = entries[: _place(entries, corrects) + 1]
    return next((entry for entry in reversed(entries) if entry.analysis.reading), None)


def check_analyses(given: object, doses: int, amendments: int) -> tuple[KeptAnalysis, ...]:
    analyses = checks.instances("analyses", given, KeptAnalysis)
    for analysis in analyses:
        checks.whole("amendments", analysis.amendments, 0, amendments)
        if len(analysis.doses) != doses:
            raise InputError(
                "doses",
                f"`doses` is {doses}, but the study keeps analyses of {len(analysis.doses)} doses. "
                "A trial with other doses needs a study of its own.",
            )
    standing(analyses)
    return analyses


class Stop(NamedTuple):
    reason: str
    entry: Entry


@dataclass
class Standing:
    """By dose: the stops and the overrules that a further analysis starts from."""

    stops: dict[int, Stop] = field(default_factory=dict)
    overrules: dict[int, Overrule] = field(default_factory=dict)

    @classmethod
    def after(cls, entries: Sequence[Entry]) -> "Standing":
        state = cls()
        for entry in entries:
            for dose, kept in enumerate(entry.analysis.doses, 1):
                if kept.new_overrule and kept.arm.overrule:
                    state.lift(dose, kept.arm.overrule)
                if kept.new_stop is not None:
                    began = state.stops[dose].entry if dose in state.stops else entry
                    state.stops[dose] = Stop(kept.new_stop, began)
        return state

    def lift(self, dose: int, overrule: Overrule) -> None:
        """If the dose stops for toxicity again, that closes the higher ones afresh."""
        self.stops.pop(dose, None)
        self.overrules = {
            other: replace(x, despite=tuple(lower for lower in x.despite if lower != dose))
            for other, x in self.overrules.items()
        } | {dose: overrule}


@dataclass(frozen=True, kw_only=True)
class InRecord:
    """Where a result stands in a study's record. ``analyses`` are all that the study held then."""

    analyses: tuple[KeptAnalysis, ...]
    design: object
    cutoff_date: datetime.date | None
    corrects: int | None
    overruled: tuple[int, ...]
    cautions: tuple[str, ...]
    remarks: tuple[str, ...]
