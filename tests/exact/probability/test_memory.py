"""What the engine keeps, and for how long."""

import gc

import pytest
from helpers import standard

from merit_db import find_design
from merit_db.exact.probability.endings import ArmEndings


@pytest.mark.parametrize("looks", [{}, {"tox_looks": (5,), "stop_higher_doses": True}])
def test_a_search_frees_its_arms_without_a_collection_of_garbage(looks):
    """The programs collect seldom, so an arm in a cycle would stay to the end of the search."""

    def arms_alive():
        return sum(type(x) is ArmEndings for x in gc.get_objects())

    inputs = standard(alpha=0.3, power=0.6, dropout=0.1, rate_rule=True, **looks)
    gc.disable()
    try:
        before = arms_alive()
        find_design(inputs)
        assert arms_alive() == before
    finally:
        gc.enable()
