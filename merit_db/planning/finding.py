"""Finding designs: from the database where it has them, and by search otherwise."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import fields, replace
from typing import TYPE_CHECKING

from merit_db.model.question.inputs import Inputs
from merit_db.model.question.tuning import unwatched
from merit_db.model.results.design import Basis, Design
from merit_db.model.rules.protocol import ProtocolDesign, Question
from merit_db.model.values.stopping import StoppingRules
from merit_db.planning.design_memory import remembered
from merit_db.store.lookup import database_path, look_up
from merit_db.support.errors import NoDesignError, TooLargeError
from merit_db.support.writing import PathLike

if TYPE_CHECKING:
    from merit_db.model.results.evaluation import Evaluation

# The fields of a design that ``with_alternatives`` sets.
ALTERNATIVES = "tuned_for", "with_more_patients", "remedies", "rescuing_look"
_HOLDS_INPUTS = "inputs", "with_more_patients", "tuned_for"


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
        the type I error target, and may miss the power target: see its ``meets_power``, and
        ``ways_to_fit``. With ``inputs.tune_looks``, it has the best look that still meets the
        targets, or none.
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
    return finished(answer(Question.of(inputs, {"n": n, "enrol": enrol}), database))


def answer(question: Question, database: PathLike | None = None) -> Design:
    """``find_design`` without the wait for what ``finished`` adds."""
    database = database_path(database)
    stored = None if question.parts else look_up([question.inputs], database)[0]
    return stored or compute(question)


def compute(question: Question) -> Design:
    """``answer`` without the database. The imports are late, as a lookup must not load numpy."""
    from merit_db.planning.error_rates import with_error_rates
    from merit_db.planning.live_search import search
    from merit_db.planning.tuned_looks import tuned_design

    if question.rule:
        return with_error_rates(ProtocolDesign(question.inputs, question.rule))
    return tuned_design(question) if question.inputs.tune_looks else search(question)


def stopping_in(protocol: ProtocolDesign) -> StoppingRules:
    if not protocol.inputs.monitored:
        return protocol.rule.with_sizes(StoppingRules(), protocol.inputs)
    from merit_db.exact.probability.stopping_counts import stopping_of

    return stopping_of(protocol.inputs, protocol.rule)


def averaged(design: Design) -> Design:
    """With a count rule's figures over all arm sizes. Without dropout, this imports nothing."""
    if design.achieved().basis is not Basis.EXACTLY_N:
        return design
    from merit_db.planning.error_rates import with_averages

    return with_averages(design)


def with_alternatives(design: Design) -> Design:
    """For one that has just been tuned: what more patients, or another plan, would buy."""
    if design.tuned_for is None:
        return design
    from merit_db.planning import tuned_looks

    asked = Question(design.tuned_for, ProtocolDesign.of(design).question.size)
    found = remembered(
        asked.inputs,
        ("alternatives", asked.size),
        lambda: tuned_looks.with_alternatives(design, asked),
    )
    return replace(design, **{name: getattr(found, name) for name in ALTERNATIVES})


def finished(design: Design) -> Design:
    """With the slow parts that follow the answer."""
    return with_alternatives(averaged(design))


def computed_once(question: Question) -> Design:
    asked = "question", question.size, question.rule
    return remembered(question.inputs, asked, lambda: compute(question))


def stated_once(protocol: ProtocolDesign) -> Design:
    """The figures of a study's or a pin's design, which is not searched for."""
    design = computed_once(Question(protocol.inputs, rule=protocol.rule))
    return replace(design, chosen=protocol.chosen, tuning=protocol.tuning)


def averaged_once(design: Design) -> Design:
    if not design.awaits_averages():
        return design
    figures = tuple(getattr(design, x.name) for x in fields(design) if x.name not in _HOLDS_INPUTS)
    found = remembered(design.inputs, ("averages", figures), lambda: averaged(design))
    return replace(found, with_more_patients=design.with_more_patients, tuned_for=design.tuned_for)


def without_looks(design: Design, database: PathLike | None = None) -> Design | None:
    """The design chosen in the same way for a trial with no looks, to show what they cost."""
    if not design.inputs.monitored:
        return None
    question = ProtocolDesign.of(design).question._replace(inputs=unwatched(design.inputs))
    stored = None if question.parts else look_up([question.inputs], database)[0]
    try:
        return stored or computed_once(question)
    except (NoDesignError, TooLargeError):
        return None


def evaluated_without_looks(evaluation: Evaluation) -> Design | None:
    """Nothing for a trial that departs from its plan, where the two would not compare."""
    return None if evaluation.departs else without_looks(evaluation.design)
