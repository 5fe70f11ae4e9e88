"""The user's names for the trial, its doses and its endpoints."""

from dataclasses import dataclass

from merit_db.support import checks
from merit_db.support.errors import InputError

NAME_FIELDS = ("title", "tox_name", "eff_name")
LONGEST = {"title": 300, "dose_label": 80, "tox_name": 200, "eff_name": 200}


def _text(field: str, value: object) -> str:
    if not isinstance(value, str) or len(value) > LONGEST[field]:
        given = checks.shown(value) if isinstance(value, str) else checks.typed(value)
        raise InputError(
            field, f"`{field}` is {given}. Give text of at most {LONGEST[field]} characters."
        )
    return checks.plain_text(value)


@dataclass(frozen=True, kw_only=True)
class Labels:
    """The names that reports use. All are optional.

    Attributes
    ----------
    title : str
        The title of the trial.
    dose_labels : tuple of str
        One for each dose, lowest first, or none.
    tox_name, eff_name : str
        What counts as a toxicity, and as a response.
    """

    title: str = ""
    dose_labels: tuple[str, ...] = ()
    tox_name: str = ""
    eff_name: str = ""

    def __post_init__(self) -> None:
        for field in NAME_FIELDS:
            object.__setattr__(self, field, _text(field, getattr(self, field)))
        given = checks.sequence("dose_label", self.dose_labels, "80 mg, 240 mg")
        object.__setattr__(self, "dose_labels", tuple(_text("dose_label", x) for x in given))

    def check_doses(self, doses: int) -> None:
        if self.dose_labels and len(self.dose_labels) != doses:
            raise InputError(
                "dose_label",
                f"`dose_label` names {len(self.dose_labels)} of {doses} doses. "
                "Give one label for each dose, lowest first.",
            )

    def of_dose(self, dose: int) -> str:
        """The label of a dose numbered from 1, or nothing."""
        return self.dose_labels[dose - 1] if dose <= len(self.dose_labels) else ""
