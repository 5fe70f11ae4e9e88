"""What a study keeps of a way of reading: nothing in it may name a patient."""

from collections.abc import Sequence
from typing import Any

from merit_db.files.trial_data.data_options import DataOptions, endpoints
from merit_db.files.trial_data.definitions import in_words
from merit_db.files.trial_data.outcomes.events import split_event
from merit_db.files.trial_data.patients.identity import id_like_columns
from merit_db.files.trial_data.results import DataFile, ListedPatient, Notes
from merit_db.files.trial_data.tables.conditions import likeliest_reading
from merit_db.model.trial.reading import (
    CONDITION_FIELDS,
    EVENT_FIELDS,
    KEPT_FIELDS,
    FileRead,
    IdFilter,
    KeptReading,
)


def to_keep(
    options: DataOptions, files: Sequence[DataFile], notes: Notes, listing: Sequence[ListedPatient]
) -> KeptReading:
    """Without a condition on a column of IDs, or anything else that quotes a patient's ID."""
    chosen: dict[str, Any] = {name: getattr(options, name) for name in KEPT_FIELDS}
    # A shorter ID, such as 3, is too likely to be a grade or a code as well.
    ids = {x.patient.casefold() for x in listing if len(x.patient) > 3}

    def column_of_ids(name: str, text: str) -> str | None:
        if (name, text) in notes.id_filters:
            return notes.id_filters[name, text]
        tests = map(likeliest_reading, split_event(text) if name in EVENT_FIELDS else [text])
        for test in filter(None, tests):
            # Where no file was read, only the header can tell.
            if test.value.casefold() in ids or (not files and id_like_columns([test.column])):
                return test.column
        return None

    id_filters = []
    for name in (*CONDITION_FIELDS, *EVENT_FIELDS):
        columns = {text: column_of_ids(name, text) for text in chosen[name]}
        id_filters += [IdFilter(name, column) for column in columns.values() if column]
        chosen[name] = tuple(text for text, column in columns.items() if not column)
    for endpoint in endpoints(options):
        values = {x.strip().casefold() for text in endpoint.values for x in text.split(",")}
        column = chosen[endpoint.field("column")] or endpoint.noun
        if values & ids or (values and id_like_columns([column])):
            chosen[endpoint.field("values")] = ()
            id_filters.append(IdFilter(endpoint.field("values"), column))
    return KeptReading(
        options=tuple((name, value) for name, value in chosen.items() if value),
        files=tuple(FileRead(file.role, file.name, file.sha256) for file in files),
        id_filters=tuple(dict.fromkeys(id_filters)),
        words=in_words(DataOptions(**chosen), notes.read_as),
    )
