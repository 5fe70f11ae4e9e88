"""Stata's dta files."""

from typing import Any

import pyreadstat

from merit_db.files.trial_data.formats.statistical import StatisticalFile


class StataFile(StatisticalFile):
    program = "Stata"
    how_to_export = '"export delimited"'
    date_formats = ("%td", "%-td", "%d", "%-d")
    datetime_formats = ("%tc", "%-tc", "%tC", "%-tC")

    def _call(self, **options: Any) -> tuple[Any, Any]:
        read: Any = pyreadstat.read_dta
        values, about = read(self._file, user_missing=True, **options)
        return values, about
