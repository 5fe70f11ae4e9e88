"""Words and sentences that several reports share."""

from merit_db.model.question.hypotheses import Hypothesis, alternatives, nulls
from merit_db.model.question.inputs import Inputs
from merit_db.model.results.design import Design
from merit_db.model.values.pooling import Pooling
from merit_db.model.values.sizes import expected_size
from merit_db.model.values.utility import exact_weight
from merit_db.report.content.words.blocks import InputName, Paragraph, Part
from merit_db.support.wording import count, listed, percent, sentence_case

CITATION = (
    "Yang P, Li D, Lin R, Huang B, Yuan Y. Design and sample size determination for multiple-dose "
    "randomized phase II trials for dose optimization. Statistics in Medicine 2024; "
    "43(15):2972-2986. doi:10.1002/sim.10093"
)
INDEPENDENCE = "This software is independent of the authors of the MERIT design."
_FINAL_CHOICE = (
    "The final dose is chosen among the admissible ones on all the evidence: safety, efficacy, "
    "tolerability and pharmacology."
)
_NUMBERS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")
MEANINGS = {
    "alpha": "the chance of admitting any dose when every dose is toxic or futile",
    "power1": "the chance of admitting a good dose while no futile dose meets the response "
    "boundary and no toxic dose meets the toxicity boundary",
    "power2": "the chance of admitting at least one good dose",
}
POWER_NAMES = {1: "Power I", 2: "Power II"}
ROMAN = {1: "I", 2: "II"}


def power_name(inputs: Inputs) -> str:
    return f"power {ROMAN[inputs.power_type]}"


def error_name(inputs: Inputs) -> str:
    """The type I error that the target applies to."""
    return "worst-case type I error" if inputs.strict_alpha else "type I error"


def up_to(inputs: Inputs) -> str:
    return "up to " if inputs.monitored else ""


def exactly_n(n: int) -> str:
    return f"exactly {count(n, 'evaluable patient')}"


def pooling_sentences(pooling: Pooling) -> str:
    if pooling == "none":
        return "Nothing is pooled: each dose is judged on its own counts."
    what, assumed = {
        "both": ("Counts", "neither rate falls"),
        "toxicity": ("Toxicity counts, but not responses,", "toxicity does not fall"),
        "efficacy": ("Response counts, but not toxicities,", "efficacy does not fall"),
    }[pooling]
    return (
        f"{what} are pooled before they meet the boundaries: where the rate falls from one dose to "
        "the next, those adjacent doses form a group with their combined rate, and this is "
        "repeated, with each group as one dose, until no rate falls (isotonic regression). "
        f"This assumes that {assumed} as the dose rises."
    )


def pooling_note(pooling: Pooling) -> Paragraph:
    """With the advice for someone who is still choosing a design."""
    parts: list[Part] = [pooling_sentences(pooling)]
    if pooling in ("both", "efficacy"):
        parts += [
            " If efficacy may fall, pooling can admit a futile dose; ",
            InputName("--pooling toxicity", "pooling toxicity only"),
            " suits such a drug.",
        ]
    return Paragraph(*parts)


def worst_case_meaning(inputs: Inputs) -> str:
    start = (
        "The type I error is taken at the four stated rates, and more extreme rates can raise it. "
        "The worst case is "
    )
    scope = (
        "over true rates that do not fall with the dose, when no dose is good, in the sense that "
        f"each has a toxicity rate of {percent(inputs.tox_unacceptable)} or more or a response "
        f"rate of {percent(inputs.eff_unacceptable)} or less"
    )
    extreme = "futile doses have no toxicity at all and every patient on a toxic dose responds"
    if inputs.monitored:
        return (
            f"{start}meant as the highest type I error {scope}. It is taken where {extreme}; with "
            "interim looks, that is not proven to be the very highest."
        )
    return f"{start}the highest type I error {scope}. It is reached when {extreme}."


def strong_control(design: Design) -> str:
    """What the worst case proves. With looks nothing is claimed, and unequal arms can break it."""
    inputs, start = design.inputs, " It does not depend on the correlation."
    bound = "the chance of admitting any toxic or futile dose when other doses are good"
    if inputs.monitored:
        return ""
    if design.enrol_per_arm is None:
        return f"{start} With unequal arms, it is not claimed to bound {bound}."
    arms = "Averaged over the arm sizes" if design.with_dropout else "For arms that end as planned"
    text = f"{start} {arms}, it also bounds {bound}"
    if inputs.strict_alpha:
        return (
            f"{text}: holding it within the target then controls the familywise error rate in the "
            "strong sense, over rates that do not fall."
        )
    return f"{text}, provided that neither true rate falls as the dose rises."


def provision_sentence(design: Design) -> str:
    return (
        "The design provides for recalibration: if an arm ends with other than "
        f"{count(design.rule.size(), 'patient')}, new boundaries are chosen from the arm sizes "
        "alone, unless an arm was stopped or the endpoints have different denominators."
    )


def final_choice(weight: float | None) -> str:
    if weight is None:
        return f"{_FINAL_CHOICE} The rule does not rank them."
    return f"{_FINAL_CHOICE} Their ranking is one piece of that evidence, and is not the decision."


def trade_off(weight: float) -> str:
    """What a response weight means, as a clinician would put it."""

    def more(number: int, one: str, several: str) -> str:
        written = _NUMBERS[number] if number < len(_NUMBERS) else number
        return f"{written} more {one if number == 1 else several}"

    if weight in (0, 1):
        return f"only {'response' if weight else 'toxicity'} counts"
    toxicities, whole = exact_weight(weight).as_integer_ratio()
    responses = whole - toxicities
    return (
        f"{more(responses, 'response is', 'responses are')} worth "
        f"{more(toxicities, 'toxicity', 'toxicities')}"
    )


def utility_sentences(weight: float) -> str:
    return (
        f"A dose's utility is {weight:g} x its response rate + {1 - weight:g} x (1 - its toxicity "
        f"rate), on its own counts, without pooling. So in arms of one size, {trade_off(weight)}. "
        "A tie goes to the lower dose."
    )


def _in_words(hypothesis: Hypothesis, doses: int) -> str:
    low, high = sorted((hypothesis.safe, hypothesis.futile))
    middle = "toxic and futile" if hypothesis.is_null else "good"
    groups = []
    for first, last, kind in (
        (1, low, "futile"),
        (low + 1, high, middle),
        (high + 1, doses, "toxic"),
    ):
        if last - first + 1 == doses:
            groups.append(f"{'both' if doses == 2 else 'all'} doses {kind}")
        elif first <= last:
            groups.append(
                f"dose {first} {kind}" if first == last else f"doses {first}-{last} {kind}"
            )
    return sentence_case("; ".join(groups))


def hypotheses_in_words(doses: int) -> dict[str, str]:
    """By the paper's name for each."""
    return {x.name: _in_words(x, doses) for x in nulls(doses) + alternatives(doses)}


def enrolment_in_words(design: Design) -> str:
    """As in "51 patients per arm, 102 in all"."""
    total = f"{sum(design.enrol)} in all"
    if design.enrol_per_arm is None:
        return f"{listed(design.enrol)} patients, lowest dose first, {total}"
    return f"{count(design.enrol_per_arm, 'patient')} per arm, {total}"


def expected_in_words(design: Design) -> str:
    sizes = [f"{float(expected_size(x, design.inputs.dropout)):.1f}" for x in design.enrol]
    each = f"{sizes[0]} per arm" if design.enrol_per_arm else listed(sizes)
    unless = ", if no look stops them" if design.inputs.monitored else ""
    return f"{each} are expected to be evaluable{unless}"
