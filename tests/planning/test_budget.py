"""The ways to fit a fixed size, and the looks that are tuned for one."""

import random
from dataclasses import replace
from itertools import product

import pytest
from helpers import RATE_OPTIONS, run, run_json, run_text, sheet_text, standard
from openpyxl import load_workbook

from merit_db import NoDesignError, find_design, load_study, ways_to_fit
from merit_db.exact.probability.characteristics import patients_on_bad_dose
from merit_db.exact.probability.trial import Trial
from merit_db.model.rules.protocol import Question
from merit_db.planning.finding import answer, averaged
from merit_db.planning.fixed_size import Fitting

DESIGN = f"design {RATE_OPTIONS}"
WIDE = "--phi-t0 0.5 --phi-t1 0.15 --phi-e0 0.15 --phi-e1 0.5"
WIDE_RATES = {"tox_unacceptable": 0.55, "tox_acceptable": 0.15, "eff_acceptable": 0.6}


def test_the_standard_example_at_30():
    ways = run_json(f"{DESIGN} --n 30")["ways_to_fit"]
    assert [way["change"] for way in ways] == [
        {"power": 0.6},
        {"power_type": 2, "alpha": 0.23},
        {"tox_unacceptable": 0.45, "eff_acceptable": 0.45},
    ]
    adopted = run_json(f"{DESIGN} --n 30 --power-type 2 --alpha 23%")
    keys = "n", "m_t", "m_e", "alpha", "power1", "power2"
    assert [ways[1][key] for key in keys] == [adopted[key] for key in keys]
    assert adopted["ways_to_fit"] == []
    assert [way.to_dict() for way in ways_to_fit(find_design(standard(), n=30))] == ways
    text = run_text(f"{DESIGN} --n 30")
    assert text.index("is not met") < text.index("--power-type 2 --alpha 23%")
    assert "power I reaches 69%" in text
    assert "honest only if the team believes" in text
    assert "ways_to_fit" not in run_json(f"table {RATE_OPTIONS} --n 30")["rows"][0]


def test_a_dose_fewer_takes_the_largest_size_that_fits():
    """96 patients allow 48 per arm, which misses the power that 47 has."""
    assert ways_to_fit(find_design(standard(doses=3), n=32))[-1].change == {"doses": 2, "n": 47}


def fits(question):
    """By a search of its own, and the figures that the report leads with."""
    try:
        design = averaged(answer(question))
    except NoDesignError:
        return False
    return design.meets_targets and design.meets_targets_with_dropout is not False


def one_point_less(question, way):
    change, inputs = dict(way.change), question.inputs
    if way.way == "power":
        return {"power": round(change["power"] + 0.01, 12)}
    if way.way == "doses":
        return {}
    if way.way == "power_type" and "alpha" not in change:
        return {}
    less = {name: round(x - 0.01, 12) for name, x in change.items() if isinstance(x, float)}
    return change | {name: max(x, getattr(inputs, name)) for name, x in less.items()}


def drawn(draw):
    kind = draw.choice(["plain", "plain", "looks", "dropout", "rates", "ratio"])
    inputs = standard(
        tox_unacceptable=draw.choice([0.45, 0.5]),
        eff_acceptable=draw.choice([0.45, 0.55]),
        doses=draw.choice([2, 3, 4]) if kind == "plain" else 2 + (kind == "ratio"),
        pooling=draw.choice(["both", "both", "toxicity", "none"]),
        power_type=draw.choice([1, 1, 2]),
        strict_alpha=draw.random() < 0.2,
        **{
            "plain": {},
            "looks": {"tox_looks": ("1/2",), "eff_looks": ("1/2",), "stop_higher_doses": True},
            "dropout": {"dropout": 0.1},
            "rates": {"dropout": 0.1, "rate_rule": True},
            "ratio": {"allocation": (2, 1, 1)},
        }[kind],
    )
    return Question.within_budget(inputs, (draw.randint(12, 20),))


def assert_none_was_overlooked(question, found):
    inputs = question.inputs
    utmost = {"alpha": {"alpha": 0.4}}
    if inputs.power_type == 1:
        utmost["power_type"] = {"power_type": 2, "alpha": 0.4}
    if inputs.allocation:
        share = sum(question.size) // 3
        utmost["doses"] = {"doses": 2, "allocation": (2, 1), "enrol": (2 * share, share)}
    elif inputs.doses > 2:
        n = question.size * inputs.doses // (inputs.doses - 1)
        utmost["doses"] = {"doses": inputs.doses - 1, "n": n}
    assert not [
        x for x, change in utmost.items() if x not in found and fits(question.changed(change))
    ]


def check_the_ways(seeds):
    seen = set()
    for seed in seeds:
        question = drawn(random.Random(seed))
        design = answer(question)
        ways = ways_to_fit(design)
        if ways:
            assert_none_was_overlooked(question, {way.way for way in ways})
        for way in ways:
            seen.add(way.way)
            changed = question.changed(way.change)
            assert fits(changed), (seed, way.change)
            assert way.design == averaged(answer(changed))
            assert sum(way.design.enrol) <= sum(design.enrol)
            assert not fits(question.changed(one_point_less(question, way))), (seed, way.change)
    return seen


def test_every_way_meets_its_targets_and_one_point_less_does_not():
    assert check_the_ways(range(6)) >= {"power", "power_type", "rates"}


@pytest.mark.thorough
def test_the_same_on_more_trials():
    assert check_the_ways(range(6, 40)) == {"power", "alpha", "power_type", "rates", "doses"}


