"""One analysis of a running trial, as it is shown and as it is put on record."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

from merit_db.conduct import decision_notes, interim_notes
from merit_db.conduct.decision import Decision
from merit_db.conduct.interim import InterimDecision
from merit_db.conduct.stops import Evidence, evidence_of
from merit_db.conduct.study import Study
from merit_db.model.question.inputs import INTERIM_FIELDS
from merit_db.model.trial.amendment import amendment_notes
from merit_db.model.trial.reading import KeptReading
from merit_db.model.values.labels import LONGEST, Labels
from merit_db.model.values.notes import Note, cautions_in, sentences
from merit_db.report.content.design.summary import naming_facts
from merit_db.report.content.sections import Document, Section, provenance, stamp
from merit_db.report.content.trial import decision, interim
from merit_db.report.content.trial.history import source_blocks
from merit_db.report.content.trial.reading import note_blocks, working_blocks
from merit_db.report.content.words import command
from merit_db.report.content.words.blocks import Block, Heading, Table, caution_paragraphs

if TYPE_CHECKING:
    from merit_db.files.trial_data import TrialData


@dataclass(frozen=True)
class Analysis:
    """``study`` is the design that was applied, and ``data`` the file that gave the counts.

    Counts that were read earlier, and then saved, have only their ``saved_source``.
    """

    result: Decision | InterimDecision
    labels: Labels
    study: Study | None = None
    data: TrialData | None = None
    saved_source: KeptReading | None = None

    @property
    def heading(self) -> str:
        return decision.HEADING if isinstance(self.result, Decision) else interim.HEADING

    @property
    def outcome(self) -> str:
        result = self.result
        return decision.outcome(result) if isinstance(result, Decision) else interim.outcome(result)

    @cached_property
    def result_notes(self) -> list[Note]:
        if isinstance(self.result, Decision):
            return decision_notes.notes(self.result)
        return interim_notes.notes(self.result)

    @property
    def cautions(self) -> list[str]:
        """Those about the counts come first, as the verdict rests on them."""
        about_counts = self.data.cautions if self.data else ()
        return [*about_counts, *self.amendment_notes, *sentences(cautions_in(self.result_notes))]

    @property
    def reading(self) -> KeptReading | None:
        return self.data.reading if self.data else self.saved_source

    @property
    def amendment_notes(self) -> tuple[str, ...]:
        study = self.study
        return sentences(
            amendment_notes(study.amendments, study.inputs, study.rule) if study else ()
        )

    @property
    def reading_notes(self) -> tuple[str, ...]:
        return self.data.notes if self.data else ()

    @property
    def before_keeping(self) -> tuple[str, str]:
        """What to ask someone who is about to keep it, and the words for going on."""
        result = self.result
        text = (
            "This saves the study with these counts and verdicts. A kept analysis cannot be "
            "removed, and its stops apply to every later one."
        )
        if (record := result.record) and record.corrects:
            why = "" if record.reason else " No `reason` is given. To give one, cancel."
            text = f"This takes the place of analysis {record.corrects}.{why}\n\n{text}"
        if isinstance(result, InterimDecision) and (referred := interim_notes.referrals(result)):
            question = f"Has the safety committee decided to stop? {referred[0]}\n\n{text}"
            return question, "Keep the committee's stop"
        return text, "Keep the analysis"


def analysis_blocks(analysis: Analysis) -> list[Block]:
    """All that there is to say: the verdict, and then the working behind it."""
    data = analysis.data
    if isinstance(analysis.result, Decision):
        outcome, *reasons = decision.decision_blocks(analysis.result)
    else:
        outcome, *reasons = interim.interim_blocks(analysis.result)
    cautions = caution_paragraphs([*(data.cautions if data else ()), *analysis.amendment_notes])
    if data:
        return [outcome, *cautions, *reasons, *working_blocks(data), *note_blocks(data)]
    source = source_blocks(analysis.reading) if analysis.reading else []
    return [outcome, *cautions, *reasons, *source]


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


def _overrule_arguments(result: Decision | InterimDecision, study: Study | None) -> list[str]:
    """Only those that the counts need: an arm that went on may since have stopped."""
    arguments = []
    stopping_now = result.stop if isinstance(result, InterimDecision) else ()
    for dose, arm in enumerate(result.arms, 1):
        if study and arm.overrule and not arm.stopped and dose not in stopping_now:
            sizes = arm.overrule.patients, arm.overrule.between_looks
            is_fresh = isinstance(result, InterimDecision) and arm.patients in sizes
            crossed = Evidence(dose, replace(arm, overrule=None), study.stopping).possible()
            if is_fresh or (arm.overrule.breaks_a_rule and crossed) or arm.overrule.despite:
                arguments += command.valued({"overrule": dose, "reason": arm.overrule.reason})
    return arguments


def reproducing_arguments(analysis: Analysis) -> list[str]:
    """They need no file, so the record alone is enough to repeat the verdict."""
    result = analysis.result
    if isinstance(result, Decision):
        start = _decide_arguments(result)
    else:
        start = _interim_arguments(result, analysis.study)
    labels = replace(
        analysis.labels,
        dose_labels=tuple(arm.label[: LONGEST["dose_label"]] for arm in result.arms),
    )
    start += _overrule_arguments(result, analysis.study)
    return [*start, *command.count_arguments(result.arms), *command.label_arguments(labels)]


def _unlike_the_study(analysis: Analysis) -> str:
    result = analysis.result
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


def record_section(analysis: Analysis) -> Section:
    blocks = [
        *analysis_blocks(analysis),
        Heading("This record"),
        Table([], provenance() + naming_facts(analysis.labels)),
        Heading("The command that reproduces this decision"),
        command.command_table(reproducing_arguments(analysis)),
        *command.left_out(
            amendments=bool(analysis.amendment_notes), more=_unlike_the_study(analysis)
        ),
    ]
    return Section(analysis.heading, blocks, single_page=analysis.data is None)


def analysis_document(analysis: Analysis) -> Document:
    return Document(analysis.labels.title or stamp(), [record_section(analysis)])
