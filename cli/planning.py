"""The commands that plan a trial. They import late, so that a lookup starts quickly."""

from dataclasses import asdict
from pathlib import Path

from merit_db.model.fields import option_of
from merit_db.model.inputs import INPUTS, RATE_FIELDS
from merit_db.model.labels import Labels
from merit_db.model.results import Design
from merit_db.model.rules import triple
from merit_db.planning.finding import find_design, without_looks
from merit_db.report.content.design import design_report, verdict
from merit_db.report.content.phrases import cautions
from merit_db.report.render import json_forms
from merit_db.support.errors import InputError
from merit_db.support.wording import listed

from . import console
from .options import Given
from .reading import Request


def _design_and_labels(request: Request) -> tuple[Design, Labels]:
    inputs, labels = request.inputs(), request.labels()
    labels.check_doses(inputs.doses)
    if request.study:
        return request.study.design(), labels
    if "m_t" in request or "m_e" in request:
        from merit_db.planning.evaluation import design_of

        return design_of(inputs, request.rule()), labels
    n = request.settings(["n"]).get("n")
    return find_design(inputs, n=n, database=request.text("database")), labels


def _save(request: Request, path: Path | None, design: Design, labels: Labels) -> None:
    if path is None:
        return
    from merit_db.conduct.study import Study
    from merit_db.files.study_file import save_study

    study = Study(
        inputs=design.inputs,
        rule=design.rule,
        chosen=request.study.chosen if request.study else design.chosen,
        labels=labels,
        scenarios=request.scenarios(),
        counts=request.study.counts if request.study else (),
    )
    save_study(path, study, overwrite="force" in request)
    what_ifs = [f"`{name}`" for name in ("patients", "true_rho", "recalibrate") if name in request]
    note = f" It keeps the planned design, without {listed(what_ifs)}." * bool(what_ifs)
    console.tell(f'Saved the study as "{path}".{note}')


def design(given: Given) -> None:
    """Find the optimal design: the fewest patients per arm, and the two boundaries.

    With --n, find the most powerful boundaries for that many patients per arm.
    """
    with console.reporting():
        request = Request(given)
        study_file = request.destination("save")
        found, labels = _design_and_labels(request)
        plain = without_looks(found, request.text("database"))
        result, blocks = json_forms.design_json(found), design_report(found, labels, plain)
        if plain:
            result["without_looks"] = json_forms.figures_json(plain)
        if "neighbours" in request:
            from merit_db.planning.live_search import neighbours
            from merit_db.report.content.what_if import neighbours_blocks

            rows = neighbours(found)
            result["neighbours"] = json_forms.neighbours_json(rows)
            blocks += neighbours_blocks(found, rows)
        _save(request, study_file, found, labels)
        console.show_result(request.given, result, blocks)


def evaluate(given: Given) -> None:
    """Give the exact error rates of any design, scenario by scenario.

    Name the design with --n, --m-t and --m-e, or with --study.
    """
    with console.reporting():
        from merit_db.planning import evaluation
        from merit_db.report.content.scenarios import evaluation_report
        from merit_db.report.content.what_if import sensitivity_blocks

        request = Request(given)
        study_file = request.destination("save")
        inputs, labels = request.inputs(), request.labels()
        labels.check_doses(inputs.doses)
        found = evaluation.evaluate(inputs, request.rule(), **request.what_if())
        plain = without_looks(found.design) if found.rho == inputs.rho else None
        result, blocks = json_forms.evaluation_json(found), evaluation_report(found, labels, plain)
        if "sensitivity" in request:
            rows = evaluation.sensitivity(found)
            result["sensitivity"] = [asdict(row) for row in rows]
            blocks += sensitivity_blocks(inputs, rows)
        _save(request, study_file, found.design, labels)
        console.show_result(request.given, result, blocks)


def export(given: Given) -> None:
    """Write a design as a workbook that can go into a protocol.

    It takes the options of design, or of evaluate. The workbook has the neighbouring sample
    sizes and the other correlations, unless the looks make them too slow to compute.
    """
    with console.reporting():
        from merit_db.report.appendix import export_workbook

        request = Request(given)
        path, study_file = request.destination("file", ".xlsx"), request.destination("save")
        if path is None or path == study_file:
            raise InputError("file", "Give the workbook a name of its own, such as design.xlsx.")
        what_if = request.what_if()
        found, labels = _design_and_labels(request)
        export_workbook(path, found, labels=labels, overwrite="force" in request, **what_if)
        _save(request, study_file, found, labels)
        if "json" in request:
            console.show_json(json_forms.design_json(found) | {"file": str(path)})
        else:
            console.write(
                f'Wrote "{path}": {triple(found.rule)}. {verdict(found).text(terminal=True)}'
            )


def table(given: Given) -> None:
    """Compare designs. Repeat any option, and get a row for each combination.

    For example: --alpha 0.1 --alpha 0.2 --doses 2 --doses 3
    """
    with console.reporting():
        from merit_db.planning.comparison import compare
        from merit_db.report.content.comparison import comparison_blocks, comparison_csv

        request = Request(given, repeats=True)
        if "json" in request and "csv" in request:
            raise InputError("csv", "`json` and `csv` are both given. Choose one.")
        request.require(RATE_FIELDS)
        workbook = request.destination("xlsx", ".xlsx")
        choices = {}
        if request.study:
            choices = {name: [value] for name, value in request.settings(INPUTS).items()}
        choices |= {name: request.values(name) for name in (*INPUTS, "n") if name in request}
        kept = request.study.design() if request.study else None
        rows = compare(choices, request.text("database"), kept)
        for caution in {text for row in rows if row.design for text in cautions(row.design.inputs)}:
            console.warn(caution)
        if workbook:
            from merit_db.report.records import export_comparison

            export_comparison(workbook, rows, overwrite="force" in request)
            console.tell(f'Wrote "{workbook}".')
        if "csv" in request:
            console.write(comparison_csv(rows, option_of).rstrip("\n"))
        elif "json" in request:
            console.show_json({"rows": [json_forms.row_json(row, option_of) for row in rows]})
        else:
            console.show(comparison_blocks(rows, option_of))
