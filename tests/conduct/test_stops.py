from dataclasses import replace
from fractions import Fraction
from itertools import product

import pytest
from helpers import standard

from merit_db import Arm, InputError, Rule, Study, decide, find_design, interim
from merit_db.conduct import stops

HALF_WAY = (Fraction(1, 2),)
# An arm stops at 27 patients with 10 toxicities or more, or with 6 responses or fewer.
STUDY = Study(inputs=standard(tox_looks=HALF_WAY, eff_looks=HALF_WAY), rule=Rule(53, 15, 16))


def arms(*counts):
    return [Arm(patients=n, toxicities=t, responses=e) for n, t, e in counts]


def final(counts):
    return decide(STUDY.rule, counts, inputs=STUDY.inputs)


def look(counts, planned=STUDY.stopping, **settings):
    return interim(counts, tox_acceptable=0.2, eff_acceptable=0.4, planned=planned, **settings)


def test_what_counts_prove_is_what_every_order_of_the_patients_shows():
    inputs = standard(tox_looks=(3, 6), eff_looks=(4, 7), tox_cutoff=0.8, eff_cutoff=0.7)
    stopping = Study(inputs=inputs, rule=Rule(9, 3, 3)).stopping
    for size in range(1, 11):
        crossed = {}
        for order in product((0, 1), repeat=size):
            toxic, futile = (
                [sum(order[: x.patients]) - x.count for x in looks if x.patients <= size]
                for looks in (stopping.toxicity, stopping.futility)
            )
            found = any(x >= 0 for x in toxic), any(x <= 0 for x in futile)
            crossed.setdefault(sum(order), []).append(found)
        for toxicities, responses in product(range(size + 1), repeat=2):
            arm = Arm(patients=size, toxicities=toxicities, responses=responses)
            toxic, futile = [x[0] for x in crossed[toxicities]], [x[1] for x in crossed[responses]]
            evidence = stops.Evidence(1, arm, stopping)
            assert bool(evidence.proven("toxicity")) == all(toxic)
            assert bool(evidence.proven("futility")) == all(futile)
            assert bool(evidence.possible()) == any(toxic + futile)


def test_an_arm_that_overran_its_futility_stop_is_not_admitted():
    counts = arms((53, 8, 30), (28, 3, 6))
    with pytest.raises(InputError, match="6 responses in 28, so at most 6 in the first 27"):
        final(counts)
    assert final([counts[0], replace(counts[1], stopped=True)]).admissible == (1,)
    assert final(arms((53, 8, 30), (28, 3, 7))).admissible == (1, 2)


def test_an_arm_that_overran_its_toxicity_stop_is_not_admitted():
    with pytest.raises(InputError, match="11 toxicities in 28, so at least 10 in the first 27"):
        final(arms((28, 11, 12), (53, 2, 30)))
    assert final(arms((28, 10, 12), (53, 2, 30))).admissible == (1, 2)


def test_a_missed_stop_that_changes_nothing_is_a_caution():
    decision = final(arms((53, 8, 20), (53, 40, 30)))
    assert decision.admissible == (1,)
    assert "Dose 2 met the toxicity stopping rule" in decision.notes[0]


def test_at_a_later_look_a_proven_crossing_stops_the_arm():
    """Here the posterior alone would let each arm go on."""
    inputs = standard(tox_looks=(10,), eff_looks=(10,), tox_cutoff=0.9, eff_cutoff=0.9)
    planned = Study(inputs=inputs, rule=Rule(53, 15, 16)).stopping
    toxic, futile = planned.toxicity[0].count, planned.futility[0].count
    counts = arms((11, toxic + 1, 9), (11, 0, futile), (11, toxic, futile + 1))
    result = look(counts, planned, tox_cutoff=0.9999, eff_cutoff=0.9999)
    assert result.stop == (1, 2)
    assert not any(dose.unplanned_look for dose in result.doses)


def test_at_a_planned_look_the_designs_counts_overrule_other_settings():
    result = look(arms((27, 9, 12), (27, 3, 12)), tox_cutoff=0.6)
    assert result.stop == ()
    assert "not those of the design" in result.notes[0]


