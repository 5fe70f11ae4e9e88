"""SPSS's sav and zsav files."""

from datetime import date, datetime, time
from typing import Any

import pyreadstat

from merit_db.files.trial_data.cells import declared_missing
from merit_db.files.trial_data.formats.statistical import StatisticalFile

_EPOCH = datetime(1582, 10, 14)


class SpssFile(StatisticalFile):
    program = "SPSS"
    how_to_export = "File > Export > CSV Data"
    date_formats = ("DATE", "ADATE", "EDATE", "JDATE", "SDATE")
    datetime_formats = ("DATETIME", "YMDHMS")

    def _call(self, **options: Any) -> tuple[Any, Any]:
        read: Any = pyreadstat.read_sav
        values, about = read(self._file, user_missing=True, **options)
        return values, about

    def _text(self, name: str, value: Any) -> str:
        text, stored = super()._text(name, value), _stored(value)
        for span in self._about.missing_ranges.get(name, ()):
            if text and type(stored) is type(span["lo"]) and span["lo"] <= stored <= span["hi"]:
                return declared_missing(text)
        return text


def _stored(value: Any) -> Any:
    """A date is declared missing by its number of seconds."""
    if not isinstance(value, date):
        return value
    moment = value if isinstance(value, datetime) else datetime.combine(value, time())
    return (moment - _EPOCH).total_seconds()
