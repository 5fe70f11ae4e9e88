"""Words and sentences that several reports share."""

from merit_db.model.hypotheses import Hypothesis
from merit_db.model.inputs import Inputs, Pooling
from merit_db.model.rules import Rule
from merit_db.report.content.blocks import Paragraph, Part, Setting
from merit_db.support.wording import count, percent, sentence_case, toxicities

CITATION = (
    "Yang P, Li D, Lin R, Huang B, Yuan Y. Design and sample size determination for multiple-dose "
    "randomized phase II trials for dose optimization. Statistics in Medicine 2024; "
    "43(15):2972-2986. doi:10.1002/sim.10093"
)
INDEPENDENCE = "The method is its authors'. This software is independent of them."
FINAL_CHOICE = (
    "The final dose is chosen among the admissible ones on all the evidence: safety, efficacy, "
    "tolerability and pharmacology. The rule does not rank them."
)
MEANINGS = {
    "alpha": "the chance of admitting any dose when every dose is toxic or futile",
    "power1": "the chance of admitting a good dose while no futile dose passes on efficacy and no "
    "toxic dose passes on safety",
    "power2": "the chance of admitting at least one good dose",
}
POWER_NAMES = {1: "Power I", 2: "Power II"}


def rule_sentence(rule: Rule, pooling: Pooling, monitored: bool = False) -> str:
    counted = {
        "both": ", both counted after pooling",
        "toxicity": ", with toxicities counted after pooling",
        "efficacy": ", with responses counted after pooling",
        "none": "",
    }
    return (
        f"A dose {'that was not stopped early ' * monitored}is admissible with at most "
        f"{toxicities(rule.m_t)} and at least {count(rule.m_e, 'response')} in "
        f"{count(rule.n, 'patient')}{counted[pooling]}."
    )


def pooling_sentences(pooling: Pooling) -> str:
    if pooling == "none":
        return "Nothing is pooled: each dose is judged on its own counts."
    what, assumed = {
        "both": ("Counts", "neither rate falls"),
        "toxicity": ("Toxicity counts, but not responses,", "toxicity does not fall"),
        "efficacy": ("Response counts, but not toxicities,", "efficacy does not fall"),
    }[pooling]
    return (
        f"{what} are pooled before they meet the boundaries: where a higher dose shows a lower "
        "rate than a lower dose, those doses share their combined rate (isotonic regression). "
        f"This assumes that {assumed} as the dose rises."
    )


def pooling_note(pooling: Pooling) -> Paragraph:
    """With the advice for someone who is still choosing a design."""
    parts: list[Part] = [pooling_sentences(pooling)]
    if pooling in ("both", "efficacy"):
        parts += [
            " If efficacy may fall, pooling can admit a futile dose; ",
            Setting("--pooling toxicity", "pooling toxicity only"),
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


def in_words(hypothesis: Hypothesis, doses: int) -> str:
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


def cautions(inputs: Inputs) -> list[str]:
    """Valid inputs that are probably not what was meant."""
    found = []
    if inputs.power < 0.5:
        found.append(
            f"`power` is only {percent(inputs.power)}. The paper's beta is power, not the type II "
            f"error: for a type II error of {percent(inputs.power)}, give "
            f"{percent(1 - inputs.power)}."
        )
    if inputs.alpha > 0.5:
        found.append(
            f"`alpha` is {percent(inputs.alpha)}. It is the chance of a false finding, not a "
            "confidence level; 10% to 30% is usual."
        )
    found += [
        f"`{field}` has no effect without {needed}."
        for field, looks, needed in (
            ("tox_cutoff", inputs.tox_looks, "`tox_looks`"),
            ("eff_cutoff", inputs.eff_looks, "`eff_looks`"),
            ("prior", inputs.monitored, "`tox_looks` or `eff_looks`"),
        )
        if not looks and getattr(inputs, field) != getattr(Inputs, field)
    ]
    found += [
        f"`{field}` is {percent(rate)}, which is under 1%. Did you mean {percent(rate * 100)}?"
        for field in ("tox_acceptable", "eff_unacceptable", "alpha")
        if 0.0005 <= (rate := getattr(inputs, field)) < 0.01
    ]
    return found
