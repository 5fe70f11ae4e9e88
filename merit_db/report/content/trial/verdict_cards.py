"""An analysis at a glance: the outcome, a card for each dose, and a picture."""

from collections.abc import Sequence
from dataclasses import dataclass

from merit_db.conduct import first_patients
from merit_db.conduct.decision import Decision
from merit_db.conduct.look import InterimVerdict, stops_now
from merit_db.conduct.record import Entry, KeptDose
from merit_db.conduct.stops import events_in_words, tally
from merit_db.conduct.study import Study
from merit_db.conduct.verdicts import DoseVerdict
from merit_db.model.trial.arms import Arm, course_of
from merit_db.model.values.notes import remarks_in, sentences
from merit_db.model.values.stopping import REASONS, Reason, StoppingRules, counts_by_look
from merit_db.report.content.design.glance import Card
from merit_db.report.content.trial import choosing, decision, history, interim
from merit_db.report.content.trial.analysis import Analysis
from merit_db.report.content.trial.pictures import kept_picture, picture_of
from merit_db.report.content.words.blocks import RatePicture
from merit_db.support.wording import dose_name, sentence_case

_SIDES = {"toxicity": "more", "futility": "fewer"}


@dataclass(frozen=True)
class Glance:
    """The ``cautions`` and ``remarks`` name inputs in backticks."""

    outcome: str
    cards: list[Card]
    cautions: Sequence[str]
    remarks: Sequence[str]
    picture: RatePicture | None


def _final_card(result: Decision, number: int, dose: DoseVerdict) -> Card:
    reason = f"{sentence_case(decision.short_reason(result, dose))}."
    name = dose_name(number, dose.arm.label)
    return Card("good" if dose.admissible else "bad", decision.verdict_of(dose), name, reason)


def _endpoint_in_words(arm: Arm, planned: StoppingRules, reason: Reason) -> list[str]:
    stops, side = counts_by_look(planned.by_reason[reason]), _SIDES[reason]

    def among(size: int, events: int, which: str = "") -> str:
        rule = f" (stop at {stops[size]} or {side})" if size in stops else ""
        return f"{events_in_words(reason, events)} in {which}{size}{rule}"

    size, events = tally(arm, reason)
    firsts = [*first_patients.events_at_looks(arm, planned, reason).items()][-1:]
    parts = [among(*first, "the first ") for first in firsts if first[0] != size]
    parts += [among(size, events)] if size else []
    if pending := course_of(arm, reason).pending:
        so_far = course_of(arm, reason).pending_events
        noun = "toxicity" if reason == "toxicity" else "response"
        parts.append(
            f"{pending} pending for {noun}{f', {so_far} with one so far' if so_far else ''}"
        )
    dates = [*first_patients.dates_of_looks(arm, planned, reason).items()][:1]
    return parts + [f"the {reason} look at {k} is due on {date}" for k, date in dates]


def _counts_in_words(arm: Arm, planned: StoppingRules) -> str:
    parts = [part for reason in REASONS for part in _endpoint_in_words(arm, planned, reason)]
    return f"{'; '.join(parts) or 'No patients yet'}."


def _look_card(number: int, dose: InterimVerdict, planned: StoppingRules) -> Card:
    word, reason = interim.verdict_of(dose), _counts_in_words(dose.arm, planned)
    if dose.needs_first:
        reason += f" Give the counts of its first {dose.needs_first} patients."
    elif dose.waits_for:
        reason += f" Dose {dose.waits_for} may close it."
    card = Card("doubt", word, dose_name(number, dose.arm.label), reason)
    if dose.arm.stopped:
        return card._replace(sign="over")
    if stops_now(dose) and not dose.referred:
        return card._replace(sign="bad")
    return card._replace(sign="good") if word == interim.CONTINUE else card


def at_a_glance(analysis: Analysis) -> Glance:
    result, remarks = analysis.result, sentences(remarks_in(analysis.result_notes))
    if isinstance(result, Decision):
        cards = [_final_card(result, *pair) for pair in enumerate(result.doses, 1)]
        remarks = (*choosing.ranking_outcome(result), *remarks)
    else:
        planned = result.planned or StoppingRules()
        cards = [_look_card(*pair, planned) for pair in enumerate(result.doses, 1)]
    return Glance(analysis.outcome, cards, analysis.cautions, remarks, picture_of(result))


def _kept_card(number: int, dose: KeptDose, planned: StoppingRules) -> Card:
    word, name = history.verdict_in_words(dose), dose_name(number, dose.arm.label)
    card = Card("bad", word, name, _counts_in_words(dose.arm, planned))
    if dose.verdict in ("continue", "admissible"):
        return card._replace(sign="good")
    if dose.verdict == "cannot tell":
        return card._replace(sign="doubt")
    return card._replace(sign="over") if dose.verdict == "already stopped" else card


def as_kept(study: Study, entry: Entry) -> Glance:
    """A kept analysis is never judged again: it is shown as it was kept."""
    doses = list(enumerate(entry.analysis.doses, 1))
    planned = StoppingRules()
    if entry.analysis.kind == "final":
        admitted = [dose_name(k, x.arm.label) for k, x in doses if x.verdict == "admissible"]
        outcome = decision.outcome_of(admitted)
    else:
        planned = study.record().stopping_at(entry)
        outcome = interim.outcome_of([sentence_case(dose.verdict) for _, dose in doses])
    return Glance(
        outcome,
        [_kept_card(*pair, planned) for pair in doses],
        history.doubts(study, entry),
        [*history.ranking_in_words(entry.analysis), *entry.analysis.notes],
        kept_picture(study.record(), entry),
    )
