"""The command with which a record can be checked, without the study file."""

from dataclasses import replace

from merit_db.conduct.decision import Decision
from merit_db.conduct.interim import InterimDecision
from merit_db.conduct.stops import Evidence, evidence_of
from merit_db.conduct.study import Study
from merit_db.conduct.timing_notes import cutoff_of
from merit_db.model.fields import option_of
from merit_db.model.question.inputs import INTERIM_FIELDS
from merit_db.model.trial.reading import KeptReading
from merit_db.model.values.labels import LONGEST
from merit_db.report.content.trial.analysis import Analysis
from merit_db.report.content.trial.dated import are_in_order
from merit_db.report.content.words import command
from merit_db.report.content.words.blocks import (
    Block,
    Heading,
    Paragraph,
)
from merit_db.support.errors import InputError


def _decide_arguments(result: Decision) -> list[str]:
    design = command.valued({"pooling": result.pooling})
    if result.inputs:
        # Without a study, the option asks for recalibration, and is refused where there is none.
        inputs = replace(result.inputs, recalibrate=result.recalibrated, response_weight=None)
        design = command.input_arguments(inputs)
    weight = {"response_weight": result.response_weight}
    return ["decide", *design, *command.valued(result.rule.parts() | weight)]


def _interim_arguments(result: InterimDecision, study: Study | None) -> list[str]:
    settings = {name: getattr(result, name) for name in INTERIM_FIELDS}
    if study is None:
        return ["interim", *command.valued(settings)]
    inputs = replace(study.inputs, recalibrate=False, response_weight=None)  # no part in a look
    return ["interim", *command.input_arguments(inputs), *command.valued(study.rule.parts())]


def _overrules(result: Decision | InterimDecision, study: Study | None) -> dict[int, str]:
    """Only those that the counts need: an arm that went on may since have stopped."""
    reasons = {}
    stopping_now = result.stop if isinstance(result, InterimDecision) else ()
    for dose, arm in enumerate(result.arms, 1):
        if study and arm.overrule and not arm.stopped and dose not in stopping_now:
            sizes = arm.overrule.patients, arm.overrule.between_looks
            is_fresh = isinstance(result, InterimDecision) and arm.patients in sizes
            crossed = Evidence(dose, replace(arm, overrule=None), study.stopping).possible()
            if is_fresh or (arm.overrule.breaks_a_rule and crossed) or arm.overrule.despite:
                reasons[dose] = arm.overrule.reason
    return reasons


def _files_needed(analysis: Analysis) -> KeptReading | None:
    """Counts alone do not say who came first, or who is pending."""
    return analysis.reading if are_in_order(analysis.result.arms) else None


def reproducing_arguments(analysis: Analysis) -> list[str]:
    """They need no study file. Unless dates had a part, the record alone repeats the verdict."""
    result = analysis.result
    if isinstance(result, Decision):
        start = _decide_arguments(result)
    else:
        start = _interim_arguments(result, analysis.study)
    labels = replace(
        analysis.labels,
        dose_labels=tuple(arm.label[: LONGEST["dose_label"]] for arm in result.arms),
    )
    for dose, reason in _overrules(result, analysis.study).items():
        start += command.valued({"overrule": dose, "reason": reason})
    if reading := _files_needed(analysis):
        cutoff, stops = cutoff_of(result.arms, None), command.stop_arguments(result.arms)
        options = tuple(x for x in reading.options if option_of(x[0]) not in start)
        files = command.reading_arguments(replace(reading, options=options), cutoff)
        files += command.valued(
            {"patients": None if reading.totals == "not checked" else reading.treated}
        )
        return [*start, *files, *stops, *command.label_arguments(analysis.labels)]
    return [*start, *command.count_arguments(result.arms), *command.label_arguments(labels)]


def _unlike_the_study(analysis: Analysis) -> str:
    result = analysis.result
    if reading := _files_needed(analysis):
        ids = " Any test on patient IDs must be added." if reading.id_filters else ""
        return f"It reads the same data files, and knows of no kept look.{ids}"
    if (
        isinstance(result, Decision)
        and result.recalibrated
        and result.inputs
        and result.inputs.recalibrate
    ):
        return "It asks for recalibration, and cautions that the protocol must provide for that."
    if analysis.study and any(
        alone.never_kept() != kept.never_kept()
        for alone, kept in zip(
            evidence_of(result.arms, analysis.study.stopping), result.evidence(), strict=True
        )
    ):
        return "So it does not know which looks were kept, and may ask about them."
    return ""


def _needs_the_study(analysis: Analysis) -> bool:
    """Whether the command would give another verdict, or refuse one of the overrules."""
    result, study = analysis.result, analysis.study
    overrules = _overrules(result, study)
    is_look = isinstance(result, InterimDecision)
    if not (study and result.record and (overrules or (is_look and result.record.kept_arms))):
        return False
    alone = Study(inputs=study.inputs, rule=study.rule)
    arms = [replace(arm, overrule=None) for arm in result.arms]
    try:
        if isinstance(result, InterimDecision):
            again: Decision | InterimDecision = alone.interim(arms, overrule=overrules)
        else:
            again = alone.decide(arms, overrule=overrules, recalibrate=result.recalibrated)
    except InputError:
        return True
    return Analysis(again, analysis.labels).outcome != analysis.outcome


def command_blocks(analysis: Analysis) -> list[Block]:
    if _needs_the_study(analysis):
        return [
            Heading("Repeating this decision"),
            Paragraph(
                "It rests on the analyses and overrules that the study keeps, so no command "
                "repeats it without the study file."
            ),
        ]
    return [
        Heading("The command that reproduces this decision"),
        command.command_table(reproducing_arguments(analysis)),
        *command.left_out(
            amendments=bool(analysis.amendment_notes), more=_unlike_the_study(analysis)
        ),
    ]
