"""An analysis at a glance: the outcome, a card for each dose, and a picture."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from merit_db.conduct.decision import Decision
from merit_db.conduct.look import InterimVerdict, stops_now
from merit_db.conduct.record import Entry, KeptDose
from merit_db.conduct.stops import tally
from merit_db.conduct.study import Study
from merit_db.conduct.verdicts import DoseVerdict, EndpointVerdict
from merit_db.model.trial.arms import Arm
from merit_db.model.values.notes import remarks_in, sentences
from merit_db.model.values.stopping import StoppingRules, counts_by_look
from merit_db.report.content.design.glance import Card
from merit_db.report.content.trial import choosing, decision, history, interim
from merit_db.report.content.trial.analysis import Analysis
from merit_db.report.content.trial.pictures import kept_picture, picture_of
from merit_db.report.content.words.blocks import RatePicture
from merit_db.support.wording import count, dose_name, sentence_case, toxicities


@dataclass(frozen=True)
class Glance:
    """The ``cautions`` and ``remarks`` name inputs in backticks."""

    outcome: str
    cards: list[Card]
    cautions: Sequence[str]
    remarks: Sequence[str]
    picture: RatePicture | None


def _against(name: str, endpoint: EndpointVerdict, boundary: Fraction) -> str:
    rate = decision.rate_beside(endpoint.pooled, boundary)
    limit = rate._replace(value=float(boundary)).text()
    pooled = "" if endpoint.pooled == endpoint.observed else "pooled "
    passes, fails = ("at most", "above") if name == "toxicity" else ("at least", "below")
    return f"{pooled}{name} {rate.text()} is {passes if endpoint.passes else fails} {limit}"


def _final_card(result: Decision, number: int, dose: DoseVerdict) -> Card:
    most, least = result.boundaries
    endpoints = ("toxicity", dose.toxicity, most), ("response", dose.efficacy, least)
    reasons = [_against(*x) for x in endpoints if dose.admissible or not x[1].passes]
    if dose.closed_by:
        reasons = [f"closed when dose {dose.closed_by} stopped for toxicity"]
    elif dose.arm.stopped:
        why = dose.arm.stop_reason
        reasons = ["the arm stopped early" + (f" for {why}" if why not in ("", "other") else "")]
    name, reason = dose_name(number, dose.arm.label), f"{sentence_case('; '.join(reasons))}."
    if dose.admissible:
        return Card("good", "Admissible", name, reason)
    return Card("bad", "Not admissible", name, reason)


def _counts_in_words(arm: Arm, planned: StoppingRules) -> str:
    parts = []
    for reason, looks in planned.by_reason.items():
        size, events = tally(arm, reason)
        stop_at = counts_by_look(looks).get(size)
        text = toxicities(events) if reason == "toxicity" else count(events, "response")
        side = "more" if reason == "toxicity" else "fewer"
        rule = "" if stop_at is None else f" (stop at {stop_at} or {side})"
        parts += [f"{text} in {size}{rule}"] if size else []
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


def _kept_card(number: int, dose: KeptDose) -> Card:
    word, name = history.verdict_in_words(dose), dose_name(number, dose.arm.label)
    card = Card("bad", word, name, _counts_in_words(dose.arm, StoppingRules()))
    if dose.verdict in ("continue", "admissible"):
        return card._replace(sign="good")
    if dose.verdict == "cannot tell":
        return card._replace(sign="doubt")
    return card._replace(sign="over") if dose.verdict == "already stopped" else card


def as_kept(study: Study, entry: Entry) -> Glance:
    """A kept analysis is never judged again: it is shown as it was kept."""
    doses = list(enumerate(entry.analysis.doses, 1))
    if entry.analysis.kind == "final":
        admitted = [dose_name(k, x.arm.label) for k, x in doses if x.verdict == "admissible"]
        outcome = decision.outcome_of(admitted)
    else:
        outcome = interim.outcome_of([sentence_case(dose.verdict) for _, dose in doses])
    return Glance(
        outcome,
        [_kept_card(*pair) for pair in doses],
        history.doubts(study, entry),
        [*history.ranking_in_words(entry.analysis), *entry.analysis.notes],
        kept_picture(study.record(), entry),
    )
