"""Read a table that has one row of counts per dose."""

from collections.abc import Sequence
from dataclasses import replace

from merit_db.files.trial_data import stop_words
from merit_db.files.trial_data.cells import is_missing, quoted, quoted_list, whole_number
from merit_db.files.trial_data.data_options import DataOptions, EndpointOptions, endpoints
from merit_db.files.trial_data.doses.choice import choose_dose
from merit_db.files.trial_data.doses.groups import Doses, group_by_dose, refuse_controls
from merit_db.files.trial_data.doses.order import order_doses
from merit_db.files.trial_data.outcomes import rivals
from merit_db.files.trial_data.outcomes.codes import yes_or_no
from merit_db.files.trial_data.patients.identity import find_identifier
from merit_db.files.trial_data.patients.selection import select
from merit_db.files.trial_data.results import ArmWorking, Counted, ReadAs, Working
from merit_db.files.trial_data.safety_look import refuse_unrecognised_responses
from merit_db.files.trial_data.summaries.count_cells import (
    Count,
    parse_count,
    refuse_percentages,
    with_siblings,
)
from merit_db.files.trial_data.summaries.denominators import (
    find_patients,
    patient_columns,
    refuse_other_size,
)
from merit_db.files.trial_data.tables.data_table import DataTable, Rows
from merit_db.files.trial_data.tables.headers import EFF_PATIENTS, STOPPED, is_rate
from merit_db.files.trial_data.tables.markup import refuse_hidden_columns
from merit_db.files.trial_data.tables.shapes import is_denominator
from merit_db.files.trial_data.unused import Telling, unused_columns
from merit_db.model.trial.arms import Arm, counts_of, responders
from merit_db.model.trial.timing import Timing
from merit_db.model.values.dose_labels import split_arm_size
from merit_db.support.errors import InputError
from merit_db.support.wording import listed

_PATIENT_OPTIONS = (
    *("tox_grade", "tox_values", "eff_values", "tox_where", "eff_where"),
    *("tox_missing", "eff_missing", "eff_rule", "start_column", "tox_date", "eff_date"),
)


def is_summary(table: DataTable, rows: Rows) -> bool:
    """A patients column marks counts, except beside IDs and worded outcomes: N is also a stage."""
    if table.is_turned:
        return True
    outcomes = [text for column in table.outcomes for text in table.filled_values(column, rows)]
    if columns := patient_columns(table, rows):
        is_flag = all(set(table.filled_values(at, rows)) <= {"0", "1"} for at in columns)
        is_worded = any(text[0].isalpha() for text in outcomes)
        return not ((is_worded or is_flag) and find_identifier(table, rows) is not None)
    doses = table.filled_values(table.roles["dose_column"][0], rows)
    is_sized = len(doses) == len(rows) and any(split_arm_size(text)[1] for text in doses)
    counts = [parse_count(text) for text in outcomes]
    return is_sized or (all(counts) and any(count and count.out_of for count in counts))


def read_summary(table: DataTable, rows: Rows, options: DataOptions, *, interim: bool) -> Counted:
    selection = select(table, [[row] for row in rows], options.where, "dose")
    rows = selection.rows
    dose = choose_dose(table, selection.kept)
    refuse_controls(table, dose, rows)
    doses = group_by_dose(
        table, dose, selection.kept, options.dose_order, patient_columns(table, rows)
    )
    _refuse_repeated_doses(table, doses)
    tox, eff = (_outcome_column(table, rows, endpoint) for endpoint in endpoints(options))
    assert tox is not None
    _refuse_options_for_patients(table, tox, options)
    patients = find_patients(table, rows, dose, tox)
    columns = {
        "patients": patients.column,
        "toxicities": tox,
        "responses": eff,
        "efficacy denominators": _only_column(table, EFF_PATIENTS, "the efficacy denominator"),
        "stopped arms": _only_column(table, STOPPED, "the stopped arms"),
    }
    refuse_hidden_columns(table, {*columns.values()} - {tox, eff})
    reader = _RowReader(table, dict(zip(rows, doses.of_patient, strict=True)), columns, interim)
    sizes = [reader.patients(row, size) for row, size in zip(rows, patients.sizes, strict=True)]
    refuse_percentages(table, tox, rows, sizes, "tox_column")
    if eff is not None:
        refuse_percentages(table, eff, rows, sizes, "eff_column")
    arms = {x.label: x for x in map(reader.arm, rows, sizes)}
    refuse_other_size(table, tox, [(x.toxicities, x.patients) for x in arms.values()])
    if eff is not None:
        refuse_other_size(table, eff, [(responders(x), x.evaluable) for x in arms.values()])
    if not any(arm.evaluable for arm in arms.values()):
        refuse_unrecognised_responses(table, rows)
    used = {what: column for what, column in columns.items() if column is not None}
    for prefix, column in (("tox", tox), ("eff", eff)):
        if column is not None:
            table.notes.read_as[prefix] = ReadAs(table.headers[column], "has the number")
    origins = [f"{what} from {table.name(column)}" for what, column in used.items()]
    if patients.column is None:
        origins.insert(0, f"patients from {patients.name}")
    table.notes.add(f"The file has one {table.row_word} per dose: {listed(origins)}.")
    _check_unused_columns(table, rows, {*doses.label_columns, *used.values()})
    labels = order_doses(table, doses, options.dose_order)
    others = (doses.label_in(table, row) for (row,), _ in selection.left_out)
    working = Working(
        arms=tuple(ArmWorking(label=label, rows=1) for label in labels),
        other=tuple(ArmWorking(label=label, rows=1) for label in others),
    )
    counted = [arms[label] for label in labels]
    return Counted(
        [
            replace(x, timing=Timing(counts=counts_of(x), cutoff=options.cutoff_date))
            for x in counted
        ],
        working,
        [arm.patients for arm in counted],
    )


