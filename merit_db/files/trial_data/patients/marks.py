"""The headers and values that mark a patient as untreated, or not evaluable for toxicity."""

import re

from merit_db.files.trial_data.cells import plain, whole_number
from merit_db.files.trial_data.outcomes.codes import NO_WORDS, yes_or_no
from merit_db.files.trial_data.tables.data_table import DataTable
from merit_db.files.trial_data.tables.headers import header_key, words_of

_DRUG = (
    r"(any |study )*(drug|treatment|doses?|medication|therapy|imp|ip|(studien|pruf)?medika\w+"
    r"|behandlung|therapie|traitement|tratamiento|trattamento|farmaco|medicament[o]?)"
)
_GIVEN = (
    r"received?|take|taken|took|start(ed)?|given|administered|erhalten|verabreicht|begonnen"
    r"|recue?|administree?|recibi(o|do)|administrado|ricevuto|somministrato"
)
_SCREEN_FAILURE = r"scrnfail|failed screening|screen(ing)? ?fail\w*"
_TREATED = r"treated|dosed|exposed|behandelt|traitee?s?|tratad[oa]s?|trattat[oaie]"
_UNTREATED = (
    rf"{_SCREEN_FAILURE}|nottrt"
    rf"|(not|never|non|un|nicht|nie|no|mai|jamais|nunca) ?({_TREATED})"
    rf"|(did not|didn t|never|not) (receiv|start|tak)\w* {_DRUG}|no {_DRUG} (received|given|taken)"
    rf"|{_DRUG} (not|never) (started|received|given|administered|taken)|not randomi[sz]ed"
    rf"|(before|prior to|pre) (the )?(first |start of |starting )?(dosing|{_DRUG})"
    r"|screening ?(versager|fehler)|echec (de |du |au )?(selection|screening)"
    r"|fall(o|imento) d\w+ (seleccion|cribado|screening)"
    r"|\u672a\u6295\u4e0e|\u672a\u6cbb\u7642|\u672a\u7ed9\u836f|\u7b5b\u9009\u5931\u8d25"
)
_SAFETY = r"saf|safety|tox|toxicity|dlts?|sicherheit\w*|tolerance|securite|seguridad|sicurezza"
EVALUABLE = r"\b(?!eff|resp|pk|rs)\w*eval\w*|eval\w*|assessable|auswertbar|valutabile"
_NOT_EVALUABLE = rf"(not|non|nicht|no|un|in) ?({EVALUABLE})"
_OUTSIDE_SAFETY = re.compile(
    rf"\b({_UNTREATED})\b|\b{_NOT_EVALUABLE} (for )?({_SAFETY})\b|\b({_SAFETY}) {_NOT_EVALUABLE}"
    rf"|\b(not|non) ({_SAFETY}) ({EVALUABLE})|\bne for ({_SAFETY})\b|^no study (drug|treatment)$"
    rf"|\b(not in|excluded from|outside) (the )?({_SAFETY})\b"
)
# Headers of columns whose "no" puts a patient outside the safety set.
_INSIDE_HEADER = re.compile(
    rf"(saf|safety|trt|dos|(dlt|tox) ?ev(a?l)?|rand) ?f[ln]"
    rf"|({_TREATED})( (with|at least) .*)?|randomi[sz]ed"
    rf"|({_GIVEN}) (at least (one|1) |1 )?(dose of )?{_DRUG}|{_DRUG} ({_GIVEN})"
    rf"|((included )?in )?(saf|safety|sicherheits?) ?((analysis )?set|pop\w*|analys\w*)?"
    rf"|saf \d+ fl|(po[pb]\w*|set) (d\w+ )?({_SAFETY})|dlt (analysis )?(set|pop\w*)"
    rf"|(({_SAFETY}) ?)?({EVALUABLE})( (for|pour|para|per|fur)( la)?)?"
    rf"( ({_SAFETY}))?( set| pop\w*)?"
    rf"|(?!.*\b(not|non|no|excl\w*|outside|date|reason|visit|follow)\b)(?=.*\b({_SAFETY})\b)"
    r".*\b(evaluable|assessable|population|set)\b.*"
)
# Headers of columns whose "yes" does.
_OUTSIDE_HEADER = re.compile(
    rf"({_OUTSIDE_SAFETY.pattern})( (analysis|set|pop\w*|patients?))*"
    rf"|{_NOT_EVALUABLE}|scr ?fa?i?l\w*|excluded"
)
# These put a patient outside it only in a column of statuses.
_OUTSIDE_STATUS = rf"{_NOT_EVALUABLE}|excluded|(never|not) started|randomi[sz]ed only|sf"
# So that a question on a form, "Did the subject receive study drug?", reads as a short header.
_QUESTION_WORDS = re.compile(
    r"\b(was|is|did|has|the|this|ever|patiente?|subject|participant|wurde|hat|der|die|le|el|il"
    r"|paciente|paziente) "
)
_REASON_HEADER = re.compile(rf"reason (for )?({_UNTREATED})|({_UNTREATED}) reason")
_NO_REASON = re.compile(rf"|0|{NO_WORDS}|none|not applicable|entfallt|{_TREATED}")
# A remark on a later day or cycle is about one dose, of a patient who had begun.
_LATER_DOSE = re.compile(r"\b(day|d|cycle|c|week|wk|visit) (?!1\b)\d")
_SCREENING_HEADER = re.compile(r"screen(ing)? (outcome|result|status)")
_SET_HEADER = re.compile(r"(analysis )?(set|population)s?")
_FLAG_ENDING = re.compile(r"( (flag|fl|y n|yn|yes no|1 yes|0 no|2 no|j n|ja nein))+$")
_DOSES_TAKEN = re.compile(r"((n|no|number) (of )?)?doses (received|taken|given|administered)")
_ACTUAL_ARM = re.compile(r"trt(01)?a|actarm|actual(dose|arm|treatment)")
_STATUS = re.compile(rf"({_SAFETY}|patient|subject|analysis|evaluation)? ?(status|evaluability)")
# "Untreated" in these is about an earlier disease or about an adverse event.
_ABOUT_SOMETHING_ELSE = re.compile(
    r"\b(prior|previous\w*|line|history|baseline|metasta\w+|mets|lesions?|disease|naive|action"
    r"|ae\w*|event|timing|onset|visit|avisit|period|epoch|time ?point|sample|biopsy"
    r"|tumou?r|cancer|diagnos\w+|histolog\w+|indication|vor\w+|anterieure?|previ[oa]|precedente)\b"
)


