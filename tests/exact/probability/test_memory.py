"""What the engine keeps, and for how long."""

import gc
import weakref
from dataclasses import replace

import numpy as np
import pytest
from helpers import standard
from scipy.stats import binom

from merit_db import find_design
from merit_db.exact.probability import stacks, trial
from merit_db.exact.probability.endings import ArmEndings
from merit_db.exact.probability.trial import Trial
from merit_db.exact.search.bounds import Target
from merit_db.exact.search.end_dose_bounds import end_dose_bounds
from merit_db.exact.search.own_counts import Rates, Windows
from merit_db.exact.search.tuning import survivors
from merit_db.model.rules.protocol import Question
from merit_db.model.rules.rule import Arms
from merit_db.planning.tuned_looks import tuned_design
from merit_db.planning.workload import Task, is_within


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


def test_a_large_arm_takes_a_fraction_of_one_frame_and_loses_nothing():
    arm = Trial.enrolling(standard(dropout=0.5), (500, 500)).arm(0, 0.4, 0.4)
    assert arm.cells < 0.6 * arm.tables.mass.size
    assert arm.lost < 1e-11
    # An enrolled patient is evaluable with a toxicity, or with a response, with a chance of 0.2.
    for side, sign in ((arm, 1), (arm.mirrored, -1)):
        expected = binom.pmf(sign * side.toxicities, 500, 0.2)
        assert side.by_toxicities.sum(axis=0) == pytest.approx(expected, abs=1e-12)


def test_the_bounds_do_not_depend_on_how_the_tables_are_stacked(monkeypatch):
    inputs = standard(doses=3, dropout=0.2, tox_looks=(10,), stop_higher_doses=True)

    def figures():
        arms, windows = Trial.enrolling(inputs, (30,) * 3), Windows.both(Rates.shares(20))
        bounds = end_dose_bounds(arms, windows, Target(0.3, 0.4, 1)).bounds
        return np.concatenate([bounds["alpha"].low, bounds["power1"].high, bounds["power2"].high])

    in_one = figures()
    monkeypatch.setattr(stacks, "_CELLS_IN_A_SPARSE_STACK", 3000)
    assert len(Trial.enrolling(inputs, (30,) * 3).arm(1, 0.2, 0.4).stacks) > 1
    assert figures() == pytest.approx(in_one, abs=1e-11)


def test_a_trial_lets_go_of_the_arm_that_it_used_longest_ago(monkeypatch):
    arms = Trial.as_planned(standard(), 10)
    first, second = (weakref.ref(arms.arm(0, rate, 0.5)) for rate in (0.3, 0.4))
    monkeypatch.setattr(trial, "_KEPT_CELLS", first().cells)
    assert arms.arm(1, 0.3, 0.5) is first()
    arms.arm(0, 0.5, 0.5)
    assert (first() is None, second() is None) == (False, True)


def test_looks_that_wait_to_be_read_count_towards_the_limit():
    """Each of them is one more table at every size, which would take gigabytes here."""
    looks = {"tox_looks": tuple(range(15, 181, 15)), "stop_higher_doses": True}
    pace = {"accrual": 100, "tox_follow_up": 104, "eff_follow_up": 18}
    inputs, arms = standard(dropout=0.5, **looks, **pace), Arms((400, 400), 0.5)
    assert not is_within(inputs, arms, Task.AVERAGE)
    assert is_within(replace(inputs, pause_at_looks=True), arms, Task.AVERAGE)


def test_tuning_a_few_policies_at_a_time_finds_the_same_design(monkeypatch):
    looks = {"tox_looks": (6, 12), "eff_looks": (12,), "tune_looks": True}
    question = Question(standard(alpha=0.2, power=0.7, **looks))
    at_once = tuned_design(question)
    monkeypatch.setattr(survivors, "_CELLS_AT_ONCE", 1)
    assert tuned_design(question) == at_once
