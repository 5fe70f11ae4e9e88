"""For one protocol, the library, the command line and the Calculator give one verdict or none."""

import json
import random
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cache
from pathlib import Path

import pytest
from helpers import RATE_OPTIONS, run, run_text, standard
from office import needs_office, recalculated, typed

from merit_db import (
    Arm,
    InputError,
    RateRule,
    Rule,
    Study,
    decide,
    export_workbook,
    load_study,
    save_study,
)
from merit_db.model.trial.arms import STOP_REASONS
from merit_db.model.values.pooling import POOLINGS
from merit_db.planning import dossier, evaluation
from merit_db.report.content.words.command import count_arguments
from merit_db.report.render.workbook import book

pytestmark = needs_office

STUDIES, TRIALS_EACH = 18, 30


def random_study(draw, kind):
    n = draw.randint(12, 24)
    schedules = [(Fraction(1, 2),), (Fraction(1, 3), Fraction(2, 3)), (n - 3,)]
    looks = {"tox_looks": draw.choice(schedules), "eff_looks": draw.choice([*schedules, ()])}
    extra = {
        "looks": looks | {"tox_cutoff": draw.choice([0.8, 0.95]), "eff_cutoff": 0.85},
        "provision": {"recalibrate": True, "strict_alpha": draw.random() < 0.3},
        "plain": {},
        "closing": {"tox_looks": (4, 8), "tox_stops": (2, 3), "stop_higher_doses": True}
        | {"eff_looks": (6,), "eff_stops": (1,)},
        "rates": {"dropout": 0.1, "tox_looks": (6,), "eff_looks": draw.choice([(8,), ()])},
    }[kind]
    if kind == "closing" and n % 3:  # the lags put the readings out of the looks' order
        extra |= {"accrual": 8, "tox_follow_up": (1, 8)[n % 2], "eff_follow_up": 4}
    inputs = standard(
        doses=draw.choice([2, 3]),
        pooling=draw.choice([*POOLINGS, "both", "both"]),
        alpha=0.3,
        power_type=draw.choice([1, 2]),
        **extra,
    )
    if kind == "rates":
        enrol = tuple(draw.randint(12, 15) for _ in range(inputs.doses))
        return Study(inputs=inputs, rule=RateRule(enrol, Fraction(1, 3), Fraction(59, 200)))
    return Study(inputs=inputs, rule=Rule(n, round(0.33 * n), round(0.3 * n)))


def random_trial(draw, study):
    n, stopping = study.stopping.end_of(1), study.stopping
    looks = [look.patients for look in stopping.toxicity + stopping.futility]
    on_plan, has_separate = draw.random() < 0.25, draw.random() < 0.2

    def arm():
        sizes = [n, n - 2, n + 3, *looks, *(look + step for look in looks for step in (-1, 1))]
        patients = n if on_plan else draw.choice(sizes)
        evaluable = max(1, patients - draw.randint(0, 2)) if has_separate else patients
        stopped = patients < n and draw.random() < (0.5 if stopping.closes_higher else 0.15)
        reason = draw.choice(["", "", "", *STOP_REASONS]) if stopped else ""
        return Arm(
            patients=patients,
            toxicities=round(patients * draw.uniform(0, 0.6)),
            responses=round(evaluable * draw.uniform(0.05, 0.7)),
            eff_patients=None if evaluable == patients else evaluable,
            stopped=stopped,
            stop_reason=reason,
        )

    return [arm() for _ in range(study.inputs.doses)]


def some_order_gets_past(events, patients, looks, goes_on):
    """Patient by patient, keep every count that has not met a look and can still reach the end."""
    counts = {0}
    stop_at = {look.patients: look.count for look in looks if look.count is not None}
    for treated in range(1, patients + 1):
        counts |= {count + 1 for count in counts}
        if treated in stop_at:
            counts = {count for count in counts if goes_on(count, stop_at[treated])}
    return events in counts


def must_have_stopped(arm, stopping):
    return not (
        some_order_gets_past(arm.toxicities, arm.patients, stopping.toxicity, int.__lt__)
        and some_order_gets_past(arm.responses, arm.evaluable, stopping.futility, int.__gt__)
    )


def from_library(study, arms):
    """The decision, or None if it is refused; checked against the rule without its looks."""
    if study.stopping.closes_higher:  # tests/conduct/test_closing.py checks these verdicts
        with suppress(InputError):
            return decide(study.rule, arms, inputs=study.inputs)
        return None
    unwatched = decide(study.rule, arms, pooling=study.inputs.pooling).admissible
    forbidden = [dose for dose in unwatched if must_have_stopped(arms[dose - 1], study.stopping)]
    if forbidden:
        with pytest.raises(InputError, match=f"Dose {forbidden[0]} met the"):
            decide(study.rule, arms, inputs=study.inputs)
        return None
    decision = decide(study.rule, arms, inputs=study.inputs)
    assert decision.recalibrated or decision.admissible == unwatched
    return decision


