"""An analysis in a few lines: the verdict, its cautions, and the counts that it rests on."""

from __future__ import annotations

from collections import Counter, defaultdict
from typing import TYPE_CHECKING

from merit_db.conduct.decision import Decision
from merit_db.conduct.interim import InterimDecision
from merit_db.model.values.notes import Weight
from merit_db.report.content.design.error_rates import figures_in_words
from merit_db.report.content.design.glance import stopping_lines
from merit_db.report.content.trial import choosing, decision, interim
from merit_db.report.content.trial.analysis import Analysis
from merit_db.report.content.words.blocks import (
    Block,
    Brief,
    Paragraph,
    Table,
    caution_paragraphs,
    note_paragraph,
)
from merit_db.support.wording import count, dose_name, listed, shortened

if TYPE_CHECKING:
    from merit_db.files.trial_data import TrialData

_LONGEST_TEXT, _MOST_LABELS = 40, 3
_POOLED = {
    "both": ", both after pooling",
    "toxicity": ", the first after pooling",
    "efficacy": ", the second after pooling",
    "none": "",
}


def _at_each_dose(numbers: Counter[int]) -> str:
    return listed([f"{number} at dose {dose}" for dose, number in sorted(numbers.items())])


def left_out(data: TrialData) -> Paragraph:
    """Everyone in the file who is missing from a denominator."""
    by_cause: dict[str, Counter[int]] = defaultdict(Counter)
    has_responses = any(arm.evaluable for arm in data.arms)
    for dose, arm in enumerate(data.working.arms, 1):
        for group in arm.left_out:
            test = shortened(group.reason, _LONGEST_TEXT)
            by_cause[f"Left out, not meeting {test}"][dose] += group.patients
        for endpoint, values in (("toxicity", arm.toxicity), ("response", arm.response)):
            for value in values:
                if value.event is None and (has_responses or endpoint == "toxicity"):
                    by_cause[f"Left out of {endpoint}, with no result"][dose] += value.patients
    found = [f"{cause}: {_at_each_dose(numbers)}." for cause, numbers in by_cause.items()]
    if other := data.working.other:
        labels = [f'"{shortened(x.label, _LONGEST_TEXT)}"' if x.label else "empty" for x in other]
        size = count(sum(x.rows for x in other), "row")
        if data.listing:
            size = count(sum(x.patients or 0 for x in other), "patient")
        doses = listed([*dict.fromkeys(labels)], _MOST_LABELS)
        found.append(f"Left out: {size} whose dose is {doses}.")
    return Paragraph(" ".join(found) or "Nobody in the file was left out.")


def _final_figures(result: Decision) -> list[Block]:
    columns = interim.count_columns(result.arms)
    columns["Verdict"] = [decision.verdict_of(dose) for dose in result.doses]
    limits = result.rule.boundaries_in_words(result.boundaries)
    ranking = choosing.ranking_outcome(result) if len(result.admissible) > 1 else []
    return [
        Table.of_columns(columns, caption="The counts, and the verdict on each dose"),
        Paragraph(f"A dose needs {limits}{_POOLED[result.pooling]}."),
        *(
            Paragraph(f"{dose_name(number, dose.arm.label)}: {decision.reason(result, dose)}")
            for number, dose in enumerate(result.doses, 1)
            if not dose.admissible
        ),
        *(Paragraph(f"{x} The ranking is not the decision.") for x in ranking),
    ]


def _real_error_rates(result: Decision) -> list[Block]:
    if not (result.evaluation and result.off_plan):
        return []
    return [Paragraph("At these arm sizes, ", *figures_in_words(result.evaluation.achieved()), ".")]


def _interim_figures(result: InterimDecision) -> list[Block]:
    rules = stopping_lines(result.planned) if result.planned else []
    return [interim.verdict_table(result), *map(Paragraph, rules)]


def analysis_brief(analysis: Analysis) -> Brief:
    result = analysis.result
    if isinstance(result, Decision):
        figures, last = _final_figures(result), _real_error_rates(result)
    else:
        figures, last = _interim_figures(result), []
    figures += [left_out(analysis.data)] if analysis.data else []
    figures += [note_paragraph(x) for x in analysis.result_notes if x.weight is Weight.REMARK]
    return Brief(
        [Paragraph(analysis.outcome, tone="lead")],
        [*caution_paragraphs(analysis.cautions)],
        figures + last,
    )
