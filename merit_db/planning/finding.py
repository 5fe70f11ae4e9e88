"""Finding designs: from the database where it has them, and by search otherwise."""

from collections.abc import Sequence
from dataclasses import replace

from merit_db.model.question.inputs import Inputs, check_n
from merit_db.model.question.tuning import unwatched
from merit_db.model.results.design import Design, is_for_exactly_n
from merit_db.model.results.evaluation import Evaluation
from merit_db.model.rules.plan import check_enrolment, mixed_rules, refuse_count_rule
from merit_db.model.rules.rule import given_parts
from merit_db.store.lookup import database_path, look_up
from merit_db.support import checks
from merit_db.support.errors import InputError, NoDesignError, TooLargeError
from merit_db.support.writing import PathLike


def find_design(
    inputs: Inputs,
    *,
    n: int | None = None,
    database: PathLike | None = None,
    enrol: int | Sequence[int] | None = None,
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
    enrol : int or sequence of int, optional
        A fixed enrolment, as ``n`` is a fixed size, but for a rate rule. One number is each arm's.

    Returns
    -------
    Design
        With dropout, a count rule is chosen for exactly n evaluable patients. Its ``with_dropout``
        has the error rates over all arm sizes, which can take a minute for many doses. With
        ``inputs.tune_looks``, the design's own ``inputs`` hold the stops that were chosen.

    Raises
    ------
    InputError
        If an argument is not valid, or the search is too large.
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
    return averaged(found_design(inputs, n=n, enrol=enrol, database=database))


def found_design(
    inputs: Inputs,
    *,
    n: int | None = None,
    enrol: int | Sequence[int] | None = None,
    database: PathLike | None = None,
) -> Design:
    """``find_design`` without the wait for a count rule's figures over all arm sizes."""
    checks.instance("inputs", inputs, Inputs)
    database = database_path(database)
    if n is None and enrol is None and (stored := look_up([inputs], database)[0]):
        return stored
    return compute_design(inputs, n, enrol)


def compute_design(
    inputs: Inputs, n: int | None = None, enrol: int | Sequence[int] | None = None
) -> Design:
    """``found_design`` without the database."""
    from merit_db.planning import live_search  # a lookup must not pay for importing numpy

    if n is not None:
        if enrol is not None:
            raise mixed_rules("n", "`enrol`")
        refuse_count_rule(inputs)
        if inputs.tune_looks:
            raise InputError(
                "n",
                "`n` cannot be used with `tune_looks`, which chooses the patients per arm too. "
                "Give the most that it may use in `max_n`.",
            )
        return live_search.fixed(inputs, check_n(inputs, n))
    if enrol is not None:
        inputs = replace(inputs, rate_rule=True)
        enrol = check_enrolment(inputs, enrol)
    if inputs.tune_looks:
        from merit_db.planning.tuned_looks import tuned_design

        return tuned_design(inputs, enrol)
    return live_search.optimal(inputs) if enrol is None else live_search.fixed(inputs, enrol)


def averaged(design: Design) -> Design:
    """With a count rule's figures over all arm sizes. Without dropout, this imports nothing."""
    if not is_for_exactly_n(design):
        return design
    from merit_db.planning.error_rates import with_averages

    return with_averages(design)


def without_looks(design: Design, database: PathLike | None = None) -> Design | None:
    """The design chosen in the same way for a trial with no looks, to show what they cost."""
    if not design.inputs.monitored:
        return None
    inputs = unwatched(design.inputs)
    if design.chosen == "given":
        from merit_db.planning.error_rates import design_of

        return design_of(inputs, design.rule)
    try:
        return found_design(inputs, **given_parts(design.rule, design.chosen), database=database)
    except (NoDesignError, TooLargeError):
        return None


def evaluated_without_looks(evaluation: Evaluation) -> Design | None:
    """Nothing for a trial that departs from its plan, where the two would not compare."""
    return None if evaluation.departs else without_looks(evaluation.design)
