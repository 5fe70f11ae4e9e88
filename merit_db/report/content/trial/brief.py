"""An analysis in a few lines: the verdict, its cautions, and the counts that it rests on."""

from __future__ import annotations

from collections import Counter, defaultdict
from typing import TYPE_CHECKING

from merit_db.conduct.decision import Decision
from merit_db.conduct.decision_notes import plan_in_words
from merit_db.conduct.interim import InterimDecision
from merit_db.model.trial.timing import PENDING_VALUE
from merit_db.model.values.notes import Weight
from merit_db.model.values.stopping import StoppingRules
from merit_db.report.content.design.error_rates import figures_in_words
from merit_db.report.content.design.glance import stopping_lines
from merit_db.report.content.trial import choosing, decision, interim
from merit_db.report.content.trial.analysis import Analysis
from merit_db.report.content.trial.dated import looks_table
from merit_db.report.content.trial.history import endpoints_in_words
from merit_db.report.content.words.blocks import (
    Block,
    Brief,
    Paragraph,
    Table,
    caution_paragraphs,
    note_paragraph,
)
from merit_db.support.wording import count, listed, percent, shortened

if TYPE_CHECKING:
    from merit_db.files.trial_data import TrialData
    from merit_db.files.trial_data.results import ValueCount

_LONGEST_TEXT, _MOST_LABELS = 40, 3
_POOLED = {
    "both": ", both after pooling",
    "toxicity": ", the first after pooling",
    "efficacy": ", the second after pooling",
    "none": "",
}


def _at_each_dose(numbers: Counter[int]) -> str:
    return listed([f"{number} at dose {dose}" for dose, number in sorted(numbers.items())])


def _cause(outcome: ValueCount, endpoint: str, has_responses: bool) -> str:
    """No row is the usual way to have no toxicity, and the pending are beside the counts."""
    if outcome.value == PENDING_VALUE or not (has_responses or endpoint == "toxicity"):
        return ""
    if outcome.event is None:
        return f"Left out of {endpoint}, with no result"
    has_no_result = outcome.value == "" or (outcome.value is None and endpoint == "response")
    return f"With no result, counted as no {endpoint}" if has_no_result else ""


def left_out(data: TrialData) -> Paragraph:
    """Everyone in the file who is missing from a denominator, or is in it without a result."""
    by_cause: dict[str, Counter[int]] = defaultdict(Counter)
    has_responses = any(arm.evaluable for arm in data.arms)
    for dose, arm in enumerate(data.working.arms, 1):
        for group in arm.left_out:
            test = shortened(group.reason, _LONGEST_TEXT)
            by_cause[f"Left out, not meeting {test}"][dose] += group.patients
        for endpoint, values in (("toxicity", arm.toxicity), ("response", arm.response)):
            for value in values:
                if cause := _cause(value, endpoint, has_responses):
                    by_cause[cause][dose] += value.patients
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
    reasons = [
        f"Dose {number}: {decision.short_reason(result, dose)}."
        for number, dose in enumerate(result.doses, 1)
        if not dose.admissible
    ]
    ranking = choosing.ranking_outcome(result) if len(result.admissible) > 1 else []
    return [
        Table.of_columns(columns, caption="The counts, and the verdict on each dose"),
        Paragraph(f"A dose needs {limits}{_POOLED[result.pooling]}."),
        *([Paragraph(" ".join(reasons))] if reasons else []),
        *(Paragraph(f"{x} The ranking is not the decision.") for x in ranking),
    ]


def _real_error_rates(result: Decision) -> list[Block]:
    if not (result.evaluation and result.evaluation.off_plan):
        return []
    sizes = f"{plan_in_words(result) if result.off_plan else ''} At these sizes".strip()
    if any(arm.stopped for arm in result.arms):
        sizes += ", with each stopped arm taken at its planned size"
    ending = "." if result.off_plan else ". The targets are for the average over all sizes."
    return [Paragraph(f"{sizes}, ", *figures_in_words(result.evaluation.achieved()), ending)]


def _interim_figures(result: InterimDecision) -> list[Block]:
    """Where the design has looks, its counts are the rule, and a probability is a detail."""
    planned = result.planned or StoppingRules()
    is_by_cutoff = not planned.has_looks or any(dose.referred for dose in result.doses)
    columns = interim.probabilities(result) if is_by_cutoff else {}
    cutoffs = zip(("toxicity", "response"), (result.tox_cutoff, result.eff_cutoff), strict=True)
    limits = [f"{percent(x)} for {name}" for name, x in cutoffs if name in " ".join(columns)]
    return [
        interim.verdict_table(result, columns),
        *(looks_table(result.arms, planned) or map(Paragraph, stopping_lines(planned))),
        *([Paragraph(f"The cut-off for the probability is {listed(limits)}.")] if limits else []),
    ]


def analysis_brief(analysis: Analysis) -> Brief:
    result = analysis.result
    if isinstance(result, Decision):
        figures, last = _final_figures(result), _real_error_rates(result)
    else:
        figures, last = _interim_figures(result), []
    figures += endpoints_in_words(analysis.reading)
    figures += [left_out(analysis.data)] if analysis.data else []
    figures += [note_paragraph(x) for x in analysis.result_notes if x.weight is Weight.REMARK]
    return Brief(
        [Paragraph(analysis.outcome, tone="lead")],
        [*caution_paragraphs(analysis.cautions)],
        figures + last,
    )
