"""A design or an evaluation in a few lines: the answer, the cautions it has earned, the figures."""

from merit_db.model.results.cautions import idle_looks
from merit_db.model.results.design import Basis, Design, dropout_cautions, looks_cautions
from merit_db.model.results.evaluation import Evaluation, ScenarioResult, ranking_notes
from merit_db.model.trial.amendment import amendment_notes
from merit_db.model.values.labels import Labels
from merit_db.report.content.design import calendar, scenarios, summary
from merit_db.report.content.design.error_rates import targets_table, verdict
from merit_db.report.content.design.glance import cost_of_looks, look_lines, what_looks_spare
from merit_db.report.content.words.blocks import (
    Block,
    Brief,
    Cell,
    Chance,
    Heading,
    InputName,
    Number,
    Paragraph,
    Table,
    caution_paragraphs,
    note_paragraph,
)
from merit_db.report.content.words.phrases import exactly_n
from merit_db.report.content.words.rule_words import words_for
from merit_db.support.wording import per_arm, percent

# The least that a larger design must spare a bad dose, to be named unasked.
_WORTH_MORE_PATIENTS = 0.5


def _titled(labels: Labels) -> list[Block]:
    return [Heading(labels.title)] if labels.title else []


def _rule_lines(design: Design) -> list[Block]:
    inputs, lines = design.inputs, [summary.size_sentence(design)]
    if inputs.dropout and design.rule.IS_FOR_ONE_SIZE:
        lines.append(
            f"With {percent(inputs.dropout)} dropout, enrol {per_arm(design.enrol)} "
            f"({sum(design.enrol)} in all)."
        )
    lines += [*look_lines(design.stopping), words_for(design.rule).rule_sentence(inputs)]
    if inputs.recalibrate:
        lines.append("Arms that end off plan get recalibrated boundaries.")
    elif inputs.dropout and design.rule.IS_FOR_ONE_SIZE:
        lines.append("In arms of other sizes, the same rates apply.")
    return [Paragraph(line, tone="lead") for line in lines]


def _cautions(design: Design) -> list[Block]:
    notes = [
        *dropout_cautions(design),
        *idle_looks(design.stopping),
        *looks_cautions(design),
        *amendment_notes(design.amendments, design.inputs, design.rule),
    ]
    shown = design.achieved_as_run()
    # With dropout, a count rule's miss has a caution of its own.
    is_said = shown and shown.basis is Basis.OVER_ALL_SIZES and dropout_cautions(design)
    is_missed = shown and not shown.meets_targets and not is_said
    missed = [Paragraph("Caution. ", *verdict(design).parts, tone="warning")] if is_missed else []
    return [*missed, *caution_paragraphs(notes)]


def _targets(design: Design) -> list[Block]:
    if (shown := design.achieved_as_run()) is None:
        return []
    if shown.basis is not Basis.OVER_ALL_SIZES:
        return [targets_table(shown)]
    dropout = percent(design.inputs.dropout)
    text = f"These rates are over all the arm sizes that {dropout} dropout gives"
    unless = ", without recalibration" if design.inputs.recalibrate else ""
    return [targets_table(shown), Paragraph(f"{text}{unless}.")]


def _what_looks_do(design: Design, plain: Design | None) -> list[Block]:
    if design.patients_on_bad_dose is None:
        return []
    cost = "" if design.chosen == "given" else cost_of_looks(design, plain)
    blocks: list[Block] = [Paragraph(f"{what_looks_spare(design)} {cost}".strip())]
    best = design.with_more_patients[-1] if design.with_more_patients else design
    if (best.patients_on_bad_dose or 0) <= design.patients_on_bad_dose - _WORTH_MORE_PATIENTS:
        larger = InputName(f"--max-n {best.n}", f"up to {best.n} patients per arm")
        blocks.append(
            Paragraph("With ", larger, f", it would get {best.patients_on_bad_dose:.1f}.")
        )
    return blocks


def _rates(design: Design) -> Paragraph:
    x = design.inputs
    return Paragraph(
        f"Toxicity: {percent(x.tox_acceptable)} is acceptable, {percent(x.tox_unacceptable)} is "
        f"not. Response: {percent(x.eff_acceptable)} is, {percent(x.eff_unacceptable)} is not.",
        tone="note",
    )


def design_answer(design: Design, labels: Labels) -> list[Block]:
    """It needs none of the figures that can be slow."""
    return [*_titled(labels), *_rule_lines(design)]


def design_brief(
    design: Design, answer: list[Block], plain: Design | None, asked_for: list[Block]
) -> Brief:
    """``plain`` is the same design without looks."""
    figures = [*_targets(design), *_what_looks_do(design, plain)]
    figures += [*calendar.in_brief(design, plain), *asked_for]
    return Brief(answer, _cautions(design), [*figures, _rates(design), summary.source(design)])


def _outcomes(evaluation: Evaluation, results: list[ScenarioResult]) -> Table:
    decimals = int(scenarios.sizes_vary(evaluation.design.inputs))
    rows: list[list[Cell]] = [
        [
            x.name,
            Chance(dict(x.sets)[()]),
            Chance(x.toxic_or_futile_admitted),
            Number(x.expected_total_patients, decimals),
        ]
        for x in results
    ]
    patients = scenarios.expected_patients(evaluation.design.inputs)
    return Table(["Scenario", "None admitted", "Toxic or futile admitted", patients], rows)


def _scenarios(evaluation: Evaluation, labels: Labels) -> list[Block]:
    """Those that were asked for. The null and alternative ones are in the details."""
    groups = [[x for x in evaluation.scenarios if x.kind == kind] for kind in ("user", "usual")]
    if not (asked := [x for group in groups for x in group]):
        return []
    is_at_one_size = evaluation.design.inputs.dropout and not (
        evaluation.averaged or evaluation.off_plan
    )
    size = f"The scenarios below are for arms of {exactly_n(evaluation.patients[0])}."
    return [
        *([Paragraph(size)] if is_at_one_size else []),
        *(scenarios.dose_table(evaluation.design.inputs, x, labels) for x in groups if x),
        _outcomes(evaluation, asked),
        *scenarios.falling_response(evaluation, advise=True),
        *map(note_paragraph, ranking_notes(asked)),
    ]


def evaluation_brief(evaluation: Evaluation, labels: Labels, asked_for: list[Block]) -> Brief:
    design, answer = evaluation.design, _rule_lines(evaluation.design)
    if evaluation.off_plan:
        answer = [Paragraph(f"The planned design is {design.rule.in_brief()}.", tone="lead")]
    figures = [*_targets(design), *calendar.in_brief(design, None), *_scenarios(evaluation, labels)]
    return Brief(
        [*_titled(labels), *answer, *scenarios.departures(evaluation)],
        _cautions(design),
        [*figures, *asked_for, _rates(design)],
    )
