"""A look is judged on an arm's first patients, whenever the counts are taken."""

import random
from itertools import accumulate

import pytest
from helpers import RATE_OPTIONS, ROOT, run, run_json, run_text, standard

from merit_db import Arm, RateRule, Rule, Study, interim
from merit_db.conduct.verdicts import judge_doses
from merit_db.model.values.stopping import counts_by_look

# The standard example's tuned look, as `design --tune-looks` finds it.
TUNED = "--n 46 --m-t 13 --m-e 14 --tox-looks 25 --tox-stops 11 --eff-looks 25 --eff-stops 4"
STAGGERED = "--n 50 --m-t 15 --m-e 15 --tox-looks 15,30 --eff-looks 20"
LOOK, END = "interim --study s.json", "decide --study s.json"


def save(design):
    run_text(f"evaluate {RATE_OPTIONS} {design} --save s.json")


def counts(*arms):
    names = "--patients", "--toxicities", "--responses"
    lists = (",".join(map(str, column)) for column in zip(*arms, strict=True))
    return " ".join(f"{name} {values}" for name, values in zip(names, lists, strict=False))


def notes(result):
    return " ".join(result["notes"])


@pytest.fixture(autouse=True)
def _in_a_folder(in_tmp):
    return in_tmp


@pytest.mark.parametrize(
    ("toxicities", "stop", "cannot_tell"),
    [(10, [], []), (11, [], [2]), (13, [], [2]), (14, [2], [])],
)
def test_past_a_look_the_counts_prove_rule_out_or_cannot_tell(toxicities, stop, cannot_tell):
    line = f"interim {RATE_OPTIONS} {TUNED} {counts((28, 3, 14), (28, toxicities, 14))}"
    result = run_json(line)
    assert (result["stop"], result["cannot_tell"]) == (stop, cannot_tell)
    assert ("Cannot tell: dose 2." in run_text(line)) == bool(cannot_tell)
    assert ("the counts of its first 25 patients" in notes(result)) == bool(cannot_tell)


@pytest.mark.parametrize(("toxicities", "stop"), [(10, []), (11, [2])])
def test_the_first_patients_settle_the_look_and_are_no_fall(toxicities, stop):
    save(TUNED)
    late = counts((28, 4, 14), (28, 13, 14))
    run_text(f"{LOOK} {late} --cutoff-date 2020-02-01 --keep")
    first = counts((25, 3, 12), (25, toxicities, 13))
    settled = run_json(f"{LOOK} {first} --cutoff-date 2020-01-01 --keep")
    again = run_json(f"{LOOK} {late}")
    assert (settled["stop"], again["stop"], again["cannot_tell"]) == (stop, stop, [])
    assert not any(x in notes(settled) + notes(again) for x in ("fallen", "is before", "now has"))
    assert run_json("history --study s.json")["analyses"][0]["cannot_tell"] == [2]


def test_counts_that_cannot_be_the_first_patients_have_fallen():
    save(TUNED)
    run_text(f"{LOOK} {counts((28, 4, 14), (28, 13, 14))} --keep")
    assert "dose 2 have fallen" in notes(run_json(f"{LOOK} {counts((25, 3, 12), (25, 9, 13))}"))


def test_decide_admits_and_names_the_look_that_was_never_kept():
    save(TUNED)
    end = f"{END} {counts((46, 3, 30), (46, 13, 30))}"
    result = run_json(end)
    assert (result["admissible"], "cannot_tell" in result) == ([1, 2], False)
    assert "look at 25 patients was never kept" in notes(result)
    assert "whether a rule stopped dose 2 there" in notes(result)
    run_text(f"{LOOK} {counts((25, 2, 15), (25, 7, 15))} --keep")
    assert "never kept" not in notes(run_json(end))


def test_a_kept_arm_that_was_bound_to_stop_is_not_admitted():
    save(TUNED)
    run_text(f"{LOOK} {counts((24, 2, 15), (24, 11, 15))} --keep")
    refused = run(f"{END} {counts((46, 3, 30), (46, 12, 30))}")
    assert "a kept analysis has 11 toxicities in 24, so at least 11" in refused.stderr


def test_an_arm_that_passed_its_only_futility_look_is_not_stopped_later():
    save(STAGGERED)
    run_text(f"{LOOK} {counts((20, 2, 6), (20, 2, 9))} --keep")
    result = run_json(f"{LOOK} {counts((30, 3, 7), (30, 3, 14))}")
    assert result["arms"][0]["prob_futile"] > 0.95
    assert (result["stop"], result["cannot_tell"]) == ([], [])
    assert "For futility, no look is due for doses 1 and 2: none is left." in notes(result)


def test_before_its_look_an_arm_is_futile_only_if_that_is_certain():
    save(STAGGERED)  # stop at 4 responses or fewer in 20
    result = run_json(f"{LOOK} {counts((12, 1, 0), (18, 1, 2))}")
    assert result["stop"] == [2]
    assert "no look is due for dose 1: the next is at 20 patients" in notes(result)


