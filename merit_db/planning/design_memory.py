"""The designs and their tables that have been computed, and which inputs tell them apart."""

from collections.abc import Callable, Hashable
from dataclasses import replace

from merit_db.model.question.inputs import FOLLOW_UP_FIELDS, INPUTS, Inputs
from merit_db.model.results.design import Design
from merit_db.model.values.kinds import Lookup
from merit_db.support import memory
from merit_db.support.errors import NoDesignError, TooLargeError

# A design takes a few kB, and this is room for a dozen tables of Explore.
DESIGNS = memory.Memory(512, refusals=(NoDesignError, TooLargeError))


def _idle_fields(inputs: Inputs) -> list[str]:
    """Those that change neither the rule nor any figure."""
    if inputs.monitored or inputs.tune_looks:
        return ["response_weight", *(() if inputs.accrual else FOLLOW_UP_FIELDS)]
    # Dropout is idle only in a stored design, which is a count rule without its averages.
    return [
        name for name, x in INPUTS.items() if x.lookup is Lookup.NO_EFFECT and name != "dropout"
    ]


def deciding_values(inputs: Inputs) -> Hashable:
    """Inputs that agree in these have the same design."""
    idle = _idle_fields(inputs)
    return tuple((name, getattr(inputs, name)) for name in INPUTS if name not in idle)


def _with_idle_values_of(inputs: Inputs, design: Design) -> Design:
    idle = {name: getattr(inputs, name) for name in _idle_fields(inputs)}
    return replace(
        design,
        inputs=replace(design.inputs, **idle),
        tuned_for=design.tuned_for and replace(design.tuned_for, **idle),
        with_more_patients=tuple(
            _with_idle_values_of(inputs, larger) for larger in design.with_more_patients
        ),
    )


def remembered(inputs: Inputs, asked: Hashable, work: Callable[[], Design]) -> Design:
    """The design that ``work`` gives. ``asked`` is all that it depends on besides the inputs."""
    return _with_idle_values_of(inputs, DESIGNS.once((deciding_values(inputs), asked), work))