def _short(header: str) -> str:
    return _QUESTION_WORDS.sub("", _FLAG_ENDING.sub("", words_of(header)))


def _header_words(table: DataTable, column: int) -> list[str]:
    names = (table.headers[column], *table.labels[column : column + 1])
    return [_short(name) for name in names]


def values_inside(table: DataTable, column: int, values: list[str]) -> set[str]:
    """For a column that says who is in the safety set: the values that say so."""
    headers = _header_words(table, column)
    unmarked = {text: words_of(text) for text in values if not says_outside(text, True)}
    if any(map(_INSIDE_HEADER.fullmatch, headers)):
        return {
            text
            for text, words in unmarked.items()
            if yes_or_no(text) or words in ("x", "included") or _INSIDE_HEADER.fullmatch(words)
        }
    if _ACTUAL_ARM.fullmatch(header_key(table.headers[column])):
        return set(unmarked)
    in_safety_set = re.compile(r"\bsaf(ety)?\b")
    if _SET_HEADER.fullmatch(headers[0]) and any(map(in_safety_set.search, unmarked.values())):
        # Those who are in the sets for efficacy were treated too.
        in_a_subset = re.compile(rf"{in_safety_set.pattern}|\b(eff\w*|pp|protocol|evaluable)\b")
        return {text for text, words in unmarked.items() if in_a_subset.search(words)}
    return set()


def values_outside(table: DataTable, column: int, values: list[str]) -> list[str]:
    headers = _header_words(table, column)
    if any(map(_INSIDE_HEADER.fullmatch, headers)):
        return [text for text in values if yes_or_no(text) is False or says_outside(text, True)]
    is_about_patients = not _ABOUT_SOMETHING_ELSE.search(headers[0])
    is_negative = any(map(_OUTSIDE_HEADER.fullmatch, headers))
    if is_negative and is_about_patients:
        return [text for text in values if yes_or_no(text) or plain(text) == "x"]
    if any(map(_DOSES_TAKEN.fullmatch, headers)):
        return [text for text in values if whole_number(text) == 0]
    if any(map(_REASON_HEADER.fullmatch, headers)):
        return [text for text in values if not _NO_REASON.fullmatch(words_of(text))]
    if any(map(_SCREENING_HEADER.fullmatch, headers)):
        return [text for text in values if re.search(r"fail|(in|not )eligible", plain(text))]
    if not is_about_patients:
        return [text for text in values if re.fullmatch(_SCREEN_FAILURE, words_of(text))]
    return [text for text in values if says_outside(text, bool(_STATUS.fullmatch(headers[0])))]


def says_outside(text: str, is_status: bool) -> bool:
    if len(text) < 3 or not any(map(str.isalpha, text)):
        return False
    words = words_of(text)
    if _LATER_DOSE.search(words) and not re.search(EVALUABLE, words):
        return False
    if is_status and re.fullmatch(_OUTSIDE_STATUS, words):
        return True
    return bool(_OUTSIDE_SAFETY.search(words)) and not re.search(r"\bprevious|\bnaive", words)


def says_who_is_evaluable(header: str) -> bool:
    """Not "Treated", which in a file of events is about the event."""
    words = _short(header)
    is_flag = _INSIDE_HEADER.fullmatch(words) or _OUTSIDE_HEADER.fullmatch(words)
    return bool(is_flag and re.search(rf"{EVALUABLE}|\bsaf", words))