def test_toxicity_between_looks_is_for_the_safety_committee():
    save(f"{STAGGERED} --stop-higher-doses")
    early = counts((10, 6, 5), (10, 1, 5))
    result = run_json(f"{LOOK} {early} --keep")
    assert (result["stop"], [x["referred"] for x in result["arms"]]) == ([1, 2], [True, True])
    assert "safety committee's decision, and no rule of the protocol" in result["notes"][0]
    result = run_json(f"{LOOK} {early} --overrule 1,2 --reason 'Not related' --keep")
    assert (result["stop"], "error rates" in notes(result)) == ([], False)
    assert run_json(f"{LOOK} {counts((15, 9, 7), (15, 1, 7))}")["stop"] == [1, 2]


def test_overruling_the_committees_stop_covers_no_look():
    save(STAGGERED)  # stop at 6 toxicities in 15
    result = run_json(f"{LOOK} {counts((17, 1, 9), (17, 7, 9))} --overrule 2 --reason Unrelated")
    assert (result["stop"], result["cannot_tell"]) == ([], [2])


def test_a_higher_dose_waits_for_a_lower_one_that_may_close_it():
    result = run_json(
        f"interim {RATE_OPTIONS} {TUNED} --stop-higher-doses {counts((28, 13, 14), (28, 3, 14))}"
    )
    assert (result["cannot_tell"], result["arms"][1]["waits_for"]) == ([1, 2], 1)


def test_an_arm_may_have_no_patients_yet(in_tmp):
    arms = [Arm(patients=0, toxicities=0, responses=0), Arm(patients=3, toxicities=3, responses=0)]
    assert interim(arms, tox_acceptable=0.2, eff_acceptable=0.4, tox_cutoff=0.5).stop == (2,)
    save(TUNED)
    (in_tmp / "a.csv").write_text("dose,patients,toxicities,responses\n1 mg,3,1,1\n2 mg,0,0,0")
    for given in (counts((3, 1, 1), (0, 0, 0)), "--data a.csv"):
        result = run_json(f"{LOOK} {given} --keep")
        assert (result["stop"], result["cannot_tell"]) == ([], [])
    assert run(f"{END} {counts((46, 1, 20), (0, 0, 0))}").exit_code == 2


def test_a_futility_stop_that_release_1_1_kept_stays_and_is_pointed_out(in_tmp):

    (in_tmp / "s.json").write_bytes((ROOT / "tests/conduct/futile_at_30.json").read_bytes())
    end = f"{END} {counts((50, 5, 20), (50, 5, 25))}"
    result, advice = run_json(end), "judge the same counts again with --corrects set to 2"
    assert (result["admissible"], advice in notes(result)) == ([2], True)
    assert advice in run_text("history --study s.json")
    run_text(f"{LOOK} {counts((30, 3, 7), (30, 3, 14))} --corrects 2 --keep")
    assert run_json(end)["admissible"] == [1, 2]
    assert advice not in run_text("history --study s.json")


DESIGNS = [
    ({"tox_looks": (8,), "tox_stops": (4,), "eff_looks": (8,), "eff_stops": (1,)}, Rule(18, 6, 5)),
    (
        {"tox_looks": (5, 12), "eff_looks": (8,), "tox_cutoff": 0.9, "eff_cutoff": 0.8},
        Rule(18, 6, 5),
    ),
    (
        {"tox_looks": (9,), "eff_looks": (5, 9, 14), "eff_cutoff": 0.85, "pooling": "none"},
        Rule(18, 7, 5),
    ),
    (
        {"tox_looks": (4, 11), "tox_stops": (3, 5), "eff_looks": (7, 14)},
        RateRule((18, 12, 15), 0.4, 0.3),
    ),
]


class Trial:
    """Patients drawn in advance, and the protocol's rule applied to them look by look."""

    def __init__(self, study, sizes, chance):
        self.sizes, self.stopping = sizes, study.stopping
        self.running_totals = [
            [
                [0, *accumulate(int(chance.random() < rate) for _ in range(size))]
                for rate in (chance.uniform(0.1, 0.55), chance.uniform(0.1, 0.6))
            ]
            for size in sizes
        ]

    def arm(self, dose, patients, **more):
        toxicities, responses = (totals[patients] for totals in self.running_totals[dose])
        return Arm(patients=patients, toxicities=toxicities, responses=responses, **more)

    def own_stop(self, dose, patients):
        """The reason, if the arm's first patients met a rule."""
        toxic, futile = (counts_by_look(x) for x in self.stopping.by_reason.values())
        for k in range(1, patients + 1):
            arm = self.arm(dose, k)
            if arm.toxicities >= toxic.get(k, k + 1):
                return "toxicity"
            if arm.responses <= futile.get(k, -1):
                return "futility"
        return None

    def is_bound_to_be_futile(self, dose, patients):
        responses, looks = (
            self.arm(dose, patients).responses,
            counts_by_look(self.stopping.futility),
        )
        return any(
            patients < k <= self.sizes[dose] and responses + k - patients <= x
            for k, x in looks.items()
        )

    def stopped(self, enrolled):
        own = [self.own_stop(dose, patients) for dose, patients in enumerate(enrolled)]
        closes = self.stopping.closes_higher
        return {x for x, why in enumerate(own) if why or (closes and "toxicity" in own[:x])}


