"""What an arm's counts prove about its looks. A look is judged on the arm's first patients."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from merit_db.model.trial.arms import Arm, course_of, responders
from merit_db.model.values.stopping import REASONS, Reason, StoppingRules, counts_by_look
from merit_db.support.errors import InputError
from merit_db.support.wording import count, toxicities


class Tally(NamedTuple):
    """One endpoint's ``events`` among an arm's first ``patients``."""

    patients: int
    events: int

    def among_first(self, patients: int) -> set[int]:
        """The events that another number of first patients can have."""
        more = patients - self.patients
        fewest, most = self.events + min(0, more), self.events + max(0, more)
        return set(range(max(0, fewest), min(patients, most) + 1))

    def fits(self, other: "Tally") -> bool:
        """Whether the smaller of the two can be the first patients of the larger."""
        first, later = sorted((self, other))
        return 0 <= later.events - first.events <= later.patients - first.patients


def tally(arm: Arm, reason: Reason) -> Tally:
    """Each endpoint's looks count that endpoint's own patients."""
    if reason == "toxicity":
        return Tally(arm.patients, arm.toxicities)
    return Tally(arm.evaluable, responders(arm))


def place_of_furthest(tallies: Sequence[Tally]) -> int:
    """That of the latest, unless it only goes back to the first patients of an earlier one."""
    best = 0
    for at, one in enumerate(tallies):
        if not (one.patients < tallies[best].patients and one.fits(tallies[best])):
            best = at
    return best


def furthest(kept: Sequence[Sequence[Arm]]) -> list[Arm]:
    """Each dose's counts, as far as these analyses know them."""

    def of_dose(arms: Sequence[Arm]) -> Arm:
        toxicity, response = (
            arms[place_of_furthest([tally(arm, reason) for arm in arms])] for reason in REASONS
        )
        return replace(
            arms[-1],
            patients=toxicity.patients,
            toxicities=toxicity.toxicities,
            responses=response.responses,
            eff_patients=response.evaluable,
        )

    return [of_dose(arms) for arms in zip(*kept, strict=True)]


class Look(NamedTuple):
    """A look of so many ``patients``, at which an arm stops if it meets the count ``stop_at``."""

    reason: Reason
    patients: int
    stop_at: int

    def stops(self, events: int) -> bool:
        return events >= self.stop_at if self.reason == "toxicity" else events <= self.stop_at

    def verdict(self, tallies: Sequence[Tally]) -> bool | None:
        """Whether the arm stops here; None if the tallies, newest first, leave that open.

        An older one that no longer fits has been revised. It proves nothing, but if it reached the
        look and passed it, that stands.
        """
        possible, was_passed = set(range(self.patients + 1)), False
        for one in tallies:
            own = one.among_first(self.patients)
            if one.fits(tallies[0]):
                possible = possible & own or possible
            was_passed |= one.patients >= self.patients and not any(map(self.stops, own))
        verdicts = set(map(self.stops, possible))
        if len(verdicts) == 1:
            return verdicts.pop()
        return False if was_passed else None

    def events_by_dates(self, arm: Arm) -> int | None:
        """Among the arm's first patients. Before the look is due, only toxicities are certain."""
        course, size = course_of(arm, self.reason), tally(arm, self.reason).patients
        if self.patients <= size:
            return course.events.get(self.patients)
        if course.pending is None or self.reason == "futility":
            return None
        if self.patients > size + course.pending:
            return arm.toxicities + course.pending_events
        return course.events.get(self.patients, arm.toxicities)

    def by_dates(self, arm: Arm) -> bool | None:
        """Whether the arm stops here; None if its dates do not tell, or not yet."""
        if (events := self.events_by_dates(arm)) is None:
            return None
        is_due = self.patients <= tally(arm, self.reason).patients
        return self.stops(events) if is_due else self.stops(events) or None


def earliest(looks: Iterable[Look | None]) -> Look | None:
    """Of two at the same time, the first that is given."""
    return min(filter(None, looks), key=lambda look: look.patients, default=None)


