"""The analyses that a study keeps, and the stops that stand after them."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, NamedTuple, get_args

from merit_db.conduct.stops import Evidence, evidence_of
from merit_db.model.question.subjects import MIN_DOSES
from merit_db.model.rules.protocol import ProtocolDesign
from merit_db.model.rules.rule import Boundaries
from merit_db.model.trial.amendment import Amendment
from merit_db.model.trial.arms import STOP_REASONS, Arm, Overrule, check_arms, check_reason
from merit_db.model.trial.reading import KeptReading
from merit_db.model.values.notes import Note
from merit_db.model.values.stopping import StoppingRules
from merit_db.model.values.utility import check_weight
from merit_db.planning.finding import stopping_in
from merit_db.support import checks
from merit_db.support.errors import InputError

Occasion = Literal["interim", "final"]
Verdict = Literal[
    "continue",
    "cannot tell",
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
    """``new_stop`` is the reason, or "", of a stop that began here.

    If a ``new_overrule`` began here, it ``lifts`` the kept stop with that reason, or None.
    What is only carried forward is in ``arm`` alone, so that a correction can withdraw it.
    """

    arm: Arm
    verdict: Verdict
    new_stop: str | None = None
    new_overrule: bool = False
    lifts: str | None = None

    def __post_init__(self) -> None:
        checks.choice("verdict", self.verdict, get_args(Verdict))
        checks.instance("label", self.arm.label, str, "text")
        for name in ("new_stop", "lifts"):
            if getattr(self, name) is not None:
                checks.choice(name, getattr(self, name), ("", *STOP_REASONS))
        if checks.flag("new_overrule", self.new_overrule):
            checks.instance("overrule", self.arm.overrule, Overrule, "the overrule")

    @property
    def is_stopped_by_rule(self) -> bool:
        """By this look, whether on its own counts or by a lower dose's."""
        return self.verdict.startswith(("stop for", "closed"))

    @property
    def afterwards(self) -> Arm:
        if self.new_stop is None:
            return self.arm
        return replace(self.arm, stopped=True, stop_reason=self.new_stop)

    @property
    def as_entered(self) -> Arm:
        """Without a stop that was only carried forward."""
        if self.new_stop is None:
            return replace(self.arm, stopped=False, stop_reason="")
        return self.arm


@dataclass(frozen=True, kw_only=True)
class KeptAnalysis:
    """``amendments`` is how many the study had then, which tells the design that was applied.

    ``reason`` says why it ``corrects`` another. ``boundaries`` are those that a final decision
    applied, which releases before 1.2 did not keep.
    """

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
    reason: str = ""
    boundaries: Boundaries | None = None

    def __post_init__(self) -> None:
        checks.choice("kind", self.kind, get_args(Occasion))
        arms = check_arms(self.arms, MIN_DOSES, needs_responses=self.kind == "final")
        # Each value is stored as it was checked: JSON may have 27.0 for 27.
        checked: dict[str, object] = {
            "doses": tuple(replace(x, arm=arm) for x, arm in zip(self.doses, arms, strict=True)),
            "amendments": checks.whole("amendments", self.amendments, 0, 10**6),
            "notes": checks.instances("notes", self.notes, str),
            "reason": check_reason(self.reason),
        }
        if self.reading and not self.reading.files:
            raise InputError("files", "`files` is empty. Name the files that were read.")
        if self.corrects is not None:
            checked["corrects"] = checks.whole("corrects", self.corrects, 1, 10**6)
        if self.ranking is not None or self.response_weight is not None:
            checked["response_weight"] = check_weight("response_weight", self.response_weight)
        if self.ranking is not None:
            doses = checks.sequence("ranking", self.ranking, "[2, 1]")
            checked["ranking"] = tuple(checks.whole("ranking", x, 1, len(arms)) for x in doses)
        for name, value in checked.items():
            object.__setattr__(self, name, value)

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


def uncorrected(analyses: Sequence[KeptAnalysis]) -> list[Entry]:
    """A correction takes the place of what it corrects."""
    entries: list[Entry] = []
    for entry in (Entry(*pair) for pair in enumerate(analyses, 1)):
        if entry.analysis.corrects is None:
            entries.append(entry)
        else:
            entries[_place(entries, entry.analysis.corrects)] = entry
    return entries


def cutoff_in_force(
    analyses: Sequence[KeptAnalysis], corrects: int | None, given: datetime.date | None
) -> datetime.date | None:
    """A correction has the date of what it corrects, unless another is given."""
    if given or corrects is None:
        return given
    entries = uncorrected(analyses)
    return entries[_place(entries, corrects)].analysis.cutoff_date


class EarlierReading(NamedTuple):
    """``source`` names the analyses that it comes from, or the study's definitions.

    Where a study has both, the ``other`` is the one that is not taken up, but only compared with.
    """

    reading: KeptReading
    source: str
    other: "EarlierReading | None" = None


