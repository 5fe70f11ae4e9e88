"""Where a trial stands among its planned analyses."""

import datetime
from collections.abc import Collection, Sequence
from typing import NamedTuple

from merit_db.conduct.first_patients import dates_of_looks, events_at_looks
from merit_db.conduct.record import Entry, InForce, KeptAnalysis, Occasion, uncorrected
from merit_db.conduct.stops import evidence_of, furthest
from merit_db.conduct.study import Study
from merit_db.model.trial.arms import Arm, counts_of
from merit_db.model.values.stopping import REASONS, StoppingRules


def final_analysis(analyses: Sequence[KeptAnalysis]) -> Entry | None:
    return next((x for x in reversed(uncorrected(analyses)) if x.analysis.kind == "final"), None)


def looks_ahead(stopping: StoppingRules, analyses: Sequence[KeptAnalysis]) -> list[int]:
    """The patients at each look that is not yet settled for some open arm."""
    if final_analysis(analyses):
        return []
    if not (entries := uncorrected(analyses)):
        return sorted({look.patients for look in stopping.toxicity + stopping.futility})
    kept = [entry.analysis.arms for entry in entries]
    arms = zip(evidence_of(furthest(kept), stopping, kept), entries[-1].analysis.doses, strict=True)
    open_arms = [evidence for evidence, dose in arms if not dose.afterwards.stopped]
    looks = (look for x in open_arms for why in REASONS for look in x.unsettled(why) + x.ahead(why))
    return sorted({look.patients for look in looks})


def next_occasion(
    stopping: StoppingRules, analyses: Sequence[KeptAnalysis], corrects: int | None = None
) -> Occasion:
    if corrects and 1 <= corrects <= len(analyses):
        return analyses[corrects - 1].kind
    return "interim" if looks_ahead(stopping, analyses) else "final"


def likely_occasion(
    stopping: StoppingRules,
    analyses: Sequence[KeptAnalysis],
    arms: Sequence[Arm],
    corrects: int | None = None,
) -> Occasion | None:
    """The next one; but None if the sizes of the open arms speak for the other."""
    occasion, entries = next_occasion(stopping, analyses, corrects), uncorrected(analyses)
    before = [dose.afterwards for dose in entries[-1].analysis.doses] if entries else arms
    sizes = [
        (arm.patients, earlier.patients, stopping.interim_below(dose))
        for dose, (arm, earlier) in enumerate(zip(arms, before, strict=False), 1)
        if not (arm.stopped or earlier.stopped)
    ]
    if corrects or not sizes:
        return occasion
    if occasion == "interim":
        is_doubtful = any(now >= (limit or 0) for now, _, limit in sizes)
    elif stopping.has_looks:
        is_doubtful = any(now < (limit or 0) for now, _, limit in sizes)
    else:
        is_doubtful = bool(entries) and any(now <= then for now, then, _ in sizes)
    return None if is_doubtful else occasion


def kept_with(analyses: Sequence[KeptAnalysis], arms: Sequence[Arm]) -> int | None:
    """The number of the last kept analysis, if these are still its counts."""
    is_same = analyses and [*map(counts_of, analyses[-1].arms)] == [*map(counts_of, arms)]
    return len(analyses) if is_same else None


def latest_arms(analyses: Sequence[KeptAnalysis], entered: Sequence[Arm]) -> Sequence[Arm]:
    """Those that are entered, if they are new. Otherwise as the last analysis left them."""
    if entered and not kept_with(analyses, entered):
        return entered
    return [dose.afterwards for x in uncorrected(analyses)[-1:] for dose in x.analysis.doses]


class Due(NamedTuple):
    """A look falls due for each arm and each endpoint on a day of its own."""

    now: bool
    next_day: datetime.date | None


def when_due(
    stopping: StoppingRules, analyses: Sequence[KeptAnalysis], entered: Sequence[Arm], look: int
) -> Due:
    """For the look at so many patients, as far as the patients' dates tell."""
    stopped, kept = InForce.of(analyses, None).stops, latest_arms(analyses, ())
    now, days = False, []
    for dose, arm in enumerate(latest_arms(analyses, entered), 1):
        for reason in () if arm.stopped or dose in stopped else REASONS:
            is_taken = bool(kept) and look in events_at_looks(kept[dose - 1], stopping, reason)
            now |= look in events_at_looks(arm, stopping, reason) and not is_taken
            if day := dates_of_looks(arm, stopping, reason).get(look):
                days.append(day)
    return Due(now, min(days, default=None))


def planned_at_the_end(
    study: Study, corrects: int | None, stopped: Collection[int]
) -> dict[int, int]:
    """For each dose that has not stopped, the fewest patients with which it is on plan."""
    ended = {*stopped, *InForce.of(study.analyses, corrects).stops}
    open_doses = (dose for dose in range(1, study.inputs.doses + 1) if dose not in ended)
    return {dose: study.rule.sizes_on_plan(study.inputs, dose)[0] for dose in open_doses}
