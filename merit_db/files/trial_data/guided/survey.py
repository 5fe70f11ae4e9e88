"""A file's columns and their values, read before any choice is made."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import dropwhile
from pathlib import Path

from merit_db.files.trial_data import cdisc
from merit_db.files.trial_data.cells import Row
from merit_db.files.trial_data.data_options import DataOptions
from merit_db.files.trial_data.formats.opening import opened
from merit_db.files.trial_data.formats.source import MAX_ROWS
from merit_db.files.trial_data.guided.columns import Column, column_of
from merit_db.files.trial_data.patients.identity import IdKey, id_key, id_like_columns
from merit_db.files.trial_data.preview import Preview, preview_of, preview_trial_data
from merit_db.files.trial_data.results import Notes
from merit_db.files.trial_data.summaries.counting import is_summary
from merit_db.files.trial_data.tables import headers as known
from merit_db.files.trial_data.tables.data_table import DataTable
from merit_db.files.trial_data.tables.date_columns import standard_columns
from merit_db.files.trial_data.tables.loading import load
from merit_db.files.trial_data.tables.row_selection import data_rows
from merit_db.support.errors import InputError

MOST_VALUES = 60  # that a list of boxes can show


@dataclass(frozen=True)
class Survey:
    """``rows`` are those of ``table`` that hold data. Those of a summary are arms, not patients."""

    preview: Preview
    table: DataTable
    rows: Sequence[int] = ()
    identifier: int | None = None
    is_summary: bool = False

    @cached_property
    def patients(self) -> list[IdKey]:
        """Whom each row of the table is about. Without an ID, each row is a patient."""
        if self.identifier is None:
            return list(range(len(self.table.numbers)))
        return list(map(id_key, self.table.columns[self.identifier]))

    @cached_property
    def values(self) -> dict[int, list[str]]:
        """Those of each column that has few enough to tick."""
        found = (
            (at, {cells[row] for row in self.rows}) for at, cells in self.table.columns.items()
        )
        return {at: sorted(texts) for at, texts in found if 0 < len(texts) <= MOST_VALUES}

    @cached_property
    def columns(self) -> dict[str, Column]:
        """By their headers."""
        named = ((at, header) for at, header in enumerate(self.table.headers) if header)
        return {x: column_of(self.table, at, self.rows, self.preview.rows) for at, x in named}

    def offered(self, columns: Sequence[int], name: str | None) -> list[int]:
        """Without the hidden ones, unless the user has given their ``name``."""
        visible = [column for column in columns if column not in self.table.hidden_columns]
        return visible or list(columns if name else ())

    def dates(self, option: str) -> int | None:
        """The column that the reader takes for this option's dates, unless one is named."""
        found = standard_columns(self.table.headers, cdisc.DATE_NAMES[option])[:1]
        return next(iter(self.offered(found, None)), None)

    def column(self, header: str | None) -> int | None:
        return next(iter(known.named(self.table.headers, header or "")), None)


def survey(path: Path, options: DataOptions, *, is_main: bool) -> Survey:
    """Of the options, only the sheet, the encoding and the patient's column matter."""
    plain = DataOptions(sheet=options.sheet if is_main else None, encoding=options.encoding)
    with opened(path, options.encoding) as source:
        preview = preview_of(source, plain)
        headers = list(preview.headers)
        shown = ["" if at in preview.hidden_columns else x for at, x in enumerate(headers)]
        ids = [*known.named(headers, options.id_column or ""), *id_like_columns(shown)][:1]
        roles = {field: known.candidates(shown, field, plain) for field in known.ROLES}
        table = DataTable(
            header_row=Row(preview.header_number, headers),
            headers=headers,
            roles=(roles if is_main else {}) | {"id_column": ids or [0]},
            named=set(),
            notes=Notes(),
            labels=[] if preview.is_turned else list(source.labels),
            is_turned=preview.is_turned,
            hidden_columns=set(preview.hidden_columns),
        )
        if not headers:
            return Survey(preview, table)
        turned = map(Row, preview.row_numbers, map(list, preview.rows))
        rows = dropwhile(
            lambda row: row.number <= preview.header_number,
            turned if preview.is_turned else source.rows(preview.sheet),
        )
        in_use = {0, *ids, *(at for some in roles.values() for at in some)}
        load(table, rows, in_use, watched=range(len(headers)), most_rows=MAX_ROWS, delimited=False)
    if is_main and roles["dose_column"] and not options.id_column:
        # "Patients" can head IDs or arm sizes. It is left free, as it is for the reader.
        without_ids = replace(table, roles=roles)
        with suppress(InputError):  # The reader says what is wrong with it.
            if is_summary(without_ids, arms := data_rows(without_ids)):
                return Survey(preview, without_ids, arms, is_summary=True)
    data = data_rows(table)
    table.roles["id_column"] = ids
    return Survey(preview, table, data, ids[0] if ids else None)


def _role(path: Path) -> str:
    headers = preview_trial_data(path).headers
    if known.recognised(headers, cdisc.SIGNS_OF_EVENTS):
        return "tox_data"
    if known.recognised(headers, cdisc.SIGNS_OF_RESPONSES):
        return "eff_data"
    if known.recognised(headers, known.DOSE):
        return "data"
    return "tox_data" if known.recognised(headers, known.TOXICITY) else "eff_data"


def files_by_role(paths: Sequence[Path]) -> dict[str, Path]:
    """Which of several files gives the arms, the toxicities and the responses, by its headers."""
    if len(paths) == 1:
        return {"data": paths[0]}
    found = {_role(path): path for path in paths} if len(paths) <= 3 else {}
    if len(found) < len(paths) or "data" not in found:
        raise InputError(
            "data",
            "It is not clear which of these files lists the patients, and which has the toxicities "
            "or the responses. Choose each file below its own heading.",
        )
    return found
