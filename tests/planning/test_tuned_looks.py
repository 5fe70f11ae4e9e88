"""Tuned looks against a search that tries everything, and through the command line."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from helpers import (
    RATE_OPTIONS,
    random_inputs,
    run,
    run_details,
    run_json,
    run_text,
    sheet_text,
    standard,
)
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import load_workbook
from scipy.stats import binom

from merit_db import NoDesignError, Rule, Study, find_design, load_study
from merit_db.exact.probability.characteristics import patients_on_bad_dose
from merit_db.exact.probability.trial import GeneralChances, Trial
from merit_db.exact.search.tuning.options import counts_at_one_look, cutoffs_at
from merit_db.exact.search.tuning.policies import Policies
from merit_db.exact.search.tuning.policy_bounds import open_by_own_counts, open_windows
from merit_db.exact.search.tuning.tuned import Tuner
from merit_db.model.question.hypotheses import alternatives, extreme_nulls, nulls
from merit_db.model.question.lags import lags_of
from merit_db.model.rules.protocol import ProtocolDesign
from merit_db.model.values.stopping import REASONS
from merit_db.planning.error_rates import with_error_rates

DESIGN = f"design {RATE_OPTIONS}"
WIDE = "--phi-t0 0.5 --phi-t1 0.15 --phi-e0 0.15 --phi-e1 0.5"


def meets_targets(trial, rule):
    inputs, chances = trial.inputs, GeneralChances(trial, rule.boundaries)
    every_null = nulls(inputs.doses) + (extreme_nulls(inputs.doses) if inputs.strict_alpha else [])
    powers = (chances.chance(f"power{inputs.power_type}", h) for h in alternatives(inputs.doses))
    return all(x >= inputs.power - 1e-10 for x in powers) and all(
        chances.chance("alpha", h) <= inputs.alpha + 1e-10 for h in every_null
    )


def unpruned(candidates):
    """The fewest patients on a bad dose among these trials, under any pair of boundaries."""
    for trial in sorted(candidates, key=patients_on_bad_dose):
        n = trial.patients[0]
        if any(meets_targets(trial, Rule(n, *x)) for x in product(range(n + 1), repeat=2)):
            return pytest.approx(patients_on_bad_dose(trial), abs=1e-9)
    return None


def one_look_trials(inputs, largest_n):
    for n, k in product(range(2, largest_n + 1), range(1, largest_n)):
        for toxic, futile in product([None, *range(1, k + 1)], [None, *range(k)]):
            stops = {"tox_looks": (k,), "tox_stops": (toxic,)} if toxic else {}
            stops |= {} if futile is None else {"eff_looks": (k,), "eff_stops": (futile,)}
            if stops and k < n:
                trial = Trial.as_planned(replace(inputs, **stops), n)
                if patients_on_bad_dose(trial) < n - 1e-10:  # it is read in time to spare somebody
                    yield trial


def tuned(inputs, largest_n):
    best = Tuner(inputs).try_sizes(range(largest_n, 1, -1))
    return best and best.on_bad_dose


SMALL = {"tox_acceptable": 0.1, "tox_unacceptable": 0.65, "eff_acceptable": 0.75, "alpha": 0.25}
LATE_TOXICITY = {"accrual": 6, "tox_follow_up": 4, "eff_follow_up": 2}


@pytest.mark.parametrize(
    "changes",
    [
        {"power": 0.7},
        {"power": 0.75, "power_type": 2, "pooling": "toxicity", "rho": -0.4},
        {"power": 0.6, "doses": 3, "stop_higher_doses": True},
        {"power": 0.6, "strict_alpha": True, "pooling": "none"},
        {"power": 0.7, "accrual": 4, "tox_follow_up": 1, "eff_follow_up": 2},
        {"power": 0.6, "doses": 3, "stop_higher_doses": True} | LATE_TOXICITY,
    ],
)
def test_tuning_one_look_equals_an_unpruned_search(changes):
    inputs = standard(**SMALL, **changes)
    assert tuned(inputs, 5) == unpruned(one_look_trials(inputs, 5)) is not None


def test_tuning_the_cutoffs_equals_an_unpruned_search():
    inputs = standard(**SMALL, power=0.75, tox_looks=(2, 4), eff_looks=(3,))
    cutoffs = [x / 200 for x in range(100, 200)] + [0.999, 0.9999, 0.99999]
    by_stops = {}
    for n, name in product((5, 6), ("tox_cutoff", "eff_cutoff")):
        trials = (Trial.as_planned(replace(inputs, **{name: x}), n) for x in cutoffs)
        by_stops[name] = {x.stopping: getattr(x.inputs, name) for x in trials}.values()
    pairs = product((5, 6), by_stops["tox_cutoff"], by_stops["eff_cutoff"])
    every = [Trial.as_planned(replace(inputs, tox_cutoff=t, eff_cutoff=e), n) for n, t, e in pairs]
    assert tuned(inputs, 6) == unpruned(every) is not None


@settings(max_examples=70)
@given(random_inputs(gaps=(15, 40)), st.integers(8, 22), st.booleans(), st.booleans(), st.data())
def test_no_bound_rules_out_a_design_that_meets_its_targets(inputs, n, closing, twice, data):
    """The targets are set to just what a design achieves, so that any wrong bound excludes it."""
    inputs = replace(inputs, stop_higher_doses=closing, power=0.5, tox_cutoff=0.95)
    if data.draw(st.booleans()):
        weeks = {name: data.draw(st.integers(1, 12)) for name in ("tox_follow_up", "eff_follow_up")}
        inputs = replace(inputs, accrual=8, **weeks)
    k = data.draw(st.integers(3, n - 2))
    options = [counts_at_one_look(inputs, reason, k) for reason in REASONS]
    if twice:
        inputs = replace(inputs, tox_looks=(k - 1, k + 1), eff_looks=(k,))
        options = [
            cutoffs_at(inputs, "toxicity", (k - 1, k + 1)),
            cutoffs_at(inputs, "futility", (k,)),
        ]
    policies = Policies(inputs, *options, lags_of(inputs)[0])
    policy = data.draw(st.integers(0, len(policies) - 1))
    m_t = data.draw(
        st.integers(int(n * inputs.tox_acceptable), int(n * inputs.tox_unacceptable) + 1)
    )
    m_e = data.draw(st.integers(int(n * inputs.eff_unacceptable), int(n * inputs.eff_acceptable)))
    design = with_error_rates(
        ProtocolDesign(replace(inputs, **policies.settings(policy)), Rule(n, m_t, m_e))
    )
    exactly = replace(
        inputs, power=max(design.power, 1e-9), alpha=min(max(design.controlled_alpha, 1e-6), 0.999)
    )
    if design.power > 1e-9 and design.controlled_alpha < 0.999:
        pairs = open_by_own_counts(exactly, policies, np.array([policy]), n, exactly.power)
        windows = open_windows(exactly, policies, pairs, n, exactly.power)[policy]
        assert m_t in windows.toxicity.numerators
        assert m_e in windows.efficacy.numerators


def test_the_patients_on_a_bad_dose_follow_from_the_binomial():
    result = run_json(f"{DESIGN} --tox-looks 25 --tox-stops 11")
    futile = 25 + (result["n"] - 25) * binom.cdf(10, 25, 0.2)  # it stops only by bad luck
    assert result["patients_on_bad_dose"] == pytest.approx(futile)
    both = run_json(f"{DESIGN} --tox-looks 20 --tox-stops 9 --eff-looks 20 --eff-stops 4 --rho 0")
    toxic = binom.cdf(8, 20, 0.4) * binom.sf(4, 20, 0.4)
    futile = binom.cdf(8, 20, 0.2) * binom.sf(4, 20, 0.2)
    assert both["patients_on_bad_dose"] == pytest.approx(20 + (both["n"] - 20) * max(toxic, futile))


def test_the_type_i_error_if_futility_stops_are_overruled(in_tmp):
    result = run_json(f"{DESIGN} --eff-looks 1/3,2/3")
    ignoring = with_error_rates(
        ProtocolDesign(standard(), Rule(result["n"], result["m_t"], result["m_e"]))
    )
    assert result["alpha_if_futility_ignored"] == pytest.approx(ignoring.alpha, abs=1e-12)
    assert (round(result["alpha"], 3), round(ignoring.alpha, 3)) == (0.075, 0.111)


def test_looks_that_cost_patients_point_to_tuning():
    assert "--tune-looks" in run_details(f"{DESIGN} --tox-looks 1/2 --eff-looks 1/2")


def test_a_tuned_study_is_kept_reported_and_tuned_again(in_tmp):
    found = run_json(f"design {WIDE} --tune-looks --save s.json")
    assert found["patients_on_bad_dose"] < found["n"] <= found["without_looks"]["n"]
    study = load_study("s.json")
    assert (study.chosen, study.design().alpha) == ("tuned", pytest.approx(found["alpha"]))
    assert run_json("design --study s.json --tune-looks")["inputs"] == found["inputs"]
    run_text("export a.xlsx --study s.json")
    book = load_workbook("a.xlsx")
    protocol = sheet_text(book["Protocol text"])
    assert "the fewest patients" in protocol
    assert not any(word in protocol for word in ("posterior probability that", "Beta", "smallest"))
    assert "--tune-looks" in sheet_text(book["About"])
    amended = run_json("design --study s.json --power 0.7 --amend --save s.json")
    assert amended["inputs"] == run_json(f"design {WIDE} --power 0.7 --tune-looks")["inputs"]
    larger = run_json("design --study s.json --max-n 25 --amend --save s.json")
    assert larger["patients_on_bad_dose"] <= amended["patients_on_bad_dose"]
    assert Study(inputs=study.inputs, rule=study.rule, chosen="tuned").chosen == "given"


def test_a_tuned_study_is_tuned_again_when_a_look_moves_and_in_a_table(in_tmp):
    tuned = run_json(f"design {WIDE} --tune-looks --save s.json")
    (other,) = tuned["inputs"]["eff_looks"]
    moved = run_json("design --study s.json --tox-looks 8,14 --amend --save t.json")
    afresh = run_json(f"design {WIDE} --tune-looks --tox-looks 8,14 --eff-looks {other}")
    assert moved["inputs"] == afresh["inputs"]
    own, wider = run_json("table --study s.json --alpha 0.1 --alpha 0.2")["rows"]
    assert own["inputs"] == tuned["inputs"]
    assert wider["inputs"] == run_json(f"design {WIDE} --tune-looks --alpha 0.2")["inputs"]


def test_tuning_the_looks_of_one_endpoint_says_that_it_can_gain_little():
    line = f"design {WIDE} --tune-looks --tox-looks 10"
    assert "a futile dose is seldom stopped" in run_text(line)
    assert "a futile dose is seldom stopped" in run_json(line)["notes"][0]


def test_a_rate_rule_keeps_the_counts_that_were_tuned_without_dropout():
    counts = run_json(f"design {WIDE} --tune-looks --tox-looks 1/2 --eff-looks 1/2")
    rates = run_json(
        f"design {WIDE} --tune-looks --tox-looks 1/2 --eff-looks 1/2 --dropout 20% --rate-rule"
    )
    for key in ("stop_if_toxicities_at_least", "stop_if_responses_at_most"):
        assert rates[key] == counts[key]
    assert rates["meets_targets_with_dropout"]


def test_if_nothing_fits_it_says_what_would():
    inputs = standard(tune_looks=True, tox_looks=(50,))
    with pytest.raises(NoDesignError, match="set `max_n` to 51"):
        find_design(inputs)
    assert find_design(replace(inputs, max_n=51)).n == 51


@pytest.mark.parametrize(
    ("looks", "expected"), [("every 5 to 22", [5, 10, 15, 20]), ("every 12", [12, 24, 36])]
)
def test_a_look_after_every_so_many_patients(looks, expected, in_tmp):
    line = f"evaluate {RATE_OPTIONS} --n 48 --m-t 14 --m-e 14 --save s.json --tox-looks"
    assert list(map(int, run_json(line, looks)["stop_if_toxicities_at_least"])) == expected
    assert [x.patients for x in load_study("s.json").stopping.toxicity] == expected


@pytest.mark.parametrize(
    ("options", "phrases"),
    [
        ("--tox-looks 10,20 --tox-stops 5", ["--tox-stops is 5", "2 looks"]),
        ("--eff-stops 2", ["--eff-stops is 2", "--eff-looks has 0 looks"]),
        ("--tox-looks 10 --tox-stops 11", ["--tox-stops has 11", "exceeds", "1 to 10"]),
        ("--eff-looks 10 --eff-stops 10", ["--eff-stops has 10", "0 to 9"]),
        ("--tox-looks 10 --tox-stops 5 --tox-cutoff 0.95", ["--tox-stops and --tox-cutoff"]),
        ("--max-n 50", ["--max-n is 50", "--tune-looks"]),
        ("--tune-looks --tox-looks 10 --tox-stops 5", ["--tox-stops cannot be used with"]),
        ("--tune-looks --tox-looks 10 --tox-cutoff 0.95", ["--tox-cutoff cannot be used with"]),
        ("--tune-looks --recalibrate", ["--recalibrate cannot be used"]),
        ("--tox-looks 'every 2 to 40'", ["20 looks", "at most 12"]),
    ],
)
def test_bad_input_is_named(options, phrases):
    result = run(f"{DESIGN} {options}")
    assert (result.exit_code, result.stdout) == (2, "")
    assert all(phrase in result.stderr for phrase in phrases), result.stderr
