"""Comparing and ranking the admissible doses at the end of a trial."""

import random
from fractions import Fraction

import pytest
from helpers import RATE_OPTIONS, run, run_details, run_json, run_text, sheet_text
from openpyxl import load_workbook

from merit_db import Arm, Rule, decide
from merit_db.conduct.verdicts import newcombe_interval

RULE = "--n 46 --m-t 13 --m-e 14"
COUNTS = "--toxicities 6,12 --responses 16,21"


# Newcombe (1998), Statistics in Medicine 17:873-890, Table II, method 10.
@pytest.mark.parametrize(
    ("first", "second", "interval"),
    [
        ((56, 70), (48, 80), (0.0524, 0.3339)),
        ((9, 10), (3, 10), (0.1705, 0.8090)),
        ((6, 7), (2, 7), (0.0582, 0.8062)),
        ((5, 56), (0, 29), (-0.0381, 0.1926)),
        ((0, 10), (0, 20), (-0.1611, 0.2775)),
        ((0, 10), (0, 10), (-0.2775, 0.2775)),
        ((10, 10), (0, 20), (0.6791, 1.0)),
        ((10, 10), (0, 10), (0.6075, 1.0)),
    ],
)
def test_the_intervals_are_newcombes(first, second, interval):
    assert newcombe_interval(first, second) == pytest.approx(interval, abs=5e-5)


def test_doses_are_set_against_the_lowest_admissible_one_on_their_own_counts():
    counts = "--patients 46,46,46 --eff-patients 46,40,46 --toxicities 2,9,5 --responses 3,16,24"
    (found,) = run_json(f"decide {RULE} {counts}")["comparisons"]
    assert (found["dose"], found["against"]) == (3, 2)
    assert found["tox_difference"] == pytest.approx(-4 / 46)
    assert found["eff_interval"] == pytest.approx(newcombe_interval((24, 46), (16, 40)))
    assert "not sized for these comparisons" in run_details(f"decide {RULE} {counts}")


def test_a_tie_that_floats_would_break_goes_to_the_lower_dose():
    for toxicities in range(11):
        arms = [
            Arm(patients=46, toxicities=toxicities + 3 * x, responses=17 + 2 * x) for x in (0, 1)
        ]
        assert decide(Rule(46, 13, 14), arms, response_weight=0.6).ranking == (1, 2)
    text = run_text(f"decide {RULE} --toxicities 6,9 --responses 17,19 --response-weight 0.6")
    assert "only as the lower dose: it ties with dose 2" in text
    assert "from 0 to 0.6. At 0.61, dose 2 is first" in text


def test_the_first_dose_is_first_at_just_the_weights_that_are_stated():
    draw, rule = random.Random(5), Rule(20, 12, 4)
    for _ in range(40):
        arms = [
            Arm(patients=20, toxicities=draw.randint(0, 12), responses=draw.randint(4, 16))
            for _ in range(3)
        ]
        decision = decide(rule, arms, response_weight=0.6)
        least, most = decision.stays_first
        for weight in {x / 20 for x in range(21)} - {least, most}:
            is_first = decide(rule, arms, response_weight=weight).ranking[0] == decision.ranking[0]
            assert is_first == (least < weight < most)


def test_a_weight_from_a_study_was_stated_in_advance_and_any_other_may_not_have_been(in_tmp):
    doubt = "may not have been stated in advance"
    run_text(f"design {RATE_OPTIONS} --response-weight 60% --save stated.json")
    run_text(f"design {RATE_OPTIONS} --save plain.json")
    stated = run_json(f"decide --study stated.json {COUNTS} --xlsx a.xlsx")
    utility = Fraction(3, 5) * Fraction(21, 46) + Fraction(2, 5) * Fraction(34, 46)
    assert (stated["ranking"], stated["arms"][1]["utility"]) == ([2, 1], float(utility))
    assert doubt not in str(stated["notes"])
    sheet = load_workbook("a.xlsx")["Final decision"]
    assert "not the decision" in sheet_text(sheet)
    assert len(sheet._images) == 1
    for design in (RULE, f"{RULE} {RATE_OPTIONS}", "--study plain.json"):
        assert doubt in run_text(f"decide {design} {COUNTS} --response-weight 0.6")
        assert "ranking" not in run_json(f"decide {design} {COUNTS}")
    assert "states 0.6" in run(f"decide --study stated.json {COUNTS} --response-weight 0.5").stderr


def test_adding_a_weight_leaves_a_studys_design_as_it_was_chosen(in_tmp):
    run_details(f"design {RATE_OPTIONS} --save s.json")
    text = run_details("design --study s.json --response-weight 0.6 --amend --save s.json")
    assert "Optimal" in text
    assert "--response-weight from none to 0.6" in text


def test_the_picture_puts_a_rate_on_its_own_side_of_the_boundary():
    lines = run(
        f"decide --details {RULE} --patients 460,460 --toxicities 129,131 --responses 200,200"
    ).stdout
    passing, failing = [x for x in lines.splitlines() if x.startswith("  Dose") and "|" in x][:2]
    assert ("o|" in passing, "|o" in failing) == (True, True)
