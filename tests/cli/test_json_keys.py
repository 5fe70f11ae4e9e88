"""Every key that docs/command-line.md promises, and the same object from Python."""

import re
import shutil
from pathlib import Path

import pytest
from helpers import RATE_OPTIONS, RATES, ROOT, run_json, slow_ones, standard

from merit_db import (
    Arm,
    Rule,
    decide,
    evaluate,
    find_design,
    interim,
    neighbours,
    read_trial_data,
    sensitivity,
)

RULE = "--n 26 --m-t 7 --m-e 9"
LOOKS = "--tox-looks 1/2 --eff-looks 1/2"
COUNTS = "--patients 24,29 --toxicities 5,8 --responses 8,9"
ARMS = [Arm(patients=24, toxicities=5, responses=8), Arm(patients=29, toxicities=8, responses=9)]
PATIENTS = (
    "id,dose,dlt,response,TRTSDT,site\n1,80 mg,no,PR,2025-01-06,A\n2,240 mg,yes,SD,2025-01-07,B\n"
)

FIGURES = "n m_t m_e alpha power1 power2"
DESIGN = f"inputs {FIGURES} source meets_alpha meets_power total_patients enrol_per_arm notes"
DESIGN += " enrol smallest_reliable_sizes"
RATE_RULE = "--enrol 20 --tox-boundary 30% --eff-boundary 30%"
STOPS = "stop_if_toxicities_at_least stop_if_responses_at_most"
ARM = "dose label patients eff_patients toxicities responses stopped stop_reason closed_by overrule"
INPUTS = (
    "tox_unacceptable tox_acceptable eff_unacceptable eff_acceptable doses alpha power power_type "
    "rho pooling strict_alpha tox_looks eff_looks tox_cutoff eff_cutoff prior dropout recalibrate "
    "rate_rule allocation tox_stops eff_stops stop_higher_doses tune_looks max_n response_weight "
    "tox_follow_up eff_follow_up accrual pause_at_looks"
)
# For each command, the keys at each path into its object. A list is entered at its last item.
PROMISED = {
    f"design {RATE_OPTIONS} --neighbours": {
        "": DESIGN,
        "inputs": INPUTS,
        "paper": "n m_t m_e alpha power",
        "neighbours": f"{FIGURES} meets_targets",
    },
    f"design {RATE_OPTIONS} --strict-alpha": {"": f"{DESIGN} worst_case_alpha"},
    f"design {RATE_OPTIONS} --dropout 10%": {
        "": f"{DESIGN} meets_targets_with_dropout",
        "with_dropout": "alpha power1 power2",
    },
    f"evaluate {RATE_OPTIONS} {RATE_RULE}": {"": f"{DESIGN} tox_boundary eff_boundary averaged"},
    f"decide {RATE_RULE} {COUNTS}": {"": "enrol n m_t m_e tox_boundary eff_boundary"},
    f"design {RATE_OPTIONS} {LOOKS}": {
        "": f"{DESIGN} {STOPS} patients_on_bad_dose alpha_if_futility_ignored",
        "without_looks": FIGURES,
    },
    f"design {RATE_OPTIONS} {LOOKS} --tune-looks": {
        "tuning": "tox_looks eff_looks max_n",
        "with_more_patients": f"{FIGURES} {STOPS} patients_on_bad_dose",
    },
    f"evaluate {RATE_OPTIONS} {RULE} {LOOKS} --sensitivity": {
        "": f"{DESIGN} {STOPS} without_looks worst_case_alpha patients true_rho tox_boundary "
        "eff_boundary recalibrated off_plan real_total_patients planned_total_patients "
        "eff_patients averaged",
        "sensitivity": "rho alpha power1 power2",
        "scenarios": "name kind alpha power1 power2 any_admitted none_admitted "
        "toxic_or_futile_admitted expected_total_patients toxicity efficacy admitted stopped "
        "expected_patients",
        "scenarios sets": "doses chance",
    },
    f"design {RATE_OPTIONS} --dropout 5% --strict-alpha": {
        "": "worst_case_alpha_with_dropout",
        "with_dropout": "alpha power1 power2 worst_case_alpha",
    },
    f"evaluate {RATE_OPTIONS} {RULE} {LOOKS} --accrual 6 --tox-follow-up 6 --eff-follow-up 9": {
        "calendar": "months_to_enrol months_to_final months_to_enrol_range months_to_final_range",
        "calendar looks": "endpoint patients doses months months_range patients_by_then",
        "calendar plans": "plan enrol_in_all months_to_enrol months_to_final patients_on_bad_dose",
    },
    f"design {RATE_OPTIONS} --n 30": {"ways_to_fit": f"way change enrol {FIGURES}"},
    f"table {RATE_OPTIONS}": {"rows": DESIGN},
    f"table {RATE_OPTIONS} --phi-t0 0.1": {"rows": f"inputs {FIGURES} source problem"},
    f"export a.xlsx {RATE_OPTIONS} --true-rho 0": {
        "": f"{DESIGN} file placeholders",
        "alpha_by_rho": "rho alpha",
        "moved_rates": "input rate n",
        "what_if": f"{DESIGN} patients true_rho",
    },
    f"decide {RATE_OPTIONS} {RULE} {COUNTS}": {
        "": f"admissible {FIGURES} pooling tox_boundary eff_boundary off_plan recalibrated notes "
        "worst_case_alpha",
        "arms": f"{ARM} safe effective admissible tox_pooled eff_pooled tox_interval eff_interval",
    },
    f"decide {RATE_OPTIONS} {RULE} {LOOKS} {COUNTS}": {"": STOPS},
    f"interim {RATE_OPTIONS} {RULE} {LOOKS} {COUNTS}": {
        "": f"stop cannot_tell notes {STOPS}",
        "arms": f"{ARM} prob_toxic prob_futile stop_for_toxicity stop_for_futility "
        "unplanned_look referred needs_first waits_for",
    },
    f"decide {RULE} --data patients.csv": {
        "reading": "layout files cautions arms other definitions totals",
        "reading unused": "role column kind distinct least most zero negative empty ignored named",
        "reading unused values": "value rows",
        "reading files": "role name sha256",
        "reading arms": "label rows patients left_out tox_rows eff_rows toxicity response",
        "reading arms response": "value patients event",
    },
    "interim --tox-acceptable 0.2 --eff-acceptable 0.4 --data patients.csv --tox-follow-up 4 "
    "--cutoff-date 2025-06-30": {
        "arms": "look_toxicities look_responses tox_looks_due eff_looks_due pending_toxicity "
        "pending_response toxicities_so_far"
    },
    f"evaluate {RATE_OPTIONS} {RULE} --usual-scenarios --response-weight 0.6": {
        "scenarios": "true_utility ranked_first best_dose"
    },
    f"decide {RULE} --toxicities 3,4 --responses 12,13 --response-weight 0.6": {
        "": "response_weight ranking stays_first",
        "arms": "utility",
        "comparisons": "dose against eff_difference eff_interval tox_difference tox_interval",
    },
    "interim --study s.json --patients 9,9,9 --toxicities 1,1,1 --keep": {"": "kept"},
    "interim --study s.json --patients 9,9,9 --toxicities 1,1,1 --cutoff-date 2020-01-31 "
    "--corrects 2": {"": "cutoff_date corrects"},
    "history --study s.json": {
        "": "labels definitions",
        "design": "inputs n m_t m_e chosen",
        "amendments": "date inputs n m_t m_e chosen",
        "analyses": "number date kind cutoff_date corrects corrected_by amendments admissible "
        "ranking response_weight notes boundaries",
        "analyses arms": "dose patients toxicities responses verdict",
        "analyses reading": "options files id_filters",
    },
    "decide --study s.json --patients 30,9,9 --toxicities 1,1,1 --responses 9,9,9 --overrule 3 "
    "--reason Safe": {"arms overrule": "reason"},
    "info": {"": "path size_bytes rows format_version engine_version digest grid"},
    "finder f.xlsx": {"": "file path rows digest grid"},
    "verify": {"": "status environment", "checks": "name status expected observed tolerance"},
}