def _outcome_column(table: DataTable, rows: Rows, endpoint: EndpointOptions) -> int | None:
    field = endpoint.field("column")
    if not table.roles[field]:
        return None
    chosen, *others = table.roles[field]
    if field in table.named:
        return chosen

    def events(column: int) -> list[int | None]:
        return [count and count.events for count in map(parse_count, table.texts(column, rows))]

    for column in table.unused_columns():
        header = table.described(column)
        if rivals.could_be(header, endpoint) and not is_rate(header):
            is_a_size = column in (
                *patient_columns(table, rows),
                *table.other_columns(EFF_PATIENTS),
            )
            if None not in events(column) and not is_a_size:
                others.append(column)
    if differing := [column for column in others if events(column) != events(chosen)]:
        raise rivals.undecided(table, [chosen, *differing], endpoint)
    rivals.refuse_earlier_outcome(table, chosen, endpoint)
    return chosen


def _only_column(table: DataTable, patterns: Sequence[str], meaning: str) -> int | None:
    columns = table.other_columns(patterns)
    if len(columns) > 1:
        names = listed([table.name(column) for column in columns])
        raise InputError(
            "data",
            f"Each of the {table.column_word}s {names} could give {meaning}. Remove all but one.",
        )
    return columns[0] if columns else None


def _refuse_repeated_doses(table: DataTable, doses: Doses) -> None:
    for label, rows in doses.rows.items():
        if len(rows) > 1:
            sign = [f"column {table.name(at)}" for at in patient_columns(table, rows)]
            raise InputError(
                "data",
                f"Dose {quoted(label)} is in {table.cite(rows)}, but "
                f"{sign[0] if sign and not table.is_turned else 'the table'} suggests one "
                f"{table.row_word} per dose. Add up its counts in the file, or keep one with "
                "`where`. If each row is a patient, name their ID column with `id_column`.",
            )


def _refuse_options_for_patients(table: DataTable, tox: int, options: DataOptions) -> None:
    for field in _PATIENT_OPTIONS:
        if getattr(options, field):
            raise InputError(
                field,
                f"{table.column_word.capitalize()} {table.name(tox)} holds a count for each dose, "
                f"not grades or other values of single patients. Leave `{field}` out.",
            )


def _check_unused_columns(table: DataTable, rows: Rows, used: set[int]) -> None:
    """Refuse what would change the decision if it means what it seems to, and name the rest."""
    unused = [column for column in table.columns if table.headers[column] and column not in used]
    for column in () if table.other_columns(STOPPED) else unused:
        texts = [table.headers[column].replace("_", " "), *table.texts(column, rows)]
        if any(map(stop_words.STOP_HINT.search, texts)) or any(
            map(stop_words.STATUS_HINT.search, texts[1:])
        ):
            raise InputError(
                "data",
                f"{table.column_word.capitalize()} {table.name(column)} may mark arms that were "
                f"stopped. Remove it, or add a {table.column_word} "
                '"stopped" with Y or N for each dose.',
            )
    if unused:
        names = quoted_list(table.headers[column] for column in unused)
        table.notes.add(f"{table.column_word.capitalize()}s not used for the counts: {names}.")
    # A percentage or a denominator beside a count has been checked against it.
    checked = {
        x
        for at in used
        for x in table.siblings(at)
        if is_denominator(table.headers[x], table.headers[at])
    }
    checked |= {at for at in unused if is_rate(table.headers[at])}
    arms = [[row] for row in rows]
    # The same number on every dose is still a number of patients.
    counts = [at for at in unused if all(map(parse_count, table.texts(at, rows)))]
    table.notes.unused += unused_columns(
        table, used | checked | table.used, arms, Telling(), "data", always=counts
    )


