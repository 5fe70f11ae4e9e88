"""What the files of SAS, Stata and SPSS share: pyreadstat reads them, some rows at a time."""

from abc import abstractmethod
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import pyreadstat

from merit_db.files.trial_data.cells import Row, as_text, short_float
from merit_db.files.trial_data.formats import encodings
from merit_db.files.trial_data.formats.source import MAX_ROWS, Source, too_many_rows
from merit_db.support import progress
from merit_db.support.errors import InputError

# The first read is short, because it is often the only one.
_FIRST_ROWS = 300
_CELLS_AT_ONCE = 2_000_000


class StatisticalFile(Source):
    program: str
    how_to_export: str
    # How the program's formats begin for a date, and for a date with a time.
    date_formats: tuple[str, ...] = ()
    datetime_formats: tuple[str, ...] = ()

    def __init__(self, file: Path, encoding: str | None) -> None:
        self._file, self._asked = file.absolute(), encoding
        self._encoding = encodings.codec_name(encoding) if encoding else None
        _, about = self._read(metadataonly=True)
        if (about.number_rows or 0) > MAX_ROWS:
            raise too_many_rows()
        self._about = about
        self._names: list[str] = about.column_names
        self.labels = [label or "" for label in about.column_labels]
        self._value_labels = {
            name: _distinct(labels) for name, labels in about.variable_value_labels.items()
        }
        self.labelled_columns = [at for at, x in enumerate(self._names) if x in self._value_labels]

    @abstractmethod
    def _call(self, **options: Any) -> tuple[Any, Any]:
        """pyreadstat's function for the format, with the kinds of missing value kept apart."""

    def rows(self, sheet: str | None) -> Iterator[Row]:
        yield Row(0, self._names)
        # pyreadstat knows only the commonest widths and layouts of a date.
        formats = set(filter(None, self._about.original_variable_types.values()))
        dates = {
            "extra_date_formats": [x for x in formats if self._is_date(x)],
            "extra_datetime_formats": [x for x in formats if x.startswith(self.datetime_formats)],
        }
        done, step = 0, _FIRST_ROWS
        while self._names:
            progress.pulse()
            values, _ = self._read(row_offset=done, row_limit=step, **dates)
            texts = [self._texts(name, values[name], done) for name in self._names]
            for number, cells in enumerate(zip(*texts, strict=False), start=done + 1):
                if any(cells):
                    yield Row(number, list(cells))
            if len(values[self._names[0]]) < step:
                return
            done, step = done + step, _CELLS_AT_ONCE // len(self._names)

    def _is_date(self, code: str) -> bool:
        return code.startswith(self.date_formats) and not code.startswith(self.datetime_formats)

    def _texts(self, name: str, values: Sequence[Any], first_row: int) -> Iterable[str]:
        texts = {value: self._text(name, value) for value in set(values)}
        return map(texts.__getitem__, values)

    def _text(self, name: str, value: Any) -> str:
        kind = self._about.readstat_variable_types[name]
        if isinstance(value, str) and kind != "string":
            return f".{value}"  # pyreadstat gives .N as N, which would be read as no.
        if label := self._value_labels.get(name, {}).get(value):
            return label
        return (
            short_float(value) if kind == "float" and isinstance(value, float) else as_text(value)
        )

    def _read(self, **part: Any) -> tuple[Any, Any]:
        # pyreadstat takes iconv's names for encodings, not Python's.
        encoding = self._encoding and self._encoding.upper().replace("_", "-")
        try:
            return self._call(output_format="dict", encoding=encoding, **part)
        except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, ValueError) as error:
            about_text = isinstance(error, UnicodeError) or "encoding" in str(error)
            if not (about_text or "character set" in str(error)):
                raise self._damaged() from error
            if self._encoding:
                raise encodings.wrong_encoding(self._asked or "Windows-1252") from error
            # A transport file does not say which encoding it has.
            self._encoding, self.assumes_encoding = encodings.ASSUMED, True
            return self._read(**part)
        except OverflowError:  # A number under a date format that is no date.
            if part.get("disable_datetime_conversion"):
                raise self._damaged() from None
            return self._read(**part, disable_datetime_conversion=True)

    def _damaged(self) -> InputError:
        return InputError(
            "data",
            f"The {self.program} file is damaged or cut short. Copy it again, or export it as CSV, "
            f"for example with {self.how_to_export}.",
        )


def _distinct(labels: dict[Any, str]) -> dict[Any, str]:
    """Codes that share a label keep their code, or two arms could become one."""
    uses = Counter(labels.values())
    return {
        code: label if uses[label] == 1 else f"{as_text(code)} - {label}"
        for code, label in labels.items()
        if label.strip()
    }
