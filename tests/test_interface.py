"""The public interface, which later releases must keep."""

import dataclasses
import doctest
import inspect

import numpy as np
import pytest
from helpers import standard

import merit_db
from merit_db import InputError, Rule, find_design
from merit_db.report.content.blocks import at_least, at_most
from merit_db.support import progress

PARAMETERS = {
    "find_design": "inputs n database",
    "evaluate": "inputs rule scenarios true_rho patients recalibrate",
    "neighbours": "design",
    "sensitivity": "evaluation",
    "decide": "rule arms pooling inputs recalibrate",
    "interim": "arms tox_acceptable eff_acceptable tox_cutoff eff_cutoff prior planned",
    "export_workbook": "path design labels scenarios true_rho patients recalibrate overwrite",
    "read_trial_data": "path options",
    "load_study": "path",
    "save_study": "path study overwrite",
}


@pytest.mark.parametrize("name", PARAMETERS)
def test_functions_keep_their_parameters_and_their_examples_hold(name):
    function, kept = getattr(merit_db, name), PARAMETERS[name].split()
    assert list(inspect.signature(function).parameters)[: len(kept)] == kept
    runner = doctest.DocTestRunner()
    for test in doctest.DocTestFinder().find(function):
        assert runner.run(test).failed == 0


def test_every_public_name_exists():
    assert all(getattr(merit_db, name) for name in merit_db.__all__)


def test_inputs_and_results_are_frozen():
    design = find_design(standard())
    for value, field in ((design, "n"), (design.inputs, "alpha"), (design.rule, "n")):
        with pytest.raises(dataclasses.FrozenInstanceError):
            setattr(value, field, 1)


@pytest.mark.parametrize(
    "change",
    [
        {"alpha": float("nan")},
        {"alpha": "0.1"},
        {"alpha": 1e-11},
        {"power": None},
        {"doses": 2.5},
        {"doses": True},
        {"rho": 10**400},
        {"pooling": "Both "},
        {"strict_alpha": "no"},
        {"tox_looks": "12,24"},
        {"eff_looks": (12, "1/2")},
        {"prior": (1,)},
    ],
)
def test_bad_values_raise_the_one_error_type(change):
    with pytest.raises(InputError) as raised:
        standard(**change)
    assert raised.value.field in change


def test_a_design_in_place_of_its_rule_is_bad_input():
    with pytest.raises(InputError, match=r"Give a merit_db\.Rule"):
        merit_db.evaluate(standard(), find_design(standard()))


def test_numpy_numbers_are_accepted():
    assert standard(doses=np.int64(3), alpha=np.float64(0.2)) == standard(doses=3, alpha=0.2)
    assert type(Rule(np.int32(20), 5, 5).n) is int


def test_a_watcher_can_stop_a_search():
    def stop(step):
        if "20" in step.text:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt), progress.watch(stop):
        find_design(standard(rho=0.41))


@pytest.mark.parametrize(
    ("figure", "text"),
    [
        (at_most(0.100004, 0.1), "0.100004"),
        (at_most(0.099996, 0.1), "0.1000"),
        (at_least(0.79996, 0.8), "0.79996"),
        (at_least(0.79995, 0.8), "0.79995"),
        (at_least(0.75, 0.8), "0.7500"),
    ],
)
def test_a_rounded_figure_never_seems_to_meet_a_target_that_it_misses(figure, text):
    assert figure.text(percent=False) == text
