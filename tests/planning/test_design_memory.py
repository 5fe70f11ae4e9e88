from dataclasses import replace
from functools import partial

import pytest
from helpers import standard

from merit_db import neighbours
from merit_db.model.question.inputs import DEFAULTS, INPUTS
from merit_db.model.rules.protocol import Question
from merit_db.model.values.kinds import Lookup
from merit_db.planning.design_memory import DESIGNS
from merit_db.planning.evaluation import planned_sensitivity
from merit_db.planning.exploring import explore
from merit_db.planning.finding import averaged, averaged_once, compute, computed_once, find_design
from merit_db.support.memory import if_remembered

SMALL = {"alpha": 0.3, "power": 0.6, "tox_unacceptable": 0.55, "eff_acceptable": 0.55}
ACCRUING = {"tox_looks": (5,), "accrual": 1, "tox_follow_up": 2, "eff_follow_up": 2}
IDLE_IF_STORED = {
    name: INPUTS[name].kind.parse(name, INPUTS[name].example or "yes")
    for name in DEFAULTS
    if INPUTS[name].lookup is Lookup.NO_EFFECT
}


@pytest.fixture(autouse=True)
def forget():
    DESIGNS.cache_clear()


def recalled(inputs):
    return if_remembered(lambda: averaged_once(computed_once(Question(inputs))))


@pytest.mark.parametrize(
    ("kind", "change"),
    [
        ({"dropout": 0.1}, IDLE_IF_STORED | {"dropout": 0.1}),
        ({"dropout": 0.1, "rate_rule": True}, {"tox_follow_up": 6, "tox_cutoff": 0.8}),
        ({"tune_looks": True, "dropout": 0.1}, {"response_weight": 0.6, "eff_follow_up": 9}),
    ],
)
def test_a_design_serves_inputs_that_have_no_part_in_it(kind, change):
    first = standard(**SMALL, **kind)
    averaged_once(computed_once(Question(first)))
    other = replace(first, **change)
    found, fresh = recalled(other), averaged(compute(Question(other)))
    assert (found, found.with_more_patients) == (fresh, fresh.with_more_patients)


@pytest.mark.parametrize(
    ("kind", "change"),
    [
        ({"rate_rule": True}, {"dropout": 0.1}),
        ({"tox_looks": (5,)}, {"tox_cutoff": 0.8}),
        (ACCRUING, {"tox_follow_up": 4}),
        (ACCRUING, {"accrual": 2}),
    ],
)
def test_it_serves_no_others(kind, change):
    first = standard(**SMALL, **kind)
    computed_once(Question(first))
    assert recalled(first)
    assert recalled(replace(first, **change)) is None


@pytest.mark.parametrize("table", [neighbours, planned_sensitivity])
def test_a_designs_tables_are_kept_for_it_alone(table):
    design = find_design(standard(**SMALL))
    rows = table(design)
    assert if_remembered(lambda: table(replace(design))) == rows
    for other in (
        replace(design, inputs=replace(design.inputs, rho=0.1)),
        replace(design, n=design.n + 1),
    ):
        assert if_remembered(partial(table, other)) is None


def test_exploring_starts_from_the_plain_sizes_and_works_outward():
    inputs = standard(tox_looks=(10,))
    tables = explore(inputs, "alpha", "power")
    first, *later = (next(tables) for _ in range(6))
    assert not any(first.cells.values())
    assert first.plain_sizes == {
        (a, b): find_design(standard(alpha=a, power=b)).n for a, b in first.cells
    }
    assert set(first.cells) - later[0].pending == {(0.1, 0.8)}
    done = set(first.cells) - later[-1].pending
    assert done == {(0.1, 0.8), (0.05, 0.8), (0.15, 0.8), (0.1, 0.75), (0.1, 0.85)}
    assert set(later[-1].plain_sizes) == later[-1].pending
    assert next(explore(inputs, "alpha", "power")) == later[-1]


def test_with_unequal_arms_a_plain_size_is_a_total_like_the_other_cells():
    inputs = standard(allocation=(2, 1))
    assert next(explore(inputs, "alpha", "power")).plain_sizes[0.1, 0.8] == 2 * 46
