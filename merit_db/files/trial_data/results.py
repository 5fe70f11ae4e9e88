"""What reading gives: the counts, and the working behind them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal, NamedTuple

from merit_db.model.results.presentable import Presentable
from merit_db.model.trial.arms import Arm
from merit_db.model.trial.reading import KeptReading
from merit_db.model.trial.timing import PENDING_VALUE
from merit_db.model.values.notes import Note, Weight, cautions_in, sentences


@dataclass(frozen=True, kw_only=True)
class DataFile:
    """A file that was read. ``role`` is "data", "tox_data" or "eff_data"."""

    role: str
    name: str
    sha256: str
    path: Path | None = field(default=None, compare=False)


class Outcome(NamedTuple):
    """One patient's result on one endpoint.

    ``value`` is the cell that decided it: "" if all were empty, and None if the patient had no
    row. ``event`` is None for a patient outside the endpoint's denominator.
    """

    value: str | None
    event: bool | None


# Of a patient whose follow-up is not over, and of one who is left out for want of a toxicity.
PENDING, DROPPED = Outcome(PENDING_VALUE, None), Outcome("(no toxicity result)", None)


class ReadAs(NamedTuple):
    """An endpoint's whole ``header``, and words to follow it that say what ``counts``."""

    header: str
    counts: str


class ListedPatient(NamedTuple):
    """A patient who was counted. ``row`` is their first row in the main file."""

    patient: str
    row: int
    dose: str
    toxicity: Outcome
    response: Outcome


@dataclass(frozen=True, kw_only=True)
class LeftOut:
    reason: str
    patients: int


class Excluded(NamedTuple):
    """A patient of this ``dose``, and all the ``tests`` of the option ``field`` that they fail."""

    field: str
    tests: tuple[str, ...]
    dose: str


@dataclass(frozen=True, kw_only=True)
class ValueCount:
    """The number of patients with one ``Outcome``."""

    value: str | None
    event: bool | None
    patients: int


@dataclass(frozen=True, kw_only=True)
class ArmWorking:
    """From the rows of one dose to its counts. A summary table has nothing but ``rows``.

    ``patients`` is the number found, before any was left out. ``tox_rows`` and ``eff_rows`` are
    the counted patients' rows that were used for an endpoint with a file or a filter of its own.
    """

    label: str
    rows: int
    patients: int | None = None
    left_out: tuple[LeftOut, ...] = ()
    tox_rows: int | None = None
    eff_rows: int | None = None
    toxicity: tuple[ValueCount, ...] = ()
    response: tuple[ValueCount, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Working:
    """``arms`` are in dose order. ``other`` are doses, such as placebo, left out altogether."""

    arms: tuple[ArmWorking, ...] = ()
    other: tuple[ArmWorking, ...] = ()


class Counted(NamedTuple):
    """``treated`` has each arm's patients, pending ones too: the user's if they ``are_given``."""

    arms: Sequence[Arm]
    working: Working
    treated: Sequence[int]
    listing: Sequence[ListedPatient] = ()
    are_given: bool = False


@dataclass(frozen=True, kw_only=True)
class UnusedColumn:
    """A column that had no part in the counts, and differs between the rows that were counted.

    Attributes
    ----------
    role, column, label : str
        Its file's role, its header, and any longer name that the file gives it.
    kind : {"text", "numbers", "dates"}
        What it holds.
    distinct : int or None
        How many values it has. None if they were too many to hold.
    values : tuple
        If they are few: each value with its number of rows, the most common first.
    least, most : str or None
        The range of numbers or dates.
    zero, negative, empty : int
        How many rows are so.
    hidden : bool
        Whether the sheet hides it.
    needs_a_look : bool
        False for CDISC's variables that only describe, or repeat a column that was used.
    ignored, has_changed : bool
        Whether the team has looked at it as it is, or only when it had other values.
    weight : float
        The share of its odd values that fall on rows with no result, or on rows with an event.
    marks : tuple of str
        What a study may keep of its values.
    """

    role: str
    column: str
    label: str = ""
    kind: Literal["text", "numbers", "dates"] = "text"
    distinct: int | None
    values: tuple[tuple[str, int], ...] = ()
    least: str | None = None
    most: str | None = None
    zero: int = 0
    negative: int = 0
    empty: int = 0
    hidden: bool = False
    needs_a_look: bool = True
    ignored: bool = False
    has_changed: bool = False
    weight: float = 0
    marks: tuple[str, ...] = ()

    @property
    def is_open(self) -> bool:
        return self.needs_a_look and not self.ignored


@dataclass(frozen=True)
class TrialData(Presentable):
    """A trial's counts, and how they were read.

    Attributes
    ----------
    arms : tuple of Arm
        The counts, lowest dose first, ready for ``decide`` or ``interim``.
    notes : tuple of str
        Sentences that say how each column was read and what was left out.
    cautions : tuple of str
        Those of the notes that must not be missed.
    working : Working
        For each arm: the rows read, the patients left out and why, and the patients under each
        value of each outcome. ``to_dict`` gives it as plain values.
    files : tuple of DataFile
        The ``name`` and ``sha256`` of each file.
    listing : tuple of ListedPatient
        Each counted patient's dose and two outcomes. Empty for a summary table.
    reading
        What a study keeps: the ``files``, and the ``options`` apart from any filter on IDs.
    unused : tuple of UnusedColumn
        The columns that had no part in the counts, and yet tell the counted rows apart.
    """

    arms: tuple[Arm, ...]
    notes: tuple[str, ...]
    cautions: tuple[str, ...] = ()
    working: Working = field(default_factory=Working, repr=False)
    files: tuple[DataFile, ...] = field(default=(), repr=False)
    listing: tuple[ListedPatient, ...] = field(default=(), repr=False)
    reading: KeptReading | None = field(default=None, repr=False, compare=False)
    _said: tuple[Note, ...] = field(default=(), repr=False, compare=False)
    _excluded: tuple[Excluded, ...] = field(default=(), repr=False, compare=False)
    unused: tuple[UnusedColumn, ...] = field(default=(), repr=False, compare=False)


@dataclass
class Notes:
    """What is ``said`` so far.

    ``id_filters`` has the column of each condition that names patients, by its option and its text.
    """

    said: list[Note] = field(default_factory=list)
    id_filters: dict[tuple[str, str], str] = field(default_factory=dict)
    excluded: list[Excluded] = field(default_factory=list)
    unused: list[UnusedColumn] = field(default_factory=list)
    headers: list[str] = field(default_factory=list)  # of every file
    read_as: dict[str, ReadAs] = field(default_factory=dict)

    def add(self, sentence: str) -> None:
        self.said.append(how_read(sentence))

    def caution(self, code: str, sentence: str) -> None:
        self.said.append(Note(code, Weight.CAUTION, sentence))


def how_read(sentence: str) -> Note:
    return Note("how_read", Weight.REMARK, sentence)


def with_notes(data: TrialData, notes: Iterable[Note]) -> TrialData:
    """In place of those that it has."""
    said = tuple(notes)
    cautions = sentences(cautions_in(said))
    reading = data.reading and replace(data.reading, cautions=len(cautions))
    return replace(data, _said=said, notes=sentences(said), cautions=cautions, reading=reading)
