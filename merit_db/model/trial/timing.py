"""What a list of patients knows of an arm beyond its counts: their order, and who is pending."""

import datetime
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace

from merit_db.model.values.stopping import Reason

# In place of the value of a patient whose follow-up is not over.
PENDING_VALUE = "(pending)"


@dataclass(frozen=True, kw_only=True)
class Course:
    """One endpoint. Its patients are the evaluable and the pending ones, in order of start.

    Attributes
    ----------
    events : dict
        By k, the events so far among the first k. It is empty if their order is not known.
    due : dict
        By k, the day from which the first k can be judged, if some of them are still pending.
    pending : int or None
        The patients who cannot be judged yet. None without a cut-off, a follow-up or start dates.
    pending_events : int
        For toxicity: how many of those have had one already.
    all_due : datetime.date or None
        The day from which every pending patient can be judged.
    weeks : float or None
        The follow-up with which the files were read.
    doubt : str
        If a start date is not whole, so that some k are missing from ``events``: what to ask.
    """

    events: Mapping[int, int] = field(default_factory=dict)
    due: Mapping[int, datetime.date] = field(default_factory=dict)
    pending: int | None = None
    pending_events: int = 0
    all_due: datetime.date | None = None
    weeks: float | None = None
    doubt: str = ""

    def only_at(self, looks: Collection[int]) -> "Course":
        """A study keeps no more, as the whole course gives each patient's outcome."""
        return replace(
            self,
            events={k: x for k, x in self.events.items() if k in looks},
            due={k: x for k, x in self.due.items() if k in looks},
            doubt="",
        )


@dataclass(frozen=True, kw_only=True)
class Timing:
    """It holds only for an arm with these ``counts``: see ``counts_of``.

    Unless ``is_cut``, the files had no dates, and the ``cutoff`` is only a label. ``unassessed``
    patients count as not responding, though they may only not have been scanned yet.
    """

    counts: tuple[int, ...]
    cutoff: datetime.date | None = None
    is_cut: bool = False
    toxicity: Course = field(default_factory=Course)
    response: Course = field(default_factory=Course)
    unassessed: int = 0

    def course(self, reason: Reason) -> Course:
        return self.toxicity if reason == "toxicity" else self.response


def cutoff_read(timings: Iterable[Timing | None]) -> datetime.date | None:
    return next((timing.cutoff for timing in timings if timing), None)
