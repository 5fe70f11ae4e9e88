"""The database in use, described."""

from merit_db.model.fields import label_of
from merit_db.model.kinds import setting_text
from merit_db.report.content.blocks import Block, Cell, Heading, Paragraph, Table
from merit_db.store.lookup import DatabaseInfo

_GAPS = {
    "tox_gap": "Unacceptable toxicity: that plus",
    "eff_gap": "Acceptable response: that plus",
}


def database_blocks(info: DatabaseInfo) -> list[Block]:
    facts: list[list[Cell]] = [
        ["File", str(info.path)],
        ["Size", f"{info.size_bytes / 1e6:.3g} MB"],
        ["Designs", f"{info.rows:,}"],
        ["Format version", info.format_version],
        ["Engine version", info.engine_version],
    ]
    axes: list[list[Cell]] = [
        [_GAPS.get(axis) or label_of(axis), ", ".join(map(setting_text, values))]
        for axis, values in info.grid.axes.items()
    ]
    axes.append([label_of("pooling"), info.grid.pooling])
    return [
        Heading("Database"),
        Table([], facts),
        Paragraph(f"Digest: {info.digest}"),
        Heading("Grid"),
        Table([], axes),
    ]
