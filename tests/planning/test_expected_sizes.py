"""Nothing usual is too large: figures at the expected sizes stand in for averages, and say so."""

import math
from dataclasses import replace
from fractions import Fraction
from itertools import product

import pytest
from docx import Document
from helpers import RATE_OPTIONS, run_json, run_text, sheet_text, standard
from openpyxl import load_workbook

from merit_db import RateRule, Rule, Scenario, Study, evaluate, neighbours, sensitivity
from merit_db.model.rules.rule import Arms
from merit_db.planning import workload
from merit_db.planning.dossier import compile_dossier
from merit_db.planning.workload import Task, arms_within, is_within, most_for_a_ranking
from merit_db.report.content.design.charts import neighbours_chart

LABEL = "at the expected arm sizes"
# Looks as shares, which must stay where the plan has them.
INPUTS = standard(dropout=0.2, rate_rule=True, alpha=0.3, tox_looks=(Fraction(1, 2),))
RULE = RateRule((14, 14), 0.3, 0.3)
LINE = (
    f"{RATE_OPTIONS} --dropout 20% --alpha 0.3 --enrol 14 --tox-boundary 30% --eff-boundary 30% "
    "--response-weight 0.6"
)


@pytest.fixture
def slow_averages(monkeypatch):
    """As a large trial has them, in one that is small enough to be quick."""
    monkeypatch.setattr(workload, "is_within", lambda _, arms, task: _allows(arms, task))
    monkeypatch.setattr(
        "merit_db.planning.ranking.most_for_a_ranking",
        lambda _, arms, kind: 0 if arms.dropout else math.inf,
    )


def _allows(arms, task):
    return not arms.dropout or task in (Task.EVALUATE, Task.SEARCH)


def figures(x):
    return x.alpha, x.power1, x.power2


@pytest.mark.parametrize("doses", [2, 3, 4])
@pytest.mark.parametrize("closing", [False, True])
@pytest.mark.parametrize("dropout", [0, 0.05, 0.2])
def test_the_largest_usual_trials_are_given_every_part(doses, closing, dropout):
    looks = {"tox_looks": (17, 41), "eff_looks": (26, 53), "stop_higher_doses": closing}
    enrol = (math.floor(70.4 / (1 - dropout)),) * doses
    for rule in (Rule(70, 20, 21), RateRule(enrol, 0.29, 0.3)):
        inputs = standard(doses=doses, dropout=dropout, **looks, **rule.switch())
        arms = rule.stated_arms(inputs)
        assert is_within(inputs, arms, Task.EVALUATE)
        for task in (Task.VARY_RHO, Task.NEIGHBOURS, Task.UNASKED, Task.UNASKED_NEIGHBOURS):
            assert arms_within(inputs, arms, task) in (arms, Arms((70,) * doses, 0))
        assert most_for_a_ranking(inputs, Arms(rule.planned_sizes(inputs), 0), "usual") == math.inf


def test_averages_that_are_within_reach_carry_no_label():
    found = evaluate(INPUTS, RULE)
    rows = sensitivity(found)
    assert figures(rows[4]) == pytest.approx(figures(found.design))
    assert not any(row.at_expected_sizes or "at_expected_sizes" in row.to_dict() for row in rows)


def test_other_correlations_are_those_of_arms_of_the_expected_sizes(slow_averages):
    inputs, rule = replace(INPUTS, tox_looks=(5,)), RateRule((16, 8), 0.3, 0.3)
    for row in sensitivity(evaluate(inputs, rule)):
        same = evaluate(inputs, rule, patients=(13, 6), true_rho=row.rho).design
        assert figures(row) == pytest.approx(figures(same), abs=1e-12)
        assert row.to_dict()["at_expected_sizes"] == [13, 6]


