"""The one type I error and the one power of a protocol's body, their range, and any miss."""

from collections.abc import Callable, Iterable

from merit_db.model.results.design import Basis, Design
from merit_db.model.values.kinds import setting_text
from merit_db.planning.dossier import Dossier
from merit_db.report.content.protocol.appendices import Appendix
from merit_db.report.content.words import phrases
from merit_db.report.content.words.blocks import Block, Chance, Paragraph, Part, at_least, at_most
from merit_db.report.content.words.phrases import MEANINGS
from merit_db.support.wording import count, listed, percent, sentence_case

_DECIMALS, _MOST_DECIMALS = 3, 6
_NOT_AVERAGED = (
    "The error rates over all the arm sizes that dropout can give were not computed, so it is not "
    "known whether they meet the targets."
)


def _error(design: Design, value: float) -> Chance:
    # "0.0%" would read as no error at all.
    showing = (x for x in range(_DECIMALS, _MOST_DECIMALS) if round(value, x))
    return at_most(value, design.inputs.alpha, next(showing, _MOST_DECIMALS))


def _power(design: Design, value: float) -> Chance:
    return at_least(value, design.inputs.power, _DECIMALS)


def _exactly(design: Design) -> str:
    return f"{phrases.exactly_n(design.rule.size())} in each arm"


def _arms(design: Design) -> str:
    """Which arms the stated figures are of, where dropout leaves that in doubt."""
    return {
        Basis.EXACTLY_N: f"with {_exactly(design)}",
        Basis.OVER_ALL_SIZES: "over all the arm sizes that dropout can give",
    }.get(design.achieved_to_state().basis, "")


def _doubts(design: Design) -> list[str]:
    missed = [f"{sentence_case(x)} is not met." for x in design.achieved_to_state().missed_targets]
    return missed if design.achieved_as_run() else [*missed, _NOT_AVERAGED]


def in_brief(design: Design) -> list[Part]:
    inputs, stated = design.inputs, design.achieved_to_state()
    opening = f"{sentence_case(arms)}, the" if (arms := _arms(design)) else "The"
    return [
        f"{opening} {phrases.error_name(inputs)} is ",
        _error(design, stated.controlled_alpha),
        f" (target: at most {percent(inputs.alpha)}) and the power is ",
        _power(design, stated.power),
        f" (target: at least {percent(inputs.power)}).",
        *(f" {sentence}" for sentence in _doubts(design)),
    ]


def _span(values: Iterable[float], shown: Callable[[float], Chance]) -> list[Part]:
    ordered = sorted(values)
    low, high = shown(ordered[0]), shown(ordered[-1])
    return [low] if low.text(True) == high.text(True) else [low, " to ", high]


def _over_correlations(dossier: Dossier) -> list[Part]:
    design, rows = dossier.design, dossier.as_run_by_rho
    rates = "the four stated rates and " if design.inputs.strict_alpha else ""
    is_alike = design.achieved().basis is design.achieved_to_state().basis
    if not rows and is_alike and design.inputs.rho != 0:
        error = _error(design, dossier.alpha_by_rho[0])
        return [f"At {rates}a correlation of 0, the type I error is ", error]
    if not rows:
        start = "At the four stated rates, the" if rates else "The"
        return [f"{start} type I error varies with that correlation"]
    rhos = f"correlations from {setting_text(rows[0].rho)} to {setting_text(rows[-1].rho)}"
    powers = [row.power1 if design.inputs.power_type == 1 else row.power2 for row in rows]
    return [
        f"At {rates}{rhos}, the type I error is ",
        *_span([row.alpha for row in rows], lambda x: _error(design, x)),
        " and the power ",
        *_span(powers, lambda x: _power(design, x)),
    ]


def _range(dossier: Dossier) -> list[Part]:
    """One sentence. A strict design's own figure is already the worst case."""
    design, stated = dossier.design, dossier.design.achieved_to_state()
    parts = _over_correlations(dossier)
    if not design.inputs.strict_alpha and stated.worst_case_alpha is not None:
        parts += [
            "; at extreme true rates, the type I error reaches ",
            _error(design, stated.worst_case_alpha),
        ]
    return [*parts, "."]


def cause_of_miss(dossier: Dossier) -> str:
    """Dropout or the looks, if the same size would meet both targets without them."""
    design = dossier.design
    if design.achieved_to_state().meets_targets:
        return ""
    if design.meets_targets:
        return (
            f"Dropout is the reason: both targets are met with {_exactly(design)}, but arms "
            "will often end at other sizes."
        )
    if (plain := dossier.without_looks) and plain.meets_targets:
        what = "the same rule" if design.chosen == "given" else "the same number of patients"
        arms = f" with {_exactly(design)}" if plain.achieved().basis is Basis.EXACTLY_N else ""
        return (
            f"Early stopping is the reason: without interim looks, {what} would meet both "
            f"targets{arms}."
        )
    return ""


def _smaller_design(dossier: Dossier) -> str:
    """Why a target can be missed when the appendix has a design that needs no more patients."""
    design, inputs, enough = dossier.design, dossier.design.inputs, dossier.plain_size
    if design.achieved_to_state().meets_targets or enough is None or enough > max(design.enrol):
        return ""
    differences = {
        "other boundaries": True,
        "equal arms": design.enrol_per_arm is None,
        "no interim looks": inputs.monitored,
        "no dropout": inputs.dropout,
    }
    text = (
        f"The design of {count(enough, 'patient')} per arm that meets both targets in "
        f"{Appendix.SIZE} has {listed([name for name, holds in differences.items() if holds])}."
    )
    if design.chosen == "fixed_n" and enough < min(design.rule.planned_sizes(inputs)):
        text += " As counts are whole numbers, power does not rise steadily with the size."
    return text


def in_full(dossier: Dossier) -> list[Block]:
    design = dossier.design
    inputs, stated = design.inputs, design.achieved_to_state()
    extreme = ", taken at extreme true rates" if inputs.strict_alpha else ""
    arms = _arms(design)
    if arms and inputs.recalibrate:
        arms += ", without recalibration"
    meaning = MEANINGS[f"power{inputs.power_type}"]
    figures = Paragraph(
        f"The {phrases.error_name(inputs)}, {MEANINGS['alpha']}{extreme}, is ",
        _error(design, stated.controlled_alpha),
        f". The power, {meaning}, is ",
        _power(design, stated.power),
        f" ({phrases.power_name(inputs)} of Yang et al.). Each is ",
        f"computed {arms}," if arms else "exact,",
        f" for its least favourable scenario ({Appendix.ERROR_RATES}) and a latent correlation of "
        f"{setting_text(inputs.rho)} between the endpoints. ",
        *_range(dossier),
    )
    blocks: list[Block] = [figures]
    if doubts := _doubts(design):
        reason = cause_of_miss(dossier) or _smaller_design(dossier)
        blocks.append(Paragraph(" ".join([*doubts, reason]).strip(), tone="warning"))
    return blocks
