"""How the trial's data files were read."""

from collections.abc import Sequence

from merit_db.report.content.blocks import Block, Heading, Table


def reading_notes(notes: Sequence[str]) -> list[Block]:
    if not notes:
        return []
    rows = [[f"{number}.", note] for number, note in enumerate(notes, 1)]
    return [Heading("How the file was read"), Table([], rows)]
