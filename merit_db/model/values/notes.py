"""What is said beside a result. Code goes by a note's code and weight, and never by its words."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import wraps
from typing import Any, ParamSpec

Values = ParamSpec("Values")


class Weight(Enum):
    CAUTION = auto()  # the reader must act on it
    REMARK = auto()
    DETAIL = auto()  # a remark that a short report leaves out


@dataclass(frozen=True)
class Note:
    """``text`` names inputs in backticks, and was worded from the ``values``."""

    code: str
    weight: Weight
    text: str
    values: Mapping[str, Any] = field(default_factory=dict, compare=False, repr=False)

    def __str__(self) -> str:
        return self.text


def _is_plain(value: object) -> bool:
    """A note outlives its wording, and must not keep a whole table of patients alive."""
    items = value if isinstance(value, list | tuple) else [value]
    return all(isinstance(item, str | int | float) for item in items)


def _noting(weight: Weight, word: Callable[Values, Iterable[str]]) -> Callable[Values, list[Note]]:
    code, names = word.__name__.lstrip("_"), word.__code__.co_varnames

    @wraps(word)
    def notes(*given: Values.args, **named: Values.kwargs) -> list[Note]:
        arguments = dict(zip(names, given, strict=False)) | named
        values = {name: x for name, x in arguments.items() if _is_plain(x)}
        return [Note(code, weight, text, values) for text in word(*given, **named)]

    return notes


def caution(word: Callable[Values, Iterable[str]]) -> Callable[Values, list[Note]]:
    """For the function that words a note: its name is the code, its plain arguments the values."""
    return _noting(Weight.CAUTION, word)


def remark(word: Callable[Values, Iterable[str]]) -> Callable[Values, list[Note]]:
    return _noting(Weight.REMARK, word)


def detail(word: Callable[Values, Iterable[str]]) -> Callable[Values, list[Note]]:
    return _noting(Weight.DETAIL, word)


def cautions_in(notes: Iterable[Note]) -> list[Note]:
    return [note for note in notes if note.weight is Weight.CAUTION]


def remarks_in(notes: Iterable[Note]) -> list[Note]:
    return [note for note in notes if note.weight is not Weight.CAUTION]


def sentences(notes: Iterable[Note]) -> tuple[str, ...]:
    return tuple(note.text for note in notes)
