"""Dates as systems write them and as people type them. One that is in doubt is a range of days."""

import calendar
import datetime
import re
from collections.abc import Collection, Iterable, Mapping
from typing import Literal, NamedTuple, get_args

from merit_db.files.trial_data.cells import is_missing, plain

DateOrder = Literal["dmy", "mdy", "ymd"]
DATE_ORDERS: tuple[DateOrder, ...] = get_args(DateOrder)


class Span(NamedTuple):
    """The first and the last day that a cell can mean, as ordinals."""

    first: int
    last: int

    @property
    def is_exact(self) -> bool:
        return self.first == self.last


ANY_DAY = Span(-(10**7), 10**7)

_FIRST_YEAR = 1990
_SAS_EPOCH, _EXCEL_EPOCH = datetime.date(1960, 1, 1), datetime.date(1899, 12, 30)
_SECONDS_A_DAY = 86_400
# How the months' names begin in English, German, French, Spanish and Italian.
_MONTHS = (
    "jan ene gen", "feb fev", "mar mrz", "apr avr abr", "may mai mag", "jun juin giu",
    "jul juil lug", "aug aou ago", "sep set", "oct okt ott", "nov", "dec dez dic",
)  # fmt: skip
_TIME = re.compile(r"[t ,:]+\d\d?:[\d-]\d?(:[\d.,]+)? ?([ap]m|z|utc|[+-][\d:]+)?$|t[\d-]{1,2}$")
_ISO = re.compile(r"\d{4}-\d\d-\d\d")
_PARTS = re.compile(r"\d+|[a-z]+")
# Such a letter may name a month or an era. East Asia's marks for year, month and day do not, and
# nor do Russian's for the year or an ordinal's.
_OTHER_SCRIPT = re.compile("[^\\W\\d_a-z\u5e74\u6708\u65e5\ub144\uc6d4\uc77c\u0433\u00ba]")
# In place of a day or a month that is not known, and words between the parts.
_UNKNOWN = ("un", "uk", "unk", "xx", "nk", "00")
_FILLERS = ("st", "nd", "rd", "th", "of", "de", "er")


def as_date(day: int) -> datetime.date:
    return datetime.date.fromordinal(day)


def _is_plausible(year: int) -> bool:
    return _FIRST_YEAR <= year <= datetime.date.today().year + 10


def _span(year: int, month: int | None = None, day: int | None = None) -> Span | None:
    try:
        if month and day:
            first = last = datetime.date(year, month, day)
        elif month:
            first = datetime.date(year, month, 1)
            last = first.replace(day=calendar.monthrange(year, month)[1])
        else:
            first, last = datetime.date(year, 1, 1), datetime.date(year, 12, 31)
    except (ValueError, OverflowError):
        return None
    return Span(first.toordinal(), last.toordinal()) if _is_plausible(year) else None


def _year(digits: str) -> int:
    if len(digits) != 2:
        return int(digits)
    return int(digits) + (1900 if int(digits) >= _FIRST_YEAR % 100 else 2000)


def _month_named(word: str) -> int | None:
    starts = (tuple(names.split()) for names in _MONTHS)
    return next((month for month, own in enumerate(starts, 1) if word.startswith(own)), None)


