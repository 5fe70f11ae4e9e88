"""The public interface, which later releases must keep."""

import dataclasses
import doctest
import inspect
import json
import pydoc
import re

import numpy as np
import pytest
from helpers import RATES, standard

import merit_db
from merit_db import Arm, InputError, Rule, Study, find_design
from merit_db.report.content.words.blocks import at_least, at_most
from merit_db.support import progress

PARAMETERS = {
    "find_design": "inputs n database enrol",
    "evaluate": "inputs rule scenarios true_rho patients recalibrate eff_patients usual_scenarios",
    "neighbours": "design",
    "sensitivity": "evaluation",
    "decide": "rule arms pooling inputs recalibrate response_weight",
    "interim": "arms tox_acceptable eff_acceptable tox_cutoff eff_cutoff prior planned",
    "export_workbook": "path design labels scenarios true_rho patients recalibrate overwrite "
    "database eff_patients paper",
    "export_document": "path design labels scenarios true_rho patients recalibrate overwrite "
    "database eff_patients paper",
    "export_finder": "path database overwrite paper",
    "ways_to_fit": "design",
    "read_trial_data": "path options",
    "load_study": "path",
    "save_study": "path study overwrite",
}


CLASSES = [x for x in merit_db.__all__ if inspect.isclass(getattr(merit_db, x))]


def run_examples(documented):
    tests = [test for test in doctest.DocTestFinder().find(documented, globs={}) if test.examples]
    assert tests
    assert all(doctest.DocTestRunner().run(test).failed == 0 for test in tests)


def test_every_public_function_is_listed_here():
    assert {*PARAMETERS, *CLASSES, "__version__"} == set(merit_db.__all__)


@pytest.mark.parametrize("name", PARAMETERS)
def test_functions_keep_their_parameters_and_their_examples_hold(name, in_tmp):
    function, kept = getattr(merit_db, name), PARAMETERS[name].split()
    parameters = list(inspect.signature(function).parameters)
    assert parameters[: len(kept)] == kept
    text = inspect.getdoc(function)
    assert all(f"\n{x}\n---" in text for x in ("Parameters", "Returns", "Raises", "Examples"))
    assert set(parameters) <= documented_names(text)
    run_examples(function)


def documented_names(docstring):
    entries = re.findall(r"^(\w+(?:, \w+)*)(?: :.*)?\n    ", docstring, re.MULTILINE)
    return {name for entry in entries for name in entry.split(", ")}


@pytest.mark.parametrize("name", CLASSES)
def test_classes_describe_their_attributes(name):
    kind = getattr(merit_db, name)
    text = inspect.getdoc(kind)
    assert "\nAttributes\n---" in text
    attributes = {x for x, value in vars(kind).items() if isinstance(value, property)}
    if dataclasses.is_dataclass(kind):
        attributes |= {field.name for field in dataclasses.fields(kind)}
    assert attributes <= documented_names(text)


@pytest.mark.parametrize(
    "method", [Study.amended, Study.design, Study.keeping, merit_db.Design.to_dict]
)
def test_the_examples_of_methods_hold(method):
    run_examples(method)


def test_dir_and_help_show_every_public_name():
    assert set(merit_db.__all__) <= set(dir(merit_db))
    text = pydoc.plain(pydoc.render_doc(merit_db))
    assert all(f"    {name}(" in text for name in PARAMETERS)
    assert all(f"class {name}(" in text for name in CLASSES)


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


def test_what_pandas_hands_over_is_accepted():
    inputs = standard(strict_alpha=np.True_, tox_looks=np.array([12.0]), alpha=np.float32(0.2))
    assert inputs == standard(strict_alpha=True, tox_looks=(12,), alpha=0.2)
    assert type(inputs.strict_alpha) is bool
    counts = {"patients": 46.0, "toxicities": np.float64(3), "responses": np.int8(20)}
    arms = np.array([Arm(**counts, stopped=stopped) for stopped in np.array([False, True])])
    decision = merit_db.decide(Rule(46.0, 13.0, 14.0), arms, recalibrate=np.False_)
    assert json.loads(json.dumps(decision.to_dict()))["admissible"] == [1]
    assert find_design(standard(), n=30.0).n == 30
    real = merit_db.evaluate(standard(), Rule(26, 7, 9), patients=np.array([24.0, 29.0]))
    assert (real.patients, real.real_total_patients) == ((24, 29), 53)


def valid_calls():
    inputs, rule = standard(), Rule(9, 3, 3)
    arms = [Arm(patients=9, toxicities=1, responses=5)] * 2
    study = Study(inputs=inputs, rule=rule)
    return {
        "find_design": {"inputs": inputs},
        "evaluate": {"inputs": inputs, "rule": rule},
        "neighbours": {},
        "sensitivity": {},
        "decide": {"rule": rule, "arms": arms},
        "interim": {"arms": arms, "tox_acceptable": 0.2, "eff_acceptable": 0.4},
        "export_workbook": {"path": "a.xlsx", "design": study.design()},
        "export_document": {"path": "a.docx", "design": study.design()},
        "export_finder": {"path": "f.xlsx"},
        "load_study": {},
        "save_study": {"path": "s.json", "study": study},
        "Inputs": RATES,
        "Rule": {"n": 9, "m_t": 3, "m_e": 3},
        "RateRule": {"enrol": (9, 9), "tox_boundary": 0.3, "eff_boundary": 0.3},
        "Scenario": {"toxicity": (0.1, 0.2), "efficacy": (0.3, 0.4)},
        "Labels": {},
        "Study": {"inputs": inputs, "rule": rule},
    }


class Stranger:
    pass


@pytest.mark.parametrize(("name", "valid"), valid_calls().items())
def test_a_wrong_type_for_any_argument_is_bad_input_that_names_the_type(name, valid, in_tmp):
    function = getattr(merit_db, name)
    for parameter in inspect.signature(function).parameters:
        for wrong in (Stranger(), np.zeros((2, 2)), {"a": 1}):
            with pytest.raises(InputError, match=f"type {type(wrong).__name__}"):
                function(**valid | {parameter: wrong})


def test_one_result_in_place_of_another_is_bad_input(in_tmp):
    design = find_design(standard())
    look = {"arms": [Arm(patients=9, toxicities=1)], "tox_acceptable": 0.2}
    for call, kind in (
        (lambda: merit_db.sensitivity(design), "Design"),
        (lambda: merit_db.neighbours(merit_db.evaluate(standard(), design.rule)), "Evaluation"),
        (lambda: merit_db.save_study("s.json", design), "Design"),
        (lambda: merit_db.interim(**look, planned=design), "Design"),
    ):
        with pytest.raises(InputError, match=f"has the type {kind}"):
            call()


def test_python_callers_get_the_cautions_on_inputs():
    inputs = standard(power=0.2)
    arms = [Arm(patients=9, toxicities=1, responses=5)] * 2
    for result in (
        find_design(inputs),
        merit_db.evaluate(inputs, Rule(9, 3, 3)),
        merit_db.decide(Rule(9, 3, 3), arms, inputs=inputs),
    ):
        assert "not the type II error" in result.notes[0]
    look = merit_db.interim(arms, tox_acceptable=0.002, eff_acceptable=0.4)
    assert "Did you mean 20%?" in look.notes[-1]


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
