"""A stop for toxicity that closes the higher doses, and stopping counts that the team gives."""

import random
from dataclasses import replace

import pytest
from helpers import RATE_OPTIONS, run, run_json, run_text, standard

from merit_db import Arm, Rule, decide
from merit_db.conduct import closing
from merit_db.conduct.stops import Evidence
from merit_db.exact.probability.stopping_counts import stopping_of
from merit_db.verification import oracles

DESIGN = f"{RATE_OPTIONS} --n 53 --m-t 15 --m-e 16 --tox-looks 27 --eff-looks 27"
CLOSING = f"{DESIGN} --stop-higher-doses"
OWN = f"{RATE_OPTIONS} --n 46 --m-t 13 --m-e 14 --tox-looks 25 --tox-stops 11"


def counts(patients, toxicities, responses):
    return f"--patients {patients} --toxicities {toxicities} --responses {responses}"


def played(draw, n, toxicity, futility):
    """Three arms as the model runs them, patient by patient."""
    arms, cap = [], n + 1
    for _ in range(3):
        rates, toxicities, responses = (draw.uniform(0.05, 0.5), draw.uniform(0.2, 0.7)), 0, 0
        for patients in range(1, n + 1):
            toxicities += draw.random() < rates[0]
            responses += draw.random() < rates[1]
            is_toxic = toxicities >= toxicity.get(patients, n + 1)
            if stopped := is_toxic or responses <= futility.get(patients, -1) or patients == cap:
                break
        cap = patients if is_toxic else cap
        arms.append(
            Arm(patients=patients, toxicities=toxicities, responses=responses, stopped=stopped)
        )
    return arms


def test_decide_applies_the_rule_whose_error_rates_are_computed_and_need_not_ask():
    looks = {"tox_looks": (4, 8), "tox_stops": (3, 4), "eff_looks": (6,), "eff_stops": (0,)}
    inputs, rule = standard(doses=3, stop_higher_doses=True, **looks), Rule(12, 4, 4)
    draw, plan, closed = random.Random(3), oracles.Procedure((12,) * 3, 4 / 12, 4 / 12), 0
    for _ in range(120):
        arms = played(draw, 12, {4: 3, 8: 4}, {6: 0})
        sizes = [arm.patients for arm in arms]
        safe = oracles.safe_doses(plan, [arm.toxicities for arm in arms], sizes)
        effective = oracles.effective_doses(plan, [arm.responses for arm in arms], sizes)
        expected = [j + 1 for j in range(3) if safe[j] and effective[j] and not arms[j].stopped]
        decision = decide(rule, arms, inputs=inputs)
        assert list(decision.admissible) == expected
        closed += any(dose.closed_by for dose in decision.doses)
    assert closed > 20


def test_a_look_closes_every_higher_dose_whatever_its_size():
    result = run_json(f"interim {CLOSING} --doses 3 {counts('27,27,25', '3,12,2', '12,12,12')}")
    assert (result["stop"], [x["closed_by"] for x in result["arms"]]) == ([2, 3], [None, None, 2])
    assert not any("committee" in note for note in result["notes"])
    assert run_json(f"interim {DESIGN} {counts('27,27', '12,2', '12,12')}")["stop"] == [1]


def test_a_closed_arm_is_not_admitted_and_pools_with_all_its_patients():
    trial = f"{counts('27,53', '12,5', '12,25')} --stopped 1"
    assert run_json(f"decide {DESIGN} {trial}")["admissible"] == [2]
    result = run_json(f"decide {CLOSING} {trial}")
    assert (result["admissible"], result["arms"][1]["closed_by"]) == ([], 1)
    assert result["arms"][0]["tox_pooled"] == pytest.approx(17 / 80)


def test_a_stop_for_futility_closes_nothing():
    assert run_json(f"decide {CLOSING} {counts('27,53', '2,5', '3,25')} --stopped 1")[
        "admissible"
    ] == [2]


def test_an_unclear_reason_is_asked_for_only_if_it_would_change_a_verdict():
    line = f"decide {CLOSING} {counts('31,53', '10,5', '12,25')} --stopped 1"
    asked = run(line)
    assert (asked.exit_code, asked.stdout) == (2, "")
    assert "1:toxicity" in asked.stderr
    assert run_json(f"{line}:toxicity")["admissible"] == []
    assert run_json(f"{line}:other")["admissible"] == [2]
    assert (
        run_json(f"decide {CLOSING} {counts('31,53', '10,5', '3,5')} --stopped 1")["admissible"]
        == []
    )
    assert "1:toxicity" in run(f"{line}:tox").stderr


