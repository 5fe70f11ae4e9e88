"""A report before it has a medium: the terminal, the window and the workbook each render it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, NamedTuple

from merit_db.model.fields import option_of, quoted_label
from merit_db.model.question.inputs import TOLERANCE
from merit_db.model.rules.rate_rule import boundary_text
from merit_db.model.values.notes import Note
from merit_db.support.errors import split_at_fields
from merit_db.support.wording import exact_decimals


class Chance(NamedTuple):
    """A probability, shown as a proportion or a percentage as the medium prefers."""

    value: float
    decimals: int = 4

    def text(self, percent: bool) -> str:
        if percent:
            return f"{self.value * 100:.{max(0, self.decimals - 2)}f}%"
        return f"{self.value:.{self.decimals}f}"


class Number(NamedTuple):
    """A number that looks the same in every medium."""

    value: float
    decimals: int
    percent: bool = False

    def text(self) -> str:
        if self.percent:
            return f"{self.value * 100:.{self.decimals}f}%"
        return f"{self.value:.{self.decimals}f}"


class InputName(NamedTuple):
    """An input that a sentence refers to: as a command-line option, and in words."""

    option: str
    words: str


Part = str | Chance | InputName


def exact(value: float) -> Number:
    return Number(value, exact_decimals(value))


def exact_rate(value: float) -> Number:
    return Number(value, exact_decimals(value * 100), percent=True)


def boundary_cell(rate: Fraction) -> str | Number:
    """A number where a percentage is exact, and otherwise the fraction."""
    text = boundary_text(rate)
    return text if "/" in text else exact_rate(float(rate))


def target(value: float) -> Chance:
    return Chance(value, max(2, exact_decimals(value)))


def _decimals_to_miss(value: float, seems_met: Callable[[float], bool], least: int) -> int:
    # The nudge keeps this true however the medium rounds a final 5.
    def hides(decimals: int) -> bool:
        return any(seems_met(round(value + nudge, decimals)) for nudge in (-1e-14, 1e-14))

    return next((decimals for decimals in range(least, 13) if not hides(decimals)), 13)


def at_most(value: float, limit: float, decimals: int = 4) -> Chance:
    """With enough decimals that a value over its limit never rounds to within it."""
    if value > limit + TOLERANCE:
        decimals = _decimals_to_miss(value, lambda rounded: rounded <= limit, decimals)
    return Chance(value, decimals)


def at_least(value: float, limit: float, decimals: int = 4) -> Chance:
    """With enough decimals that a value under its limit never rounds up to it."""
    if value < limit - TOLERANCE:
        decimals = _decimals_to_miss(value, lambda rounded: rounded >= limit, decimals)
    return Chance(value, decimals)


@dataclass(frozen=True)
class Heading:
    text: str
    minor: bool = False


Tone = Literal["plain", "lead", "note", "warning", "placeholder"]


class Paragraph:
    def __init__(self, *parts: Part, tone: Tone = "plain") -> None:
        self.parts, self.tone = parts, tone

    def text(self, *, terminal: bool = False) -> str:
        def render(part: Part) -> str:
            if isinstance(part, InputName):
                return part.option if terminal else part.words
            return part if isinstance(part, str) else part.text(percent=not terminal)

        return "".join(map(render, self.parts))


# A paragraph names inputs in each medium's own way. None continues the cell above.
Cell = str | int | Chance | Number | Paragraph | None


def placeholder(instruction: str) -> Paragraph:
    """What only the study team can write."""
    return Paragraph(f"[{instruction}]", tone="placeholder")


def note_paragraph(note: Note | str, tone: Tone = "plain") -> Paragraph:
    """A result's note, whose inputs in backticks each medium names in its own way."""
    # Every second piece is the name of an input.
    pieces = split_at_fields(str(note))
    parts = (InputName(option_of(x), quoted_label(x)) if i % 2 else x for i, x in enumerate(pieces))
    return Paragraph(*parts, tone=tone)


def caution_paragraphs(cautions: Iterable[Note | str]) -> list[Paragraph]:
    """The word makes them stand out in plain text too."""
    return [note_paragraph(f"Caution. {caution}", "warning") for caution in cautions]


