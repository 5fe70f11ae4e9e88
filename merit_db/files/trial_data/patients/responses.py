"""Apply the rule for responses to each patient's scans, and ask if the rule is in doubt."""

from collections.abc import Mapping, Sequence
from functools import cache

from merit_db.files.trial_data.cells import quoted_list
from merit_db.files.trial_data.data_options import EndpointOptions, ResponseRule
from merit_db.files.trial_data.dates import ANY_DAY
from merit_db.files.trial_data.outcomes.codes import PROGRESSION, is_recist, meaning_of
from merit_db.files.trial_data.outcomes.visits import (
    CONFIRMATION_DAYS,
    Finding,
    Scan,
    findings_of,
    outcomes_possible,
    responded,
)
from merit_db.files.trial_data.patients.row_times import Order, RowTimes
from merit_db.files.trial_data.results import Outcome
from merit_db.files.trial_data.tables.data_table import Rows
from merit_db.support.errors import InputError
from merit_db.support.wording import count

_NAME_DATES = "Name the column of the scans' dates with `eff_date`."
_LOST = {"best": "after progression", "confirmed": "not confirmed"}


class Responses:
    """``patients`` has the rows of each who can be judged, by their place among all patients.

    The outcome is in ``column``, and any RECIST code in ``codes``, which may be the same.
    Once the rule is applied, ``undoing`` has the rows of the progressions that cost a response.
    """

    def __init__(
        self,
        times: RowTimes,
        patients: Mapping[int, Rows],
        columns: tuple[int, int],
        events: frozenset[str],
        endpoint: EndpointOptions,
    ) -> None:
        self._times, self._table, self._endpoint = times, times.table, endpoint
        cells, codes = (times.table.columns[at] for at in columns)
        self._patients, self._cells, self._codes, self._events = patients, cells, codes, events
        self.undoing: dict[int, Rows] = {}
        findings = cache(lambda cell, code: findings_of(cell, code, cell in events))
        filled = {
            at: [x for x in own if findings(cells[x], codes[x])] for at, own in patients.items()
        }
        self._is_by_visit = any(len(own) > 1 for own in filled.values())
        needs_order = endpoint.rule == "confirmed" or self._is_by_visit
        self._order = self._best_order(filled) if needs_order else None
        when = self._order.span if self._order else lambda _: ANY_DAY
        self._scans = {
            at: [
                Scan(x, finding, when(x), times.may_be_late(x, at))
                for x in own
                for finding in findings(cells[x], codes[x])
            ]
            for at, own in filled.items()
            if own and (needs_order or times.cutoff)
        }

    def _best_order(self, patients: Mapping[int, Rows]) -> Order | None:
        """One without gaps, if there is one."""
        orders = [
            x for x in self._times.orders if x.is_in_days or self._endpoint.rule != "confirmed"
        ]
        rows = [row for own in patients.values() for row in own]
        whole = (x for x in orders if all(x.span(row).is_exact for row in rows))
        return next(whole, orders[0] if orders else None)

    @property
    def _is_by_dates(self) -> bool:
        dates = self._times.dates
        return bool(self._order and dates and self._order.column == dates.column)

    def _possible(self, scans: Sequence[Scan], rule: ResponseRule) -> set[bool | None]:
        found = outcomes_possible(scans, rule, self._times.cutoff if self._is_by_dates else None)
        # Whether there was a scan at all changes a count only if those without one are left out.
        return found if self._endpoint.blank == "exclude" else set(map(bool, found))

    def _doubt(self, scans: Sequence[Scan], rule: ResponseRule) -> InputError:
        consequence = "whether the patient responded"
        if late := [x for x in scans if x.may_be_late]:
            return self._times.doubt(max(late, key=lambda x: x.finding).row, consequence)
        if self._order is None:
            needed = (
                "dates or study days" if rule == "confirmed" else "dates, days or visit numbers"
            )
            return InputError(
                "eff_date",
                f"`eff_rule` is {rule}, but no column has the scans' {needed}. "
                f"{self._table.describe_headers()} {_NAME_DATES}",
            )
        row = next(x.row for x in scans if not x.span.is_exact)
        if self._is_by_dates:
            return self._times.doubt(row, consequence)
        return self._times.unnumbered(row, self._order.column, consequence)

    def _responders_lost(self, rule: ResponseRule) -> int:
        """Those who may be responders by any row, and not by this rule."""
        return sum(
            False in self._possible(scans, rule)
            for scans in self._scans.values()
            if max(x.finding for x in scans) >= Finding.RESPONSE
        )

    def _ask_for_the_rule(self) -> None:
        progressed = self._responders_lost("best")
        as_listed = (
            [(x.row, x.finding) for x in scans] for scans in self._scans.values() if not self._order
        )
        if progressed and (
            self._order or any(responded(x, "any") > responded(x, "best") for x in as_listed)
        ):
            raise InputError(
                "eff_rule",
                f"The responses are by visit, and {count(progressed, 'patient')} responded, or "
                "may have, only after a progression. Set `eff_rule` to best to count responses "
                f"before the first progression, to confirmed if they must also last "
                f"{CONFIRMATION_DAYS} days, or to any to count every one.",
            )
        if progressed:
            self._table.notes.caution(
                "visits_in_no_order",
                f"A response is counted for {count(progressed, 'patient')} who also progressed, "
                f"and only the order of the rows says that it came first. {_NAME_DATES}",
            )
        elif (
            self._order and self._order.is_in_days and (lost := self._responders_lost("confirmed"))
        ):
            self._table.notes.caution(
                "unconfirmed",
                f"The responses of {count(lost, 'patient')} are not confirmed, and were counted. "
                "Set `eff_rule` to confirmed if the protocol asks for that, and otherwise to best.",
            )

    def _caution_about_other_codes(self) -> None:
        """Lugano's PMD or a 4 may mean a progression, and no list of words would know them all."""
        rule = self._endpoint.rule
        # Unasked, a plain "no" before a "yes" is too usual to doubt.
        is_known = is_recist if rule else meaning_of
        patients, others = 0, set()
        for scans in self._scans.values():
            unknown = [
                x
                for x in scans
                if x.finding == Finding.NO_RESPONSE and not is_known(self._codes[x.row])
            ]
            if unknown and self._possible(scans, "best") == {True}:
                at_worst = [x._replace(finding=Finding.PROGRESSION) for x in unknown]
                if False in self._possible([*scans, *at_worst], "best"):
                    patients += 1
                    others |= {self._codes[x.row] for x in unknown}
        if patients:
            self._table.notes.caution(
                "unknown_progression",
                f"A response is counted for {count(patients, 'patient')} after a result that is no "
                f"RECIST category: {quoted_list(sorted(others))}. Only PD is seen as a "
                "progression. If this is one too, write it as PD in the file.",
            )

    def _responding(self, patient: int) -> Rows:
        return [row for row in self._patients[patient] if self._cells[row] in self._events]

    def caution_about_filtered(self, left_out: Mapping[int, Rows]) -> None:
        """``left_out`` has the rows that a filter dropped, of patients who count as responders."""
        order = self._order or next(iter(self._times.orders), None)
        if order is None or self._endpoint.rule == "any":
            return
        rows = [
            row
            for at, own in left_out.items()
            for row in own
            if meaning_of(self._codes[row]) == PROGRESSION
            if all(order.span(row).first <= order.span(x).last for x in self._responding(at))
        ]
        if rows:
            self._table.notes.caution(
                "filtered_progression",
                f"`eff_where` leaves out a progression that came before a counted response "
                f"({self._table.cite(sorted(rows))}). If it should count, move that test to "
                "`eff_event`.",
            )

    def by_the_rule(self, outcomes: Sequence[Outcome]) -> list[Outcome]:
        """``outcomes`` are those of a response in any row."""
        rule, judged = self._endpoint.rule, list(outcomes)
        for at, scans in self._scans.items():
            if len(possible := self._possible(scans, rule or "any")) > 1:
                raise self._doubt(scans, rule or "any")
            if rule and judged[at].event and possible != {True}:
                is_late = rule == "best" or self._possible(scans, "best") == {False}
                why = _LOST["best" if is_late else "confirmed"]
                judged[at] = Outcome(f"{judged[at].value}, {why}", False)
                progressions = [x for x in scans if x.finding == Finding.PROGRESSION]
                if progressions and True in self._possible(
                    [x for x in scans if x not in progressions] or scans, rule
                ):
                    self.undoing[at] = [min(progressions, key=lambda x: x.span).row]
        if self._order:
            self._table.used.update(order.column for order in self._times.orders)
            self._table.notes.add(
                f"The visits are in the order of {self._table.name(self._order.column)}."
            )
        if rule is None and self._is_by_visit:
            self._ask_for_the_rule()
        if rule != "any" and self._is_by_visit:
            self._caution_about_other_codes()
        if rule == "confirmed" and self._scans and not self._is_by_visit:
            self._table.notes.caution(
                "one_scan_each",
                "No patient has a second scan, so no response is confirmed. If each row is "
                "already a patient's confirmed response, leave out `eff_rule`.",
            )
        return judged
