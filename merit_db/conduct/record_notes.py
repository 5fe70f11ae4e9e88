"""What the analyses that a study keeps add to a further one."""

import datetime
from collections.abc import Iterable, Sequence

from merit_db.conduct.record import EarlierReading, Entry, InForce, InRecord, Record, resting_on
from merit_db.conduct.stops import evidence_of, furthest, place_of_furthest, tally
from merit_db.model.trial.arms import Arm, course_of, started
from merit_db.model.values.notes import Note, caution, remark
from merit_db.model.values.stopping import Reason, StoppingRules
from merit_db.support.errors import as_text
from merit_db.support.wording import count, listed, sentence_case

_COUNT_NAMES: dict[Reason, tuple[str, str]] = {
    "toxicity": ("patients", "toxicities"),
    "futility": ("patients evaluable for response", "responses"),
}


def _goes_back(arms: Sequence[Arm], stopping: StoppingRules, state: InForce) -> bool:
    """Whether these are the counts at a look that the kept analyses have not settled."""
    return any(
        look.patients == x.size(look.reason)
        for x in evidence_of(arms, stopping, state.kept_arms)
        for look in x.never_kept()
    )


@caution
def _falls(arms: Sequence[Arm], entries: Sequence[Entry], *, goes_back: bool) -> list[str]:
    """Each endpoint against its furthest counts, as a look at safety alone has no responses."""
    found = []
    for dose, arm in enumerate(arms, 1):
        fallen: dict[Entry, list[str]] = {}
        for reason, names in _COUNT_NAMES.items():
            tallies = [tally(entry.analysis.arms[dose - 1], reason) for entry in entries]
            at, now = place_of_furthest(tallies), tally(arm, reason)
            if (goes_back and now.fits(tallies[at])) or (reason == "futility" and not now.patients):
                continue
            changes = list(zip(names, tallies[at], now, strict=True))
            if reason == "futility" and fallen and arm.eff_patients is None:
                del changes[0]  # the same patients have been named
            for name, was, count_now in changes:
                if count_now < was:
                    fallen.setdefault(entries[at], []).append(f"{name} from {was} to {count_now}")
        found += [
            f"The counts of dose {dose} have fallen since {entry}: {listed(changes)}. Check the "
            "data. If that analysis was wrong, keep a new one with `corrects`."
            for entry, changes in fallen.items()
        ]
    return found


@caution
def _other_labels(arms: Sequence[Arm], last: Entry) -> list[str]:
    return [
        as_text(f'Dose {dose} is "{now.label}", but was "{then.label}" in {last}. Check the doses.')
        for dose, (now, then) in enumerate(zip(arms, last.analysis.arms, strict=True), 1)
        if now.label and then.label and now.label != then.label
    ]


@caution
def _out_of_turn(entries: Sequence[Entry], cutoff_date: datetime.date | None) -> list[str]:
    finals = [entry for entry in entries if entry.analysis.kind == "final"]
    later = [
        entry
        for entry in entries
        if cutoff_date and (then := entry.analysis.cutoff_date) and cutoff_date < then
    ]
    found = []
    if finals:
        found.append(f"The study already keeps a final decision, as {finals[-1]}.")
    if later:
        found.append(
            f"The cut-off date is before that of {later[-1]}, whose stops apply all the same."
        )
    return found


@caution
def id_filter_reminders(earlier: EarlierReading | None) -> list[str]:
    if earlier is None:
        return []
    return [
        f'{sentence_case(earlier.source)} had a filter on the column "{as_text(column)}". A study '
        "holds no patient IDs, so it was not kept. If it still applies, it must be given again in "
        f"`{field}`."
        for field, column in earlier.reading.id_filters
    ]


@caution
def made_on_the_corrected(record: Record, corrects: int | None) -> list[str]:
    return [
        f"{sentence_case(str(entry))} was made with the stops of the analysis that this corrects, "
        "so its verdicts may no longer hold. Repeat it, with `corrects`."
        for entry in (resting_on(record.analyses, corrects) if corrects else ())
    ]


@caution
def late_weight(record: Record) -> list[str]:
    """A corrected analysis was seen too, so every one counts."""
    weights = [
        *(x.inputs.response_weight for x in record.amendments),
        record.protocol.inputs.response_weight,
    ]
    return [
        f"The response weight was set after {Entry(*pair)}, and so not in advance of its counts."
        for pair in enumerate(record.analyses, 1)
        if weights[-1] not in (None, weights[pair[1].amendments])
    ][-1:]


@caution
def _went_on(arms: Sequence[Arm], stopping: StoppingRules, state: InForce) -> list[str]:
    """A stop may have been found by going back from a larger arm."""
    kept, found = [entry.analysis.arms for entry in state.entries], []
    for dose, stop in sorted(state.stops.items()):
        then, now = furthest(kept[: state.entries.index(stop.entry) + 1])[dose - 1], arms[dose - 1]
        # Typed counts leave out those who joined while the look's outcomes were awaited.
        lag = stopping.lags_of(dose)[stop.reason == "futility"]
        expected = started(then) + (lag if course_of(then, "toxicity").pending is None else 0)
        if started(now) > expected:
            by_then = f", where about {expected} were expected" if expected > started(then) else ""
            found.append(
                f"Dose {dose} had {count(started(then), 'patient')} when it stopped, and now has "
                f"{started(now)}{by_then}. It counts as stopped. If a committee let it go on, "
                "record that with `overrule` and `reason`."
            )
    return found


@caution
def futility_off_its_looks(record: Record, entry: Entry, doses: Iterable[int]) -> list[str]:
    """Releases before 1.2 stopped an arm for futility wherever it passed the cut-off."""
    then = record.as_judged(entry)
    return [
        f"{sentence_case(str(entry))} stopped dose {dose} for futility where no look was due, and "
        "its counts do not show that it met that rule of the protocol. The stop applies as it was "
        f"kept. To withdraw it, judge the same counts again with `corrects` set to {entry.number}, "
        "and keep that."
        for dose in doses
        if entry.analysis.doses[dose - 1].verdict == "stop for futility"
        if (own := then[dose - 1]).stopping.has_looks
        if not (own.proven("futility") or own.foregone("futility"))
    ]


def cautions(
    arms: Sequence[Arm], stopping: StoppingRules, state: InForce, cutoff_date: datetime.date | None
) -> list[Note]:
    if not (entries := state.entries):
        return []
    goes_back = _goes_back(arms, stopping, state)
    return [
        *_falls(arms, entries, goes_back=goes_back),
        *_other_labels(arms, entries[-1]),
        *_went_on(arms, stopping, state),
        *_out_of_turn(entries, None if goes_back else cutoff_date),
    ]


@remark
def carried_forward(state: InForce, placed: InRecord) -> list[str]:
    found = []
    if corrects := placed.corrects:
        why = f' The reason is "{as_text(placed.reason)}".' if placed.reason else ""
        found.append(f"This takes the place of analysis {corrects}, whose stops do not apply.{why}")
    for dose, (reason, entry) in sorted(state.stops.items()):
        how = f"stopped for {reason}" if reason in ("toxicity", "futility") else "stopped"
        if entry.analysis.doses[dose - 1].verdict == "closed":
            how = "was closed"
        found.append(f"Dose {dose} {how} in {entry}, and stays stopped.")
    return found
