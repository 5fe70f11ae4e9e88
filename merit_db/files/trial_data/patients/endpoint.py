"""From each patient's rows to their result on one endpoint."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import chain

from merit_db.files.trial_data.cells import is_missing, quoted_list
from merit_db.files.trial_data.data_options import DataOptions, EndpointOptions
from merit_db.files.trial_data.doses.groups import Doses
from merit_db.files.trial_data.outcomes import events as event_tests
from merit_db.files.trial_data.outcomes import per_patient
from merit_db.files.trial_data.outcomes.codes import NOT_EVALUABLE, is_recist, meaning_of
from merit_db.files.trial_data.outcomes.coding import Coding
from merit_db.files.trial_data.outcomes.events import Event
from merit_db.files.trial_data.outcomes.named_values import mark_as_missing
from merit_db.files.trial_data.outcomes.rivals import choose_outcome, coding_of, values_of
from merit_db.files.trial_data.patients import endpoint_rows, row_kinds
from merit_db.files.trial_data.patients.responses import Responses
from merit_db.files.trial_data.patients.row_times import RowTimes
from merit_db.files.trial_data.patients.selection import Selection
from merit_db.files.trial_data.patients.starts import Starts
from merit_db.files.trial_data.patients.working import EndpointResults
from merit_db.files.trial_data.results import PENDING, Outcome
from merit_db.files.trial_data.safety_look import refuse_unrecognised_responses
from merit_db.files.trial_data.tables.conditions import Condition, read_conditions
from merit_db.files.trial_data.tables.data_table import DataTable, Rows
from merit_db.files.trial_data.tables.headers import RESPONSE_RESULT, recognised
from merit_db.support import progress
from merit_db.support.errors import InputError
from merit_db.support.wording import count

_NOT_ASSESSED = Outcome(None, None)


@dataclass(frozen=True, kw_only=True)
class Trial:
    """The main file, once its patients and their arms are known."""

    table: DataTable
    rows: Rows
    identifier: int | None
    selection: Selection
    names: list[str]
    doses: Doses
    starts: Starts | None
    options: DataOptions
    interim: bool

    def pending(self, endpoint: EndpointOptions) -> set[int] | None:
        """The patients who cannot be judged yet; None if nothing can tell."""
        if not (self.starts and self.options.cutoff_date and endpoint.weeks):
            return None
        each = self.starts.pending(self.options.cutoff_date, endpoint.weeks)
        return {at for at, is_pending in enumerate(each) if is_pending}

    def name(self, patient: int) -> str:
        return self.names[patient] or f"row {self.table.numbers[self.selection.kept[patient][0]]}"


def _says_pending(text: str) -> bool:
    return text.casefold() == "pending"


def is_unassessed(text: str) -> bool:
    return is_missing(text) or meaning_of(text) == NOT_EVALUABLE or _says_pending(text)


class EndpointReader:
    """``table`` is the endpoint's own file or the main one, and ``rows`` all its rows."""

    def __init__(self, trial: Trial, table: DataTable, rows: Rows, endpoint: EndpointOptions):
        self._trial, self._table, self._endpoint = trial, table, endpoint
        mark_as_missing(table, endpoint)
        self.conditions = read_conditions(table, rows, endpoint.where, endpoint.field("where"))
        self._events = event_tests.read_events(table, rows, endpoint)
        self._pending = trial.pending(endpoint)

    def results(
        self, all_rows: Sequence[list[int]], left_out: Mapping[int, Outcome]
    ) -> EndpointResults:
        """``all_rows`` has each patient's. Those who are ``left_out`` get the outcome given."""
        progress.pulse()
        trial, table, endpoint = self._trial, self._table, self._endpoint
        field = endpoint.field("column")
        if not (self._events or table.roles[field]):
            refuse_unrecognised_responses(table, trial.selection.rows)
            return EndpointResults([_NOT_ASSESSED] * len(all_rows))
        coding = event_tests.add_event_column(table, self._events, field) if self._events else None
        patients = self._rows_of_its_kind(all_rows)
        column = table.roles[field][0] if coding else choose_outcome(table, patients, endpoint)
        table.used.add(column)
        waiting = self._arms_awaiting_results(column, patients)
        assessed = [at for at, label in enumerate(trial.doses.of_patient) if label not in waiting]
        if not assessed and endpoint.data is None and not coding:
            refuse_unrecognised_responses(table, trial.selection.rows)
        coding = coding or self._coding(column, {at: patients[at] for at in assessed})
        if assessed:
            per_patient.note_coding(table, column, coding, endpoint)

        times = RowTimes(table, endpoint, trial.options, trial.starts)
        patients, is_cut = times.cut(patients), times.cutoff is not None
        outcomes = per_patient.highest_outcomes(table, column, patients, coding, endpoint)
        aside = dict.fromkeys(self._pending or (), PENDING) | dict(left_out)
        judged = {at: patients[at] for at in assessed if at not in aside}
        check_marks = partial(
            endpoint_rows.caution_about_marked_rows, times, tests=self._tests, endpoint=endpoint
        )
        if endpoint.is_toxicity:
            self._check_toxicities(times, column, coding, all_rows, patients, outcomes)
        else:
            columns = column, self._column_of_codes(column)
            responses = Responses(times, judged, columns, coding.events, endpoint)
            outcomes = responses.by_the_rule(outcomes)
            responders = {at: all_rows[at] for at in judged if outcomes[at].event}
            responses.caution_about_filtered(
                endpoint_rows.scans_left_out(times, responders, self.conditions)
            )
            if self._pending is not None:
                self._caution_about_late_results(column, judged, outcomes)
            undoing = [responses.undoing.get(at, ()) for at in range(len(patients))]
            check_marks(undoing, "progressions that undo a response")
        so_far = {at for at in self._pending or () if outcomes[at].event and endpoint.is_toxicity}
        counted = self._counted_rows(column, coding, patients, outcomes, judged)
        check_marks(counted, "counted events" if endpoint.is_toxicity else "counted responses")
        names = {at: trial.name(at) for at in judged if outcomes[at].event is None}
        outcomes = per_patient.settled(
            table, column, judged, names, outcomes, coding, endpoint, is_cut=is_cut
        )
        for at in set(range(len(outcomes))) - judged.keys():
            outcomes[at] = aside.get(at) or outcomes[at]._replace(event=None)
        has_own_rows = endpoint.data is not None or endpoint.where
        return EndpointResults(
            outcomes,
            list(map(len, patients)) if has_own_rows else None,
            is_cut=is_cut,
            knows_pending=self._pending is not None,
            pending_events=so_far,
            rows=patients,
            event_rows={row for own in counted for row in own},
            unassessed={
                at
                for at in judged
                if outcomes[at].event is False
                if is_unassessed(outcomes[at].value or "")
            },
        )

    @property
    def _tests(self) -> list[Condition]:
        return [*self.conditions, *(x for event in self._events for x in event.conditions)]

    def _rows_of_its_kind(self, all_rows: Sequence[list[int]]) -> Sequence[list[int]]:
        table, endpoint = self._table, self._endpoint
        doses = self._trial.doses.of_patient
        patients = endpoint_rows.filtered(table, all_rows, doses, self.conditions, endpoint)
        kinds = row_kinds.kind_columns(table.headers)
        by_event = [[x for x in event.conditions if x.column in kinds] for event in self._events]
        if by_event and all(by_event) and not endpoint.is_toxicity:
            # A progression or an empty result in a row of another kind says nothing.
            patients = [_passing_any(table, by_event, own) for own in patients]
        # Leaving one kind out may leave several in.
        chosen = {x.column for x in self._tests if x.keeps}
        row_kinds.refuse_mixed_rows(table, patients, chosen, endpoint)
        return patients

    def _coding(self, column: int, patients: Mapping[int, Rows]) -> Coding:
        """From every row, also those after the cut-off, as they show how the column is coded."""
        cells, pending = self._table.columns[column], self._pending or set()
        may_wait = self._trial.interim and not self._endpoint.is_toxicity
        words = set(filter(_says_pending, set(cells)))
        rows = [
            row
            for at, own in patients.items()
            for row in own
            if not (cells[row] in words and (may_wait or at in pending))
        ]
        return coding_of(values_of(self._table, column, rows), self._endpoint)

    def _column_of_codes(self, column: int) -> int:
        """Where the outcome comes from tests, a progression is still seen in the RECIST codes."""
        table, tested = self._table, event_tests.tested_columns(self._events)
        if not tested:
            return column
        results = [x for x in recognised(table.headers[:-1], RESPONSE_RESULT) if x in table.columns]
        coded = (x for x in (*tested, *results) if any(map(is_recist, set(table.columns[x]))))
        return next(chain(coded, results), column)

    def _counted_rows(
        self,
        column: int,
        coding: Coding,
        patients: Sequence[Rows],
        outcomes: Sequence[Outcome],
        judged: Collection[int],
    ) -> list[list[int]]:
        cells = self._table.columns[column]
        return [
            [x for x in own if cells[x] in coding.events]
            if at in judged and outcomes[at].event
            else []
            for at, own in enumerate(patients)
        ]

    def _caution_about_late_results(
        self, column: int, judged: Mapping[int, Rows], outcomes: Sequence[Outcome]
    ) -> None:
        """A central read can still be awaited when the follow-up is over."""
        table = self._table
        late = [
            own
            for at, own in judged.items()
            if not outcomes[at].event and any(map(_says_pending, table.texts(column, own)))
        ]
        if late:
            table.notes.caution(
                "late_results",
                f'Column {table.name(column)} says "pending" for {count(len(late), "patient")} '
                "whose follow-up is over, so they count as not responding. Before an arm is "
                "stopped for futility, wait for their results, or lengthen `eff_follow_up`.",
            )

    def _check_toxicities(
        self,
        times: RowTimes,
        column: int,
        coding: Coding,
        all_rows: Sequence[Rows],
        patients: Sequence[Rows],
        outcomes: Sequence[Outcome],
    ) -> None:
        cells = self._table.columns[column]
        for at, own in enumerate(patients if times.cutoff else ()):
            toxic = (
                [row for row in own if cells[row] in coding.events] if outcomes[at].event else []
            )
            if toxic and all(times.may_be_late(row, at) for row in toxic):
                raise times.doubt(toxic[0], "whether the toxicity came by the cut-off")
        if not self._tests:
            return
        if not self._events:  # The rows that a test left out may have other values.
            with suppress(InputError):
                coding = self._coding(column, dict(enumerate(all_rows)))
        by_value = Event("", [Condition("", column, coding.events, True)])
        ways = [[*self.conditions, *event.conditions] for event in self._events or [by_value]]
        spared = {at: own for at, own in enumerate(all_rows) if outcomes[at].event is False}
        event_tests.caution_about_empty_cells(self._table, ways, spared, times.is_late)

    def _arms_awaiting_results(self, column: int, patients: Sequence[Rows]) -> list[str]:
        """The arms with no response yet, which only an interim look may have."""
        trial, table, endpoint = self._trial, self._table, self._endpoint
        rows: dict[str, list[int]] = {label: [] for label in trial.doses.rows}
        for label, own in zip(trial.doses.of_patient, patients, strict=True):
            rows[label] += own
        absent = [label for label, own in rows.items() if not own]
        if endpoint.is_toxicity:
            if absent:
                table.notes.caution(
                    "no_toxicity_rows",
                    f"No toxicity row is left for any patient of {quoted_list(absent)}, so no "
                    "toxicity was counted there. Check that the file and the filter cover every "
                    "dose.",
                )
            return []
        if not trial.interim and absent:
            raise InputError(
                "eff_where" if endpoint.where else "data",
                f"No response row is left for any patient of {quoted_list(absent)}, which does "
                "not show that nobody responded. Use a file that covers every dose, and check "
                "`eff_where`.",
            )
        if not trial.interim or self._pending is not None:
            return absent
        empty = [
            x for x, own in rows.items() if all(map(is_unassessed, table.own_values(column, own)))
        ]
        # Where empty cells mean no response, one arm can truly have none.
        return absent if endpoint.blank == "no" and len(empty) < len(rows) else empty


def _passing_any(table: DataTable, ways: Sequence[Sequence[Condition]], rows: Rows) -> list[int]:
    return [x for x in rows if any(all(y.rows_kept(table, [x]) for y in way) for way in ways)]
