"""A header of two rows, such as "DLT" spread over "Cycle 1" and "Cycle 2"."""

from collections.abc import Sequence
from typing import NamedTuple

from merit_db.files.trial_data.cells import Row


class Header(NamedTuple):
    """``row`` has a name for each column, and the number of the header's last row."""

    row: Row
    # The columns under each heading that is spread over several.
    spans: Sequence[range] = ()


def header_of(rows: Sequence[Row]) -> Header:
    """``rows`` begins with the header. Each column under a spread heading gets both names."""
    upper, *below = rows
    headings = upper.filled()
    if not below or upper.number == 0 or not headings:
        return Header(upper)
    lower = below[0]
    # A row of data has its patient or its dose under one of the headings that are not spread.
    single = [min(headings), *(at for at in headings if at + 1 in headings)]
    if any(_is_data(lower.text(at), headings[at]) for at in single):
        return Header(upper)
    spans = []
    for start in headings:
        end = start + 1
        while end not in headings and _is_subheading(lower.text(end)):
            end += 1
        if end > start + 1 and _is_subheading(lower.text(start)):
            spans.append(range(start, end))
    if not spans:
        return Header(upper)
    headings |= {column: headings[span.start] for span in spans for column in span}
    names = []
    for column in range(max(len(upper.cells), len(lower.cells))):
        both = dict.fromkeys([headings.get(column, ""), lower.text(column)])
        names.append(" ".join(both).strip())
    return Header(Row(lower.number, names), spans)


def is_denominator(name: str, of: str) -> bool:
    """True of the N beside an n, but not of the N beside a Y."""
    return name.endswith(" N") and of.endswith(" n")


def _is_subheading(text: str) -> bool:
    return "%" in text or any(map(str.isalpha, text))


def _is_data(text: str, heading: str) -> bool:
    """A cell that is merged with the heading above repeats it, and "(mg)" or "n" qualifies it."""
    return text not in ("", heading, "n") and not text.startswith("(")