def test_neighbours_are_the_best_for_arms_of_the_expected_sizes(slow_averages, monkeypatch):
    monkeypatch.setattr("merit_db.planning.other_sizes.NEIGHBOURS_ABOVE", 1)
    design = Study(inputs=INPUTS, rule=RULE).design()
    rows = neighbours(design)
    assert [row.enrol[0] for row in rows] == list(range(11, 16))
    for row in rows:
        sizes = (round(0.8 * row.enrol[0]),) * 2
        same = evaluate(INPUTS, row.design.rule, patients=sizes).design
        assert figures(row.design) == pytest.approx(figures(same), abs=1e-12)
        assert row.at_expected_sizes == tuple(row.to_dict()["at_expected_sizes"]) == sizes
        assert LABEL in row.design.notes[0]
        assert row.design.with_dropout is None
    for tox, eff in product((0.2, 0.3), (0.3, 0.4)):
        rival = evaluate(INPUTS, RateRule((14, 14), tox, eff), patients=(11, 11)).design
        assert rival.alpha > 0.3 or rival.power <= rows[3].design.power + 1e-10
    chart = neighbours_chart(design, rows)
    assert LABEL in chart.title
    assert chart.series[1].name == "This design (14), over all arm sizes"


@pytest.mark.thorough
def test_fewer_neighbours_are_listed_where_each_is_slow(slow_averages):
    inputs = replace(INPUTS, doses=3, tox_looks=(5, 9), eff_looks=(7,))
    design = Study(inputs=inputs, rule=RateRule((20,) * 3, 0.3, 0.3)).design()
    dossier = compile_dossier(design)
    assert [row.enrol[0] for row in dossier.neighbours] == [17, 20, 23, 26, 29]
    # What is quoted beside the design's own figures is averaged, as they are.
    at_zero = evaluate(inputs, design.rule, true_rho=0).design.alpha
    assert dossier.alpha_by_rho == pytest.approx({0: at_zero, 0.5: design.alpha})
    assert not dossier.as_run_by_rho


def test_three_doses_with_dropout_are_ranked_at_the_expected_sizes():
    inputs = standard(doses=3, dropout=0.2, rate_rule=True, response_weight=0.6)
    rule, own = RateRule((30,) * 3, 0.29, 0.3), [Scenario((0.1, 0.2, 0.3), (0.3, 0.5, 0.5))]
    found = evaluate(inputs, rule, scenarios=own)
    same = evaluate(
        standard(doses=3, response_weight=0.6), RateRule((24,) * 3, 0.29, 0.3), scenarios=own
    )
    assert found.scenarios[-1].ranked_first == pytest.approx(same.scenarios[-1].ranked_first)
    assert found.scenarios[-1].ranked_at_expected_sizes == (24, 24, 24)
    assert same.scenarios[-1].ranked_at_expected_sizes is None
    assert f"{LABEL} (evaluable patients: 24 per arm)" in found.notes[-1]


@pytest.mark.thorough
def test_every_medium_says_that_the_figures_are_at_the_expected_sizes(slow_averages, in_tmp):
    line = f"evaluate {LINE} --sensitivity --usual-scenarios"
    result, text = run_json(line), " ".join(run_text(line).split())
    assert result["sensitivity"][0]["at_expected_sizes"] == [11, 11]
    assert result["scenarios"][-1]["ranked_at_expected_sizes"] == [11, 11]
    assert f"Other correlations, {LABEL}" in text
    assert f"ranked first is exact {LABEL}" in text
    run_text(f"export a.xlsx {LINE}")
    run_text(f"export a.docx {LINE}")
    book = load_workbook("a.xlsx")
    assert sheet_text(book["Operating characteristics"]).count(f"Ranked first, {LABEL}") == 5
    document = " ".join(x.text for x in Document("a.docx").paragraphs)
    assert f"The chance that each dose is ranked first, {LABEL}" in document
    assert "At a correlation of 0, the type I error is" in document
    for text in (sheet_text(book["Sensitivity"]), document):
        assert f"Other correlations, {LABEL}" in text
        assert f"Neighbouring sample sizes, {LABEL}" in text
        assert "left out:" not in text
