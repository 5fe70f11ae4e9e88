"""Titles and footnotes that point at patients who were counted."""

from merit_db.files.trial_data.cells import row_list
from merit_db.files.trial_data.tables.data_table import DataTable, Rows
from merit_db.files.trial_data.tables.patient_ids import Mentions, id_columns, ids_of
from merit_db.files.trial_data.tables.row_selection import FOOTNOTE_MARKS


def caution_about_remarks(table: DataTable, rows: Rows) -> None:
    """``rows`` are those that count. A remark may give their IDs, a mark on those, or a colour."""
    remarks = {row.number: " | ".join(row.texts()) for row in (*table.above, *table.below)}
    if table.is_turned or not remarks:
        return
    mentions = Mentions(table, ids_of(table, rows))
    ids = "".join(text for at in id_columns(table) for text in table.filled_values(at, rows))
    marks = [mark for mark in FOOTNOTE_MARKS if mark in ids]
    if found := [
        number
        for number, text in remarks.items()
        if mentions.are_in(text) or any(mark in text for mark in marks)
    ]:
        table.notes.caution(
            "remark_on_patients",
            f"The text in {row_list(found)}, outside the table, points at patients who were "
            "counted. If it says that they do not count, leave them out with `where`.",
        )
    elif table.below and len({frozenset(table.fills.get(table.numbers[x], ())) for x in rows}) > 1:
        table.notes.caution(
            "remark_on_patients",
            "The rows that were counted differ in colour, which was not read, and the text in "
            f"{row_list([row.number for row in table.below])} may say why. If some do not count, "
            "mark them in a column and leave them out with `where`.",
        )
