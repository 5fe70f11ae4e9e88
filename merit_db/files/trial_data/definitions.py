"""What was counted, in words that a protocol or a record can state."""

from collections.abc import Mapping, Sequence

from merit_db.files.trial_data.cells import quoted
from merit_db.files.trial_data.data_options import DataOptions, EndpointOptions, endpoints
from merit_db.files.trial_data.outcomes.events import split_event
from merit_db.files.trial_data.outcomes.visits import CONFIRMATION_DAYS
from merit_db.files.trial_data.results import ReadAs
from merit_db.files.trial_data.tables.comparisons import number_in
from merit_db.files.trial_data.tables.conditions import likeliest_reading
from merit_db.model.trial.reading import Definitions
from merit_db.support.errors import InputError

_VERBS = {
    "=": "is",
    "!=": "is not",
    "<": "is below",
    "<=": "is at most",
    ">": "is above",
    ">=": "is at least",
}
_VERBS_FOR_DATES = {
    "<": "is before",
    "<=": "is on or before",
    ">": "is after",
    ">=": "is on or after",
}
_RULES = {
    "best": ", before the first progression",
    "confirmed": f", confirmed at least {CONFIRMATION_DAYS} days later and before any progression",
    "any": ", at any visit",
}
_BLANKS = {
    "no": "An empty result counts as none.",
    "exclude": "A patient with no result is not evaluable.",
    "drop": "A patient with no result is not evaluable for either endpoint.",
}
_BY_DEFAULT = {"tox": "one that is recorded", "eff": "CR or PR, or a recorded yes"}
_LONGEST = 200


def _text(words: str) -> str:
    return quoted(words, _LONGEST)[1:-1] or "empty"


def _verb(sign: str, value: str) -> str:
    return _VERBS_FOR_DATES.get(sign, _VERBS[sign]) if number_in(value) is None else _VERBS[sign]


def _tests(field: str, texts: Sequence[str], *, equals_are_alternatives: bool = True) -> str:
    values: dict[tuple[str, str, int], list[str]] = {}
    for at, text in enumerate(texts):
        if (test := likeliest_reading(text)) is None:
            raise InputError(
                field, f"`{field}` has {quoted(text)}, which is no test such as COLUMN=VALUE."
            )
        is_joined = equals_are_alternatives and test.sign == "="
        values.setdefault((test.column, test.sign, -1 if is_joined else at), []).append(test.value)
    return " and ".join(
        f"{_text(column)} {_verb(sign, own[0])} {' or '.join(map(_text, own))}"
        for (column, sign, _), own in values.items()
    )


def _event(endpoint: EndpointOptions, column: str | None, read_as: ReadAs | None) -> str:
    if endpoint.events:
        field = endpoint.field("event")
        each = (split_event(text) for text in endpoint.events)
        return ", or ".join(_tests(field, x, equals_are_alternatives=False) for x in each)
    header = read_as.header if read_as else column
    subject = quoted(header, _LONGEST) if header else f"the {endpoint.noun}"
    if endpoint.values:
        return f"{subject} is {' or '.join(map(_text, ','.join(endpoint.values).split(',')))}"
    if endpoint.grade:
        return f"{subject} is grade {endpoint.grade} or higher"
    if read_as:
        return f"{subject} {read_as.counts}"
    return f"as in column {subject}" if header else ""


def _endpoint(endpoint: EndpointOptions, options: DataOptions, read_as: ReadAs | None) -> str:
    event = _event(endpoint, getattr(options, endpoint.field("column")), read_as)
    rows = _tests(endpoint.field("where"), endpoint.where)
    if not (event or rows or endpoint.rule or endpoint.blank or endpoint.missing):
        return ""
    among = f", in rows where {rows}" if rows else ""
    rule = _RULES.get(endpoint.rule or "", "")
    text = f"{endpoint.noun.capitalize()}: {event or _BY_DEFAULT[endpoint.prefix]}{rule}"
    codes = " or ".join(map(_text, ",".join(endpoint.missing).split(",")))
    missing = f" {codes} is no result." if endpoint.missing else ""
    return f"{text}{among}.{missing} {_BLANKS.get(endpoint.blank or '', '')}".strip()


def in_words(options: DataOptions, read_as: Mapping[str, ReadAs]) -> Definitions:
    """``read_as`` has what the files showed of each endpoint, if any were read."""
    who = _tests("where", options.where)
    toxicity, response = (_endpoint(x, options, read_as.get(x.prefix)) for x in endpoints(options))
    return Definitions(who and f"Patients count if {who}.", toxicity, response)
