"""What is declared about each input, and read by every front end and file."""

from dataclasses import MISSING, fields
from enum import Enum, auto
from typing import Any, NamedTuple

from merit_db.model.description import Description
from merit_db.model.kinds import Kind


class Group(Enum):
    """Where an input stands in the form and in the help."""

    TOXICITY = auto()
    EFFICACY = auto()
    TARGETS = auto()
    ASSUMPTIONS = auto()
    LOOKS = auto()  # these mean something only in a trial with looks


class Lookup(Enum):
    """When a stored design may answer for an input."""

    IN_KEY = auto()  # the database holds the input's value
    AT_DEFAULT = auto()  # stored designs assume the default, so any other value is computed
    NO_EFFECT = auto()  # no value changes the rule or the figures of a stored design


class Declaration(NamedTuple):
    """``example`` is a value other than the default, as typed. ``alias`` is a second option."""

    kind: Kind
    group: Group
    description: Description
    lookup: Lookup
    example: str
    alias: str
    default: Any = MISSING

    @property
    def is_required(self) -> bool:
        return self.default is MISSING


def declared(
    kind: Kind,
    group: Group,
    label: str,
    help: str,
    *,
    lookup: Lookup = Lookup.AT_DEFAULT,
    example: str = "",
    alias: str = "",
    symbol: str = "",
    short: str = "",
) -> dict[str, Declaration]:
    """The metadata of one field of a dataclass."""
    description = Description(label, help, symbol, short)
    return {"declaration": Declaration(kind, group, description, lookup, example, alias)}


def declarations(table: Any) -> dict[str, Declaration]:
    """Each field of a dataclass by name, with the default that the class gives it."""
    return {x.name: x.metadata["declaration"]._replace(default=x.default) for x in fields(table)}