def analysed(study, trial, enrolled):
    """Keep a look. Let referred arms go on, and give the first patients wherever they are asked."""
    sizes = enrolled
    for _ in range(12):
        arms = [trial.arm(dose, patients) for dose, patients in enumerate(sizes)]
        look = study.interim(arms)
        if referred := [
            k for k, x in enumerate(look.doses, 1) if x.referred and x.stop_for_toxicity
        ]:
            look = study.interim(arms, overrule=dict.fromkeys(referred, "Unrelated"))
        assert not {*look.stop} & {*look.cannot_tell}
        assert not any(
            word in " ".join(look.notes) for word in ("fallen", "error rates", "now has")
        )
        study = study.keeping(look)
        if not (asked := [x.needs_first for x in look.doses if x.needs_first]):
            assert not look.cannot_tell
            return study
        sizes = [min(patients, *asked) for patients in enrolled]
    raise AssertionError("The questions did not end")


@pytest.mark.parametrize("closes", [False, True])
@pytest.mark.parametrize(("looks", "rule"), DESIGNS)
def test_every_stop_and_final_verdict_is_the_protocols_own(looks, rule, closes):
    chance, went_back = random.Random(24), 0
    planned = Study(inputs=standard(doses=3, stop_higher_doses=closes, **looks), rule=rule)
    sizes = getattr(rule, "enrol", (18,) * 3)
    for _ in range(25):
        study, trial, enrolled, stopped = planned, Trial(planned, sizes, chance), [0, 0, 0], set()
        while waiting := [x for x in range(3) if x not in stopped and enrolled[x] < sizes[x]]:
            dose = chance.choice(waiting)
            enrolled[dose] += 1
            if chance.random() < 0.08 or (waiting == [dose] and enrolled[dose] == sizes[dose]):
                before, study = len(study.analyses), analysed(study, trial, enrolled)
                went_back += len(study.analyses) > before + 1
                kept = enumerate(study.analyses[-1].doses)
                stopped = {x for x, verdict in kept if verdict.afterwards.stopped}
                due = trial.stopped(enrolled)
                assert due <= stopped
                # An arm whose futility is certain may stop before the look that would stop it.
                assert all(trial.is_bound_to_be_futile(x, enrolled[x]) for x in stopped - due)
        if min(enrolled):
            final = study.decide([trial.arm(*pair) for pair in enumerate(enrolled)])
            barred = trial.stopped(enrolled) | {
                x for x in range(3) if trial.is_bound_to_be_futile(x, enrolled[x])
            }
            arms = [trial.arm(x, k, stopped=x in barred) for x, k in enumerate(enrolled)]
            own = judge_doses(arms, rule.boundaries, planned.inputs.pooling)
            assert final.admissible == tuple(k for k, x in enumerate(own, 1) if x.admissible)
            assert "never kept" not in " ".join(final.notes)
    assert went_back > 5


def test_going_back_shows_why_an_arm_stopped_also_when_responses_lag():
    looks = "--tox-looks 20 --tox-stops 9 --eff-looks 17 --eff-stops 2 --stop-higher-doses"
    save(f"--n 24 --m-t 8 --m-e 6 {looks}")
    late = run_json(f"{LOOK} {counts((22, 10, 1), (21, 2, 6))} --eff-patients 19,18 --keep")
    first = run_json(f"{LOOK} {counts((20, 9, 1), (20, 2, 6))} --eff-patients 17,17 --keep")
    assert (late["stop"], late["cannot_tell"], first["stop"]) == ([1], [2], [1, 2])


def test_a_small_arm_that_is_full_before_a_look_is_not_closed_there():
    rule = "--enrol 32,16 --tox-boundary 1/3 --eff-boundary 1/4"
    save(f"{rule} --tox-looks 20 --tox-stops 9 --stop-higher-doses")
    assert run_json(f"{LOOK} {counts((20, 9, 8), (15, 1, 8))}")["stop"] == [1, 2]
    assert run_json(f"{LOOK} {counts((20, 9, 8), (16, 1, 8))} --keep")["stop"] == [1]
    assert run_json(f"{END} {counts((20, 9, 8), (16, 1, 8))}")["admissible"] == [2]


def test_going_back_is_no_fall_even_if_the_question_was_not_kept():
    save(STAGGERED)
    run_text(f"{LOOK} {counts((22, 3, 3), (22, 3, 7))} --eff-patients 18,18 --keep")
    result = run_json(f"{LOOK} {counts((20, 2, 5), (28, 4, 9))} --eff-patients 20,24")
    assert "fallen" not in notes(result)
