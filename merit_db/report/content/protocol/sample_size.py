"""The sample size: what it aims at, what it achieves, and what an arm of that size can show."""

from merit_db.model.results.design import Design
from merit_db.planning.dossier import Dossier, chance_of_seeing, widest_interval
from merit_db.report.content.protocol import stated_rates
from merit_db.report.content.sections import Section
from merit_db.report.content.words import phrases
from merit_db.report.content.words.blocks import Paragraph, placeholder
from merit_db.report.content.words.rule_words import words_for
from merit_db.support.wording import count, percent

_INCIDENCES = 0.05, 0.1


def _hypotheses(design: Design) -> Paragraph:
    inputs = design.inputs
    return Paragraph(
        "A dose is good if it has the acceptable rates of toxicity "
        f"({percent(inputs.tox_acceptable)}) and response ({percent(inputs.eff_acceptable)}). "
        "It is toxic at the unacceptable "
        f"toxicity rate of {percent(inputs.tox_unacceptable)}, and futile at the unacceptable "
        f"response rate of {percent(inputs.eff_unacceptable)}. The null hypothesis, that every "
        "dose is toxic or futile, is rejected if any dose is admitted (found admissible)."
    )


def _tuned(design: Design, targets: str) -> str:
    assert design.tuning is not None
    most = design.tuning.max_n
    limit = f"up to {most} patients per arm" if most else "no more patients than without looks"
    basis = ", if there is no dropout" if design.inputs.dropout else ""
    return (
        "The design was chosen to minimize the expected patients on a toxic or futile dose "
        f"(Bryant and Day 1995), given {targets}, with {limit}{basis}."
    )


def _look_within_budget(design: Design) -> str:
    if not (design.tuning and design.inputs.monitored):
        return ""
    return (
        " The stopping counts were chosen to spare the most patients a toxic or futile dose "
        f"(Bryant and Day 1995), while keeping a power of at least {percent(design.inputs.power)}."
    )


def _justification(design: Design) -> str:
    inputs = design.inputs
    error = f"a {phrases.error_name(inputs)} of at most {percent(inputs.alpha)}"
    targets = f"{error} and a power of at least {percent(inputs.power)}"
    number, pair, basis = words_for(design.rule).searched(design)
    if design.chosen == "tuned":
        return _tuned(design, targets)
    when = "by the study team, in a design that was amended" if design.amendments else "in advance"
    amended = ", in a design that was amended" if design.amendments else ""
    room = " that leaves room for the looks and" if inputs.monitored else ""
    return {
        "optimal": f"This is the smallest {number}{room} for which some {pair} gives "
        f"{targets}{basis}.",
        "fixed_n": f"Feasibility set this number{amended}, and not a calculation of power. "
        f"No other {pair} that gives {error} has a higher power{basis}."
        f"{_look_within_budget(design)}",
        "given": f"This number and the boundaries were specified {when}. The targets are "
        f"{targets}.",
    }[design.chosen]


def _patients(design: Design) -> str:
    text = words_for(design.rule).patients_in_protocol(design, _justification(design))
    return text if design.inputs.dropout else f"{text} No allowance is made for dropout."


def _nearly_sure(chance: float) -> str:
    """Never rounded up to a certainty."""
    return "over 99.9%" if chance > 0.999 else f"{chance:.1%}"


def _what_an_arm_shows(design: Design) -> Paragraph:
    sizes = design.rule.planned_sizes(design.inputs)
    size = min(sizes)
    patients = count(size, "evaluable patient")
    arm = f"an arm of {patients}" if size == max(sizes) else f"the smallest arm, of {patients}"
    rarer, commoner = (
        f"{_nearly_sure(chance_of_seeing(x, size))} at a true incidence of {percent(x)}"
        for x in _INCIDENCES
    )
    return Paragraph(
        f"In {arm}, each rate's 95% Clopper-Pearson interval will span at most "
        f"{widest_interval(size) * 100:.1f} percentage points. The chance of seeing an adverse "
        f"event at least once in such an arm is {rarer}, and {commoner}."
    )


def sample_size(dossier: Dossier) -> Section:
    design = dossier.design
    return Section(
        "Sample size",
        [
            _hypotheses(design),
            placeholder(
                "Give the basis for the four rates, the two targets and any allowance for "
                "dropout, as ICH E9 (1998), section 3.5, asks."
            ),
            Paragraph(_patients(design)),
            *stated_rates.in_full(dossier),
            _what_an_arm_shows(design),
        ],
    )
