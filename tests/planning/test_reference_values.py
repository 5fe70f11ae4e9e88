"""Agreement with values computed by a separate program (helpers.CASES and Table 2)."""

from fractions import Fraction

import pytest
from helpers import CASES, TABLE2, as_options, run_json, standard, table2_inputs

from merit_db import Rule, Scenario, evaluate, find_design
from merit_db.model.rules.protocol import Question
from merit_db.planning.finding import compute
from merit_db.store.published import differing_printed_design


@pytest.mark.parametrize("row", TABLE2, ids=lambda row: "-".join(list(row.values())[:6]))
def test_table_2(row, paper_database):
    inputs = table2_inputs(row)
    live, shipped, built = (
        compute(Question(inputs)),
        find_design(inputs),
        find_design(inputs, database=paper_database),
    )
    assert (live.source, shipped.source, built.source) == ("computed", "database", "database")
    for design in (live, shipped, built):
        for name in ("n", "m_t", "m_e", "alpha", "power1", "power2"):
            assert getattr(design, name) == pytest.approx(float(row[f"optimal_{name}"]), abs=1e-8)
    printed = evaluate(inputs, Rule(*(int(row[f"printed_{x}"]) for x in ("n", "m_t", "m_e"))))
    assert printed.design.alpha == pytest.approx(float(row["printed_exact_alpha"]), abs=1e-8)
    assert printed.design.power == pytest.approx(float(row["printed_exact_power"]), abs=1e-8)


def test_the_optimum_differs_from_the_paper_in_40_cells():
    designs = [find_design(table2_inputs(row)) for row in TABLE2]
    assert (len(designs), sum(bool(differing_printed_design(x)) for x in designs)) == (144, 40)


@pytest.mark.parametrize(
    ("group", "index"), [(group, index) for group in CASES for index in range(len(CASES[group]))]
)
@pytest.mark.parametrize("database", ["shipped", "missing"])
def test_exact_cases(group, index, database):
    case = CASES[group][index]
    command = "evaluate" if "m_t" in case["inputs"] else "design"
    if database == "missing":
        command += " --database none.sqlite"
    result = run_json(command, *as_options(case["inputs"]))
    if group == "monitored":
        all_toxic = next(x for x in result["scenarios"] if x["name"] == "H0(0,0)")
        result["expected_total_patients_all_doses_toxic"] = all_toxic["expected_total_patients"]
    for name, expected in case["expected"].items():
        assert result[name] == pytest.approx(expected, abs=1e-8), name


def test_the_worked_recalibration():
    result = evaluate(standard(power_type=2), Rule(26, 7, 9), patients=(24, 29), recalibrate=True)
    assert result.boundaries == (Fraction(1, 4), Fraction(9, 29))
    assert result.design.alpha == pytest.approx(0.083092, abs=1e-6)
    assert result.design.power2 == pytest.approx(0.611254, abs=1e-6)


def test_a_strict_design_stays_strict_when_recalibrated():
    inputs = standard(power_type=2, strict_alpha=True)
    result = evaluate(inputs, Rule(26, 7, 9), patients=(24, 29), recalibrate=True)
    assert result.worst_case_alpha <= 0.1


@pytest.mark.parametrize(("pooling", "chance"), [("both", 0.86), ("toxicity", 0.06)])
def test_pooling_misleads_where_efficacy_falls(pooling, chance):
    falling = Scenario((0.10, 0.15), (0.50, 0.20))
    result = evaluate(standard(pooling=pooling), Rule(46, 13, 14), scenarios=[falling])
    assert result.scenarios[-1].admitted[1] == pytest.approx(chance, abs=0.005)
