"""The choices that a trial data file can leave open."""

from collections.abc import Collection, Mapping, Set
from dataclasses import dataclass
from numbers import Real
from typing import Any, Literal, NamedTuple, get_args

from merit_db.files.trial_data.cells import as_text, quoted
from merit_db.files.trial_data.formats.encodings import codec_name
from merit_db.files.trial_data.formats.frames import is_frame
from merit_db.files.trial_data.formats.opening import Data, check_data
from merit_db.model.trial.reading import LIST_FIELDS, VALUE_FIELDS
from merit_db.model.values import parsing
from merit_db.support.checks import is_boolean, wrong_type
from merit_db.support.errors import InputError

BlankRule = Literal["no", "exclude"]

_TEXTS = ("dose_column", "tox_column", "eff_column", "id_column", "sheet", "encoding")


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
        Which patients count. Each entry is "COLUMN=VALUE" or "COLUMN!=VALUE".
    tox_where, eff_where : tuple of str
        Which rows count for one endpoint. They take no patient out of a denominator.
    tox_values, eff_values : tuple of str
        The values that are an event. Any other is no event.
    tox_grade : int, optional
        The lowest CTCAE grade that is a toxicity. The default is 3.
    tox_blank, eff_blank : {"no", "exclude"}, optional
        Whether an empty outcome is no event, or leaves that endpoint's denominator.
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

    def __post_init__(self) -> None:
        for field in (*_TEXTS, "tox_blank", "eff_blank"):
            if not isinstance(getattr(self, field), str | None):
                raise wrong_type(field, getattr(self, field), "text")
        for field in ("tox_blank", "eff_blank"):
            rule = getattr(self, field)
            if rule is not None and rule not in get_args(BlankRule):
                raise InputError(field, f"`{field}` is {quoted(rule)}. Use no or exclude.")
        for field in LIST_FIELDS:
            object.__setattr__(self, field, _texts(field, getattr(self, field)))
        for field in ("tox_data", "eff_data"):
            if getattr(self, field) is not None:
                check_data(field, getattr(self, field))
        object.__setattr__(self, "tox_grade", _grade(self.tox_grade))
        if self.tox_values and self.tox_grade:
            raise InputError(
                "tox_grade",
                "`tox_values` and `tox_grade` both say what a toxicity is. Leave `tox_grade` out.",
            )
        if self.encoding:
            codec_name(self.encoding)


def typed_options(typed: Mapping[str, Any]) -> DataOptions:
    """From what a front end collected: a text, or a tuple of them, for each option given."""
    if "tox_grade" in typed:
        typed = {**typed, "tox_grade": parsing.whole("tox_grade", typed["tox_grade"])}
    return DataOptions(**typed)


class EndpointOptions(NamedTuple):
    """Toxicity or response, with its share of the options."""

    prefix: str
    noun: str
    values: tuple[str, ...]
    where: tuple[str, ...]
    blank: BlankRule | None
    data: Data | None
    grade: int | None = None

    @property
    def is_toxicity(self) -> bool:
        return self.prefix == "tox"

    def field(self, option: str) -> str:
        return f"{self.prefix}_{option}"


def endpoints(given: DataOptions) -> tuple[EndpointOptions, EndpointOptions]:
    toxicity = given.tox_values, given.tox_where, given.tox_blank, given.tox_data, given.tox_grade
    response = given.eff_values, given.eff_where, given.eff_blank, given.eff_data
    return EndpointOptions("tox", "toxicity", *toxicity), EndpointOptions(
        "eff", "response", *response
    )


def _texts(field: str, given: object) -> tuple[str, ...]:
    if given is None:
        return ()
    if field in ("tox_values", "eff_values"):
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


def _grade(grade: object) -> int | None:
    if grade is None:
        return None
    if is_boolean(grade) or not isinstance(grade, Real):
        raise wrong_type("tox_grade", grade, "a whole number from 1 to 5")
    if grade not in (1, 2, 3, 4, 5):
        raise InputError("tox_grade", f"`tox_grade` is {grade}. Use a whole number from 1 to 5.")
    return round(float(grade))
