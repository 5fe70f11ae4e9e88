"""A pandas or polars data frame, known by its methods so that neither is imported."""

from collections.abc import Iterator
from typing import Any, Protocol

from merit_db.files.trial_data.cells import Row, as_text, is_empty, short_float
from merit_db.files.trial_data.formats.source import MAX_ROWS, Source, too_many_rows


class Frame(Protocol):
    """A table in memory, such as a ``pandas.DataFrame``."""

    @property
    def columns(self) -> Any: ...


def is_frame(value: object) -> bool:
    kind = type(value)
    return hasattr(kind, "columns") and (hasattr(kind, "itertuples") or hasattr(kind, "iter_rows"))


class DataFrame(Source):
    def __init__(self, frame: Any) -> None:
        if len(frame) > MAX_ROWS:
            raise too_many_rows()
        # After set_index or groupby, the patient or the dose is in the index.
        levels = getattr(getattr(frame, "index", None), "names", ())
        if moved := [name for name in levels if name is not None and name not in frame.columns]:
            frame = frame.reset_index(level=moved)
        self._frame = frame

    def rows(self, sheet: str | None) -> Iterator[Row]:
        frame = self._frame
        yield Row(0, [as_text(name) for name in frame.columns])
        if hasattr(type(frame), "itertuples"):
            records = frame.itertuples(index=False, name=None)
        else:
            records = frame.iter_rows()
        writers = [short_float if str(x).lower() == "float32" else as_text for x in frame.dtypes]
        for number, record in enumerate(records, start=1):
            cells = [write(value) for write, value in zip(writers, record, strict=True)]
            if not is_empty(cells):
                yield Row(number, cells)