def test_a_higher_dose_that_outlasts_a_toxic_one_is_for_the_safety_committee():
    low, high = arms((27, 10, 12), (27, 3, 12))
    assert look([low, high]).notes[0].startswith("For the safety committee: dose 1 met")
    assert look([high, low]).notes == ()
    assert look([low, low]).notes == ()
    ended = final([replace(low, stopped=True), *arms((53, 5, 25))])
    assert ended.notes[0].startswith("For the safety committee: dose 1 met")
    futile = Arm(patients=27, toxicities=2, responses=3, stopped=True)
    assert not any("committee" in note for note in final([futile, *arms((53, 5, 25))]).notes)


def test_a_stop_outside_the_rules_is_pointed_out():
    stopped = Arm(patients=27, toxicities=5, responses=12, stopped=True)
    notes = " ".join(final([stopped, *arms((53, 5, 25))]).notes)
    assert "If that stop was for toxicity" in notes
    assert "Dose 1 stopped without meeting a stopping rule" in notes


def test_half_way_counts_in_a_final_decision_are_queried():
    assert "from an interim look" in final(arms((27, 3, 12), (28, 4, 12))).notes[0]
    assert "interim look," not in " ".join(final(arms((51, 3, 22), (50, 4, 22))).notes)


@pytest.mark.parametrize("planned", [STUDY.stopping, find_design(standard()).stopping])
def test_an_arm_past_the_planned_size_is_flagged(planned):
    notes = look(arms((27, 3, 12), (60, 3, 45)), planned).notes
    assert f"Dose 2 is past the planned {planned.n} patients" in notes[0]


@pytest.mark.parametrize("unknown", [{}, {"eff_patients": 0}, {"eff_patients": 0, "responses": 0}])
def test_a_safety_look_needs_no_responses(unknown):
    counts = [Arm(patients=27, toxicities=count, **unknown) for count in (3, 10)]
    for result in (look(counts), interim(counts, tox_acceptable=0.2)):
        assert (result.stop, result.doses[0].prob_futile) == ((2,), None)
        assert result.notes == (
            "No response is known for doses 1 and 2, so futility was not judged there.",
        )
    with pytest.raises(InputError, match=r"responses|eff_patients"):
        final(counts)


def test_responses_are_never_dropped_unjudged():
    with pytest.raises(InputError, match="`eff_acceptable` is missing"):
        interim(arms((27, 3, 1)), tox_acceptable=0.2)
    with pytest.raises(InputError, match="`responses` is empty"):
        look([Arm(patients=27, toxicities=3, eff_patients=20)])


@pytest.mark.parametrize(
    ("short", "reason"),
    [((26, 10, 12), "toxicity"), ((26, 9, 12), None), ((26, 1, 5), "futility"), ((26, 1, 6), None)],
)
def test_an_arm_that_fell_short_of_a_look_that_was_bound_to_stop_it(short, reason):
    found = [x for x in final(arms((53, 1, 30), short)).notes if "bound to stop" in x]
    assert [f"before the {reason} look at 27" in x for x in found] == ([True] if reason else [])


def test_a_stop_for_futility_may_have_been_for_toxicity_too():
    low, high = arms((28, 10, 6), (53, 3, 25))
    assert "matter for the safety committee" in final([replace(low, stopped=True), high]).notes[0]
    assert look([low, high]).doses[0].stop_for_futility


def test_late_responses_stop_no_arm_at_a_planned_look_for_toxicity():
    late = Arm(patients=27, toxicities=1, responses=0, eff_patients=5)
    decision = look([late])
    assert (decision.stop, decision.doses[0].prob_futile > 0.95) == ((), True)
    assert decision.notes == (
        "For futility, no look is due for dose 1: the next is at 27 patients evaluable for "
        "response.",
    )
    assert look([replace(late, patients=20)]).stop == ()
    bound_to_stop = replace(late, eff_patients=26)
    assert look([bound_to_stop]).stop == (1,)


def test_a_futility_look_that_may_have_been_missed_is_asked_for():
    study = Study(inputs=standard(tox_looks=(12, 24), eff_looks=(20,)), rule=Rule(53, 15, 16))
    notes = look(arms((24, 3, 5)), study.stopping).notes
    assert "Give the counts of its first 20 patients evaluable for response" in notes[0]


def test_nan_is_not_taken_for_no_responses_yet():
    with pytest.raises(InputError, match="Give None if no response is known yet"):
        look([Arm(patients=27, toxicities=3, responses=float("nan"))])