def _from_one_number(digits: str) -> Span | None:
    """The days that SAS and Excel count are sixty years apart, so only one can be a trial's."""
    number = int(digits)
    if len(digits) == 4:
        return _span(number)
    if len(digits) == 8:
        return _span(number // 10_000, number // 100 % 100, number % 100)
    days = [(_SAS_EPOCH, number), (_EXCEL_EPOCH, number), (_SAS_EPOCH, number // _SECONDS_A_DAY)]
    for epoch, count in days:
        if count < 100_000 and _is_plausible((date := epoch + datetime.timedelta(count)).year):
            return _span(date.year, date.month, date.day)
    return None


def _with_a_named_month(parts: list[str], at: int) -> Span | None:
    month, numbers = _month_named(parts[at]), parts[:at] + parts[at + 1 :]
    if not (month and len(numbers) in (1, 2)):
        return None
    year, *day = numbers if len(numbers[0]) == 4 else numbers[::-1]
    # Excel shows 17 July as 17-Jul, which must not pass for July 2017.
    if not year.isdecimal() or (len(year) == 2 and not day):
        return None
    return _span(_year(year), month, _known(day[0]) if day else None)


def _known(part: str) -> int | None:
    return None if part in _UNKNOWN else int(part)


def _in_order(parts: list[str], order: DateOrder) -> Span | None:
    named = dict(zip(order, parts, strict=True))
    if not named["y"].isdecimal() or len(named["y"]) not in (2, 4):
        return None
    span = _span(_year(named["y"]), _known(named["m"]), _known(named["d"]))
    # Most days of the month would pass for a year to come.
    is_far_ahead = span and span.first > datetime.date.today().toordinal() + 366
    return None if len(named["y"]) == 2 and is_far_ahead else span


def readings(text: str) -> dict[DateOrder, Span]:
    """What the text means in each order of day, month and year in which it is a date."""
    text = _TIME.sub("", plain(text))
    if _OTHER_SCRIPT.search(text):
        return {}
    if re.fullmatch(r"\d{4,10}([.,]\d+)?", text) and not re.fullmatch(r"\d{4}[.,]\d\d", text):
        span = _from_one_number(re.split("[.,]", text)[0])
        return dict.fromkeys(DATE_ORDERS, span) if span else {}
    parts = [x for x in _PARTS.findall(text.replace("---", "-un-")) if x not in _FILLERS]
    parts = [y for x in parts for y in _split_unknown(x)]
    words = [at for at, x in enumerate(parts) if x.isalpha() and x not in _UNKNOWN]
    span = None
    if len(words) > 1 or len(parts) not in (2, 3) or any(len(x) > 10 for x in parts):
        return {}
    if words:
        span = _with_a_named_month(parts, words[0])
    elif len(parts[0]) == 4:
        span = _span(int(parts[0]), *map(_known, parts[1:]))
    elif len(parts) == 2 and len(parts[1]) == 4:
        span = _span(int(parts[1]), _known(parts[0]))
    elif len(parts) == 3:
        return {order: x for order in DATE_ORDERS if (x := _in_order(parts, order))}
    return dict.fromkeys(DATE_ORDERS, span) if span else {}


def _split_unknown(word: str) -> list[str]:
    """SAS writes a date without its day as UNJUL2025."""
    is_joined = len(word) == 5 and word[:2] in _UNKNOWN and word.isalpha()
    return [word[:2], word[2:]] if is_joined else [word]


def covering(spans: Collection[Span]) -> Span:
    return Span(min(x.first for x in spans), max(x.last for x in spans)) if spans else ANY_DAY


class Dates(NamedTuple):
    """``swappable`` has the texts that mean other days in another order that fits them all.

    ``converted`` has those whose day and month a spreadsheet may have swapped.
    """

    spans: dict[str, Span]
    swappable: list[str]
    unreadable: list[str]
    converted: list[str]


def read_dates(texts: Iterable[str], order: DateOrder | None) -> Dates:
    """One column has one order, so a 17 in any cell settles that of 03/04."""
    days = {text: _without_its_time(text) for text in dict.fromkeys(texts)}
    each = {day: readings(day) for day in dict.fromkeys(days.values())}
    fitting = set(DATE_ORDERS).intersection(*filter(None, each.values()))
    # Where no order fits every cell, the column was typed in several.
    orders = {order} if order else fitting or set(DATE_ORDERS)
    found = {day: {x for name, x in own.items() if name in orders} for day, own in each.items()}
    spans = {day: covering(own) for day, own in found.items()}
    swapped = _swapped_by_a_spreadsheet(each)
    spans |= {day: covering([spans[day], other]) for day, other in swapped.items()}
    return Dates(
        {text: spans[day] for text, day in days.items()},
        [text for text, day in days.items() if len(found[day]) > 1],
        [text for text, day in days.items() if not (found[day] or is_missing(text))],
        [text for text, day in days.items() if day in swapped],
    )


def _swapped_by_a_spreadsheet(each: Mapping[str, Mapping[DateOrder, Span]]) -> dict[str, Span]:
    """Excel makes a date of a typed 10/02/2025, in its own order, and leaves 13/02/2025 as text.

    So if all typed days are past the 12th and no ISO day is, each of these may be its reverse.
    """
    iso = {x: as_date(own["ymd"].first) for x, own in each.items() if own and _ISO.fullmatch(x)}
    typed = [own for own in each.values() if own and len(own) < len(DATE_ORDERS)]
    is_telltale = typed and not any({"dmy", "mdy"} <= own.keys() for own in typed)
    if not is_telltale or any(date.day > 12 for date in iso.values()):
        return {}
    reverse = {x: _span(date.year, date.day, date.month) for x, date in iso.items()}
    return {x: span for x, span in reverse.items() if span and span != each[x]["ymd"]}


def _without_its_time(text: str) -> str:
    """A million times fall on a few hundred days, which are then read only once."""
    return text[:10] if text[4:5] == "-" == text[7:8] and text[10:11] in ("T", " ") else text
