"""The choices that a trial data file can leave open."""

from dataclasses import dataclass
from typing import Literal, get_args

from merit_db.files.trial_data.cells import quoted
from merit_db.support.errors import InputError

BlankRule = Literal["no", "exclude"]


@dataclass(frozen=True, kw_only=True)
class DataOptions:
    """How to read a file.

    Each entry of ``where`` is "COLUMN=VALUE" or "COLUMN!=VALUE". ``dose_order`` holds the dose
    labels, lowest first; a single entry that is no label is split at its commas.
    """

    dose_column: str | None = None
    tox_column: str | None = None
    eff_column: str | None = None
    sheet: str | None = None
    where: tuple[str, ...] = ()
    tox_grade: int | None = None
    tox_blank: BlankRule | None = None
    eff_blank: BlankRule | None = None
    dose_order: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for field in ("tox_blank", "eff_blank"):
            rule = getattr(self, field)
            if rule is not None and rule not in get_args(BlankRule):
                raise InputError(field, f"`{field}` is {quoted(str(rule))}. Use no or exclude.")
        for field in ("where", "dose_order"):
            if isinstance(getattr(self, field), str):
                raise InputError(field, f"`{field}` takes a tuple of strings, not one string.")
        grade = self.tox_grade
        if grade is not None and (isinstance(grade, bool) or grade not in range(1, 6)):
            raise InputError(
                "tox_grade", f"`tox_grade` is {grade!r}. Use a whole number from 1 to 5."
            )