def test_own_counts_stop_an_arm_between_looks_only_by_proof():
    def stop(patients, toxicities):
        return run_json(f"interim {OWN} --patients {patients} --toxicities {toxicities}")["stop"]

    assert stop("25,25", "10,11") == [2]
    assert stop("28,28", "13,14") == [2]
    assert stop("20,20", "10,12") == []
    text = run_text(f"interim {OWN} --patients 20,20 --toxicities 10,12")
    assert "Dose 2 has not reached" in text
    assert not any(word in text for word in ("posterior", "P(", "Beta"))


TWO_LOOKS = (
    f"{RATE_OPTIONS} --doses 3 --n 59 --m-t 17 --m-e 18 --tox-looks 10,20 --tox-stops 6,9 "
    "--eff-looks 15,30 --eff-stops 1,6 --stop-higher-doses"
)


def test_an_arm_whose_responses_lag_and_that_meets_both_rules_closes_the_higher_ones():
    look = f"{counts('20,20,20', '9,1,1', '1,6,6')} --eff-patients 15,15,15"
    assert run_json(f"interim {TWO_LOOKS} {look}")["stop"] == [1, 2, 3]
    end = f"{counts('20,59,59', '9,5,5', '1,25,25')} --eff-patients 15,59,59"
    assert run_json(f"decide {TWO_LOOKS} {end} --stopped 1:toxicity")["admissible"] == []


@pytest.mark.parametrize(
    ("first", "phrase"),
    [((20, 9, 3), "For the safety committee"), ((10, 6, 3), "is futility, but its counts decide")],
)
def test_futility_as_the_reason_for_an_arm_that_met_the_toxicity_rule(first, phrase):
    end = counts(*(f"{x},{y},{y}" for x, y in zip(first, (59, 5, 25), strict=True)))
    assert phrase in run_text(f"decide {TWO_LOOKS} {end} --stopped 1:futility")


def test_an_arm_that_is_bound_to_stop_is_not_told_to_continue():
    text = run_text(f"interim {TWO_LOOKS} --patients 8,8,8 --toxicities 6,1,1")
    assert "Bound to stop at 10 patients: dose 1. Continue: doses 2 and 3." in text


@pytest.mark.parametrize(
    ("looks", "phrase"),
    [("10,20 --tox-stops 9,6", "falls from one look"), ("1/2 --tox-stops 20", "20 in 23 patients")],
)
def test_stopping_counts_that_may_be_slips_get_a_warning(looks, phrase):
    line = f"evaluate {RATE_OPTIONS} --n 46 --m-t 13 --m-e 14 --tox-looks {looks}"
    assert phrase in " ".join(run_json(line)["notes"])


def played_with_lags(draw, n, lags):
    """Looks for toxicity at 4 and 8, and for futility at 6. Each stop has its reason."""
    arms, cap = [], n + 1
    for _ in range(3):
        rates = draw.uniform(0.05, 0.6), draw.uniform(0.05, 0.7)
        toxic, responds = ([draw.random() < rate for _ in range(n)] for rate in rates)
        stops = [(k + lags[0], 0, k) for k, x in ((4, 3), (8, 4)) if sum(toxic[:k]) >= x]
        stops += [(6 + lags[1], 1, 6)] if not any(responds[:6]) else []
        stops += [(cap + lags[0], 2, cap)] if cap <= n else []
        size, kind, look = min(stops, default=(n, 3, n))
        size, cap = min(size, n), min(cap, look) if kind == 0 else cap
        arms.append(
            Arm(
                patients=size,
                toxicities=sum(toxic[:size]),
                responses=sum(responds[:size]),
                stopped=kind < 2,  # a closed arm is left for decide to find
                stop_reason=("toxicity", "futility", "", "")[kind],
            )
        )
        yield arms[-1], kind == 3