@pytest.mark.thorough
def test_every_front_end_gives_the_same_verdict_or_withholds_it(in_tmp, monkeypatch):
    monkeypatch.setattr(dossier, "_unless_slow", lambda *_: ())  # no part of the Calculator
    monkeypatch.setattr(book.Page, "add", lambda *_, **__: None)  # nor is the other sheets' text
    # The library and the command line ask for the same error rates.
    monkeypatch.setattr(evaluation, "evaluate_arms", cache(evaluation.evaluate_arms))
    draw, cases, decisions = random.Random(11), [], []
    for number in range(STUDIES):
        kind = ("looks", "provision", "looks", "plain", "rates", "closing")[number % 6]
        save_study(f"{number}.json", random_study(draw, kind))
        study = load_study(f"{number}.json")
        export_workbook(f"{number}.xlsx", study.design())
        for _ in range(TRIALS_EACH):
            arms = random_trial(draw, study)
            decision = from_library(study, arms)
            result = run(f"decide --study {number}.json --json", *count_arguments(arms))
            if decision is None:
                assert (result.exit_code, result.stdout) == (2, "")
            else:
                assert json.loads(result.stdout) == decision.to_dict()
            cases.append((f"{number}.xlsx", [typed(arm) for arm in arms]))
            decisions.append(decision)

    seen = Counter()
    for decision, shown in zip(decisions, recalculated(in_tmp, cases), strict=True):
        if decision is None or decision.recalibrated:
            seen["refused" if decision is None else "recalibrated"] += 1
            assert shown.answer.startswith("No verdict")
            assert ("recalibrates" in shown.answer) == (decision is not None)
            assert not any("dmissible" in str(row) for row in shown.verdicts)
            continue
        assert shown.answer == (", ".join(map(str, decision.admissible)) or "None")
        seen["admitted" if decision.admissible else "none"] += 1
        closed = [dose.closed_by is not None for dose in decision.doses]
        assert closed == [row[2].startswith("Closed") for row in shown.verdicts]
        seen["closed"] += any(closed)
        notes = " ".join(decision.notes)
        for ours, theirs in (
            ("For the safety committee", "For the safety committee"),
            ("matter for the safety", "matter for the safety"),
            ("off plan", "off plan"),
            ("Pooling changed", "Pooling changed"),
            ("from an interim look", "from an interim look"),
            ("not marked as stopped", "not marked as stopped"),
            ("bound to stop", "bound to stop"),
            ("but not here", "no recalibration"),
        ):
            assert (ours in notes) == (theirs in shown.warnings), (notes, shown.warnings)
            seen[ours] += ours in notes
    assert len(seen) == 13
    assert min(seen.values()) >= 5, seen


def test_the_calculator_of_a_design_with_a_provision_says_where_to_get_the_verdict(in_tmp):
    rule = "--n 26 --m-t 7 --m-e 9 --power-type 2 --power 0.6"
    run_text(f"export a.xlsx {RATE_OPTIONS} {rule} --recalibrate")
    run_text(f"export b.xlsx {RATE_OPTIONS} --tox-looks 1/2 --eff-looks 1/2")
    off_plan = Path("a.xlsx"), [(24, 5, None, 8, None), (29, 8, None, 9, None)]
    overrun = Path("b.xlsx"), [(53, 8, None, 30, None), (28, 3, None, 6, None)]
    first, second = recalculated(in_tmp, [off_plan, overrun])
    assert first.answer.startswith("No verdict")
    assert "decide --study" in first.answer
    assert second.answer.startswith("No verdict")
    assert second.verdicts[1][2] == "Met a stopping rule"


@pytest.mark.thorough
@pytest.mark.parametrize(("weeks", "counts"), [((4, 18), (15, 7, 1)), ((18, 4), (19, 14, 2))])
def test_with_accrual_running_the_calculator_too_asks_which_stop_came_first(in_tmp, weeks, counts):
    looks = {"tox_looks": (12,), "tox_stops": (6,), "eff_looks": (15,), "eff_stops": (1,)}
    pace = {"accrual": 6, "tox_follow_up": weeks[0], "eff_follow_up": weeks[1]}
    study = Study(inputs=standard(stop_higher_doses=True, **looks, **pace), rule=Rule(46, 13, 14))
    export_workbook("a.xlsx", study.design())
    first = Arm(**dict(zip(("patients", "toxicities", "responses"), counts, strict=True)))
    arms = [replace(first, stopped=True), Arm(patients=46, toxicities=3, responses=25)]
    with pytest.raises(InputError, match="do not show why"):
        decide(study.rule, arms, inputs=study.inputs)
    (shown,) = recalculated(in_tmp, [("a.xlsx", [typed(arm) for arm in arms])])
    assert shown.answer.startswith("No verdict")
