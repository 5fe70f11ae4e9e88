"""A study's record: its design, its amendments and its analyses, in full and in a line."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from merit_db.conduct.record import (
    Entry,
    KeptAnalysis,
    KeptDose,
    Occasion,
    corrected_by,
    resting_on,
)
from merit_db.conduct.record_notes import futility_off_its_looks
from merit_db.conduct.study import Study
from merit_db.conduct.timeline import Due, final_analysis, latest_arms, looks_ahead, when_due
from merit_db.conduct.timing_notes import cutoff_of
from merit_db.model.fields import label_of, option_of
from merit_db.model.question.inputs import Inputs
from merit_db.model.trial.amendment import amendment_notes, shown_input
from merit_db.model.trial.arms import Arm, course_of
from merit_db.model.trial.reading import KeptReading, options_in_words
from merit_db.model.values.notes import sentences
from merit_db.model.values.stopping import REASONS, StoppingRules
from merit_db.report.content.design.monitoring import stopping_counts
from merit_db.report.content.design.summary import HOW_CHOSEN
from merit_db.report.content.trial import dated, decision, interim
from merit_db.report.content.words import command
from merit_db.report.content.words.blocks import (
    Block,
    Cell,
    Heading,
    InputName,
    Paragraph,
    Table,
    note_paragraph,
)
from merit_db.report.content.words.rule_words import words_for
from merit_db.support.errors import as_text
from merit_db.support.wording import count, doses_named, listed, sentence_case

HEADING = "History"
_TOTALS = {
    "checked": "The totals agree with the enrolment log.",
    "not checked": "The totals were not checked against an enrolment log.",
    "given": "The denominators are from the enrolment log.",
}


def _input_facts(inputs: Inputs) -> list[list[Cell]]:
    return [
        [Paragraph(InputName(option_of(name), label_of(name))), shown_input(inputs, name)]
        for name in command.stated_inputs(inputs)
    ]


def _design(study: Study) -> list[Block]:
    inputs = study.inputs
    blocks: list[Block] = [
        Heading("The design"),
        Paragraph(f"{HOW_CHOSEN[study.chosen]}: {study.rule.in_plain_words()}."),
        Paragraph(words_for(study.rule).rule_sentence(inputs)),
        Table([], _input_facts(inputs)),
        *stopping_counts(study.stopping),
        *definition_blocks(study.definitions),
        Heading("Amendments"),
    ]
    notes = sentences(amendment_notes(study.amendments, inputs, study.rule)) or ["None."]
    return [*blocks, *map(note_paragraph, notes)]


def verdict_in_words(dose: KeptDose) -> str:
    text = sentence_case(dose.verdict)
    if dose.arm.stopped:
        text += "" if dose.verdict == "already stopped" else "; stopped early"
        text += f" ({dose.arm.stop_reason})" if dose.arm.stop_reason else ""
    return text + ("; stop overruled" if dose.new_overrule else "")


def kept_tables(study: Study, entry: Entry) -> list[Block]:
    analysis = entry.analysis
    columns = interim.count_columns(analysis.arms)
    columns["Verdict"] = [verdict_in_words(dose) for dose in analysis.doses]
    counts = Table.of_columns(columns, caption="The counts, and the verdict on each dose")
    if analysis.kind == "final" or not dated.are_in_order(analysis.arms):
        return [counts]
    return [counts, *dated.looks_table(analysis.arms, study.record().stopping_at(entry))]


def totals_in_words(reading: KeptReading | None) -> str:
    return _TOTALS[reading.totals] if reading else ""


def endpoints_in_words(reading: KeptReading | None) -> list[Block]:
    """What was counted, and whether the numbers of patients were checked."""
    if reading is None:
        return []
    return [Paragraph(" ".join(filter(None, (*reading.words[1:], _TOTALS[reading.totals]))))]


def definition_blocks(reading: KeptReading | None) -> list[Block]:
    words = [Paragraph(x) for x in reading.words if x] if reading else []
    return [Heading("Definitions"), *words] if words else []


def source_blocks(reading: KeptReading | None) -> list[Block]:
    if reading is None:
        return [Paragraph("The counts were typed.", tone="note")]
    sentences = []
    if reading.options:
        sentences.append(f"The files were read with {options_in_words(dict(reading.options))}.")
    sentences += [
        f'A filter in `{field}` on the column "{as_text(column)}" named patients, and is not kept.'
        for field, column in reading.id_filters
    ]
    files = Table(["File", "SHA-256"], [[file.name, file.sha256] for file in reading.files])
    notes = (note_paragraph(sentence, "note") for sentence in sentences)
    words = filter(None, (*reading.words, _TOTALS[reading.totals]))
    return [*map(Paragraph, words), files, *notes]


def doubts(study: Study, entry: Entry) -> list[str]:
    """What later corrections mean for an analysis, or that it needs one."""
    analyses = study.analyses
    found = [
        f"It rests on analysis {other.corrects}, which analysis {later} has corrected. So its "
        "verdicts may no longer hold."
        for later, other in enumerate(analyses, 1)
        if other.corrects and entry in resting_on(analyses[: later - 1], other.corrects)
    ]
    if correction := corrected_by(analyses, entry.number):
        found.append(f"Analysis {correction} corrects this one, and takes its place.")
    else:
        found += sentences(
            futility_off_its_looks(study.record(), entry, range(1, study.inputs.doses + 1))
        )
    return found


def ranking_in_words(analysis: KeptAnalysis) -> list[str]:
    if not analysis.ranking:
        return []
    order = ", ".join(f"dose {dose}" for dose in analysis.ranking)
    return [
        f"Ranking, best first, with a response weight of {analysis.response_weight:g}: {order}."
    ]


def heading_of(analysis: KeptAnalysis) -> str:
    return decision.HEADING if analysis.kind == "final" else interim.HEADING


def kept_blocks(study: Study, entry: Entry) -> list[Block]:
    number, analysis = entry
    kind = heading_of(analysis)
    blocks: list[Block] = [Heading(f"Analysis {number}: {kind.lower()}, kept on {analysis.date}")]
    blocks += [note_paragraph(doubt, "warning") for doubt in doubts(study, entry)]
    if since := study.amendments[analysis.amendments :]:
        blocks.append(
            Paragraph(
                f"It was judged by the design before the amendment of {since[0].date}: "
                f"{since[0].rule.in_plain_words()}."
            )
        )
    blocks += kept_tables(study, entry)
    blocks += map(Paragraph, ranking_in_words(analysis))
    return [*blocks, *map(note_paragraph, analysis.notes), *source_blocks(analysis.reading)]


def history_blocks(study: Study) -> list[Block]:
    blocks = _design(study)
    for pair in enumerate(study.analyses, 1):
        blocks += kept_blocks(study, Entry(*pair))
    return blocks + (
        [] if study.analyses else [Heading("Analyses"), Paragraph("None is kept yet.")]
    )


_MOST_LOOKS_SHOWN = 3
_NAMES: dict[Occasion, str] = {"interim": "Interim look", "final": "Final analysis"}


class Milestone(NamedTuple):
    state: Literal["kept", "next", "later"]
    occasion: Occasion
    title: str
    text: str
    kept_as: int | None = None


def _outcome(analysis: KeptAnalysis) -> str:
    doses = list(enumerate(analysis.doses, 1))
    if analysis.kind == "final":
        admitted = [dose for dose, x in doses if x.verdict == "admissible"]
        return f"{doses_named(admitted) if admitted else 'no dose'} admissible"
    stopped = [dose for dose, x in doses if x.new_stop is not None]
    in_doubt = [dose for dose, x in doses if x.verdict == "cannot tell"]
    parts = [f"{doses_named(stopped)} stopped"] if stopped else []
    parts += [f"cannot tell for {doses_named(in_doubt)}"] if in_doubt else []
    return "; ".join(parts) or "no new stop"


def _due(due: Due) -> str:
    if due.now:
        return f", due now and again on {due.next_day}" if due.next_day else ", due now"
    return f", next due on {due.next_day}" if due.next_day else ""


def who_is_pending(analyses: Sequence[KeptAnalysis], entered: Sequence[Arm]) -> str:
    arms, doses = latest_arms(analyses, entered), []
    for dose, arm in enumerate(arms, 1):
        sizes = (course_of(arm, reason).pending for reason in REASONS)
        parts = [f"{x} for {y}" for x, y in zip(sizes, ("toxicity", "response"), strict=True) if x]
        doses += [f"dose {dose} has {listed(parts)}"] if parts else []
    cutoff = cutoff_of(arms, None)
    return f"Patients pending on {cutoff}: {'; '.join(doses)}." if doses else ""


def milestones(
    stopping: StoppingRules, analyses: Sequence[KeptAnalysis], entered: Sequence[Arm] = ()
) -> list[Milestone]:
    found = []
    for number, x in enumerate(analyses, 1):
        correction = corrected_by(analyses, number)
        outcome = f"corrected by {correction}" if correction else _outcome(x)
        title = f"{number}. {_NAMES[x.kind]}, {x.cutoff_date or x.date}"
        found.append(Milestone("kept", x.kind, title, outcome, number))
    looks = looks_ahead(stopping, analyses)
    texts = [
        f"at {count(look, 'patient')} per arm{_due(when_due(stopping, analyses, entered, look))}"
        for look in looks
    ]
    if len(texts) > _MOST_LOOKS_SHOWN:
        texts[1:] = [f"{len(texts) - 1} more, up to {looks[-1]} patients"]
    ahead = [Milestone("later", "interim", _NAMES["interim"], text) for text in texts]
    if not final_analysis(analyses):
        ahead.append(Milestone("later", "final", _NAMES["final"], "when every arm has ended"))
        ahead[0] = ahead[0]._replace(state="next", title=f"Next: {ahead[0].title.lower()}")
    return found + ahead
