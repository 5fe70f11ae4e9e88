"""How a result shows itself in Python: as the command line's JSON, and in a notebook."""

from __future__ import annotations

import json
from typing import TYPE_CHECKING, Any

from merit_db.conduct.decision import Decision
from merit_db.conduct.interim import InterimDecision
from merit_db.model.results.cautions import design_cautions
from merit_db.model.results.design import Design
from merit_db.model.results.evaluation import Evaluation, Neighbour, ScenarioResult, SensitivityRow
from merit_db.model.results.presentable import Rows
from merit_db.model.results.ways import WayToFit
from merit_db.model.values.labels import Labels
from merit_db.planning.finding import evaluated_without_looks, without_looks
from merit_db.report.content.design.scenarios import evaluation_report
from merit_db.report.content.design.summary import design_answer, design_details
from merit_db.report.content.design.what_if import ResultRow, rows_table
from merit_db.report.content.trial.analysis import Analysis, analysis_blocks
from merit_db.report.content.trial.reading import reading_blocks
from merit_db.report.content.words.blocks import Block, caution_paragraphs
from merit_db.report.render import json_forms
from merit_db.report.render.html import Colours, html_fragment

if TYPE_CHECKING:
    # The reader of trial data is slow to load, so its result is the last case, and is not named.
    from merit_db.files.trial_data import TrialData

    Result = Design | Evaluation | Decision | InterimDecision | TrialData | ResultRow

# A notebook may be light or dark, so the text keeps its own colour.
_NOTEBOOK = Colours("inherit", "inherit", "#999999", "#99999933", "#c55a11")


def _json(result: Result) -> json_forms.Json:
    match result:
        case Design():
            return json_forms.design_json(result, without_looks(result)) | json_forms.ways_json(
                result
            )
        case Evaluation():
            return json_forms.evaluation_json(result, evaluated_without_looks(result))
        case Decision():
            return json_forms.decision_json(result)
        case InterimDecision():
            return json_forms.interim_json(result)
        case Neighbour():
            return json_forms.neighbour_json(result)
        case WayToFit():
            return json_forms.way_json(result)
        case ScenarioResult():
            return json_forms.scenario_json(result)
        case SensitivityRow():
            return json_forms.correlation_json(result)
        case _:
            return json_forms.reading_json(result)


def as_dict(result: Result) -> dict[str, Any]:
    plain: dict[str, Any] = json.loads(json.dumps(_json(result)))  # tuples become lists
    return plain


def _cautions(design: Design) -> list[Block]:
    return [*caution_paragraphs(design_cautions(design.inputs, design.rule))]


def _blocks(result: Result | Rows[ResultRow]) -> list[Block]:
    """Only what the result holds: showing it must start no search."""
    match result:
        case Design():
            departures = caution_paragraphs(result.departures)
            report = design_answer(result, Labels()) + design_details(result, Labels(), None)
            return [*departures, *_cautions(result), *report]
        case Evaluation():
            return _cautions(result.design) + evaluation_report(result, Labels(), None, None)
        case Decision() | InterimDecision():
            return analysis_blocks(Analysis(result, Labels()))
        case Rows():
            return [rows_table(result)]
        case Neighbour() | SensitivityRow() | ScenarioResult() | WayToFit():
            return [rows_table([result])]
        case _:
            return reading_blocks(result)


def as_html(result: Result | Rows[ResultRow]) -> str:
    return html_fragment(_blocks(result), _NOTEBOOK)
