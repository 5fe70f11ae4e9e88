"""The chance of being ranked first against a list of every trial, and the usual scenarios."""

import math
import random
from collections import Counter
from fractions import Fraction
from itertools import product

import pytest
from helpers import RATE_OPTIONS, run, run_json, run_text, sheet_text, standard
from openpyxl import load_workbook
from scipy.stats import binom

from merit_db import Arm, RateRule, Rule, Scenario, Study, evaluate
from merit_db.conduct import verdicts
from merit_db.conduct.verdicts import judge_doses
from merit_db.exact.probability import ranked_first
from merit_db.exact.probability.tables import chance_of_both
from merit_db.exact.probability.trial import Trial
from merit_db.model.values.pooling import POOLINGS

STANDARD = f"{RATE_OPTIONS} --n 46 --m-t 13 --m-e 14"


def endings(size, evaluable, rates, stopping, cap):
    """Patient by patient: each way in which an arm can end, and the cap that it hands on."""
    both = chance_of_both(*rates, 0.5)
    cells = {(1, 1): both, (1, 0): rates[0] - both, (0, 1): rates[1] - both}
    cells[0, 0] = 1 - sum(cells.values())
    toxic, futile = ({x.patients: x.count for x in looks} for looks in stopping.by_reason.values())
    running, ended = {(0, 0): 1.0}, Counter()
    for k in range(1, size + 1):
        before, running = running, Counter()
        for ((t, e), chance), ((dt, de), step) in product(before.items(), cells.items()):
            counts = t + dt, e + de * (k <= evaluable)
            is_toxic = counts[0] >= toxic.get(k, 99)
            stopped = is_toxic or counts[1] <= futile.get(k, -1) or k == cap
            if stopped or k == size:
                arm = Arm(
                    patients=k,
                    toxicities=counts[0],
                    responses=counts[1],
                    eff_patients=min(k, evaluable),
                    stopped=stopped,
                )
                ended[arm, k if is_toxic and stopping.closes_higher else cap] += chance * step
            else:
                running[counts] += chance * step
    return ended


def by_enumeration(study, scenario, sizes, evaluable):
    trials = {((), None): 1.0}
    for size, known, *rates in zip(
        sizes, evaluable, scenario.toxicity, scenario.efficacy, strict=True
    ):
        by_cap = {
            cap: endings(size, known, rates, study.stopping, cap) for cap in {x[1] for x in trials}
        }
        trials = {
            ((*arms, arm), after): chance * own
            for (arms, cap), chance in trials.items()
            for (arm, after), own in by_cap[cap].items()
        }
    shares, weight = [0.0] * len(sizes), Fraction(str(study.inputs.response_weight))
    for (arms, _), chance in trials.items():
        # What decide calls, without the error rates that it adds for arms off plan.
        doses = judge_doses(arms, study.rule.boundaries, study.inputs.pooling)
        for first in verdicts.ranked(doses, weight)[:1]:
            shares[first - 1] += chance
    return shares


LOOKS = {"tox_looks": (2,), "tox_stops": (2,), "eff_looks": (2,), "eff_stops": (0,)}


@pytest.mark.parametrize(
    ("changes", "sizes", "evaluable"),
    [
        *(({"pooling": x, "response_weight": 0.5}, (6, 6), (6, 6)) for x in POOLINGS),
        ({"response_weight": 0.6}, (6, 4), (5, 3)),
        ({"response_weight": 0, **LOOKS, "stop_higher_doses": True}, (6, 6), (6, 6)),
        ({"response_weight": 0.5}, (3, 3, 3), (3, 3, 3)),
        ({"response_weight": 1, "pooling": "toxicity"}, (4, 2, 3), (3, 2, 3)),
        ({"response_weight": 0.6, **LOOKS, "stop_higher_doses": True}, (3, 3, 3), (3, 3, 3)),
        ({"response_weight": 0.5, "pooling": "efficacy"}, (2, 2, 2, 2), (2, 2, 2, 2)),
    ],
)
def test_the_chances_are_those_of_the_rule_that_decide_applies(changes, sizes, evaluable):
    draw = random.Random(str(changes))
    scenario = Scenario(*(tuple(draw.randint(15, 60) / 100 for _ in sizes) for _ in range(2)))
    study = Study(inputs=standard(doses=len(sizes), **changes), rule=Rule(6, 3, 2))
    found = evaluate(
        study.inputs, study.rule, scenarios=[scenario], patients=sizes, eff_patients=evaluable
    )
    expected = by_enumeration(study, scenario, sizes, evaluable)
    assert found.scenarios[-1].ranked_first == pytest.approx(expected, abs=1e-10)


