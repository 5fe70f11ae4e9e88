"""The choices that a trial data file can leave open."""

import datetime
import re
from collections.abc import Collection, Mapping, Set
from dataclasses import dataclass
from numbers import Real
from typing import Any, Literal, NamedTuple, get_args

from merit_db.files.trial_data.cells import as_text, quoted
from merit_db.files.trial_data.dates import DATE_ORDERS, DateOrder
from merit_db.files.trial_data.formats.encodings import codec_name
from merit_db.files.trial_data.formats.frames import is_frame
from merit_db.files.trial_data.formats.opening import Data, check_data
from merit_db.model.question.inputs import FOLLOW_UP_FIELDS, INPUTS
from merit_db.model.trial.arms import MAX_PATIENTS, check_cutoff_date, parse_cutoff_date
from merit_db.model.trial.reading import CONDITION_FIELDS, LIST_FIELDS, VALUE_FIELDS
from merit_db.model.values import parsing
from merit_db.support.checks import is_boolean, whole, wrong_type
from merit_db.support.errors import InputError

BlankRule = Literal["no", "exclude", "drop"]
ResponseRule = Literal["best", "confirmed", "any"]

AND = re.compile(r"\s+and\s+", re.IGNORECASE)

_TEXTS = (
    *("dose_column", "tox_column", "eff_column", "id_column", "sheet", "encoding"),
    *("start_column", "tox_date", "eff_date"),
)
_CHOICES = {
    "tox_blank": ("no", "exclude", "drop"),
    "eff_blank": ("no", "exclude"),
    "eff_rule": get_args(ResponseRule),
    "date_order": DATE_ORDERS,
}
# Each says what an event is, and so takes the place of the others.
RIVALS = {
    "tox_event": ("tox_column", "tox_values", "tox_grade"),
    "eff_event": ("eff_column", "eff_values"),
    "tox_values": ("tox_grade",),
}


