"""The appendix with the hypotheses, and every error rate beyond the two of the body."""

from merit_db.model.results.design import Basis, Design
from merit_db.model.values.kinds import setting_text
from merit_db.planning.dossier import Dossier
from merit_db.report.content.design import monitoring, scenarios
from merit_db.report.content.design.error_rates import (
    at_exactly_n,
    averaging,
    correlation_range,
    targets_table,
    verdict,
    worst_case,
)
from merit_db.report.content.design.summary import assumption_facts
from merit_db.report.content.protocol.appendices import Appendix
from merit_db.report.content.sections import Section
from merit_db.report.content.words.blocks import Block, Chance, Heading, Paragraph, Table, at_most
from merit_db.report.content.words.phrases import MEANINGS, POWER_NAMES
from merit_db.support.wording import percent


def _in_any_order(design: Design) -> bool:
    """Whether the arms are alike and independent, so that swapping two changes no error rate."""
    is_alone = design.inputs.pooling == "none" and not design.stopping.closes_higher
    return is_alone and design.enrol_per_arm is not None


def _scenarios(design: Design) -> str:
    if _in_any_order(design):
        return (
            "Each is represented by the scenarios below. As the arms are equal and each is judged "
            "alone, a scenario has the same error rates in any order of its doses."
        )
    text = (
        "Each is represented by the scenarios below, which are every way of giving the four rates "
        "to the doses in which neither rate falls as the dose rises."
    )
    unpooled = {"none": "either rate", "toxicity": "response", "efficacy": "toxicity"}
    if rate := unpooled.get(design.inputs.pooling):
        text += (
            " That order limits only the scenarios that were computed: the final analysis assumes "
            f"no order of {rate}."
        )
    return text


def _hypotheses(design: Design) -> list[Block]:
    statistics = "toxicity rate and response rate"
    if design.inputs.pooling != "none":
        statistics += ", after any pooling"
    return [
        Heading("Hypotheses"),
        Paragraph(
            "The null hypothesis is that every dose is toxic or futile, and the alternative is "
            f"that at least one is good. {_scenarios(design)} No error rate is claimed for a dose "
            "whose true rate lies between an acceptable rate and an unacceptable one."
        ),
        Paragraph(
            f"The test statistics are each dose's {statistics}, which the decision rule compares "
            "with two boundaries. The type I error is for all the doses together, so no further "
            "adjustment is made for their number."
        ),
    ]


def _achieved(design: Design) -> list[Block]:
    """The figures of the trial as it will be run, if they are known."""
    inputs, shown = design.inputs, design.achieved_as_run()
    method = (
        "The figures here were computed exactly, without simulation, under the decision rule. "
        "They assume that a patient's two outcomes arise from a latent bivariate normal pair with "
        f"correlation {setting_text(inputs.rho)}, and that patients are independent."
    )
    if shown is None:
        return [verdict(design), Paragraph(method)]
    figures = Paragraph(
        f"The type I error is {MEANINGS['alpha']}. ",
        *(f"{name} is {MEANINGS[f'power{kind}']}. " for kind, name in POWER_NAMES.items()),
        "Each is taken in its least favourable scenario. The type II error, the chance of "
        "admitting no good dose, is at most ",
        Chance(1 - shown.power2),
        " over the alternative scenarios. ",
        f"{averaging(design)} {method}" if inputs.dropout else method,
    )
    return [figures, targets_table(shown), *([] if shown.meets_targets else [verdict(design)])]


def _worst_case(design: Design) -> Paragraph:
    """The usual words confine it to ordered rates, which such a design has no need of."""
    shown = design.achieved_as_run()
    if not (_in_any_order(design) and shown and shown.worst_case_alpha is not None):
        return worst_case(design)
    inputs = design.inputs
    proven = (
        "It is the highest type I error when every dose has a toxicity rate of "
        f"{percent(inputs.tox_unacceptable)} or more or a response rate of "
        f"{percent(inputs.eff_unacceptable)} or less, and does not depend on the correlation. It "
        "also bounds the chance of admitting any such dose when other doses are good"
    )
    if inputs.strict_alpha:
        proven += ", so holding it within the target controls the familywise error rate strongly"
    if inputs.monitored:
        proven = "With interim looks, that is not proven to be the very highest"
    return Paragraph(
        "More extreme rates than the four can raise the type I error. The worst case is taken "
        "where futile doses have no toxicity at all and every patient on a toxic dose responds. ",
        "Over all arm sizes it is " if inputs.dropout else "For arms that end as planned it is ",
        at_most(shown.worst_case_alpha, inputs.alpha),
        f". {proven}.",
    )


def error_appendix(dossier: Dossier) -> Section:
    design = dossier.design
    return Appendix.ERROR_RATES.section(
        [
            *_hypotheses(design),
            Table(["Assumption", "Value"], assumption_facts(design), caption="Assumptions"),
            Heading("Error rates"),
            *_achieved(design),
            *([at_exactly_n(design)] if design.achieved().basis is Basis.EXACTLY_N else []),
            correlation_range(design, dossier.alpha_by_rho),
            _worst_case(design),
            *monitoring.futility_overruled(design),
            Heading("The null and alternative scenarios"),
            Paragraph(f"{scenarios.GLOSSARY} {scenarios.CODES}"),
            *scenarios.basis(dossier.planned),
            scenarios.summary_table(dossier.planned),
        ]
    )
