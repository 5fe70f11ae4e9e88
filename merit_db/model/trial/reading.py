"""How the data files of an analysis were read, with nothing in it about any one patient."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple, TypeVar, get_args

from merit_db.model.fields import DATA_FIELDS
from merit_db.model.question.inputs import FOLLOW_UP_FIELDS, INPUTS
from merit_db.model.values.kinds import setting_text
from merit_db.support import checks
from merit_db.support.errors import InputError, as_text
from merit_db.support.wording import listed

FILE_FIELDS = ("data", "tox_data", "eff_data")
CONDITION_FIELDS = ("where", "tox_where", "eff_where")
EVENT_FIELDS = ("tox_event", "eff_event")
# What was ignored is kept with the values that it then had.
_NOT_KEPT = ("listing", "ignore_column", "ignore_other_columns")
KEPT_FIELDS = (
    *(name for name in DATA_FIELDS if name not in (*FILE_FIELDS, *_NOT_KEPT)),
    *FOLLOW_UP_FIELDS,
)
VALUE_FIELDS = ("dose_order", "tox_values", "eff_values", "tox_missing", "eff_missing")
LIST_FIELDS = (*CONDITION_FIELDS, *EVENT_FIELDS, *VALUE_FIELDS)

_KIND_NAMES: dict[type, str] = {tuple: "a list", int: "a whole number", str: "text"}

Totals = Literal["not checked", "checked", "given"]
Setting = str | float | tuple[str, ...]
# Of a reading: its first item is the name of an option.
Part = TypeVar("Part", bound=tuple[Any, ...])


class FileRead(NamedTuple):
    role: str
    name: str
    sha256: str


class IdFilter(NamedTuple):
    """A condition in ``field`` named patients by this ``column``. Its values are not kept."""

    field: str
    column: str


class SeenColumn(NamedTuple):
    """An unused column that the team has looked at. A value that one patient has is a digest."""

    role: str
    column: str
    marks: tuple[str, ...]


class Definitions(NamedTuple):
    """Who counts, and what each endpoint is, in a sentence each. Any of them may be empty."""

    patients: str = ""
    toxicity: str = ""
    response: str = ""


@dataclass(frozen=True, kw_only=True)
class KeptReading:
    """``options`` are the names and values of those ``DataOptions`` that were set, but no files.

    Definitions that were saved without reading anything have no ``files``. ``treated`` has each
    arm's patients in the files, and ``totals`` says what the enrolment log had to do with them.
    Of the reading's ``cautions`` only the number is kept, as their words may name a patient.
    """

    options: tuple[tuple[str, Setting], ...]
    files: tuple[FileRead, ...]
    id_filters: tuple[IdFilter, ...] = ()
    words: Definitions = field(default_factory=Definitions)
    seen: tuple[SeenColumn, ...] = ()
    treated: tuple[int, ...] = ()
    totals: Totals = "not checked"
    cautions: int = 0

    def __post_init__(self) -> None:
        texts = [text for group in (*self.files, *self.id_filters, self.words) for text in group]
        texts += [text for role, column, marks in self.seen for text in (role, column, *marks)]
        checks.choice("totals", self.totals, get_args(Totals))
        sizes = tuple(checks.whole("treated", size, 0, 10**7) for size in self.treated)
        object.__setattr__(self, "treated", sizes)
        object.__setattr__(self, "cautions", checks.whole("cautions", self.cautions, 0, 10**6))
        for name, value in self.options:
            checks.choice("options", name, KEPT_FIELDS)
            if name in FOLLOW_UP_FIELDS:
                INPUTS[name].kind.check(name, value)
                continue
            kind = tuple if name in LIST_FIELDS else int if name == "tox_grade" else str
            checks.instance(name, value, kind, _KIND_NAMES[kind])
            texts += value if isinstance(value, tuple) else []
        for text in texts:
            checks.instance("reading", text, str, "text")
        for file in self.files:
            checks.choice("role", file.role, FILE_FIELDS)

    def checked_against(self, patients: Sequence[int]) -> "KeptReading":
        """``patients`` are each arm's treated ones by the enrolment log, pending ones included."""
        if tuple(patients) != self.treated:
            raise InputError(
                "patients",
                f"`patients` is {listed(patients)}, but the files give {listed(self.treated)} "
                "treated patients, lowest dose first and with any who are pending. Find who is "
                "missing or should be left out, or correct `patients`.",
            )
        return replace(self, totals="checked")

    def with_responses_of(self, other: "KeptReading") -> "KeptReading":
        def mixed(ours: tuple[Part, ...], theirs: tuple[Part, ...]) -> tuple[Part, ...]:
            kept = (x for x in ours if not is_about_response(x[0]))
            return (*kept, *(x for x in theirs if is_about_response(x[0])))

        return replace(
            self,
            words=self.words._replace(response=other.words.response),
            options=mixed(self.options, other.options),
            files=mixed(self.files, other.files),
            id_filters=mixed(self.id_filters, other.id_filters),
        )


def is_about_response(field: str) -> bool:
    return field.startswith("eff_")


def option_in_words(value: Setting | None) -> str:
    if not value:
        return "not set"
    return listed(
        [f'"{as_text(setting_text(x))}"' for x in (value if isinstance(value, tuple) else [value])]
    )


def options_in_words(options: Mapping[str, Setting]) -> str:
    return "; ".join(f"`{name}` set to {option_in_words(value)}" for name, value in options.items())
