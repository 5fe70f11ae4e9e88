"""Tables of other shapes: those whose doses run across, and those with two tiers of headers."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from merit_db.files.trial_data.cells import Row
from merit_db.files.trial_data.data_options import DataOptions
from merit_db.files.trial_data.tables.headers import candidates, without_count_words
from merit_db.model.values.dose_labels import parse_label, split_arm_size

MOST_ROWS = 200


class Turned(NamedTuple):
    """``rows`` begins with the header. ``remarks`` are the titles, headings and footnotes."""

    rows: list[Row]
    remarks: list[Row]
    hidden_columns: set[int]


def turned(
    rows: Sequence[Row], options: DataOptions, hidden_columns: Collection[int] = ()
) -> Turned | None:
    """The table with one row per dose, if it has one column per dose."""
    if len(rows) > MOST_ROWS or any(_is_usual_header(row, options) for row in rows):
        return None
    wide = [row for row in rows if len(row.filled()) > 1]
    if len(wide) < 2:
        return None
    # A heading such as "Treatment group" can span the doses.
    while len(wide) > 2 and _dose_count(wide[1]) >= 2 > _dose_count(wide[0]):
        if not any(parse_label(text).states_dose() for text in wide[1].texts()):
            break
        wide = wide[1:]
    top, *body = wide
    left = min(min(row.filled()) for row in wide)
    labels = [row.text(left) for row in body]
    if not (candidates(labels, "tox_column", options) or _dose_count(top) >= 2):
        return None
    doses = {
        at: without_count_words(top.text(at))
        for at in sorted({at for row in wide for at in row.filled()} - {left})
    }
    if not labels[0] and all(split_arm_size(x)[1] for x in body[0].filled().values()):
        doses = {at: f"{dose} {body[0].text(at)}" for at, dose in doses.items()}
        labels, body = labels[1:], body[1:]
    corner = top.text(left)
    if not candidates([corner], "dose_column", options):
        corner = "Dose"
    per_dose = [
        Row(at + 1, [dose, *(row.text(at) for row in body)], hidden=at in hidden_columns)
        for at, dose in doses.items()
    ]
    hidden = {at for at, row in enumerate([top, *body]) if row.hidden}
    remarks = [row for row in rows if row not in wide] + [Row(top.number, [top.text(left)])]
    return Turned([Row(left + 1, [corner, *labels]), *per_dose], remarks, hidden)


def has_doses_across(rows: Sequence[Row]) -> bool:
    return any(_dose_count(row) >= 2 for row in rows[:3])


def _is_usual_header(row: Row, options: DataOptions) -> bool:
    """Whether a row names an outcome beside another column of ours, or not at its start."""
    texts = [text for text in row.texts() if text]
    outcomes = [at for x in ("tox_column", "eff_column") for at in candidates(texts, x, options)]
    return any(outcomes) or bool(outcomes and candidates(texts, "dose_column", options))


def _dose_count(row: Row) -> int:
    return sum(
        parse_label(text).states_dose() or split_arm_size(text)[1] is not None
        for text in row.texts()
    )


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