@dataclass(frozen=True, kw_only=True)
class DataOptions:
    """How to read trial data. A refusal names the option that it needs.

    Attributes
    ----------
    dose_column, tox_column, eff_column : str, optional
        The header of the column of doses, of toxicities or of responses.
    id_column : str, optional
        The header of the column that names the patient. A patient's rows are then merged.
    sheet : str, optional
        The sheet of the main workbook.
    where : tuple of str
        Which patients count. Each entry is a test such as "SAFFL=Y", with =, !=, <, <=, > or >=.
    tox_where, eff_where : tuple of str
        Which rows count for one endpoint. They take no patient out of a denominator.
    tox_values, eff_values : tuple of str
        The values that are an event. Any other is no event.
    tox_grade : int, optional
        The lowest CTCAE grade that is a toxicity. The default is 3.
    tox_blank, eff_blank : {"no", "exclude"}, optional
        Whether an empty outcome is no event, or leaves that endpoint's denominator. For toxicity,
        "drop" leaves the patient out of both.
    tox_event, eff_event : tuple of str
        Each entry is tests on one row, as in "AETOXGR>=3 and AEREL=RELATED". A patient has the
        event if any entry holds. They take the place of the outcome's column, values and grade.
    eff_rule : {"best", "confirmed", "any"}, optional
        How a response comes from rows by visit: before the first progression, confirmed at least
        28 days later as well, or in any row.
    start_column, tox_date, eff_date : str, optional
        The header of the dates of each patient's start, of events or of scans. CDISC's names are
        recognised.
    date_order : {"dmy", "mdy", "ymd"}, optional
        The order of day, month and year, where the dates themselves leave it open.
    cutoff_date : datetime.date or str, optional
        Nothing after this day is counted.
    tox_follow_up, eff_follow_up : float, optional
        The weeks from their start until a patient can be judged. With a cut-off, the others are
        pending. Give the study's own.
    tox_missing, eff_missing : tuple of str
        Codes, such as "UNK", that mean that the outcome is missing.
    patients : tuple of int
        Each arm's treated patients by the enrolment log, lowest dose first, which the file must
        give too. For a list of events or scans alone, they are the denominators.
    ignore_column : tuple of str
        Unused columns at which the team has looked, so that they draw no caution.
    ignore_other_columns : bool
        The same for every unused column.
    tox_data, eff_data : str, path or data frame, optional
        A further file for one endpoint, joined by patient.
    dose_order : tuple of str
        Every dose label, lowest first. A single entry that is no label is split at its commas.
    encoding : str, optional
        The encoding of text files that do not mark their own, such as "shift_jis".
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
    id_column: str | None = None
    tox_values: tuple[str, ...] = ()
    eff_values: tuple[str, ...] = ()
    tox_data: Data | None = None
    eff_data: Data | None = None
    tox_where: tuple[str, ...] = ()
    eff_where: tuple[str, ...] = ()
    encoding: str | None = None
    tox_event: tuple[str, ...] = ()
    eff_event: tuple[str, ...] = ()
    eff_rule: ResponseRule | None = None
    start_column: str | None = None
    tox_date: str | None = None
    eff_date: str | None = None
    date_order: DateOrder | None = None
    cutoff_date: datetime.date | None = None
    tox_follow_up: float | None = None
    eff_follow_up: float | None = None
    tox_missing: tuple[str, ...] = ()
    eff_missing: tuple[str, ...] = ()
    patients: tuple[int, ...] = ()
    ignore_column: tuple[str, ...] = ()
    ignore_other_columns: bool = False

    def __post_init__(self) -> None:
        for field in (*_TEXTS, *_CHOICES):
            if not isinstance(getattr(self, field), str | None):
                raise wrong_type(field, getattr(self, field), "text")
        for field, allowed in _CHOICES.items():
            if (choice := getattr(self, field)) not in (None, *allowed):
                words = f"{', '.join(allowed[:-1])} or {allowed[-1]}"
                raise InputError(field, f"`{field}` is {quoted(choice)}. Use {words}.")
        for field in FOLLOW_UP_FIELDS:
            if not isinstance(getattr(self, field), Real | None):
                raise wrong_type(field, getattr(self, field), "a number of weeks")
            object.__setattr__(self, field, INPUTS[field].kind.check(field, getattr(self, field)))
        date: object = self.cutoff_date
        date = parse_cutoff_date(date) if isinstance(date, str) else date
        object.__setattr__(self, "cutoff_date", check_cutoff_date(date))
        for field in (*LIST_FIELDS, "ignore_column"):
            object.__setattr__(self, field, _texts(field, getattr(self, field)))
        object.__setattr__(self, "patients", _numbers(self.patients))
        if not is_boolean(self.ignore_other_columns):
            raise wrong_type("ignore_other_columns", self.ignore_other_columns, "True or False")
        for field in ("tox_data", "eff_data"):
            if getattr(self, field) is not None:
                check_data(field, getattr(self, field))
        object.__setattr__(self, "tox_grade", _grade(self.tox_grade))
        for field, rivals in RIVALS.items():
            for rival in (x for x in rivals if getattr(self, field) and getattr(self, x)):
                noun = "toxicity" if field.startswith("tox") else "response"
                raise InputError(
                    rival,
                    f"`{field}` and `{rival}` both say what a {noun} is. Leave `{rival}` out.",
                )
        if self.encoding:
            codec_name(self.encoding)


def rivals_of(field: str) -> list[str]:
    return [*RIVALS.get(field, ()), *(name for name, own in RIVALS.items() if field in own)]


def typed_options(typed: Mapping[str, Any]) -> DataOptions:
    """From what a front end collected: a text, or a tuple of them, for each option given."""
    if "tox_grade" in typed:
        typed = {**typed, "tox_grade": parsing.whole("tox_grade", typed["tox_grade"])}
    return DataOptions(**{**typed, "ignore_other_columns": "ignore_other_columns" in typed})


class EndpointOptions(NamedTuple):
    """Toxicity or response, with its share of the options."""

    prefix: str
    noun: str
    values: tuple[str, ...]
    where: tuple[str, ...]
    blank: BlankRule | None
    data: Data | None
    events: tuple[str, ...]
    weeks: float | None
    missing: tuple[str, ...]
    grade: int | None = None
    rule: ResponseRule | None = None

    @property
    def is_toxicity(self) -> bool:
        return self.prefix == "tox"

    def field(self, option: str) -> str:
        return f"{self.prefix}_{option}"

    @property
    def event_tests(self) -> tuple[str, ...]:
        """Every text in its events that may begin with a test on a column."""
        later = (event[x.end() :] for event in self.events for x in AND.finditer(event))
        return (*self.events, *later)

    @property
    def tests(self) -> tuple[str, ...]:
        return (*self.where, *self.event_tests)


def endpoints(given: DataOptions) -> tuple[EndpointOptions, EndpointOptions]:
    def share(prefix: str) -> list[Any]:
        names = "values", "where", "blank", "data", "event", "follow_up", "missing"
        return [getattr(given, f"{prefix}_{name}") for name in names]

    return (
        EndpointOptions("tox", "toxicity", *share("tox"))._replace(grade=given.tox_grade),
        EndpointOptions("eff", "response", *share("eff"))._replace(rule=given.eff_rule),
    )


def _texts(field: str, given: object) -> tuple[str, ...]:
    if given is None:
        return ()
    if field not in (*CONDITION_FIELDS, "dose_order"):
        given = [given] if isinstance(given, str) else given
        given = sorted(given, key=str) if isinstance(given, Set) else given
    unordered = isinstance(given, str | bytes | Mapping | Set) or is_frame(given)
    if unordered or not isinstance(given, Collection) or getattr(given, "ndim", 1) != 1:
        raise wrong_type(field, given, "a tuple of strings")
    for entry in given:
        is_value = isinstance(entry, Real) or is_boolean(entry)
        if not (isinstance(entry, str) or (is_value and field in VALUE_FIELDS)):
            raise InputError(
                field, f"`{field}` has an entry of the type {type(entry).__name__}. Give strings."
            )
    return tuple(str(as_text(entry)) for entry in given)


def _numbers(given: object) -> tuple[int, ...]:
    if given is None:
        return ()
    if isinstance(given, str | bytes | Mapping | Set) or not isinstance(given, Collection):
        raise wrong_type("patients", given, "a tuple of whole numbers")
    return tuple(whole("patients", number, 0, MAX_PATIENTS) for number in given)


def _grade(grade: object) -> int | None:
    if grade is None:
        return None
    if is_boolean(grade) or not isinstance(grade, Real):
        raise wrong_type("tox_grade", grade, "a whole number from 1 to 5")
    if grade not in (1, 2, 3, 4, 5):
        raise InputError("tox_grade", f"`tox_grade` is {grade}. Use a whole number from 1 to 5.")
    return round(float(grade))
