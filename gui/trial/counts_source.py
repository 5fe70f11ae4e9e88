"""Where the counts in the table came from."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from merit_db.conduct.entered_timing import Timings
from merit_db.model.trial.reading import KeptReading

if TYPE_CHECKING:
    from merit_db.files.trial_data import TrialData


class CountsSource(NamedTuple):
    """The files behind the table's counts, for as long as it has these ``numbers``."""

    numbers: object
    reading: KeptReading | None
    timings: Timings = ()
    data: TrialData | None = None
