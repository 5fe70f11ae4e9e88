"""What one cell says: yes or no, a RECIST category, a grade or a bare number."""

import re
from functools import lru_cache
from typing import Literal, NamedTuple

from merit_db.files.trial_data.cells import plain, whole_number


class Meaning(NamedTuple):
    """``level`` is 1 or 0 for an answer, the number for a grade, and a rank for RECIST."""

    kind: Literal["answer", "responder", "recist", "grade", "number"]
    level: int


PARTIAL_RESPONSE = 4
NOT_EVALUABLE, PROGRESSION, COMPLETE_RESPONSE = (Meaning("recist", level) for level in (0, 1, 5))
YES_WORDS = "y|yes|true|checked|j|ja|wahr|oui|vrai|si|verdadero|vero"
NO_WORDS = "n|no|false|unchecked|nein|falsch|non|faux|falso"

_WORDS = {
    Meaning("answer", 1): YES_WORDS,
    Meaning("answer", 0): f"{NO_WORDS}|none",
    Meaning("responder", 1): "responder",
    Meaning("responder", 0): "nonresponder",
    COMPLETE_RESPONSE: "cr|completeresponse|completeremission",
    Meaning("recist", PARTIAL_RESPONSE): "pr|partialresponse|partialremission",
    Meaning("recist", 3): "sd|stabledisease",
    Meaning("recist", 2): "noncr/nonpd|noncrnonpd|noncompleteresponse/nonprogressivedisease",
    PROGRESSION: "pd|progressivedisease|progression|diseaseprogression",
    NOT_EVALUABLE: "ne|notevaluable|nonevaluable|inevaluable|unevaluable|notallevaluated",
}
_KNOWN = {word: meaning for meaning, words in _WORDS.items() for word in words.split("|")}
_SEVERITIES = (
    "none|no (ae|adverse event|toxicity)|absent|normal|keine|aucune?|ningun[oa]|nessun[oa]",
    "mild|leicht|legere?|leve|lieve",
    "moderate|moderat|massig|moderee?|moderad[oa]|moderat[oa]",
    "severe|schwer|grave|sever[oa]",
    "life.?threatening.*|disabling|lebensbedrohlich",
    "death.*|fatal|tod|deces|muerte|morte",
)
_GRADE = re.compile(r"(?:ctc(?:ae)? )?(?:grade|grado|grad|gr\.?|g) ?([0-5])(?:[.,]0+)?")
# "1 - Yes", "1=Yes", "1, Yes", "PR: Partial response" and "Partial Response (PR)".
_TWO_PARTS = (
    re.compile(r"([^()]+?) ?\(([^()]+)\)"),
    re.compile(r"\(([^()]+)\) ?([^()]+)"),
    re.compile(r"(.+?)(?: [-\u2013\u2014] | ?[=:] ?)(.+)"),
    re.compile(r"(\D*\d+) ?[-\u2013\u2014,.) ] ?([^\W\d].*)"),
)


@lru_cache(maxsize=4096)
def meaning_of(text: str) -> Meaning | None:
    if simple := _simple_meaning(text):
        return simple
    if not (both := parts(text)):
        return None
    return _labelled_meaning(*both) or _labelled_meaning(*reversed(both))


def parts(text: str) -> tuple[str, ...]:
    """A code and its label, in the order written, or nothing."""
    for pattern in _TWO_PARTS:
        if len(text) <= 200 and (match := pattern.fullmatch(text)):
            return match.groups()
    return ()


def _simple_meaning(text: str) -> Meaning | None:
    if (number := whole_number(text)) is not None:
        return Meaning("number", number)
    if grade := _GRADE.fullmatch(plain(text)):
        return Meaning("grade", int(grade[1]))
    if text.startswith("-") or text.endswith("-"):  # "PR-" is also a receptor status.
        return None
    return _KNOWN.get(re.sub(r"[ _\-\u2010-\u2013]", "", plain(text)))


def _labelled_meaning(code: str, label: str) -> Meaning | None:
    """Both parts must be understood: "PR (unconfirmed)" is not known to be a response."""
    first, second = _simple_meaning(code), _simple_meaning(label)
    if first is None:
        return None
    if first.kind in ("number", "grade") and severity(label) == first.level:
        return Meaning("answer", 0) if first == ("number", 0) else Meaning("grade", first.level)
    if first.kind == "number" and second and second.kind != "number":
        return second if second.kind != "grade" or second.level == first.level else None
    return first if first == second else None


def severity(text: str) -> int | None:
    """The CTCAE grade that a word such as "severe" belongs to."""
    word = re.sub(r" (ae|adverse event)$", "", plain(text)) if "no " not in plain(text) else text
    matches = (re.fullmatch(pattern, plain(word)) for pattern in _SEVERITIES)
    return next((grade for grade, match in enumerate(matches) if match), None)


def yes_or_no(text: str) -> bool | None:
    meaning = meaning_of(text)
    if meaning and meaning.kind in ("answer", "number") and meaning.level <= 1:
        return meaning.level == 1
    return None


def is_recist(text: str) -> bool:
    meaning = meaning_of(text)
    return meaning is not None and meaning.kind == "recist"


def rank(text: str) -> int:
    """Higher for a worse toxicity or a better response, as far as the words are known."""
    meaning = meaning_of(text)
    return meaning.level if meaning else severity(text) or 0
