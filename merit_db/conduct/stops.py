"""What an arm's counts prove about the looks that it has passed. Stopping rules are binding."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from merit_db.model.arms import Arm, responders
from merit_db.model.stopping import REASONS, Reason, StoppingRules, counts_by_look
from merit_db.support.errors import as_text
from merit_db.support.wording import count, doses_named, sentence_case, toxicities


class Crossing(NamedTuple):
    """A look of so many ``patients`` at which an arm met the count ``stop_at``."""

    reason: Reason
    patients: int
    stop_at: int


def size_for(arm: Arm, reason: Reason) -> int:
    """Each endpoint's looks count that endpoint's own patients."""
    return arm.patients if reason == "toxicity" else arm.evaluable


def overruled_up_to(arm: Arm, reason: Reason) -> int:
    """No look up to this size binds the arm, as a committee has let it go on."""
    if arm.overrule is None:
        return 0
    return arm.overrule.patients if reason == "toxicity" else arm.overrule.evaluable


def is_at_look(arm: Arm, stopping: StoppingRules, reason: Reason) -> bool:
    return any(look.patients == size_for(arm, reason) for look in stopping.by_reason[reason])


def _events_among_first(arm: Arm, reason: Reason, first: int) -> tuple[int, int]:
    """The fewest and the most events that the first patients can have had."""
    events = arm.toxicities if reason == "toxicity" else responders(arm)
    later_patients = size_for(arm, reason) - first
    return max(0, events - later_patients), min(events, first)


def _looks_reached(arm: Arm, stopping: StoppingRules, reason: Reason) -> list[tuple[int, int]]:
    counts = counts_by_look(stopping.by_reason[reason])
    binding = range(overruled_up_to(arm, reason) + 1, size_for(arm, reason) + 1)
    return [(look, stop_at) for look, stop_at in counts.items() if look in binding]


def _first_crossing(
    arm: Arm, stopping: StoppingRules, reason: Reason, orders: Callable[[Iterable[bool]], bool]
) -> Crossing | None:
    """``orders`` is ``all`` or ``any``, of the two extreme orders of the arm's events."""
    for look, stop_at in _looks_reached(arm, stopping, reason):
        extremes = _events_among_first(arm, reason, look)
        if orders(x >= stop_at if reason == "toxicity" else x <= stop_at for x in extremes):
            return Crossing(reason, look, stop_at)
    return None


def proven_crossing(arm: Arm, stopping: StoppingRules, reason: Reason) -> Crossing | None:
    """The first look at which the arm met the rule, in whatever order its events came."""
    return _first_crossing(arm, stopping, reason, all)


def proven_crossings(arm: Arm, stopping: StoppingRules) -> list[Crossing]:
    found = (proven_crossing(arm, stopping, reason) for reason in REASONS)
    return [crossing for crossing in found if crossing]


def possible_crossing(arm: Arm, stopping: StoppingRules, reason: Reason) -> Crossing | None:
    """The first look at which some order of the arm's events meets the rule."""
    return _first_crossing(arm, stopping, reason, any)


def may_have_crossed(
    arm: Arm, stopping: StoppingRules, reasons: Sequence[Reason] = REASONS
) -> bool:
    return any(possible_crossing(arm, stopping, reason) for reason in reasons)


def futility_is_not_due(arm: Arm, stopping: StoppingRules) -> bool:
    """At a planned look for toxicity, with responses that no look of their own has to judge."""
    return is_at_look(arm, stopping, "toxicity") and not (
        is_at_look(arm, stopping, "futility")
        or may_have_crossed(arm, stopping, ["futility"])
        or foregone_crossing(arm, stopping, "futility")
    )


def foregone_crossing(arm: Arm, stopping: StoppingRules, reason: Reason) -> Crossing | None:
    """The first look that the arm fell short of, and where it was bound to meet the rule."""
    for look, stop_at in counts_by_look(stopping.by_reason[reason]).items():
        to_come = look - size_for(arm, reason)
        if reason == "toxicity":
            is_bound = arm.toxicities >= stop_at
        else:
            is_bound = responders(arm) + to_come <= stop_at
        if to_come > 0 and is_bound:
            return Crossing(reason, look, stop_at)
    return None


def bound_to_stop(arm: Arm, stopping: StoppingRules) -> list[Crossing]:
    """Under the team's own counts, which stop no arm before its look. The earliest is first."""
    found = (foregone_crossing(arm, stopping, x) for x in stopping.given if size_for(arm, x))
    return sorted(filter(None, found), key=lambda crossing: crossing.patients)


def proof(dose: int, arm: Arm, crossing: Crossing) -> str:
    """Why the counts show a crossing, in words."""
    fewest, most = _events_among_first(arm, crossing.reason, crossing.patients)
    size = size_for(arm, crossing.reason)
    if crossing.reason == "toxicity":
        seen, bound, side = toxicities(arm.toxicities), f"at least {fewest}", "more"
    else:
        seen, bound, side = count(responders(arm), "response"), f"at most {most}", "fewer"
    earlier = f", so {bound} in the first {crossing.patients}" if size > crossing.patients else ""
    return (
        f"Dose {dose} met the {crossing.reason} stopping rule at {crossing.patients} patients: it "
        f"has {seen} in {size}{earlier}, and the rule stops an arm at {crossing.stop_at} or {side}."
    )


def overrule_cautions(arms: Sequence[Arm]) -> list[str]:
    return [
        f'A stop of dose {dose} was overruled, for the reason "{as_text(arm.overrule.reason)}". '
        "The stated error rates assume otherwise: that every stop is followed."
        for dose, arm in enumerate(arms, 1)
        if arm.overrule
    ]


def safety_committee_cautions(
    toxic: Sequence[int],
    unexplained: Sequence[int],
    going_on: Sequence[int],
    *,
    ended: bool,
    closes_higher: bool,
) -> list[str]:
    """For a higher dose that outlasts a lower one. Each argument holds dose numbers.

    ``unexplained`` doses were stopped, but their counts do not say why.
    """

    def higher_than(lower: Sequence[int]) -> str:
        higher = [dose for dose in going_on if lower and dose > min(lower)]
        verb = "was not stopped" if ended else "goes on"
        if len(higher) > 1:
            verb = "were not stopped" if ended else "go on"
        return f"the higher {doses_named(higher)} {verb}" if higher else ""

    judged_alone = "The design's rules do not stop one dose for another's toxicity."
    if closes_higher:
        judged_alone = (
            "The design closes the doses above one that stops for toxicity. Mark every arm that "
            "has stopped or was closed in `stopped`, with its reason."
        )
    if outlasting := higher_than(toxic):
        lower = doses_named([dose for dose in toxic if dose < max(going_on)])
        return [
            f"For the safety committee: {lower} met a stopping rule for toxicity, but "
            f"{outlasting}. {judged_alone}"
        ]
    if outlasting := higher_than(unexplained):
        lower = doses_named([dose for dose in unexplained if dose < max(going_on)])
        return [
            f"{sentence_case(lower)} stopped early, but {outlasting}. If that stop was for "
            f"toxicity, this is a matter for the safety committee. {judged_alone}"
        ]
    return []
