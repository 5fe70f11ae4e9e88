"""Dropout, rate rules and unequal arms, from the command line to the files that it writes."""

import math
import re
from fractions import Fraction
from pathlib import Path

import pytest
from helpers import (
    RATE_OPTIONS,
    run,
    run_details,
    run_json,
    run_text,
    sheet_rows,
    sheet_text,
    standard,
)
from openpyxl import load_workbook

from merit_db import RateRule, Rule, evaluate, load_study
from merit_db.model.question.hypotheses import alternatives, nulls
from merit_db.verification import oracles

DESIGN = f"design {RATE_OPTIONS} --dropout 10%"
RULE = "--enrol 51,51 --tox-boundary 29% --eff-boundary 29.5%"


def test_a_count_rule_leads_with_the_figures_over_all_sizes():
    text, result = run_details(DESIGN), run_json(DESIGN)
    assert text.index("0.7851") < text.index("0.8052")
    assert "the power target is not met" in text
    assert "--rate-rule" in text
    assert not re.search("both met|[Uu]p to", text)
    assert (result["meets_power"], result["meets_targets_with_dropout"]) == (True, False)
    assert result["power1"] == run_json(f"design {RATE_OPTIONS}")["power1"]


def test_figures_that_would_take_too_long_are_not_claimed():
    line = f"design {RATE_OPTIONS} --doses 6 --n 200 --dropout 30%"
    assert "were not computed" in run_text(line)
    result = run_json(line)
    assert result["with_dropout"] is result["meets_targets_with_dropout"] is None


@pytest.mark.parametrize(
    ("changes", "rule"),
    [
        ({}, RateRule((51, 51), 0.29, 0.295)),
        ({"doses": 3, "tox_looks": (12,), "eff_looks": (12,)}, RateRule((30, 20, 20), 0.3, 0.3)),
        ({"pooling": "toxicity", "eff_looks": (Fraction(1, 2),)}, RateRule((40, 40), 0.3, 0.3)),
    ],
)
def test_the_figures_agree_with_patients_who_drop_out_one_by_one(changes, rule):
    inputs, trials = standard(dropout=0.15, **changes), 6000
    result = evaluate(inputs, rule)
    stopping = result.design.stopping
    stops = ({x.patients: x.count for x in looks} for looks in stopping.by_reason.values())
    plan = oracles.Procedure(rule.enrol, *map(float, rule.boundaries), inputs.pooling, *stops, 0.15)
    pairs = list(
        zip(nulls(inputs.doses) + alternatives(inputs.doses), result.scenarios, strict=True)
    )
    for seed, (h, exact) in enumerate([pairs[0], pairs[-1]]):
        shares, sizes = oracles.simulate_trials(plan, h.rates(inputs), inputs.rho, trials, seed)
        ours, theirs = exact.any_admitted, oracles.summarise(shares, h.safe, h.futile)[0]
        assert abs(ours - theirs) < 4 * math.sqrt(ours * (1 - ours) / trials)
        assert exact.expected_patients == pytest.approx(sizes, abs=0.5)


def test_a_rate_rule_goes_from_the_design_to_the_decision(in_tmp):
    found = run_json(f"{DESIGN} --rate-rule --save s.json")
    assert (found["n"], found["m_t"], found["m_e"], found["enrol"]) == (None, None, None, [51, 51])
    assert load_study("s.json").rule == RateRule((51, 51), Fraction(29, 100), Fraction(59, 200))
    assert run_json("evaluate --study s.json")["power1"] == pytest.approx(found["power1"])
    # 13 of 45 is 28.9%, and 13 of 44 is 29.5%.
    counts = "--patients 45,44 --toxicities 13,13 --responses 14,20"
    assert run_json(f"decide --study s.json {counts}")["admissible"] == [1]
    assert run_json(f"decide {RULE} {counts}")["admissible"] == [1]


def test_the_workbook_of_a_rate_rule_gives_no_count_as_the_rule(in_tmp):
    run_text(f"export a.xlsx {RATE_OPTIONS} --dropout 10% {RULE}")
    book = load_workbook("a.xlsx")
    for sheet in book:
        assert not re.search(r"m_T|m_E|at most \d+ toxicities", sheet_text(sheet)), sheet.title
    assert [45, 13, 14] in [row[:3] for row in sheet_rows(book["Decision table"])]
    assert "should not be relied on if an arm ends below 40" in sheet_text(book["Protocol text"])


def test_a_count_rule_can_be_amended_to_a_rate_rule(in_tmp):
    run_text(f"{DESIGN} --save s.json")
    run_text("design --study s.json --rate-rule --amend --save s.json")
    study = load_study(Path("s.json"))
    assert (study.rule.enrol, study.amendments[0].rule) == ((51, 51), Rule(46, 13, 14))


def test_enrolments_are_multiples_of_the_ratio():
    first, second = run_json(f"design {RATE_OPTIONS} --allocation 3:2 --power 0.6")["enrol"]
    assert (first % 3, first // 3 * 2) == (0, second)


def test_a_fixed_budget_and_a_table():
    fixed = run_json(f"{DESIGN} --rate-rule --enrol 30")
    assert (fixed["enrol"], fixed["meets_alpha"], fixed["meets_power"]) == ([30, 30], True, False)
    rows = run_json(f"table {RATE_OPTIONS} --rate-rule --dropout 0 --dropout 10%")["rows"]
    assert rows[0]["enrol"] < rows[1]["enrol"] == [51, 51]


def test_after_the_trial_a_stopped_arm_is_taken_at_its_planned_size():
    design = f"{RATE_OPTIONS} --n 53 --m-t 15 --m-e 16 --tox-looks 27 --eff-looks 27"
    line = f"decide {design} --patients 55,27 --toxicities 9,12 --responses 20,9 --stopped 2"
    assert "planned size" in run_details(line)
    assert run_json(line)["alpha"] == run_json(f"evaluate {design} --patients 55,53")["alpha"]
    separate = run_details(f"evaluate {design} --patients 55,53 --eff-patients 50,53")
    assert "last" in separate


@pytest.mark.parametrize(
    ("options", "phrases"),
    [
        ("--allocation 2:1:1", ["--allocation is 2:1:1", "has 2"]),
        ("--allocation 2:0", ["2:0", "zero for dose 2"]),
        ("--n 30 --rate-rule", ["--n belongs to a count rule", "--rate-rule"]),
        ("--enrol 30 --allocation 2:1", ["--enrol is 30", "--allocation is 2:1"]),
        ("--rate-rule --recalibrate", ["--recalibrate cannot be used with a rate rule"]),
        ("--allocation 2:1 --tox-looks 1/2", ["--tox-looks is 1/2", "unequal"]),
    ],
)
def test_bad_input_is_named(options, phrases):
    result = run(f"{DESIGN} {options}")
    assert (result.exit_code, result.stdout) == (2, "")
    assert all(phrase in result.stderr for phrase in phrases), result.stderr
