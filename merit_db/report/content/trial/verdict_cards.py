"""An analysis at a glance: the outcome, a card for each dose, and a picture."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from merit_db.conduct import decision_notes, interim_notes
from merit_db.conduct.decision import Decision
from merit_db.conduct.interim import InterimDecision
from merit_db.conduct.look import InterimVerdict, stops_now
from merit_db.conduct.record import Entry, KeptDose
from merit_db.conduct.stops import tally
from merit_db.conduct.study import Study
from merit_db.conduct.verdicts import DoseVerdict, EndpointVerdict
from merit_db.model.trial.arms import Arm
from merit_db.model.values.notes import cautions_in, remarks_in, sentences
from merit_db.model.values.stopping import Reason, StoppingRules, counts_by_look
from merit_db.report.content.design.glance import Card
from merit_db.report.content.trial import choosing, decision, history, interim
from merit_db.report.content.trial.analysis import Analysis
from merit_db.report.content.words.blocks import RatePanel, RatePicture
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


def _look_panel(arms: list[Arm], planned: StoppingRules, reason: Reason) -> list[RatePanel]:
    """Only where every open arm is at one look, so that one line parts those that stop."""
    size, *others = {tally(arm, reason).patients for arm in arms}
    stop_at = counts_by_look(planned.by_reason[reason]).get(size)
    if others or stop_at is None:
        return []
    own = [
        EndpointVerdict(x, size, Fraction(x, size), True, True)
        for x in (tally(arm, reason).events for arm in arms)
    ]
    marks = choosing.rate_marks(own)
    if reason == "toxicity":
        line = (stop_at - 0.5) / size
        return [RatePanel(f"Toxicity: stop at {stop_at} or more in {size}", line, (0, line), marks)]
    line = (stop_at + 0.5) / size
    return [RatePanel(f"Response: stop at {stop_at} or fewer in {size}", line, (line, 1), marks)]


def _look_picture(result: InterimDecision, planned: StoppingRules) -> RatePicture | None:
    arms = {dose_name(k, x.label): x for k, x in enumerate(result.arms, 1) if not x.stopped}
    if not arms:
        return None
    panels = [x for why in planned.by_reason for x in _look_panel([*arms.values()], planned, why)]
    return RatePicture(tuple(arms), tuple(panels)) if panels else None


def at_a_glance(analysis: Analysis) -> Glance:
    result = analysis.result
    first = [*(analysis.data.cautions if analysis.data else ()), *analysis.amendment_notes]
    if isinstance(result, Decision):
        return Glance(
            decision.outcome(result),
            [_final_card(result, *pair) for pair in enumerate(result.doses, 1)],
            [*first, *sentences(cautions_in(decision_notes.notes(result)))],
            [
                *choosing.ranking_outcome(result),
                *sentences(remarks_in(decision_notes.notes(result))),
            ],
            choosing.rates_picture(result),
        )
    planned = result.planned or StoppingRules()
    return Glance(
        interim.outcome(result),
        [_look_card(*pair, planned) for pair in enumerate(result.doses, 1)],
        [*first, *sentences(cautions_in(interim_notes.notes(result)))],
        sentences(remarks_in(interim_notes.notes(result))),
        _look_picture(result, planned),
    )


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
        None,
    )
