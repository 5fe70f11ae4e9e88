"""One analysis of a running trial, and all that there is to say of it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from merit_db.conduct import decision_notes, interim_notes
from merit_db.conduct.decision import Decision
from merit_db.conduct.interim import InterimDecision
from merit_db.conduct.study import Study
from merit_db.model.trial.amendment import amendment_notes
from merit_db.model.trial.reading import KeptReading
from merit_db.model.values.labels import Labels
from merit_db.model.values.notes import Note, cautions_in, sentences
from merit_db.report.content.trial import decision, interim
from merit_db.report.content.trial.history import definition_blocks, source_blocks
from merit_db.report.content.trial.reading import note_blocks, working_blocks
from merit_db.report.content.words.blocks import (
    Block,
    Paragraph,
    caution_paragraphs,
)
from merit_db.support.wording import count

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
        about_counts = self.data.cautions if self.data else _unsaved_cautions(self.saved_source)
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


def _unsaved_cautions(source: KeptReading | None) -> tuple[str, ...]:
    if not (source and source.cautions):
        return ()
    return (
        f"These counts were read with {count(source.cautions, 'caution')} about the files, whose "
        "words are not saved. Read the files again before you rely on the counts.",
    )


def analysis_working(analysis: Analysis, *, pictured: bool = True) -> list[Block]:
    """All that stands behind the verdict and its cautions."""
    result, data = analysis.result, analysis.data
    if isinstance(result, Decision):
        blocks = decision.working(result, pictured=pictured)
    else:
        blocks = interim.working(result)
    if data:
        return [
            *blocks,
            *definition_blocks(data.reading),
            *working_blocks(data),
            *note_blocks(data),
        ]
    return blocks + (source_blocks(analysis.reading) if analysis.reading else [])


def analysis_blocks(analysis: Analysis, *, pictured: bool = True) -> list[Block]:
    return [
        Paragraph(analysis.outcome, tone="lead"),
        *caution_paragraphs(analysis.cautions),
        *analysis_working(analysis, pictured=pictured),
    ]
