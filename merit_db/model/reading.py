"""How the data files of an analysis were read, with nothing in it about any one patient."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from merit_db.model.data_fields import DATA_FIELDS
from merit_db.support import checks
from merit_db.support.errors import as_text
from merit_db.support.wording import listed

FILE_FIELDS = ("data", "tox_data", "eff_data")
CONDITION_FIELDS = ("where", "tox_where", "eff_where")
KEPT_FIELDS = tuple(name for name in DATA_FIELDS if name not in (*FILE_FIELDS, "listing"))

Setting = str | int | tuple[str, ...]


class FileRead(NamedTuple):
    role: str
    name: str
    sha256: str


class IdFilter(NamedTuple):
    """A condition in ``field`` named patients by this ``column``. Its values are not kept."""

    field: str
    column: str


@dataclass(frozen=True, kw_only=True)
class KeptReading:
    """``options`` are the names and values of those ``DataOptions`` that were set, but no files."""

    options: tuple[tuple[str, Setting], ...]
    files: tuple[FileRead, ...]
    id_filters: tuple[IdFilter, ...] = ()

    def __post_init__(self) -> None:
        texts = [text for group in (*self.files, *self.id_filters) for text in group]
        for name, value in self.options:
            checks.choice("options", name, KEPT_FIELDS)
            texts += (
                value if isinstance(value, tuple) else [] if isinstance(value, int) else [value]
            )
        for text in texts:
            checks.instance("reading", text, str, "text")
        for file in self.files:
            checks.choice("role", file.role, FILE_FIELDS)


def option_in_words(value: Setting | None) -> str:
    if not value:
        return "not set"
    return listed(
        [f'"{as_text(str(x))}"' for x in (value if isinstance(value, tuple) else [value])]
    )


def options_in_words(options: Mapping[str, Setting]) -> str:
    return "; ".join(f"`{name}` set to {option_in_words(value)}" for name, value in options.items())