@dataclass(frozen=True)
class Evidence:
    """An arm's counts today, and in the ``kept`` analyses, oldest first, against its looks.

    If its patients have dates, a look is judged on the first of them, unless it has been kept. At
    the ``end`` of the trial that is too late to stop the arm.
    """

    dose: int
    arm: Arm
    stopping: StoppingRules
    kept: tuple[Arm, ...] = ()
    end: bool = False

    def _kept_tallies(self, reason: Reason) -> list[Tally]:
        found = []
        for arm in reversed(self.kept):
            whole, firsts = tally(arm, reason), course_of(arm, reason).events.items()
            found += [whole, *(Tally(*x) for x in firsts if x[0] < whole.patients)]
        return found

    def _as_kept(self, look: Look) -> bool | None:
        """Its verdict in the first kept analysis that gave one."""
        for arm in self.kept:
            verdict, whole = look.by_dates(arm), tally(arm, look.reason)
            if verdict is None and look.patients <= whole.patients:
                verdict = look.verdict([whole])
            if verdict is not None:
                return verdict
        return None

    def _tallies(self, reason: Reason) -> list[Tally]:
        today = tally(self.arm, reason)
        older = self._kept_tallies(reason)
        return [today, *(x for x in older if x.fits(today) or x.patients <= today.patients)]

    def size(self, reason: Reason) -> int:
        return tally(self.arm, reason).patients

    def reached(self, reason: Reason) -> int:
        """More than ``size``, if today's counts go back to the first patients of kept ones."""
        return max(one.patients for one in self._tallies(reason))

    def is_at_look(self, reason: Reason) -> bool:
        return any(x.patients == self.size(reason) for x in self.stopping.by_reason[reason])

    def has_a_new_look(self, reason: Reason) -> bool:
        """While accrual runs on, an arm is past a look by the time that it is first judged."""
        return course_of(self.arm, reason).pending is not None and any(
            look.patients <= self.size(reason) and self._as_kept(look) is None
            for look in self._looks(reason)
        )

    def is_read_before(self, futile: Look | None, toxic: Look) -> bool:
        """By the design's lags. If it has none, by how far the arm's responses lag today."""
        if self.stopping.lags:
            return self.is_planned_before(futile, toxic)
        delay = max(0, self.reached("toxicity") - self.reached("futility"))
        return futile is not None and futile.patients + delay < toxic.patients

    def is_planned_before(self, futile: Look | None, toxic: Look) -> bool:
        """By the design's lags alone, as the counts at the end show none."""
        delay = self.stopping.futility_delay(self.dose)
        return futile is not None and futile.patients + delay < toxic.patients

    def _looks(self, reason: Reason) -> list[Look]:
        """Those that bind the arm: a committee may have let it go on past the first ones."""
        overruled = self.arm.overrule.up_to(reason) if self.arm.overrule else 0
        counts = counts_by_look(self.stopping.by_reason[reason])
        return [Look(reason, size, x) for size, x in counts.items() if size > overruled]

    def _verdicts(self, *reasons: Reason) -> Iterator[tuple[Look, bool | None]]:
        """Each look that the arm has reached, and its verdict. No reason means both."""
        for reason in reasons or REASONS:
            tallies, reached = self._tallies(reason), self.reached(reason)
            for look in self._looks(reason):
                dated, kept = look.by_dates(self.arm), self._as_kept(look)
                if look.patients > reached:
                    if kept or (dated and not self.end):  # it was certain before it was due
                        yield look, True
                elif dated is None or (dated and self.end and kept is None):
                    yield look, look.verdict(tallies)
                else:
                    yield look, dated if kept is None else kept

    def revised(self) -> list[tuple[Look, bool]]:
        """The kept looks that today's first patients would decide otherwise, and how."""
        looks = (look for reason in REASONS for look in self._looks(reason))
        pairs = ((look, look.by_dates(self.arm), self._as_kept(look)) for look in looks)
        return [(look, bool(now)) for look, now, then in pairs if {now, then} == {True, False}]

    def crossed_by_dates(self) -> list[Look]:
        """At the end: the looks that only the dates show to have been met."""
        return sorted(
            (x for x in self.unsettled() if x.by_dates(self.arm)), key=lambda x: x.patients
        )

    def ask_for_vague_dates(self) -> None:
        """Those that leave it open how many events a look has."""
        for look in (x for reason in REASONS for x in self._looks(reason)):
            course = course_of(self.arm, look.reason)
            is_open = look.patients <= self.size(look.reason) and look.by_dates(self.arm) is None
            if is_open and course.doubt and course.pending is not None:
                raise InputError("data", course.doubt)

    def proven(self, *reasons: Reason) -> Look | None:
        """The first look at which the arm met a rule, in whatever order its events came."""
        return earliest(look for look, stops in self._verdicts(*reasons) if stops)

    def possible(self, *reasons: Reason) -> Look | None:
        """The first look at which some order of its events meets a rule."""
        return earliest(look for look, stops in self._verdicts(*reasons) if stops is not False)

    def unsettled(self, *reasons: Reason) -> list[Look]:
        """The looks that the arm has passed, and at which it may or may not have met the rule."""
        return [look for look, stops in self._verdicts(*reasons) if stops is None]

    def never_kept(self) -> list[Look]:
        """The looks that the arm has passed, and that the kept analyses alone do not settle."""
        return [
            look
            for look, _ in self._verdicts()
            if look.verdict(self._kept_tallies(look.reason)) is None and not self._as_kept(look)
        ]

    def ahead(self, reason: Reason) -> list[Look]:
        """A smaller arm of a rate rule may end before a look."""
        end = self.stopping.enrol[self.dose - 1 : self.dose]
        return [
            look
            for look in self._looks(reason)
            if self.reached(reason) < look.patients <= min(end, default=look.patients)
        ]

    def foregone(self, *reasons: Reason) -> Look | None:
        """The first look still to come at which the arm is bound to meet a rule."""
        return earliest(
            look
            for reason in reasons or REASONS
            for look in self.ahead(reason)
            if look.verdict(self._tallies(reason))
        )

    def proof(self, look: Look) -> str:
        """Why the counts show that the arm met the rule at this look, in words."""
        side = "more" if look.reason == "toxicity" else "fewer"
        rule = f"the rule stops an arm at {look.stop_at} or {side}"
        start = f"Dose {self.dose} met the {look.reason} stopping rule at {look.patients} patients"
        for arm in (arm for arm in (self.arm, *self.kept) if look.by_dates(arm)):
            seen = events_in_words(look.reason, look.events_by_dates(arm) or 0)
            if look.patients > tally(arm, look.reason).patients:
                start = start.replace(" met ", " is certain to meet ")
                seen += " already, with those of pending patients"
            whose = "its" if arm is self.arm else "in a kept analysis, its"
            return f"{start}: {whose} first {look.patients} have {seen}, and {rule}."
        tallies = self._tallies(look.reason)
        shown = next((one for one in tallies if look.verdict([one])), tallies[0])
        among_first = shown.among_first(look.patients)
        bound = f"at least {min(among_first)}" if side == "more" else f"at most {max(among_first)}"
        whose = "it has" if shown is tallies[0] else "a kept analysis has"
        so = "" if shown.patients == look.patients else f", so {bound} in the first {look.patients}"
        seen = events_in_words(look.reason, shown.events)
        return f"{start}: {whose} {seen} in {shown.patients}{so}, and {rule}."


def events_in_words(reason: Reason, events: int) -> str:
    return toxicities(events) if reason == "toxicity" else count(events, "response")


def evidence_of(
    arms: Sequence[Arm],
    stopping: StoppingRules,
    kept: Sequence[Sequence[Arm]] = (),
    *,
    end: bool = False,
) -> tuple[Evidence, ...]:
    """``kept`` has the arms of each analysis that stands."""
    return tuple(
        Evidence(dose, arm, stopping, tuple(earlier[dose - 1] for earlier in kept), end)
        for dose, arm in enumerate(arms, 1)
    )
