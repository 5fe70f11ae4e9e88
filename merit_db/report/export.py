"""Writing documents to files: compute, put into words, lay out."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from merit_db.model.question.scenarios import Scenario
from merit_db.model.results.design import Design
from merit_db.model.values.labels import Labels
from merit_db.model.values.paper import DEFAULT_PAPER, Paper, check_paper
from merit_db.planning.dossier import Dossier, compile_dossier
from merit_db.report.content.documents import appendix, statistics_section
from merit_db.report.content.sections import Document
from merit_db.report.render.files import WORD, WORKBOOK, write_file
from merit_db.store.lookup import database_info, database_path
from merit_db.support import checks
from merit_db.support.writing import PathLike, check_destination


def write_design(
    path: PathLike, dossier: Dossier, labels: Labels, paper: Paper, *, overwrite: bool
) -> Document:
    """As a workbook or as a Word document, by the end of its name."""
    target = checks.path("path", path)
    compose = statistics_section if target.suffix.lower() == WORD else appendix
    document = compose(dossier, labels, target.name, paper)
    write_file(target, document, paper, overwrite=overwrite)
    return document


def _export(
    path: PathLike,
    suffix: str,
    design: Design,
    labels: Labels | None,
    paper: str,
    *,
    recalibrate: bool,
    overwrite: bool,
    database: PathLike | None,
    **what_if: Any,
) -> None:
    checks.instance("design", design, Design)
    labels = Labels() if labels is None else checks.instance("labels", labels, Labels)
    labels.check_doses(design.inputs.doses)
    size = check_paper(paper)
    check_destination(path, overwrite, suffix)
    if checks.switch("recalibrate", recalibrate):
        design = replace(design, inputs=replace(design.inputs, recalibrate=True))
    dossier = compile_dossier(design, database=database_path(database), **what_if)
    write_design(path, dossier, labels, size, overwrite=overwrite)


def export_workbook(
    path: PathLike,
    design: Design,
    *,
    labels: Labels | None = None,
    scenarios: Sequence[Scenario] = (),
    true_rho: float | None = None,
    patients: Sequence[int] | None = None,
    recalibrate: bool = False,
    overwrite: bool = False,
    database: PathLike | None = None,
    eff_patients: Sequence[int] | None = None,
    paper: str = DEFAULT_PAPER,
) -> None:
    """Write a design as an Excel workbook that can go into a protocol.

    Parameters
    ----------
    path : str or path-like
        The file to write. It must end in .xlsx.
    design : Design
        From ``find_design`` or ``Study.design``.
    labels : Labels, optional
        The names of the trial, its doses and its endpoints.
    scenarios, true_rho, patients, eff_patients : optional
        As in ``evaluate``. The last three add a part to the Sensitivity sheet.
    recalibrate : bool, optional
        Give the workbook's design a provision for recalibration. Prefer ``Inputs.recalibrate``,
        which a study keeps too.
    overwrite : bool, optional
        Whether an existing file may be replaced.
    database : str or path-like, optional
        As in ``find_design``, for the design without looks that is shown beside one with them.
    paper : {"a4", "letter"}, optional
        The paper that the sheets print on.

    Returns
    -------
    None

    Raises
    ------
    InputError
        If an argument is not valid, or the file exists and may not be replaced.
    MeritError
        If the file cannot be written. Whatever was there is unchanged.

    Examples
    --------
    >>> from merit_db import Inputs, Labels, export_workbook, find_design
    >>> rates = dict(tox_unacceptable=0.4, tox_acceptable=0.2, eff_unacceptable=0.2)
    >>> inputs = Inputs(**rates, eff_acceptable=0.4)
    >>> export_workbook("design.xlsx", find_design(inputs), labels=Labels(title="ABC-123"))
    """
    _export(
        path,
        WORKBOOK,
        design,
        labels,
        paper,
        recalibrate=recalibrate,
        overwrite=overwrite,
        database=database,
        scenarios=scenarios,
        true_rho=true_rho,
        patients=patients,
        eff_patients=eff_patients,
    )


def export_document(
    path: PathLike,
    design: Design,
    *,
    labels: Labels | None = None,
    scenarios: Sequence[Scenario] = (),
    true_rho: float | None = None,
    patients: Sequence[int] | None = None,
    recalibrate: bool = False,
    overwrite: bool = False,
    database: PathLike | None = None,
    eff_patients: Sequence[int] | None = None,
    paper: str = DEFAULT_PAPER,
) -> None:
    """Write a protocol's statistics section as a Word document.

    What only the study team knows is left as highlighted placeholders in square brackets.

    Parameters
    ----------
    path : str or path-like
        The file to write. It must end in .docx.
    design : Design
        From ``find_design`` or ``Study.design``.
    labels, scenarios, true_rho, patients, eff_patients : optional
        As in ``export_workbook``. The last three add a part to the second appendix.
    recalibrate, overwrite, database, paper : optional
        As in ``export_workbook``.

    Returns
    -------
    None

    Raises
    ------
    InputError
        If an argument is not valid, or the file exists and may not be replaced.
    MeritError
        If the file cannot be written. Whatever was there is unchanged.

    Examples
    --------
    >>> from merit_db import Inputs, export_document, find_design
    >>> rates = dict(tox_unacceptable=0.4, tox_acceptable=0.2, eff_unacceptable=0.2)
    >>> inputs = Inputs(**rates, eff_acceptable=0.4)
    >>> export_document("statistics.docx", find_design(inputs), paper="letter")
    """
    _export(
        path,
        WORD,
        design,
        labels,
        paper,
        recalibrate=recalibrate,
        overwrite=overwrite,
        database=database,
        scenarios=scenarios,
        true_rho=true_rho,
        patients=patients,
        eff_patients=eff_patients,
    )


def export_finder(
    path: PathLike,
    *,
    database: PathLike | None = None,
    overwrite: bool = False,
    paper: str = DEFAULT_PAPER,
) -> None:
    """Write a whole database as one Excel workbook, in which formulas look a design up.

    Parameters
    ----------
    path : str or path-like
        The file to write. It must end in .xlsx.
    database : str or path-like, optional
        As in ``find_design``.
    overwrite, paper : optional
        As in ``export_workbook``.

    Returns
    -------
    None

    Raises
    ------
    InputError
        If an argument is not valid, or the file exists and may not be replaced.
    MeritError
        If the database is damaged, or the file cannot be written.

    Examples
    --------
    >>> from merit_db import export_finder
    >>> export_finder("finder.xlsx")  # doctest: +SKIP
    """
    from merit_db.report.render.finder.book import write_finder

    size = check_paper(paper)
    check_destination(path, overwrite, WORKBOOK)
    write_finder(path, database_info(database), size, overwrite=overwrite)
