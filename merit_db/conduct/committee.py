"""What both kinds of analysis say of a safety committee's part."""

from collections.abc import Sequence

from merit_db.model.trial.arms import Arm
from merit_db.model.values.notes import caution, remark
from merit_db.support.errors import as_text
from merit_db.support.wording import doses_named, sentence_case


@caution
def overrule_cautions(arms: Sequence[Arm]) -> list[str]:
    return [
        f'A stop of dose {dose} was overruled, for the reason "{as_text(arm.overrule.reason)}". '
        "The stated error rates assume otherwise: that every stop is followed."
        for dose, arm in enumerate(arms, 1)
        if arm.overrule and arm.overrule.breaks_a_rule
    ]


@remark
def overrule_remarks(arms: Sequence[Arm]) -> list[str]:
    return [
        f'The committee let dose {dose} go on, for the reason "{as_text(arm.overrule.reason)}". '
        "No rule of the protocol had stopped it."
        for dose, arm in enumerate(arms, 1)
        if arm.overrule and not arm.overrule.breaks_a_rule
    ]


@caution
def safety_committee_cautions(
    toxic: Sequence[int],
    unexplained: Sequence[int],
    futile_first: Sequence[int],
    going_on: Sequence[int],
    *,
    ended: bool,
    closes_higher: bool,
) -> list[str]:
    """For a higher dose that outlasts a lower one. Each argument holds dose numbers.

    ``unexplained`` doses were stopped, but their counts do not say why. Those that were
    ``futile_first`` met the toxicity rule too late to close any other.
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
    if outlasting := higher_than(futile_first):
        lower = doses_named([dose for dose in futile_first if dose < max(going_on)])
        return [
            f"For the safety committee: {lower} met a stopping rule for toxicity, but "
            f"{outlasting}. The design closes no dose for it, as a stop for futility came first."
        ]
    return []
