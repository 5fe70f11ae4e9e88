"""Each dose's rates against the line that it must not cross, at a look or at the end."""

from collections.abc import Sequence
from fractions import Fraction

from merit_db.conduct.decision import Decision
from merit_db.conduct.first_patients import events_at_looks
from merit_db.conduct.interim import InterimDecision
from merit_db.conduct.record import Entry, Record
from merit_db.conduct.stops import tally
from merit_db.conduct.verdicts import DoseVerdict, EndpointVerdict, judge_doses
from merit_db.model.rules.rule import AnyRule, Boundaries
from merit_db.model.trial.arms import Arm
from merit_db.model.values.stopping import Reason, StoppingRules, counts_by_look
from merit_db.report.content.words.blocks import RateMark, RatePanel, RatePicture
from merit_db.support.wording import dose_name


def _marks(verdicts: list[EndpointVerdict]) -> tuple[RateMark, ...]:
    return tuple(RateMark(float(x.observed), *x.interval, float(x.pooled)) for x in verdicts)


def final_picture(
    doses: Sequence[DoseVerdict], rule: AnyRule, boundaries: Boundaries
) -> RatePicture:
    most, least = map(float, boundaries)
    tox, eff = rule.boundary_rates(boundaries)
    toxicity, response = _marks([x.toxicity for x in doses]), _marks([x.efficacy for x in doses])
    return RatePicture(
        tuple(dose_name(number, dose.arm.label) for number, dose in enumerate(doses, 1)),
        (
            RatePanel(f"Toxicity: at most {tox}", most, (0, most), toxicity),
            RatePanel(f"Response: at least {eff}", least, (least, 1), response),
        ),
    )


def _at_looks(arm: Arm, planned: StoppingRules, reason: Reason) -> dict[int, int]:
    size, events = tally(arm, reason)
    return {size: events} | events_at_looks(arm, planned, reason)


def _look_panel(arms: list[Arm], planned: StoppingRules, reason: Reason) -> list[RatePanel]:
    """Of the latest look that all the open arms share, so that one line parts those that stop."""
    known = [_at_looks(arm, planned, reason) for arm in arms]
    stops = counts_by_look(planned.by_reason[reason])
    if not (shared := set(stops).intersection(*known)):
        return []
    size = max(shared)
    stop_at, events = stops[size], (own[size] for own in known)
    marks = _marks([EndpointVerdict(x, size, Fraction(x, size), True, True) for x in events])
    if reason == "toxicity":
        line = (stop_at - 0.5) / size
        return [RatePanel(f"Toxicity: stop at {stop_at} or more in {size}", line, (0, line), marks)]
    line = (stop_at + 0.5) / size
    return [RatePanel(f"Response: stop at {stop_at} or fewer in {size}", line, (line, 1), marks)]


def _look_picture(every_arm: Sequence[Arm], planned: StoppingRules) -> RatePicture | None:
    arms = {dose_name(k, x.label): x for k, x in enumerate(every_arm, 1) if not x.stopped}
    if not arms:
        return None
    panels = [x for why in planned.by_reason for x in _look_panel([*arms.values()], planned, why)]
    return RatePicture(tuple(arms), tuple(panels)) if panels else None


def picture_of(result: Decision | InterimDecision) -> RatePicture | None:
    if isinstance(result, Decision):
        return final_picture(result.doses, result.rule, result.boundaries)
    return _look_picture(result.arms, result.planned or StoppingRules())


def kept_picture(record: Record, entry: Entry) -> RatePicture | None:
    arms, boundaries = entry.analysis.arms, entry.analysis.boundaries
    if entry.analysis.kind == "interim":
        return _look_picture(arms, record.stopping_at(entry))
    if boundaries is None:
        return None
    protocol = record.protocol_at(entry)
    doses = judge_doses(arms, boundaries, protocol.inputs.pooling)
    return final_picture(doses, protocol.rule, boundaries)
