"""What is declared about each input: how its value is checked, read from text and written out."""

from collections.abc import Callable, Mapping
from dataclasses import MISSING, field, fields
from enum import Enum, auto
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from merit_db.model.values import parsing
from merit_db.model.values.looks import Every, parse_stops, read_schedule, read_stops
from merit_db.model.values.parsing import ratio_text, read_ratio
from merit_db.model.values.utility import check_weight
from merit_db.support import checks
from merit_db.support.errors import InputError


def setting_text(value: object) -> str:
    """An input's value as it would be typed."""
    if value is None:
        return "none"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, tuple):
        return ",".join(map(setting_text, value)) or "none"
    return f"{value:.12g}" if isinstance(value, float) else str(value)


class Kind(NamedTuple):
    """``check`` takes a Python or JSON value, and ``parse`` typed text, after the input's name.
    ``write`` gives the text that ``parse`` reads back.

    ``placeholder`` stands for the value in the command line's help; a flag has none. ``choices``
    maps the text of each allowed value to its words in a drop-down list.
    """

    check: Callable[[str, Any], Any]
    parse: Callable[[str, str], Any]
    placeholder: str
    is_percentage: bool = False
    is_list: bool = False
    choices: Mapping[str, str] | None = None
    write: Callable[[Any], str] = setting_text

    @property
    def is_flag(self) -> bool:
        return not self.placeholder


def read_prior(name: str, value: object) -> tuple[float, float]:
    parts = [checks.number(name, x, "0.1") for x in checks.sequence(name, value, "0.1,0.1")]
    if len(parts) != 2 or not all(0 < part <= 1000 for part in parts):
        raise InputError(
            name,
            f"`{name}` is {','.join(map(checks.shown, parts))}. Give the two parameters of a beta "
            "distribution, each above 0 and at most 1000, such as 0.1,0.1.",
        )
    return parts[0], parts[1]


_MOST_WEEKS = 104
_ACCRUAL_LIMITS = 0.01, 1000


def _check_weeks(name: str, value: object) -> float:
    weeks = checks.number(name, value, "6")
    if not 0 < weeks <= _MOST_WEEKS:
        raise InputError(
            name, f"`{name}` is {checks.shown(weeks)}. Give weeks, above 0 and up to {_MOST_WEEKS}."
        )
    return weeks


def _check_accrual(name: str, value: object) -> float:
    accrual, (least, most) = checks.number(name, value, "6"), _ACCRUAL_LIMITS
    if not least <= accrual <= most:
        raise InputError(
            name,
            f"`{name}` is {checks.shown(accrual)}. Give the patients enrolled a month in the whole "
            f"trial, from {least} to {most}.",
        )
    return accrual


def _parse_numbers(name: str, text: str) -> tuple[float, ...]:
    return tuple(parsing.number(name, item) for item in parsing.items(text))


def _parse_power_type(name: str, text: str) -> int:
    return {"I": 1, "II": 2}.get(text.strip().upper()) or parsing.whole(name, text)


def whole_between(least: int, most: int) -> Kind:
    choices = {str(count): str(count) for count in range(least, most + 1)}
    check = partial(checks.whole, least=least, most=most)
    return Kind(check, parsing.whole, "COUNT", choices=choices)


def whole_up_to(most: int) -> Kind:
    return Kind(partial(checks.whole, least=1, most=most), parsing.whole, "COUNT")


def one_of(choices: Mapping[str, str]) -> Kind:
    check = partial(checks.choice, allowed=tuple(choices))
    return Kind(check, lambda _, text: text.strip().lower(), "WHICH", choices=choices)


def optional(kind: Kind) -> Kind:
    """The same kind, for an input whose default is None."""

    def check(name: str, value: object) -> Any:
        return None if value is None else kind.check(name, value)

    def parse(name: str, text: str) -> Any:
        return None if text.strip().lower() in ("", "none") else kind.parse(name, text)

    def write(value: object) -> str:
        return "none" if value is None else kind.write(value)

    return kind._replace(check=check, parse=parse, write=write)


RATE = Kind(checks.probability, parsing.rate, "RATE", is_percentage=True)
RATE_OR_ZERO = Kind(
    partial(checks.probability, zero=True), parsing.rate, "RATE", is_percentage=True
)
WEEKS = optional(Kind(_check_weeks, parsing.number, "WEEKS"))
ACCRUAL = optional(Kind(_check_accrual, parsing.number, "PATIENTS"))
WEIGHT = optional(Kind(check_weight, parsing.rate, "WEIGHT"))
CORRELATION = Kind(checks.correlation, parsing.number, "NUMBER")
FLAG = Kind(checks.flag, lambda _, text: bool(text), "")
PRIOR = Kind(read_prior, _parse_numbers, "A,B", is_list=True)
SCHEDULE = Kind(
    read_schedule,
    lambda name, text: read_schedule(
        name, () if text.strip().lower() == "none" else parsing.items(text)
    ),
    "LOOKS",
    is_list=True,
)
STOPS = Kind(read_stops, parse_stops, "COUNTS", is_list=True)
RATIO = optional(Kind(read_ratio, read_ratio, "A:B", is_list=True, write=ratio_text))
POWER_TYPE = Kind(
    partial(checks.whole, least=1, most=2),
    _parse_power_type,
    "1|2",
    choices={"1": "I: good doses only", "2": "II: any good dose"},
)


def setting_json(value: object) -> object:
    """An input's value as JSON holds it. A fraction is text, as in "1/2"."""
    if isinstance(value, tuple):
        return [setting_json(item) for item in value]
    return str(value) if isinstance(value, Fraction | Every) else value


class Description(NamedTuple):
    """``symbol`` is the paper's name for the field, and ``short`` a label for a narrow column."""

    label: str
    help: str
    symbol: str = ""
    short: str = ""


class Group(Enum):
    """Where an input stands in the form and in the help."""

    TOXICITY = auto()
    EFFICACY = auto()
    TARGETS = auto()
    ASSUMPTIONS = auto()
    LOOKS = auto()  # these mean something only in a trial with looks
    CALENDAR = auto()


class Lookup(Enum):
    """When a stored design may answer for an input."""

    IN_KEY = auto()  # the database holds the input's value
    AT_DEFAULT = auto()  # stored designs assume the default, so any other value is computed
    NO_EFFECT = auto()  # no value changes the rule or the figures of a stored design


class Declaration(NamedTuple):
    """``example`` is a value other than the default, as typed. ``alias`` is a second option."""

    kind: Kind
    description: Description
    lookup: Lookup
    example: str
    alias: str
    default: Any = MISSING
    group: Group = Group.ASSUMPTIONS

    @property
    def is_required(self) -> bool:
        return self.default is MISSING


def declared(
    kind: Kind,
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
    return {"declaration": Declaration(kind, description, lookup, example, alias)}


def with_default(default: Any, kind: Kind, label: str, help: str, **more: Any) -> Any:
    """A field of a dataclass. The arguments after the first are those of ``declared``."""
    return field(default=default, metadata=declared(kind, label, help, **more))


def declarations(subject: Any) -> dict[str, Declaration]:
    """Each field of a subject by name, with its default and the subject's group."""
    return {
        x.name: x.metadata["declaration"]._replace(default=x.default, group=subject.GROUP)
        for x in fields(subject)
    }