@pytest.mark.thorough
@pytest.mark.parametrize(("weeks", "lags"), [((2, 10), (1, 5)), ((10, 2), (5, 1))])
def test_with_accrual_running_the_stop_that_is_read_first_decides_the_closing(weeks, lags):
    looks = {"tox_looks": (4, 8), "tox_stops": (3, 4), "eff_looks": (6,), "eff_stops": (0,)}
    pace = {"accrual": 6.5, "tox_follow_up": weeks[0], "eff_follow_up": weeks[1]}
    inputs = standard(doses=3, stop_higher_doses=True, **looks, **pace)
    draw, plan = random.Random(5), oracles.Procedure((16,) * 3, 6 / 16, 4 / 16)
    for _ in range(150):
        arms, completed = zip(*played_with_lags(draw, 16, lags), strict=True)
        sizes = [arm.patients for arm in arms]
        safe = oracles.safe_doses(plan, [arm.toxicities for arm in arms], sizes)
        effective = oracles.effective_doses(plan, [arm.responses for arm in arms], sizes)
        expected = [j + 1 for j in range(3) if safe[j] and effective[j] and completed[j]]
        assert list(decide(Rule(16, 6, 4), arms, inputs=inputs).admissible) == expected, arms


@pytest.mark.parametrize(
    ("weeks", "lags"), [((4, 10), (2, 5)), ((2, 8), (1, 4)), ((10, 2), (5, 1))]
)
def test_with_accrual_running_a_stop_without_its_reason_is_never_guessed_at(weeks, lags):
    looks = {"tox_looks": (4, 8), "tox_stops": (3, 4), "eff_looks": (6,), "eff_stops": (0,)}
    pace = {"accrual": 6.5, "tox_follow_up": weeks[0], "eff_follow_up": weeks[1]}
    inputs = standard(doses=3, stop_higher_doses=True, **looks, **pace)
    stopping = stopping_of(inputs, Rule(16, 6, 4))
    assert stopping.lags_of(1) == lags
    draw, known = random.Random(5), 0
    for _ in range(3000):
        arm, _ = next(played_with_lags(draw, 16, lags))
        evidence = Evidence(1, replace(arm, stop_reason=""), stopping, end=True)
        if arm.stopped and not closing.reason_is_unclear(evidence):
            assert bool(closing.toxic_at(evidence)) == (arm.stop_reason == "toxicity"), arm
            known += 1
    assert known > 300


def test_the_designs_lags_say_which_of_two_proven_stops_came_first():
    design = f"{RATE_OPTIONS} --n 46 --m-t 13 --m-e 14 --stop-higher-doses --accrual 6"
    toxicity_first = f"{design} --tox-looks 20 --tox-stops 8 --eff-looks 15 --eff-stops 2"
    toxicity_first += " --tox-follow-up 6 --eff-follow-up 18"
    end = f"{counts('24,46', '12,6', '1,20')} --stopped 1"
    assert run_json(f"decide {toxicity_first} {end}")["admissible"] == []
    look = counts("24,24", "14,3", "1,14")
    assert run_json(f"interim {toxicity_first} {look}")["stop"] == [1, 2]
    futility_first = f"{design} --tox-looks 15 --tox-stops 6 --eff-looks 20 --eff-stops 3"
    futility_first += " --tox-follow-up 18 --eff-follow-up 4"
    end = f"{counts('23,46', '14,5', '1,20')} --stopped 1:futility"
    assert run_json(f"decide {futility_first} {end}")["admissible"] == [2]
    look = counts("20,20", "12,2", "0,8")
    for line in (f"decide {futility_first} {end}", f"interim {futility_first} {look}"):
        notes = " ".join(run_json(line)["notes"])
        assert "as a stop for futility came first" in notes
        assert "Mark every arm" not in notes


def test_patients_who_joined_before_a_stop_was_read_draw_no_caution(in_tmp):
    pace = "--accrual 6 --tox-follow-up 6 --eff-follow-up 18"
    run_text(f"evaluate {OWN} {pace} --save s.json")
    run_text(f"interim --study s.json {counts('25,25', '3,11', '8,9')} --keep")

    def notes(patients):
        return " ".join(
            run_json(f"decide --study s.json {counts(patients, '8,12', '18,10')}")["notes"]
        )

    assert "overrule" not in notes("46,29")
    assert "now has 40, where about 29 were expected" in notes("46,40")
