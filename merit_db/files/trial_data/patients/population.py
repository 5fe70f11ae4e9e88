"""Columns that say that some patients were not treated, or cannot be judged for toxicity."""

import re
from collections.abc import Iterable, Sequence

from merit_db.files.trial_data.cells import is_missing, plain, quoted, whole_number
from merit_db.files.trial_data.data_options import DataOptions, endpoints
from merit_db.files.trial_data.outcomes.codes import yes_or_no
from merit_db.files.trial_data.patients.selection import Selection
from merit_db.files.trial_data.tables.data_table import DataTable
from merit_db.files.trial_data.tables.headers import header_key, words_of
from merit_db.support.errors import InputError
from merit_db.support.wording import count, listed

_DRUG = r"(any |study )*(drug|treatment|doses?|medication|therapy|imp|ip)"
_TREATED = r"treated|dosed|exposed|behandelt|traitee?s?|tratad[oa]s?|trattat[oaie]"
_UNTREATED = (
    rf"scrnfail|nottrt|failed screening|screen(ing)? ?fail\w*"
    rf"|(not|never|non|un|nicht|nie|no|mai|jamais|nunca) ?({_TREATED})"
    rf"|(did not|didn t|never|not) (receiv|start|tak)\w* {_DRUG}|no {_DRUG} (received|given|taken)"
    rf"|{_DRUG} (not|never) (started|received|given|administered|taken)|not randomi[sz]ed"
    rf"|(before|prior to|pre) (the )?(first |start of |starting )?(dosing|{_DRUG})"
    r"|screening ?(versager|fehler)|echec (de |du |au )?(selection|screening)"
    r"|fall(o|imento) d\w+ (seleccion|cribado|screening)"
    r"|\u672a\u6295\u4e0e|\u672a\u6cbb\u7642|\u672a\u7ed9\u836f|\u7b5b\u9009\u5931\u8d25"
)
_SAFETY = r"saf|safety|tox|toxicity|dlts?|sicherheit\w*|tolerance|securite|seguridad|sicurezza"
_EVALUABLE = r"\b(?!eff|resp|pk|rs)\w*eval\w*|eval\w*|assessable|auswertbar|valutabile"
_NOT_EVALUABLE = rf"(not|non|nicht|no|un|in) ?({_EVALUABLE})"
_OUTSIDE_SAFETY = re.compile(
    rf"\b({_UNTREATED})\b|\b{_NOT_EVALUABLE} (for )?({_SAFETY})\b|\b({_SAFETY}) {_NOT_EVALUABLE}"
    rf"|\b(not in|excluded from|outside) (the )?({_SAFETY})\b"
)
# Headers of columns whose "no" puts a patient outside the safety set.
_INSIDE_HEADER = re.compile(
    rf"(saf|safety|trt|dos|(dlt|tox) ?ev(a?l)?|rand) ?f[ln]"
    rf"|((was|ever|patient|subject) )*({_TREATED})"
    rf"( (with|at least) .*)?|(received|took|started) (at least (one|1) |1 )?(dose of )?{_DRUG}"
    rf"|{_DRUG} (received|given|started|administered|taken)|randomi[sz]ed"
    rf"|((included )?in )?(saf|safety|sicherheits?) ?((analysis )?set|pop\w*|analys\w*)?"
    rf"|saf \d+ fl|(po[pb]\w*|set) (d\w+ )?({_SAFETY})|dlt (analysis )?(set|pop\w*)"
    rf"|(({_SAFETY}) ?)?({_EVALUABLE})( (for|pour|para|per|fur)( la)?)?"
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
_OUTSIDE_STATUS = rf"{_NOT_EVALUABLE}|excluded|(never|not) started|randomi[sz]ed only"
_SET_HEADER = re.compile(r"(analysis )?(set|population)s?")
_FLAG_ENDING = re.compile(r"( (flag|fl|y n|yn|yes no|1 yes|0 no|2 no|j n|ja nein))+$")
_OTHER_POPULATION = re.compile(r"(itt|mitt|eff|fas|pprot|pp)fl|m?itt|fas|perprotocol|.*evaluable.*")
_DOSES_TAKEN = re.compile(r"((n|no|number) (of )?)?doses (received|taken|given|administered)")
_FIRST_DOSE = re.compile(r"trtsdtm?|rfxstdtc|(dateof)?firstdose(date)?|treatmentstart(date)?")
_ACTUAL_ARM = re.compile(r"trt(01)?a|actarm|actual(dose|arm|treatment)")
_STATUS = re.compile(rf"({_SAFETY}|patient|subject|analysis|evaluation)? ?(status|evaluability)")
# "Untreated" in these is about an earlier disease or about an adverse event.
_ABOUT_SOMETHING_ELSE = re.compile(
    r"\b(prior|previous\w*|line|history|baseline|metasta\w+|mets|lesions?|disease|naive|action"
    r"|ae\w*|event|timing|onset|visit|avisit|period|epoch|time ?point|sample|biopsy)\b"
)


def check_population(table: DataTable, selection: Selection, options: DataOptions) -> None:
    rows = selection.rows
    for column in table.grouping_columns():
        marked, tests = _marked(table, column, selection.kept, rows)
        if not marked:
            _note_other_signs(table, column, selection)
            continue
        words = [words_of(text) for text in (table.headers[column], *table.texts(column, marked))]
        only_toxicity = all(re.search(_EVALUABLE, text) for text in words[1:]) or bool(
            re.search(rf"{_EVALUABLE}|\bdlt", words[0])
        )
        outside = _outside_the_counts(table, selection, options, only_toxicity)
        marked = [row for row in marked if row not in outside]
        own = [condition for condition in selection.conditions if condition.column == column]
        if not marked or any(condition.keeps for condition in own):
            continue
        texts = dict.fromkeys(table.texts(column, marked))
        shown = listed([quoted(text) if text else "an empty cell" for text in texts], 8)
        found = (
            f"Column {table.name(column)} has {shown} for {count(len(marked), 'patient')} "
            f"({table.cite(marked)}), who may be untreated or not evaluable for toxicity"
        )
        if own:
            table.notes.caution(f"{found}. They were counted.")
            continue
        every = dict.fromkeys(table.texts(column, rows))
        keep = f"name each value of the column: {_tests(table, column, '=', every)}"
        advice = (
            f"Leave them out with {tests}. "
            f"If the protocol counts them, {keep if len(every) <= 6 else 'remove the column'}."
        )
        if only_toxicity and options.tox_data is None:
            advice += (
                " To count only their responses, leave their toxicity empty and set `tox_blank` "
                "to exclude."
            )
        raise InputError("where", f"{found}. {advice}")


def _outside_the_counts(
    table: DataTable, selection: Selection, options: DataOptions, only_toxicity: bool
) -> set[int]:
    """The rows of patients whose empty outcomes keep them out of the denominators anyway."""
    patients = selection.kept
    for endpoint in endpoints(options)[: 1 if only_toxicity else 2]:
        columns = table.roles.get(endpoint.field("column"))
        if endpoint.blank != "exclude" or not columns or endpoint.where:
            return set()
        patients = [own for own in patients if not table.filled_values(columns[0], own)]
    return {row for own in patients for row in own}


def _tests(table: DataTable, column: int, operator: str, values: Iterable[str]) -> str:
    tests = (f"{table.headers[column]}{operator}{value}" for value in values)
    return listed([f"`where` {quoted(test, longest=400)}" for test in tests])


def _marked(
    table: DataTable, column: int, patients: Sequence[list[int]], rows: list[int]
) -> tuple[list[int], str]:
    """A row of each patient whom the column marks, and the tests that leave them out."""
    cells, values = table.columns[column], table.filled_values(column, rows)
    if inside := _values_inside(table, column, values):
        marked = [own[0] for own in patients if not any(cells[row] in inside for row in own)]
        if len(inside) <= 3:
            return marked, _tests(table, column, "=", sorted(inside))
        return marked, _tests(table, column, "!=", dict.fromkeys(table.texts(column, marked)))
    if outside := _values_outside(table, column, values):
        found = (next((row for row in own if cells[row] in outside), None) for own in patients)
        return [row for row in found if row is not None], _tests(table, column, "!=", outside)
    return [], ""


def _header_words(table: DataTable, column: int) -> list[str]:
    names = (table.headers[column], *table.labels[column : column + 1])
    return [_FLAG_ENDING.sub("", words_of(name)) for name in names]


def _values_inside(table: DataTable, column: int, values: list[str]) -> set[str]:
    """For a column that says who is in the safety set: the values that say so."""
    headers = _header_words(table, column)
    unmarked = {text: words_of(text) for text in values if not _says_outside(text, True)}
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


def _values_outside(table: DataTable, column: int, values: list[str]) -> list[str]:
    headers = _header_words(table, column)
    if any(map(_INSIDE_HEADER.fullmatch, headers)):
        return [text for text in values if yes_or_no(text) is False or _says_outside(text, True)]
    is_about_patients = not _ABOUT_SOMETHING_ELSE.search(headers[0])
    is_negative = any(map(_OUTSIDE_HEADER.fullmatch, headers))
    if is_negative and is_about_patients:
        return [text for text in values if yes_or_no(text) or plain(text) == "x"]
    if any(map(_DOSES_TAKEN.fullmatch, headers)):
        return [text for text in values if whole_number(text) == 0]
    if not is_about_patients:
        return []
    return [text for text in values if _says_outside(text, bool(_STATUS.fullmatch(headers[0])))]


def _says_outside(text: str, is_status: bool) -> bool:
    if len(text) < 3 or text[-1].isdigit():
        return False
    words = words_of(text)
    if is_status and re.fullmatch(_OUTSIDE_STATUS, words):
        return True
    return bool(_OUTSIDE_SAFETY.search(words)) and not re.search(r"\bprevious|\bnaive", words)


def _note_other_signs(table: DataTable, column: int, selection: Selection) -> None:
    key, cells = header_key(table.headers[column]), table.columns[column]
    if _OTHER_POPULATION.fullmatch(key):
        outside = sum(any(yes_or_no(cells[x]) is False for x in own) for own in selection.kept)
        if outside:
            table.notes.add(
                f"Column {table.name(column)} says no for {outside:,} of these patients. "
                "It was not used to leave anyone out."
            )
    elif _FIRST_DOSE.fullmatch(key):
        empty = [own[0] for own in selection.kept if all(is_missing(cells[x]) for x in own)]
        if 0 < len(empty) < len(selection.kept):
            table.notes.caution(
                f"Column {table.name(column)} has no first dose for "
                f"{count(len(empty), 'patient')} ({table.cite(empty)}). They were counted: check "
                "that they were treated."
            )
