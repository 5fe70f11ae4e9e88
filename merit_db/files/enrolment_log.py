"""The enrolment log's numbers as they are typed, against those that the files gave."""

from collections.abc import Sequence

from merit_db.model.trial.reading import KeptReading
from merit_db.model.values import parsing


def awaits_the_log(reading: KeptReading) -> bool:
    """Counts that an older release saved have no totals to compare."""
    return reading.totals == "not checked" and bool(reading.treated)


def checked_by_log(reading: KeptReading, typed: Sequence[str]) -> tuple[KeptReading, str]:
    """The reading as checked; or else as it was, with words that show both sets of numbers."""
    log = tuple(parsing.whole("patients", x, f" for dose {k}") for k, x in enumerate(typed, 1))
    if log == reading.treated:
        return reading.checked_against(log), ""
    lines = [
        f"Dose {dose}: {ours} by the log, {theirs} in the files."
        for dose, (ours, theirs) in enumerate(zip(log, reading.treated, strict=True), 1)
    ]
    advice = (
        "Correct a slip above. Otherwise cancel, find who is missing or should be left out, and "
        "read the files again."
    )
    return reading, "\n".join(["The numbers differ, so nothing was kept.", *lines, advice])