def last_read(
    analyses: Sequence[KeptAnalysis], corrects: int | None = None
) -> EarlierReading | None:
    """The latest way of reading files. A correction starts from that of what it corrects.

    A look at safety alone says nothing of responses, so their part may be from an earlier analysis.
    """
    entries = uncorrected(analyses)
    if corrects is not None:
        entries = entries[: _place(entries, corrects) + 1]
    read = [(entry, entry.analysis.reading) for entry in entries if entry.analysis.reading]
    if not read:
        return None
    last, reading = read[-1]
    for entry, earlier in reversed(read):
        if any(arm.responses is not None for arm in entry.analysis.arms):
            source = str(last) if entry == last else f"{last} and, for responses, {entry}"
            return EarlierReading(reading.with_responses_of(earlier), source)
    return EarlierReading(reading, str(last))


def resting_on(analyses: Sequence[KeptAnalysis], corrects: int) -> list[Entry]:
    """The analyses that were made with the stops of one that is now being corrected."""
    entries = uncorrected(analyses)
    return entries[_place(entries, corrects) + 1 :]


def corrected_by(analyses: Sequence[KeptAnalysis], number: int) -> int | None:
    return next((k for k, other in enumerate(analyses, 1) if other.corrects == number), None)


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
    uncorrected(analyses)
    return analyses


class Stop(NamedTuple):
    reason: str
    entry: Entry


@dataclass
class InForce:
    """By dose: the stops and the overrules that are in force after these ``entries``."""

    entries: Sequence[Entry]
    stops: dict[int, Stop] = field(default_factory=dict)
    overrules: dict[int, Overrule] = field(default_factory=dict)

    @classmethod
    def of(cls, analyses: Sequence[KeptAnalysis], corrects: int | None) -> "InForce":
        """What a further analysis starts from: for a correction, only what came before."""
        entries = uncorrected(analyses)
        state = cls(entries if corrects is None else entries[: _place(entries, corrects)])
        for entry in state.entries:
            for dose, kept in enumerate(entry.analysis.doses, 1):
                # After a correction, the stop may no longer be the one that was overruled.
                if kept.new_overrule and kept.arm.overrule and kept.lifts == state.reason(dose):
                    state.lift(dose, kept.arm.overrule)
                if kept.new_stop is not None:
                    began = state.stops[dose].entry if dose in state.stops else entry
                    state.stops[dose] = Stop(kept.new_stop, began)
        return state

    def reason(self, dose: int) -> str | None:
        return self.stops[dose].reason if dose in self.stops else None

    @property
    def kept_arms(self) -> tuple[tuple[Arm, ...], ...]:
        """In the order of their keeping, so that a correction's counts are the newest."""
        return tuple(entry.analysis.arms for entry in sorted(self.entries, key=lambda x: x.number))

    def lift(self, dose: int, overrule: Overrule) -> None:
        """If the dose stops for toxicity again, that closes the higher ones afresh."""
        self.stops.pop(dose, None)
        self.overrules = {
            other: replace(x, despite=tuple(lower for lower in x.despite if lower != dose))
            for other, x in self.overrules.items()
        } | {dose: overrule}


@dataclass(frozen=True)
class Record:
    """A study's design, with all that has happened under it."""

    protocol: ProtocolDesign
    amendments: tuple[Amendment, ...] = ()
    analyses: tuple[KeptAnalysis, ...] = ()

    @cached_property
    def stopping(self) -> StoppingRules:
        return stopping_in(self.protocol)

    def protocol_at(self, entry: Entry) -> ProtocolDesign:
        since = self.amendments[entry.analysis.amendments :]
        return ProtocolDesign.of(since[0]) if since else self.protocol

    def stopping_at(self, entry: Entry) -> StoppingRules:
        protocol = self.protocol_at(entry)
        return self.stopping if protocol is self.protocol else stopping_in(protocol)

    def as_judged(self, entry: Entry) -> tuple[Evidence, ...]:
        """The arms after a kept analysis, under the design and with the record of that time."""
        entries = uncorrected(self.analyses)
        before = entries[: entries.index(entry)] if entry in entries else []
        arms = [dose.afterwards for dose in entry.analysis.doses]
        return evidence_of(arms, self.stopping_at(entry), [x.analysis.arms for x in before])


@dataclass(frozen=True, kw_only=True)
class InRecord:
    """Where a result stands in a study's record, which was ``before`` until then.

    ``kept_arms`` are the counts of the uncorrected analyses that it follows.
    """

    before: Record
    kept_arms: tuple[tuple[Arm, ...], ...]
    cutoff_date: datetime.date | None
    corrects: int | None
    reason: str
    overruled: tuple[int, ...]
    stopped_under_another_design: tuple[int, ...] = ()
    notes: tuple[Note, ...] = ()