class _RowReader:
    """Makes an arm of one row. ``labels`` has the dose of each row."""

    def __init__(
        self,
        table: DataTable,
        labels: dict[int, str],
        columns: dict[str, int | None],
        interim: bool,
    ) -> None:
        self._table, self._labels, self._columns, self._interim = table, labels, columns, interim

    def patients(self, row: int, stated: int | None) -> int:
        column = self._columns["patients"]
        size = stated if column is None else self._count(row, column).events
        return 0 if self._interim and size == 0 else self._nonzero(row, size)

    def arm(self, row: int, patients: int) -> Arm:
        tox, eff = self._columns["toxicities"], self._columns["responses"]
        assert tox is not None
        toxicities = self._events(row, tox, patients)
        responses = evaluated = 0
        if (
            patients
            and eff is not None
            and not (self._interim and self._awaits_responses(row, eff))
        ):
            evaluated = self._evaluated(row, eff, patients)
            responses = self._events(row, eff, evaluated)
        return Arm(
            label=self._labels[row],
            patients=patients,
            toxicities=toxicities,
            responses=responses,
            eff_patients=None if evaluated == patients else evaluated,
            stopped=self._is_stopped(row),
        )

    def _text(self, row: int, column: int | None) -> str:
        return "" if column is None else next(iter(self._table.own_values(column, [row])))

    def _count(self, row: int, column: int) -> Count:
        if count := parse_count(self._text(row, column)):
            return with_siblings(count, self._table, row, column)
        problem = (
            f"dose {quoted(self._labels[row])} needs a count there. "
            "Write a whole number of patients, as in 8, 8/44 or 8 (18.2%)."
        )
        raise self._table.bad_cell(row, column, problem)

    def _nonzero(self, row: int, size: int | None, kind: str = "patients") -> int:
        if not size:
            raise InputError(
                "data",
                f"In {self._table.cite([row])}, dose {quoted(self._labels[row])} has no {kind}. "
                "Correct it, or leave it out with `where`.",
            )
        return size

    def _awaits_responses(self, row: int, eff: int) -> bool:
        text = self._text(row, eff)
        nobody = whole_number(self._text(row, self._columns["efficacy denominators"])) == 0
        count = parse_count(text)
        return is_missing(text) or count == Count(0, 0) or (nobody and count == Count(0))

    def _evaluated(self, row: int, eff: int, patients: int) -> int:
        column = self._columns["efficacy denominators"]
        size = self._count(row, eff).out_of if column is None else self._count(row, column).events
        return self._nonzero(
            row, patients if size is None else size, "patients evaluable for response"
        )

    def _events(self, row: int, column: int, patients: int) -> int:
        count, dose = self._count(row, column), f"dose {quoted(self._labels[row])}"
        if count.out_of not in (None, patients):
            problem = f"{dose} has {patients} patients for that endpoint. Correct one of the two."
        elif count.events > patients:
            problem = (
                f"that is more than the {patients} patients of {dose}. "
                "Count patients, not events or percentages."
            )
        elif not count.agrees_with(patients):
            problem = (
                f"{count.events} of the {patients} patients of {dose} is "
                f"{100 * count.events / patients:.1f}%, not {count.percent}%. Correct the cell. "
                "If the percentage is of fewer patients, write the count with its denominator, "
                "as in 8/40."
            )
        else:
            return count.events
        raise self._table.bad_cell(row, column, problem)

    def _is_stopped(self, row: int) -> bool:
        column = self._columns["stopped arms"]
        stopped = yes_or_no(self._text(row, column) or "no")
        if column is not None and stopped is None:
            problem = "write Y if the arm was stopped, and otherwise N."
            raise self._table.bad_cell(row, column, problem)
        return bool(stopped)
