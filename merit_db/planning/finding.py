"""Finding designs: from the database where it has them, and by search otherwise."""

from dataclasses import replace

from merit_db.model.inputs import Inputs, check_n
from merit_db.model.results import Design
from merit_db.store.lookup import look_up
from merit_db.support import checks
from merit_db.support.errors import NoDesignError
from merit_db.support.writing import PathLike


def find_design(
    inputs: Inputs, *, n: int | None = None, database: PathLike | None = None
) -> Design:
    """The optimal MERIT design: the fewest patients per arm that meet both targets.

    With ``n``, the most powerful boundaries within the type I error target at that size; see
    ``meets_power`` on the result. Raises ``NoDesignError`` if there is no such design.

    The method is that of Yang et al. (2024), Statistics in Medicine 43(15):2972-2986, with its
    isotonic pooling computed exactly.

    >>> rates = dict(tox_unacceptable=0.4, tox_acceptable=0.2, eff_unacceptable=0.2)
    >>> find_design(Inputs(**rates, eff_acceptable=0.4)).rule
    Rule(n=46, m_t=13, m_e=14)
    """
    checks.instance("inputs", inputs, Inputs)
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
