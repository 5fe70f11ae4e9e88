"""Reports as the simple HTML that both Qt and Word understand."""

from collections.abc import Sequence
from functools import cache
from html import escape
from typing import NamedTuple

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

_HIGHLIGHT = "color:#000000; background-color:#fff3a3;"


class Colours(NamedTuple):
    accent: str = "#000000"
    muted: str = "#444444"
    line: str = "#999999"
    tint: str = "#eeeeee"
    warning: str = "#000000"


def _table(table: Table, colours: Colours) -> str:
    is_numeric = cache(table.is_numeric)  # it reads the whole column

    def cell(tag: str, column: int, text: str, style: str) -> str:
        align = "right" if is_numeric(column) else "left"
        tag_width = f'{tag} width="34"' if table.numbered and column == 0 else tag
        return (
            f'<{tag_width} align="{align}" valign="{"bottom" if tag == "th" else "top"}" '
            f'style="padding:4px 6px; {style}">{escape(text)}</{tag}>'
        )

    rule = f"border-bottom:1px solid {colours.line};"
    shade = f"background-color:{colours.tint};"
    rows = []
    if table.headers:
        rows.append("".join(cell("th", i, x, rule + shade) for i, x in enumerate(table.headers)))
    for index, row in enumerate(table.rows):
        continues = index + 1 < len(table.rows) and table.rows[index + 1][0] is None
        style = "" if continues else rule
        style += f"{shade} font-weight:bold;" if index in table.highlighted else ""
        first = style if table.headers else f"{style}color:{colours.muted};"
        cells = (cell("td", i, cell_text(x), style if i else first) for i, x in enumerate(row))
        rows.append("".join(cells))
    return (
        '<table width="99%" cellspacing="0" style="border-collapse:collapse; margin-top:4px; '
        'margin-bottom:10px;">' + "".join(f"<tr>{row}</tr>" for row in rows) + "</table>"
    )


def _picture(picture: RatePicture) -> str:
    return "<pre>" + escape("\n".join(picture_lines(picture, 80))) + "</pre>"


def html_fragment(blocks: Sequence[Block], colours: Colours) -> str:
    tones = {
        "plain": "",
        "lead": "font-weight:bold;",
        "note": f"color:{colours.muted};",
        "warning": f"color:{colours.warning}; font-weight:bold;",
        "placeholder": "",
    }
    parts = []
    for block in blocks:
        if isinstance(block, Heading):
            style = f"color:{colours.accent}; margin-top:14px; margin-bottom:4px;"
            tag = "h4" if block.minor else "h3"
            parts.append(f'<{tag} style="{style}">{escape(block.text)}</{tag}>')
        elif isinstance(block, Paragraph):
            style = f"margin-top:4px; margin-bottom:8px; {tones[block.tone]}"
            text = escape(block.text())
            if block.tone == "placeholder":
                text = f'<span style="{_HIGHLIGHT}">{text}</span>'
            parts.append(f'<p style="{style}">{text}</p>')
        elif isinstance(block, RatePicture):
            parts.append(_picture(block))
        elif isinstance(block, Schema):
            parts.append(_table(block.as_table(), colours))
        else:
            parts.append(_table(block, colours))
    return "".join(parts)


def to_html(blocks: Sequence[Block], colours: Colours | None = None) -> str:
    body = html_fragment(blocks, colours or Colours())
    return f'<html><head><meta charset="utf-8"></head><body>{body}</body></html>'
