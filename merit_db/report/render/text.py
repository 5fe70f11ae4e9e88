"""Reports as plain text that stays readable when piped and on any console."""

import re
import textwrap
from collections.abc import Sequence
from itertools import zip_longest

from merit_db.report.content.words.blocks import (
    Block,
    Heading,
    Paragraph,
    RatePicture,
    Schema,
    Table,
    cell_text,
)
from merit_db.report.render.text_picture import picture_lines

_INDENT, _GAP = "  ", "  "
_FORMULA = re.compile(r"(?!-?[\d.]*%?$)[=+@-]")
# Looks, ratios and lists, such as 1/2, 2:1 and 12,24, which Excel takes for a date, a time or one
# number. It skips an ordinary space before some of them.
_NOT_A_NUMBER = re.compile(r"[\d.]+%?([/:,][\d.]+%?)+")


def wrap(text: str, width: int) -> list[str]:
    return textwrap.wrap(text, width, break_long_words=False, break_on_hyphens=False) or [""]


def _widths(table: Table, cells: list[list[str]], room: int) -> list[int]:
    """Wrap the headers first, then the widest cells, but never inside a word."""
    headers = table.headers or [""] * len(cells[0])
    columns = [[header, *column] for header, *column in zip(headers, *cells, strict=True)]
    least = [
        max(len(word) for text in column for word in ["", *text.split()]) for column in columns
    ]
    body = [max(floor, *map(len, column[1:])) for floor, column in zip(least, columns, strict=True)]
    widths = [max(map(len, column)) for column in columns]
    if table.names_wrap:
        widths[0] = body[0] = max(least[0], min(widths[0], room // 4))
    elif not table.headers:
        least[0] = body[0]
    for floors in (body, least):
        while sum(widths) > room:
            spare = [index for index, floor in enumerate(floors) if widths[index] > floor]
            if not spare:
                break
            widths[max(spare, key=lambda index: widths[index])] -= 1
    return [max(1, width) for width in widths]


def _table(table: Table, width: int) -> list[str]:
    cells = [[cell_text(cell, percent=False) for cell in row] for row in table.rows]
    widths = _widths(table, cells, width - len(_INDENT) - len(_GAP) * (len(cells[0]) - 1))
    aligners = [str.rjust if table.is_numeric(i) else str.ljust for i in range(len(widths))]

    def lines(row: Sequence[str], *, header: bool = False, marked: bool = False) -> list[str]:
        stacks = [wrap(text, size) for text, size in zip(row, widths, strict=True)]
        height = max(map(len, stacks))
        for stack in stacks:
            at = 0 if header else len(stack)
            stack[at:at] = [""] * (height - len(stack))
        return [
            ("> " if marked else _INDENT)
            + _GAP.join(
                align(x, size) for align, x, size in zip(aligners, line, widths, strict=True)
            ).rstrip()
            for line in zip(*stacks, strict=True)
        ]

    top = (
        lines(table.headers, header=True) + lines(["-" * size for size in widths])
        if table.headers
        else []
    )
    return top + [
        x for i, row in enumerate(cells) for x in lines(row, marked=i in table.highlighted)
    ]


def _belong_together(block: Block, following: Block | None) -> bool:
    return (
        isinstance(block, Paragraph)
        and isinstance(following, Paragraph)
        and block.tone == following.tone
    )


def to_text(blocks: Sequence[Block], width: int = 79, *, compact: bool = False) -> str:
    """If ``compact``, no empty line parts paragraphs of one tone."""
    chunks = []
    for block, following in zip_longest(blocks, blocks[1:]):
        if isinstance(block, Heading):
            lines = wrap(block.text, width)
            chunks.append("\n".join([*lines, "=" * max(map(len, lines))]) + "\n")
        elif isinstance(block, Paragraph):
            end = "\n" if compact and _belong_together(block, following) else "\n\n"
            chunks.append("\n".join(wrap(block.text(terminal=True), width)) + end)
        elif isinstance(block, RatePicture):
            lines = [(_INDENT + line).rstrip() for line in picture_lines(block, width)]
            chunks.append("\n".join(lines) + "\n\n")
        else:
            table = block.as_table() if isinstance(block, Schema) else block
            chunks.append("\n".join(_table(table, width)) + "\n\n")
    return "".join(chunks).rstrip()


def _kept_as_text(cell: str) -> str:
    if _NOT_A_NUMBER.fullmatch(cell):
        return f"\N{NO-BREAK SPACE}{cell}"
    # A leading space keeps a spreadsheet from reading the user's text as a formula.
    return f" {cell}" if _FORMULA.match(cell) else cell


def to_tab_separated(blocks: Sequence[Block]) -> str:
    """For the clipboard: a spreadsheet puts each cell in its place."""

    def line(cells: Sequence[str]) -> str:
        return "\t".join(map(_kept_as_text, cells))

    chunks = []
    for block in blocks:
        if isinstance(block, Table | Schema):
            table = block.as_table() if isinstance(block, Schema) else block
            rows = [[cell_text(cell) for cell in row] for row in table.rows]
            if table.headers:
                rows.insert(0, list(table.headers))
            chunks.append("\n".join(map(line, rows)))
        elif not isinstance(block, RatePicture):
            chunks.append(line([block.text if isinstance(block, Heading) else block.text()]))
    return "\n\n".join(chunks) + "\n"