def test_a_fixed_size_gets_the_best_look_that_meets_the_targets():
    """At 51, free tuning finds the same."""
    found = run_json(f"{DESIGN} --n 51 --tune-looks")
    assert (found["n"], found["inputs"]["tox_looks"], found["meets_power"]) == (51, [20], True)
    assert round(found["patients_on_bad_dose"], 1) == 31.8


@pytest.mark.parametrize(
    ("changes", "enrol"), [({"dropout": 0.1}, (13, 13)), ({"allocation": (2, 1)}, (18, 9))]
)
def test_the_look_for_a_fixed_enrolment_is_as_good_as_any(changes, enrol):
    inputs, every = standard(**WIDE_RATES, **changes, alpha=0.2, power=0.7, rate_rule=True), []
    for k in range(1, min(8, max(enrol))):
        for toxic, futile in product(range(1, k + 2), range(-1, k // 2)):
            stops = {"tox_looks": (k,), "tox_stops": (toxic,)} if toxic <= k else {}
            stops |= {"eff_looks": (k,), "eff_stops": (futile,)} if futile >= 0 else {}
            every.append(Trial.enrolling(replace(inputs, **stops), enrol))
    best = next(
        x for x in sorted(every, key=patients_on_bad_dose) if Fitting().fits(x.inputs, enrol)
    )
    tuned = find_design(replace(inputs, tune_looks=True), enrol=enrol)
    assert tuned.meets_targets
    assert tuned.patients_on_bad_dose <= patients_on_bad_dose(best) + 1e-9


def test_a_size_that_misses_without_a_look_says_so_and_its_study_is_tuned_once_it_fits(in_tmp):
    line = f"design {WIDE} --n 12 --tune-looks --stop-higher-doses --pause-at-looks"
    found = run_json(f"{line} --save s.json")
    assert found["notes"] == ["No look was chosen, as this size misses a target even without one."]
    assert load_study("s.json").tuning.stop_higher_doses
    power = found["ways_to_fit"][0]
    amended = run_json(
        f"design --study s.json --power {power['change']['power']} --amend --save s.json"
    )
    assert (amended["n"], amended["meets_power"]) == (12, True)
    assert amended["stop_if_toxicities_at_least"] == power["stop_if_toxicities_at_least"]
    assert amended["inputs"]["stop_higher_doses"]
    assert amended["inputs"]["pause_at_looks"]
    larger = run_json("design --study s.json --n 16 --amend --save s.json")
    afresh = run_json(f"{line.replace('12', '16')} --power {power['change']['power']}")
    assert larger["inputs"] == afresh["inputs"]


def test_the_protocol_speaks_of_a_miss_only_if_there_is_one(in_tmp):
    run_text(f"export missed.xlsx {WIDE} --n 12")
    run_text(f"export met.xlsx {WIDE} --n 12 --power 50%")
    missed, met = load_workbook("missed.xlsx"), load_workbook("met.xlsx")
    assert "Accept a power of" in sheet_text(missed["Ways to fit"])
    assert "is not met" in sheet_text(missed["Protocol text"])
    assert "Ways to fit" not in met.sheetnames
    text = sheet_text(met["Protocol text"])
    assert all(x in text for x in ("Feasibility set", "interval will span", "chance of seeing"))
    assert "not met" not in text


@pytest.mark.parametrize(
    ("options", "phrase", "fix"),
    [
        (f"{RATE_OPTIONS} --n 1 --alpha 0.01", "--alpha to 16%", "--n 1 --alpha 16%"),
        (f"{RATE_OPTIONS} --n 1 --alpha 0.01", "--n to 3", "--n 3 --alpha 0.01"),
        (f"{WIDE} --tune-looks --max-n 8", "give that as --n", "--tune-looks --n 8"),
    ],
)
def test_where_no_design_is_found_it_says_what_would_give_one(options, phrase, fix):
    result = run(f"design {options}")
    assert (result.exit_code, phrase in result.stderr) == (1, True), result.stderr
    assert run(f"design {options.split(' --n')[0].split(' --tune')[0]} {fix}").exit_code == 0


def test_rates_that_are_too_close_are_told_how_far_to_move():
    close = standard(tox_unacceptable=0.25, eff_acceptable=0.25)
    with pytest.raises(NoDesignError, match="`power` at 70%, or for `tox_unacceptable` at 26%"):
        find_design(close)
    assert find_design(replace(close, power=0.7), n=500).meets_targets
    assert not find_design(replace(close, power=0.71), n=500).meets_targets


def test_a_look_that_would_rescue_a_size_is_named():
    line = f"{DESIGN} --power 70% --tune-looks"
    (note,) = run_json(f"{line} --n 36")["notes"]
    rescued = run_json(f"{line} --max-n 36")
    assert (rescued["n"], rescued["meets_power"]) == (36, True)
    assert f"A look at {rescued['inputs']['tox_looks'][0]} can meet both" in note


def test_a_dose_fewer_shares_its_patients_among_arms_in_no_small_ratio():
    inputs = standard(doses=3, tox_unacceptable=0.5, eff_acceptable=0.5)
    way = ways_to_fit(find_design(inputs, enrol=(19, 18, 11)))[-1]
    assert way.change == {"doses": 2, "enrol": (25, 23)}


def test_a_size_just_below_the_budget_is_named_if_it_meets_the_targets():
    assert [find_design(standard(), n=n).meets_targets for n in (47, 48)] == [True, False]
    assert "is needed with 47 patients per arm" in run_text(f"{DESIGN} --n 48")
    assert "is needed with" not in run_text(f"{DESIGN} --n 45")
