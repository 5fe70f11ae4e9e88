"""The parts of a paged document. They say what belongs together, and not how it is drawn."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass

from merit_db.report.content.design.calculator import Calculator
from merit_db.report.content.design.charts import Chart
from merit_db.report.content.words.blocks import Block, Cell, Paragraph, Table
from merit_db.support.version import VERSION

PROGRAM = f"MERIT Lookup {VERSION}"


@dataclass(frozen=True)
class Together:
    """Blocks that a page break must not part from each other."""

    blocks: Sequence[Block]


@dataclass(frozen=True)
class MainTable:
    """The long table that a section is about. Its header repeats on every page."""

    table: Table


@dataclass(frozen=True)
class PairGrid:
    """For two doses: which of them pass, by dose 1's count (rows) and dose 2's (columns).

    ``passing`` gives, for each value that a cell can hold, how many doses that is.
    """

    table: Table
    row_title: str
    column_title: str
    passing: dict[Cell, int]


@dataclass(frozen=True)
class SignOff:
    """An empty box under the ``prompt``, and an empty line of ``columns`` for each signer."""

    prompt: str
    columns: Sequence[str]
    signers: int = 3


Item = Block | Together | MainTable | PairGrid | Chart | SignOff


@dataclass(frozen=True)
class Section:
    """``name`` is short enough for a sheet's tab, and is the title too unless one is given.

    ``new_page`` starts it on a page of its own, where sections would otherwise run on.
    """

    name: str
    items: Sequence[Item]
    title: str = ""
    wide: bool = False
    single_page: bool = False
    new_page: bool = False


@dataclass(frozen=True)
class Document:
    """A medium that cannot calculate leaves a ``Calculator`` out.

    Only a document of several sections that is read from end to end needs a ``title``.
    """

    subtitle: str
    sections: Sequence[Section | Calculator]
    title: str = ""

    @property
    def placeholders(self) -> int:
        """How many passages the study team has yet to write."""
        items = (x for part in self.sections if isinstance(part, Section) for x in part.items)
        return sum(isinstance(x, Paragraph) and x.tone == "placeholder" for x in items)


def today() -> str:
    return datetime.date.today().isoformat()


def provenance() -> list[list[Cell]]:
    return [["Program", PROGRAM], ["Date", today()]]


def stamp() -> str:
    return f"Written on {today()} by {PROGRAM}"
