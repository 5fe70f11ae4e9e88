"""What a dose label says: its numbers, its wording, and whether it is a control."""

import re
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

# A hyphen is a minus sign only after a space: "level -1", but not "DL-1".
_NUMBER = re.compile(r"((?:(?<!\S)-)?(?:[0-9]+(?:[.,][0-9]+)*|(?<!\S)[.,][0-9]+))")
_THOUSANDS_OR_DECIMAL = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_UNIT = re.compile(r"([mnu]?g|mcg|[km]?iu|u|units?|ml|c?gy|[kmg]bq|mci|%)(?![a-z])")
_LEVEL = re.compile(r"dose|(dose ?)?level|dl")
_CONTROL = re.compile(
    r"(?<![a-z])(placebo|pbo|control|ctrl|comparator|vehicle|sham|untreated|no treatment|soc|bsc"
    r"|standard.of.care|best supportive care|screen failure|not assigned|not treated"
    r"|pla[cz]\xe9?e?bo|kontroll\w*|contr\xf4le|t\xe9moin|controllo)(?![a-z])"
    r"|\u30d7\u30e9\u30bb\u30dc|\u5b89\u6170\u5242"
)
_ARM_SIZE = re.compile(r",? ?[(\[]?(?<![a-z])n ?= ?([0-9]{1,9})[)\]]?$", re.IGNORECASE)
_IS = r"(?: ?[=:] ?| [-\u2013] )"
_CODE_FIRST = re.compile(rf"(?<![\w.])([0-9]+){_IS}(.+?)(?=[,;/ ] ?[0-9]+{_IS}|[)\]]|$)")
_CODE_LAST = re.compile(r"([^,;()\[\]=]+?) ?= ?([0-9]+)(?=[,;)\]]|$)")
_COMBINATION = re.compile(r"\+|\b(plus|with)\b")


class Label(NamedTuple):
    """A label cut at its numbers: ``words[i]`` comes before ``numbers[i]``."""

    words: tuple[str, ...]
    numbers: tuple[str, ...]

    @property
    def wording(self) -> tuple[str, ...]:
        return tuple(words.replace(" ", "") for words in self.words)

    def is_amount(self, index: int) -> bool:
        """Whether a number has a unit of dose, unlike the 3 of "Q3W" or of "Cohort 3"."""
        return bool(_UNIT.match(self.words[index + 1])) and "-" not in self.numbers[index]

    def is_level(self, index: int) -> bool:
        return index == 0 and bool(_LEVEL.fullmatch(self.words[0]))

    def is_bare_number(self) -> bool:
        return self.words == ("", "")

    def states_dose(self) -> bool:
        return any(self.is_amount(at) or self.is_level(at) for at in range(len(self.numbers)))


LabelKey = tuple[tuple[str, ...], tuple[str, ...]]


@lru_cache(maxsize=1024)
def parse_label(text: str) -> Label:
    pieces = _NUMBER.split(text.casefold().replace("\u03bc", "u"))
    return Label(tuple(words.strip() for words in pieces[::2]), tuple(pieces[1::2]))


def readings(number: str) -> tuple[Decimal, ...]:
    """What a number can mean: two things for 1,000 or 1.000, and nothing for 1.2.3."""
    if len(re.findall("[.,]", number)) > 1:
        return ()
    value = Decimal(number.replace(",", "."))
    return (value, value * 1000) if _THOUSANDS_OR_DECIMAL.fullmatch(number) else (value,)


@lru_cache(maxsize=1024)
def label_key(text: str) -> LabelKey:
    """Equal for spellings of one thing, such as "240 mg", "240MG" and "240.0 mg"."""
    label = parse_label(text)
    return label.wording, tuple(map(_plain_number, label.numbers))


def _plain_number(number: str) -> str:
    values = readings(number)
    if len(values) != 1:
        return number
    digits = f"{values[0]:f}"
    return digits.rstrip("0").rstrip(".") if "." in digits else digits


def names_control(text: str) -> bool:
    """Placebo and the like, unless it is only added to a dose, as in "80 mg + placebo"."""
    lower = text.casefold()
    is_added = _COMBINATION.search(lower) and parse_label(text).states_dose()
    return bool(_CONTROL.search(lower)) and not is_added


def is_zero_dose(text: str) -> bool:
    """True of "0" and "0 mg", but not of "Dose level 0", a usual name for the starting dose."""
    label = parse_label(text)
    amounts = [
        number
        for at, number in enumerate(label.numbers)
        if label.is_amount(at) or label.is_bare_number() or label.words == ("dose", "")
    ]
    return bool(amounts) and all(readings(number) == (Decimal(0),) for number in amounts)


def split_arm_size(text: str) -> tuple[str, int | None]:
    """The label and the number of patients in "80 mg (N=44)"."""
    size = _ARM_SIZE.search(text)
    return (text[: size.start()], int(size[1])) if size else (text, None)


def legend(header: str) -> dict[str, str]:
    """The name of each code in a header such as "Arm (1=high dose, 2=low dose)"."""
    code_last = {code: name.strip() for name, code in _CODE_LAST.findall(header)}
    return max(dict(_CODE_FIRST.findall(header)), code_last, key=len)
