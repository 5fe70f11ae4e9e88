"""Which headers are recognised, and which row holds them."""

import re
from collections.abc import Sequence

from merit_db.files.trial_data.cells import HEADER_SEARCH_ROWS, Row, clean
from merit_db.files.trial_data.data_options import DataOptions

# Patterns match a header in lower case, without its spaces, punctuation and bracketed remarks.
# Within a tuple, a later pattern is tried only if the earlier ones match no column.
_NUMBER_OF = "(n|num|number|numberof|noof)?"
_PEOPLE = "(patients|subjects|participants|pts)"
_PERSON = "(patient|subject|participant|subj|pat|pt)"
_EFFICACY = "(eff|efficacy|response)"
_FLAG = "(n|count|events?|flag|fl|yn)?"
_WORST = "(max|maximum|worst|highest)"

DOSE = (
    "(assigned|planned)?doses?(level|group|arm|cohort|label|mg|mgkg|mgm2)?|dosage"
    "|(act|study|treatment)?arm|treatment(group)?|trt|trt(01)?[ap]n?",
    "cohort|group",
)
TOXICITY = (
    f"{_NUMBER_OF}(tox|toxicity|toxicities|dlts?|doselimitingtoxicity){_FLAG}"
    f"|{_WORST}?(ae|ctcae|tox|toxicity)grade|{_WORST}grade|ctcae|ae?toxgrn?",
)
RESPONSE = (
    "(?!efffl$)"  # CDISC's EFFFL marks the efficacy population, not a response
    f"{_NUMBER_OF}(eff|efficacy|resp|responses?|responders?|responded){_FLAG}"
    "|(best|overall|bestoverall|objective|tumou?r|recist)responses?|bor|recist",
)
PATIENTS = (
    f"{_NUMBER_OF}{_PEOPLE}(treated|enrolled|n)?|n?(treated|enrolled)|n|npat|totaln?|samplesize"
    f"|count|freq|(safety|tox)(n|{_PEOPLE})|nsafety",
)
EFF_PATIENTS = (
    f"{_EFFICACY}(evaluable)?{_PEOPLE}|{_NUMBER_OF}{_EFFICACY}(evaluable|denominator)"
    f"|{_PEOPLE}?evaluablefor{_EFFICACY}|n(eff|efficacy)|(eff|efficacy)n",
)
STOPPED = ("(arm|dose)?stopped(early)?",)
PATIENT_ID = (
    "usubjid|uniquesubject(id|identifier)",
    f"{_PERSON}(id|identifier|no|nr|num|number)?",
    "id",
)
DOSE_QUALIFIER = ("(dose|dosing)?(units?|schedule|frequency|regimen)|(ex)?dos(u|frq)|doseu",)
POPULATION_FLAG = ("(saf|itt|eff|fas|pprot)fl|.*evaluable.*",)

ROLES = {"dose_column": DOSE, "tox_column": TOXICITY, "eff_column": RESPONSE}

_BRACKETED = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
_RATE = re.compile(r"%|percent|proportion|(?<![a-z])(rate|pct|orr)(?![a-z])", re.IGNORECASE)
_LONGEST_HEADER = 200


def is_rate(header: str) -> bool:
    return bool(_RATE.search(header))


def recognised(headers: Sequence[str], patterns: Sequence[str]) -> list[int]:
    """The columns whose header is one of the usual ones."""
    keys = {
        column: re.sub(r"[\W_]", "", _BRACKETED.sub("", header).casefold())
        for column, header in enumerate(headers)
        if 0 < len(header) <= _LONGEST_HEADER and not is_rate(header)
    }
    for pattern in patterns:
        if columns := [column for column, key in keys.items() if re.fullmatch(pattern, key)]:
            return columns
    return []


def named(names: Sequence[str], wanted: str) -> list[int]:
    """Where a name occurs: exactly, or else apart from letter case, spaces and underscores."""
    exact = [index for index, name in enumerate(names) if name and name == clean(wanted)]
    key = _loose(wanted)
    return exact or [index for index, name in enumerate(names) if key and _loose(name) == key]


def _loose(name: str) -> str:
    return re.sub("[ _]", "", clean(name).casefold())


def candidates(headers: Sequence[str], field: str, options: DataOptions) -> list[int]:
    """The columns that could be the dose, the toxicity or the response column."""
    if name := getattr(options, field):
        return named(headers, name)
    taken = [at for other in ROLES for at in named(headers, getattr(options, other) or "")]
    return [column for column in recognised(headers, ROLES[field]) if column not in taken]


def header_texts(row: Row) -> list[str]:
    return [clean(cell) for cell in row.cells]


def roles_found(row: Row, options: DataOptions) -> int:
    headers = header_texts(row)
    return sum(bool(candidates(headers, field, options)) for field in ROLES)


def find_header(rows: Sequence[Row], options: DataOptions) -> int:
    """The index of the row with the most known headers, or else of the first wide row."""
    top = rows[:HEADER_SEARCH_ROWS]
    found = [roles_found(row, options) for row in top]
    if max(found) >= 2:
        return found.index(max(found))
    widths = [len(row.filled()) for row in top]
    wide = max(min(3, max(widths)), max(widths) // 2 + 1)
    return next(index for index, width in enumerate(widths) if width >= wide)