@dataclass(frozen=True)
class Table:
    """With no headers, a list of facts: a name and a value in each row.

    The ``caption`` is for a medium that numbers its tables.
    """

    headers: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    highlighted: Sequence[int] = ()
    numbered: bool = False  # the names are only the rows' numbers
    caption: str = ""
    is_code: bool = False  # the values are to be typed as they stand
    names_wrap: bool = False  # in a list of facts, a name may take several lines

    @classmethod
    def of_columns(cls, columns: Mapping[str, Sequence[Cell]], caption: str = "") -> "Table":
        return cls(list(columns), list(zip(*columns.values(), strict=True)), caption=caption)

    def is_numeric(self, column: int) -> bool:
        cells = (row[column] for row in self.rows)
        return bool(self.headers) and any(isinstance(x, int | Chance | Number) for x in cells)


class RateMark(NamedTuple):
    """One dose's rate with its interval. ``pooled`` is the rate that meets the boundary, or not."""

    rate: float
    low: float
    high: float
    pooled: float


class RatePanel(NamedTuple):
    """``passing`` is the range of rates that meet the ``boundary``."""

    title: str
    boundary: float
    passing: tuple[float, float]
    marks: tuple[RateMark, ...]


@dataclass(frozen=True)
class RatePicture:
    """A panel for each endpoint, with a line for each dose."""

    doses: tuple[str, ...]
    panels: tuple[RatePanel, ...]

    @property
    def inches_high(self) -> float:
        return 0.6 + len(self.panels) * (0.3 + 0.22 * len(self.doses))

    @property
    def title(self) -> str:
        return "Each dose's two rates, with 95% intervals, against the boundaries"

    @property
    def description(self) -> str:
        panels = (
            f"{panel.title}. "
            + ", ".join(
                f"{dose} has {x.rate:.1%}" for dose, x in zip(self.doses, panel.marks, strict=True)
            )
            for panel in self.panels
        )
        return f"{self.title}. {'. '.join(panels)}."

    @property
    def legend(self) -> dict[str, str]:
        legend = {"rate": "Own rate, with 95% interval", "boundary": "Boundary"}
        is_pooled = any(x.pooled != x.rate for panel in self.panels for x in panel.marks)
        return legend | ({"pooled": "Pooled rate"} if is_pooled else {})


class Stage(NamedTuple):
    title: str
    text: str


class Milestone(NamedTuple):
    """An expected month, and its range."""

    month: float
    low: float
    high: float

    def text(self) -> str:
        return f"{self.month:.1f} ({self.low:.1f} to {self.high:.1f})"


class Track(NamedTuple):
    """A line of a timeline. A bar runs from ``since``, if there is one, to its first milestone."""

    name: str
    milestones: tuple[Milestone, ...]
    since: float | None = None

    def text(self) -> str:
        first, *later = self.milestones
        return f"first {first.month:.1f}, last {later[-1].month:.1f}" if later else first.text()


@dataclass(frozen=True)
class Timeline:
    title: str
    tracks: tuple[Track, ...]

    @property
    def end(self) -> float:
        return max(x.high for track in self.tracks for x in track.milestones)

    @property
    def as_stage(self) -> Stage:
        return Stage(self.title, " ".join(f"{x.name}: {x.text()}." for x in self.tracks))

    def as_table(self) -> Table:
        return Table(["Timeline", self.title], [[x.name, x.text()] for x in self.tracks])


@dataclass(frozen=True)
class Schema:
    """A trial from its start, through its arms side by side and any looks, to its end."""

    start: Stage
    arms: tuple[Stage, ...]
    looks: tuple[Stage, ...]
    end: Stage
    title: str
    timeline: Timeline | None = None

    @property
    def stages(self) -> tuple[Stage, ...]:
        months = [self.timeline.as_stage] if self.timeline else []
        return self.start, *self.arms, *self.looks, self.end, *months

    @property
    def description(self) -> str:
        return " ".join(f"{title}: {text.rstrip('.')}." for title, text in self.stages)

    def as_table(self) -> Table:
        """For a medium that does not draw."""
        return Table([], self.stages)


Block = Heading | Paragraph | Table | RatePicture | Schema


class Brief(NamedTuple):
    """A short report, in the order in which it is read."""

    answer: list[Block]
    cautions: list[Block]
    figures: list[Block]


def cell_text(cell: Cell, *, percent: bool = True) -> str:
    if isinstance(cell, Chance):
        return cell.text(percent)
    if isinstance(cell, Number):
        return cell.text()
    if isinstance(cell, Paragraph):
        return cell.text(terminal=not percent)
    return "" if cell is None else str(cell)
