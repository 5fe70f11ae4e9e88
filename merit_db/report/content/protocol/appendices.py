"""The appendices by letter, so that the body can point to them."""

from collections.abc import Sequence
from enum import Enum

from merit_db.report.content.sections import Item, Section


class Appendix(Enum):
    RULE = "A", "Applying the rule"
    ERROR_RATES = "B", "Hypotheses and error rates"
    CHARACTERISTICS = "C", "Further operating characteristics"
    SIZE = "D", "Other rates, and precision"
    SOURCES = "E", "Software and references"
    # Last, so that no letter is skipped in the workbook, which has a sheet for it.
    SENSITIVITY = "F", "Other correlations and sizes"

    def __init__(self, letter: str, subject: str) -> None:
        self.letter, self.subject = letter, subject

    def __str__(self) -> str:
        return f"Appendix {self.letter}"

    def section(self, items: Sequence[Item]) -> Section:
        return Section(f"{self}: {self.subject}", items, new_page=self is Appendix.RULE)
