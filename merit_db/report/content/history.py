"""A study's record: its design, its amendments and its analyses."""

from merit_db.conduct.record import Entry, KeptAnalysis, KeptDose, corrected_by, resting_on
from merit_db.conduct.record_notes import futility_off_its_looks
from merit_db.conduct.study import Study
from merit_db.model.amendment import amendment_notes
from merit_db.model.reading import KeptReading, options_in_words
from merit_db.model.rules import in_plain_words
from merit_db.report.content import command, decision, interim, phrases
from merit_db.report.content.blocks import Block, Heading, Paragraph, Table, note_paragraph
from merit_db.report.content.design import KINDS
from merit_db.report.content.monitoring import stopping_counts
from merit_db.support.errors import as_text
from merit_db.support.wording import sentence_case

HEADING = "History"


def _design(study: Study) -> list[Block]:
    inputs = study.inputs
    blocks: list[Block] = [
        Heading("The design"),
        Paragraph(f"{KINDS[study.chosen]}: {in_plain_words(study.rule)}."),
        Paragraph(phrases.rule_sentence(study.rule, inputs.pooling, inputs.monitored)),
        Table([], [["Inputs", " ".join(command.input_arguments(inputs))]]),
        *stopping_counts(study.stopping),
        Heading("Amendments"),
    ]
    notes = amendment_notes(study.amendments, inputs, study.rule) or ["None."]
    return [*blocks, *map(note_paragraph, notes)]


def verdict_in_words(dose: KeptDose) -> str:
    text = sentence_case(dose.verdict)
    if dose.arm.stopped:
        text += "" if dose.verdict == "already stopped" else "; stopped early"
        text += f" ({dose.arm.stop_reason})" if dose.arm.stop_reason else ""
    return text + ("; stop overruled" if dose.new_overrule else "")


def _counts(analysis: KeptAnalysis) -> Table:
    columns = interim.count_columns(analysis.arms)
    columns["Verdict"] = [verdict_in_words(dose) for dose in analysis.doses]
    return Table(list(columns), list(zip(*columns.values(), strict=True)))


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
    return [files, *(note_paragraph(sentence, "note") for sentence in sentences)]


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
        found += futility_off_its_looks(study, entry, range(1, study.inputs.doses + 1))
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
                f"{in_plain_words(since[0].rule)}."
            )
        )
    blocks.append(_counts(analysis))
    blocks += map(Paragraph, ranking_in_words(analysis))
    return [*blocks, *map(note_paragraph, analysis.notes), *source_blocks(analysis.reading)]


def history_blocks(study: Study) -> list[Block]:
    blocks = _design(study)
    for pair in enumerate(study.analyses, 1):
        blocks += kept_blocks(study, Entry(*pair))
    return blocks + (
        [] if study.analyses else [Heading("Analyses"), Paragraph("None is kept yet.")]
    )
