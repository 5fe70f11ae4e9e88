"""Finding designs: from the database where it has them, and by search otherwise."""

from dataclasses import replace

from merit_db.model.inputs import Inputs, check_n
from merit_db.model.results import Design, Evaluation
from merit_db.store.lookup import database_path, look_up
from merit_db.support import checks
from merit_db.support.errors import NoDesignError
from merit_db.support.writing import PathLike


def find_design(
    inputs: Inputs, *, n: int | None = None, database: PathLike | None = None
) -> Design:
    """The optimal MERIT design: the fewest patients per arm that meet both targets.

    The method is that of Yang et al. (2024), Statistics in Medicine 43(15):2972-2986. They
    simulate its isotonic pooling; here it is computed exactly.

    Parameters
    ----------
    inputs : Inputs
        The assumptions and targets.
    n : int, optional
        A fixed number of patients per arm. The result then has the most powerful boundaries within
        the type I error target, and may miss the power target: see its ``meets_power``.
    database : str or path-like, optional
        A database to use in place of the one named by ``MERIT_DB`` or the one that is shipped.

    Returns
    -------
    Design

    Raises
    ------
    InputError
        If an argument is not valid, or the looks make the search too large.
    NoDesignError
        If no design with up to 500 patients per arm meets the targets.

    Warns
    -----
    DatabaseWarning
        If the database cannot be used. The design is then computed.

    Examples
    --------
    >>> from merit_db import Inputs, find_design
    >>> rates = dict(tox_unacceptable=0.4, tox_acceptable=0.2, eff_unacceptable=0.2)
    >>> inputs = Inputs(**rates, eff_acceptable=0.4)
    >>> find_design(inputs).rule
    Rule(n=46, m_t=13, m_e=14)
    """
    checks.instance("inputs", inputs, Inputs)
    database = database_path(database)
    if n is None and (stored := look_up([inputs], database)[0]):
        return stored
    return compute_design(inputs, n)


def compute_design(inputs: Inputs, n: int | None = None) -> Design:
    """``find_design`` without the database."""
    from merit_db.planning import live_search  # a lookup must not pay for importing numpy

    return (
        live_search.optimal(inputs) if n is None else live_search.fixed(inputs, check_n(inputs, n))
    )


def without_looks(design: Design, database: PathLike | None = None) -> Design | None:
    """The design chosen in the same way for a trial with no looks, to show what they cost."""
    if not design.inputs.monitored:
        return None
    inputs = replace(design.inputs, tox_looks=(), eff_looks=())
    if design.chosen == "given":
        from merit_db.planning.evaluation import design_of

        return design_of(inputs, design.rule)
    try:
        return find_design(
            inputs, n=design.n if design.chosen == "fixed_n" else None, database=database
        )
    except NoDesignError:
        return None


def evaluated_without_looks(evaluation: Evaluation) -> Design | None:
    """Nothing under another correlation, where the two would not compare."""
    return None if evaluation.departs else without_looks(evaluation.design)
