"""Writing documents to files: compute, put into words, lay out."""

from collections.abc import Sequence
from dataclasses import replace

from merit_db.model.design import Design
from merit_db.model.labels import Labels
from merit_db.model.scenarios import Scenario
from merit_db.planning.dossier import Dossier, compile_dossier
from merit_db.report.content.appendix import appendix
from merit_db.report.render.workbook.book import SUFFIX, write_workbook
from merit_db.store.lookup import database_path
from merit_db.support import checks
from merit_db.support.writing import PathLike, check_destination


def write_appendix(path: PathLike, dossier: Dossier, labels: Labels, *, overwrite: bool) -> None:
    document = appendix(dossier, labels, checks.path("path", path).name)
    write_workbook(path, document, overwrite=overwrite)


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
    checks.instance("design", design, Design)
    labels = Labels() if labels is None else checks.instance("labels", labels, Labels)
    labels.check_doses(design.inputs.doses)
    check_destination(path, overwrite, SUFFIX)
    if checks.switch("recalibrate", recalibrate):
        design = replace(design, inputs=replace(design.inputs, recalibrate=True))
    dossier = compile_dossier(
        design,
        scenarios=scenarios,
        true_rho=true_rho,
        patients=patients,
        eff_patients=eff_patients,
        database=database_path(database),
    )
    write_appendix(path, dossier, labels, overwrite=overwrite)
