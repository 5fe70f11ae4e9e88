"""Sharing a page's width among a table's columns, in points."""

from collections.abc import Sequence
from itertools import accumulate, pairwise

from merit_db.report.content.words.blocks import Table, cell_text
from merit_db.report.render.workbook import style
from merit_db.report.render.workbook.style import CellStyle, text_width

_SNAP = 4.5


def _snapped(widths: Sequence[float]) -> list[tuple[float, float]]:
    """Edges on a coarse grid, so that tables share columns where they can."""
    return list(pairwise(round(edge / _SNAP) * _SNAP for edge in accumulate(widths, initial=0.0)))


def _unbroken(text: str) -> list[str]:
    """The pieces that stay on one line: a short cell whole, a longer one word by word."""
    return [text] if len(text) <= 14 else text.split()


def _column_widths(table: Table, body: CellStyle) -> tuple[list[float], list[float]]:
    """The least that each column needs, with its words whole, and the most that it can use."""
    least, most = [], []
    for column in range(len(table.rows[0])):
        texts = {cell_text(row[column]) for row in table.rows}
        cell_style = body._replace(bold=bool(table.highlighted))
        words = [text_width(word, cell_style) for text in texts for word in _unbroken(text)]
        header = table.headers[column] if table.headers else ""
        words += [text_width(word, body._replace(bold=True)) for word in header.split()]
        extra = _SNAP + style.padding(
            body._replace(align="right") if table.is_numeric(column) else body
        )
        least.append(min(130, max(words, default=0)) + extra)
        wanted = [min(330, text_width(text, cell_style)) for text in texts]
        wanted.append(min(80, text_width(header, body._replace(bold=True))))
        most.append(max(least[-1], max(wanted) + extra))
    return least, most


def fitting_style(table: Table, body: CellStyle, room: float) -> CellStyle:
    """The style, in smaller type if the table would not fit otherwise."""
    while body.size > 6 and sum(_column_widths(table, body)[0]) > room:
        body = body._replace(size=body.size - 1)
    return body


def column_edges(table: Table, body: CellStyle, room: float) -> list[tuple[float, float]]:
    least, most = _column_widths(table, body)
    if not table.headers:
        first = min(most[0], room / 2)
        return _snapped([first, room - first])
    if sum(most) <= room:
        return _snapped([width + (room - sum(most)) / len(most) for width in most])
    if sum(least) >= room:
        return _snapped([width * room / sum(least) for width in least])
    share = (room - sum(least)) / (sum(most) - sum(least))
    return _snapped([low + share * (high - low) for low, high in zip(least, most, strict=True)])