def test_with_dropout_two_doses_get_the_same_chances_by_both_methods():
    inputs = standard(dropout=0.3, rate_rule=True, response_weight=0.6, **LOOKS)
    rule, rates = RateRule((9, 6), 0.4, 0.3), [(0.2, 0.4), (0.3, 0.55)]
    found = evaluate(inputs, rule, scenarios=[Scenario(*zip(*rates, strict=True))]).scenarios[-1]
    arms, weight = Trial.as_run(inputs, rule).arms(rates), Fraction(3, 5)
    steps = ranked_first.steps_down(arms, weight)
    walked = ranked_first.by_walks(arms, rule.boundaries, "both", weight, steps)
    assert found.ranked_first == pytest.approx(walked, abs=1e-9)


def test_with_dropout_the_chances_are_the_average_over_the_arm_sizes():
    inputs = standard(doses=3, rate_rule=True, response_weight=0.6, dropout=1e-4)
    rule, scenario = RateRule((3, 3, 3), 0.4, 0.3), Scenario((0.1, 0.2, 0.3), (0.3, 0.5, 0.5))
    study, expected = Study(inputs=inputs, rule=rule), [0.0] * 3
    for sizes in ((3, 3, 3), (2, 3, 3), (3, 2, 3), (3, 3, 2)):  # the rest have a chance under 4e-7
        chance = math.prod(binom.pmf(sizes, 3, 1 - inputs.dropout))
        shares = by_enumeration(study, scenario, sizes, sizes)
        expected = [x + chance * y for x, y in zip(expected, shares, strict=True)]
    found = evaluate(inputs, rule, scenarios=[scenario]).scenarios[-1]
    assert found.ranked_first == pytest.approx(expected, abs=4e-7)


def test_a_ranking_that_is_too_large_says_so_and_the_rest_is_given():
    rule = "--doses 3 --n 400 --m-t 116 --m-e 118 --response-weight 0.6137"
    line = f"evaluate {RATE_OPTIONS} {rule} --scenario .1/.3,.2/.5,.3/.5"
    result = run_json(line)
    scenario = result["scenarios"][-1]
    assert (scenario["ranked_first"], scenario["best_dose"]) == (None, 2)
    assert "too large to compute exactly" in result["notes"][-1]


def test_without_a_weight_nothing_is_ranked():
    line = f"evaluate {STANDARD} --usual-scenarios --scenario 0.1/0.4,0.25/0.45"
    assert not any("ranked_first" in x for x in run_json(line)["scenarios"])
    assert "Ranked first" not in run_text(line)


def test_the_usual_scenarios_are_given_on_request_and_are_always_in_the_workbook(in_tmp):
    assert all(x["kind"] != "usual" for x in run_json(f"evaluate {STANDARD}")["scenarios"])
    scenarios = run_json(f"evaluate {STANDARD} --usual-scenarios")["scenarios"]
    usual = {x["name"]: x for x in scenarios if x["kind"] == "usual"}
    falling = usual["Response falls at the highest dose"]
    assert (falling["toxicity"], falling["efficacy"]) == ([0.2, 0.4], [0.4, 0.2])
    assert round(falling["admitted"][0], 2) == 0.46
    assert round(usual["All doses good"]["sets"][-1]["chance"], 2) == 0.86
    run_text(f"export a.xlsx {STANDARD} --response-weight 0.6")
    book = load_workbook("a.xlsx")
    sheet = sheet_text(book["Operating characteristics"])
    assert len(usual) == sum(name in sheet for name in usual) == sheet.count("Ranked first") == 5
    assert f"a good dose is {falling['admitted'][0]:.2%}" in sheet_text(book["Summary"])
    assert "two more responses are worth three more" in sheet_text(book["Protocol text"])


@pytest.mark.parametrize(("weight", "phrase"), [("60", "write 60%"), ("0.61234", "four decimals")])
def test_a_bad_weight_is_named(weight, phrase):
    result = run(f"design {RATE_OPTIONS} --response-weight {weight}")
    assert result.exit_code == 2
    assert phrase in result.stderr