@pytest.mark.parametrize("line", slow_ones(PROMISED, "verify"))
def test_json_keys(line, in_tmp, paper_database, checked_once):
    Path("patients.csv").write_text(PATIENTS)
    shutil.copy(ROOT / "tests/reference/study_format_3.json", "s.json")
    result = run_json(
        line, *(["--database", paper_database] if line.startswith(("verify", "finder")) else [])
    )
    for path, keys in PROMISED[line].items():
        part = result
        for step in path.split():
            part = part[step][-1] if isinstance(part[step], list) else part[step]
        assert set(keys.split()) <= set(part), path


def test_no_key_in_the_manual_goes_unchecked():
    table = (ROOT / "docs/command-line.md").read_text().partition("\n## JSON\n")[2]
    cells = [line.split("|")[2] for line in table.splitlines() if line.startswith("|")]
    documented = set(re.findall(r"`([a-z_0-9]+)`", " ".join(cells)))
    checked = {
        x for keys in PROMISED.values() for pair in keys.items() for x in " ".join(pair).split()
    }
    # Only a large trial has these. tests/planning/test_expected_sizes.py checks them.
    checked |= {"at_expected_sizes", "ranked_at_expected_sizes"}
    values = {"database", "computed", "null", "alternative", "usual", "user", "final"}
    commands = {line.split()[0] for line in PROMISED}
    assert documented - checked - values - commands == set()


