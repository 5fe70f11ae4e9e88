"""Which headers are recognised."""

import re
from collections.abc import Sequence
from functools import lru_cache

from merit_db.files.trial_data.cells import clean, plain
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
    "(randomi[sz]ed|assigned|allocated)(dose|arm|treatment)|dosis(stufe|gruppe)?|dosaggio",
)
TOXICITY = (
    f"{_NUMBER_OF}(tox|toxicity|toxicities|dlts?|doselimitingtoxicity){_FLAG}"
    f"|{_WORST}?(ae|ctcae|tox|toxicity)grade|{_WORST}grade|ctcae|ae?toxgrn?",
    "toxizitat|toxicite|toxicidad|tossicita",
)
RESPONSE = (
    "(?!efffl$)"  # CDISC's EFFFL marks the efficacy population, not a response
    f"{_NUMBER_OF}(eff|efficacy|resp|responses?|responders?|responded){_FLAG}"
    "|(best|overall|bestoverall|objective|tumou?r|recist)responses?|bor|recist",
    "(bestes)?ansprechen|(meilleure)?reponse|(mejor)?respuesta|(migliore?)?risposta",
)
# In a file of responses alone, CDISC's columns for any result can only mean the response.
RESPONSE_RESULT = (*RESPONSE, "avalc|rsstresc")
PATIENTS = (
    f"{_NUMBER_OF}{_PEOPLE}(treated|enrolled|n)?|n?(treated|enrolled)|n|npat|totaln?|samplesize"
    f"|count|freq|(safety|tox)(n|{_PEOPLE})|nsafety",
    f"{_NUMBER_OF}{_PEOPLE}?dosed|patienten|pacientes|pazienti",
)
EFF_PATIENTS = (
    f"{_EFFICACY}(evaluable)?{_PEOPLE}|{_NUMBER_OF}{_EFFICACY}(evaluable|denominator)"
    f"|{_PEOPLE}?evaluablefor{_EFFICACY}|n(eff|efficacy)|(eff|efficacy)n",
)
STOPPED = ("(arm|dose)?stopped(early)?",)
UNIQUE_ID = "usubjid|uniquesubject(id|identifier)"
PERSON_ID = (UNIQUE_ID, f"{_PERSON}(id|identifier|no|nr|num|number)?")
# A bare "id" may number the rows of a file of events.
PATIENT_ID = (*PERSON_ID, "id")
DOSE_QUALIFIER = ("(dose|dosing)?(units?|schedule|frequency|regimen)|(ex)?dos(u|frq)|doseu",)

ROLES = {"dose_column": DOSE, "tox_column": TOXICITY, "eff_column": RESPONSE}

_BRACKETED = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
_RATE = re.compile(
    r"%|percent|proportion|prozent|pourcent|porcent|(?<![a-z])(rate|pct|orr)(?![a-z])",
    re.IGNORECASE,
)
_COUNT_WITH_PERCENT = re.compile(
    r"[(\[]?(?<![a-z])(n(/n)?|no\.?) ?([(\[] ?% ?[)\]]|[,/;] ?%)[)\]]?|(?<![a-z])n/n(?![a-z])",
    re.IGNORECASE,
)
_WORD_BOUNDARY = re.compile(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Za-z])(?=\d)|(?<=\d)(?=[A-Za-z])")
# What Medidata Rave and OpenClinica add to the name of a field.
_EXPORT_SUFFIX = re.compile(r"(?<=.)_(STD|RAW|E\d+(_\d+)?_C\d+(_\d+)?)$")
_LONGEST_HEADER = 200


def mentions_percent(header: str) -> bool:
    return bool(_RATE.search(header))


def without_count_words(header: str) -> str:
    """Without the "n (%)" that says how the cells are written."""
    return _COUNT_WITH_PERCENT.sub("", header).strip(" ,")


def is_rate(header: str) -> bool:
    """True of "DLT (%)", but not of "DLT, n (%)", whose cells begin with a count."""
    return mentions_percent(without_count_words(header))


@lru_cache(maxsize=4096)
def words_of(header: str) -> str:
    """Plain words with single spaces: "best response 2" for "BestResponse_2"."""
    header = _EXPORT_SUFFIX.sub("", header)
    return " ".join(re.findall(r"[^\W_]+", plain(_WORD_BOUNDARY.sub(" ", header))))


@lru_cache(maxsize=4096)
def header_key(header: str) -> str:
    """What the patterns are matched against."""
    if len(header) > _LONGEST_HEADER or is_rate(header):
        return ""
    return re.sub(r"[\W_]", "", _BRACKETED.sub("", plain(without_count_words(header))))


def recognised(headers: Sequence[str], patterns: Sequence[str]) -> list[int]:
    """The columns whose header is one of the usual ones."""
    keys = [header_key(header) for header in headers]
    for pattern in patterns:
        if columns := [at for at, key in enumerate(keys) if key and re.fullmatch(pattern, key)]:
            return columns
    return []


def named(names: Sequence[str], wanted: str) -> list[int]:
    """Where a name occurs: exactly, or else apart from letter case, spaces and underscores."""
    if not (key := _loose(wanted)):
        return []
    exact = [index for index, name in enumerate(names) if name == clean(wanted)]
    return exact or [index for index, name in enumerate(names) if _loose(name) == key]


def _loose(name: str) -> str:
    return re.sub("[ _]", "", clean(name).casefold())


def candidates(headers: Sequence[str], field: str, options: DataOptions) -> list[int]:
    """The columns that could be the dose, the toxicity or the response column."""
    if name := getattr(options, field):
        return named(headers, name)
    given = (getattr(options, other) or "" for other in (*ROLES, "id_column"))
    taken = [column for name in given for column in named(headers, name)]
    return [column for column in recognised(headers, ROLES[field]) if column not in taken]
