"""What the analyses that a study keeps add to a further one."""

import datetime
from collections.abc import Sequence

from merit_db.conduct.record import EarlierReading, Entry, Standing, resting_on
from merit_db.conduct.study import Study
from merit_db.model.arms import Arm, responders
from merit_db.support.errors import as_text
from merit_db.support.wording import count, listed, sentence_case


def _counts(arm: Arm) -> dict[str, int]:
    counts = {"patients": arm.patients, "toxicities": arm.toxicities}
    if arm.responses is not None:
        counts |= {"patients evaluable for response": arm.evaluable, "responses": responders(arm)}
    return counts


def _falls(arms: Sequence[Arm], entries: Sequence[Entry]) -> list[str]:
    """Each count against its latest, as a look at safety alone has no responses."""
    found = []
    for dose, arm in enumerate(arms, 1):
        latest = {
            name: (number, entry)
            for entry in entries
            for name, number in _counts(entry.analysis.arms[dose - 1]).items()
        }
        now = _counts(arm)
        fallen = {
            name: latest[name] for name in now if name in latest and now[name] < latest[name][0]
        }
        if "patients" in fallen and arm.eff_patients is None:
            fallen.pop("patients evaluable for response", None)
        for entry in dict.fromkeys(entry for _, entry in fallen.values()):
            changes = [
                f"{x} from {was} to {now[x]}" for x, (was, at) in fallen.items() if at == entry
            ]
            found.append(
                f"The counts of dose {dose} have fallen since {entry}: {listed(changes)}. Check "
                "the data. If that analysis was wrong, keep a new one with `corrects`."
            )
    return found


def _other_labels(arms: Sequence[Arm], last: Entry) -> list[str]:
    return [
        as_text(f'Dose {dose} is "{now.label}", but was "{then.label}" in {last}. Check the doses.')
        for dose, (now, then) in enumerate(zip(arms, last.analysis.arms, strict=True), 1)
        if now.label and then.label and now.label != then.label
    ]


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


def id_filter_reminders(earlier: EarlierReading | None) -> list[str]:
    if earlier is None:
        return []
    return [
        f'{sentence_case(earlier.source)} had a filter on the column "{as_text(column)}". A study '
        "holds no patient IDs, so it was not kept. If it still applies, it must be given again in "
        f"`{field}`."
        for field, column in earlier.reading.id_filters
    ]


def made_on_the_corrected(study: Study, corrects: int | None) -> list[str]:
    return [
        f"{sentence_case(str(entry))} was made with the stops of the analysis that this corrects, "
        "so its verdicts may no longer hold. Repeat it, with `corrects`."
        for entry in (resting_on(study.analyses, corrects) if corrects else ())
    ]


def late_weight(study: Study) -> list[str]:
    """A corrected analysis was seen too, so every one counts."""
    weights = [*(x.inputs.response_weight for x in study.amendments), study.inputs.response_weight]
    return [
        f"The response weight was set after {Entry(*pair)}, and so not in advance of its counts."
        for pair in enumerate(study.analyses, 1)
        if weights[-1] not in (None, weights[pair[1].amendments])
    ][-1:]


def _went_on(arms: Sequence[Arm], state: Standing) -> list[str]:
    sizes = {dose: x.entry.analysis.arms[dose - 1].patients for dose, x in state.stops.items()}
    return [
        f"Dose {dose} had {count(size, 'patient')} when it stopped, and now has "
        f"{arms[dose - 1].patients}. It counts as stopped. If a committee let it go on, record "
        "that with `overrule` and `reason`."
        for dose, size in sorted(sizes.items())
        if arms[dose - 1].patients > size
    ]


def cautions(arms: Sequence[Arm], state: Standing, cutoff_date: datetime.date | None) -> list[str]:
    if not (entries := state.entries):
        return []
    return [
        *_falls(arms, entries),
        *_other_labels(arms, entries[-1]),
        *_went_on(arms, state),
        *_out_of_turn(entries, cutoff_date),
    ]


def remarks(state: Standing, corrects: int | None, cutoff_date: datetime.date | None) -> list[str]:
    found = [f"The data are cut off at {cutoff_date.isoformat()}."] if cutoff_date else []
    if corrects:
        found.append(f"This takes the place of analysis {corrects}, whose stops do not apply.")
    for dose, (reason, entry) in sorted(state.stops.items()):
        how = f"stopped for {reason}" if reason in ("toxicity", "futility") else "stopped"
        if entry.analysis.doses[dose - 1].verdict == "closed":
            how = "was closed"
        found.append(f"Dose {dose} {how} in {entry}, and stays stopped.")
    return found