def test_the_inputs_and_the_scenarios_come_in_the_promised_form():
    assert run_json(f"design {RATE_OPTIONS}")["inputs"].items() >= RATES.items()
    names = [x["name"] for x in run_json(f"evaluate {RATE_OPTIONS} {RULE}")["scenarios"]]
    assert names[:2] + names[-1:] == ["H0(0,0)", "H0(0,1)", "H1(1,2)"]


def results():
    rule, watched = Rule(26, 7, 9), standard(tox_looks=("1/2",), eff_looks=("1/2",))
    settings = {"tox_acceptable": 0.2, "eff_acceptable": 0.4, "tox_cutoff": 0.05}
    return {
        f"design {RATE_OPTIONS}": find_design(standard()),
        f"design {RATE_OPTIONS} --power 0.2 --n 20": find_design(standard(power=0.2), n=20),
        f"design {RATE_OPTIONS} --dropout 10%": find_design(standard(dropout=0.1)),
        f"design {RATE_OPTIONS} --allocation 2:1": find_design(standard(allocation=(2, 1))),
        f"design {RATE_OPTIONS} {LOOKS}": find_design(watched),
        f"evaluate {RATE_OPTIONS} {RULE} {LOOKS}": evaluate(watched, rule),
        f"evaluate {RATE_OPTIONS} {RULE} --patients 24,29 --recalibrate": evaluate(
            standard(recalibrate=True), rule, patients=(24, 29)
        ),
        f"decide {RATE_OPTIONS} {RULE} {COUNTS}": decide(rule, ARMS, inputs=standard()),
        f"interim --phi-t1 0.2 --phi-e1 0.4 --tox-cutoff 0.05 {COUNTS}": interim(ARMS, **settings),
    }


def test_a_result_gives_the_command_lines_json_and_a_table_for_a_notebook():
    for line, result in results().items():
        assert result.to_dict() == run_json(line), line
        assert "<table" in result._repr_html_()


def test_so_does_a_row_of_neighbours_or_of_correlations():
    rows = neighbours(find_design(standard()))
    assert [x.to_dict() for x in rows] == run_json(f"design {RATE_OPTIONS} --neighbours")[
        "neighbours"
    ]
    others = sensitivity(evaluate(standard(), Rule(26, 7, 9)))
    line = f"evaluate {RATE_OPTIONS} {RULE} --sensitivity"
    assert [x.to_dict() for x in others] == run_json(line)["sensitivity"]
    scenarios = evaluate(standard(), Rule(26, 7, 9)).scenarios
    assert [x.to_dict() for x in scenarios] == run_json(line)["scenarios"]
    for several in (rows, others, scenarios):
        assert several._repr_html_().count("<tr>") == 1 + len(several)
        assert several[0]._repr_html_().count("<tr>") == 2


def test_so_does_the_reading_of_a_file(in_tmp):
    Path("patients.csv").write_text(PATIENTS)
    data = read_trial_data("patients.csv")
    assert data.to_dict() == run_json(f"decide {RULE} --data patients.csv")["reading"]
    assert "Rows read" in data._repr_html_()


def test_a_label_stays_text_in_a_notebook():
    arms = [Arm(patients=9, toxicities=1, responses=5, label="<b>low</b>"), ARMS[1]]
    assert "<b>" not in decide(Rule(9, 3, 3), arms)._repr_html_()
