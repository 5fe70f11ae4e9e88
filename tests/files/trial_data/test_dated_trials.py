"""Dated trials against counts from elsewhere: a sample's own, and a plain pandas computation."""

import datetime
import json
import random
from itertools import combinations
from pathlib import Path

import pandas as pd
import pytest
from helpers import run_json

from merit_db import DataOptions, read_trial_data
from merit_db.conduct.first_patients import dates_of_looks, events_at_looks, toxicities_so_far
from merit_db.model.values.stopping import StoppingCount, StoppingRules

SAMPLE = Path(__file__).parent / "samples/dated_trial"
DAY_ONE = pd.Timestamp("2024-01-01")
LOOKS = (3, 6, 9)
STOPPING = StoppingRules(*[tuple(StoppingCount(k, 1, True) for k in LOOKS)] * 2)
# Each definition as the user gives it, and as pandas does.
TOXICITIES = [
    ({}, lambda x: x.AETOXGR >= 3),
    ({"tox_where": ("ASTDY<=42",)}, lambda x: (x.AETOXGR >= 3) & (x.ASTDY <= 42)),
    (
        {"tox_event": ("AETOXGR>2 and AEREL=Y", "AEACN=DRUG WITHDRAWN and ASTDY<60")},
        lambda x: (
            (x.AETOXGR > 2) & (x.AEREL == "Y") | (x.AEACN == "DRUG WITHDRAWN") & (x.ASTDY < 60)
        ),
    ),
]
STYLES = ["%Y-%m-%d", "%d%b%Y", "%d/%m/%Y", "%B %d, %Y", "%Y-%m-%dT10:30"]


@pytest.mark.parametrize("case", json.loads((SAMPLE / "cases.json").read_text()))
def test_the_sample_gives_its_counts(case, monkeypatch):
    monkeypatch.chdir(SAMPLE)
    result = run_json("", *case["run"])
    assert result.get("stop") == case.get("stop")
    for found, expected in zip(result["arms"], case["arms"], strict=True):
        assert {key: found[key] for key in expected} == expected


def random_trial(rng):
    def days(number):
        return pd.Timedelta(days=number)

    subjects, events, scans = [], [], []
    for number in rng.sample(range(100, 999), 24):
        start = DAY_ONE + days(7 * rng.randrange(20))  # so that many start on one day
        subjects.append((f"S-{number}", f"{80 * (1 + len(subjects) % 2)} mg", start))
        for day in rng.sample(range(1, 120), rng.randrange(4)):
            what = rng.randint(1, 4), rng.choice("YN"), rng.choice(["NONE", "DRUG WITHDRAWN"])
            events.append((f"S-{number}", start + days(day - 1), day, *what))
        for day in rng.sample(range(14, 150, 14), rng.randrange(6)):
            code = rng.choice(["CR", "PR", "PR", "PR", "NE", "NE", "SD", "PD"])
            scans.append((f"S-{number}", start + days(day - rng.randrange(2)), code))
    return (
        pd.DataFrame(subjects, columns=["USUBJID", "TRT01A", "TRTSDT"]),
        pd.DataFrame(events, columns=["USUBJID", "ASTDT", "ASTDY", "AETOXGR", "AEREL", "AEACN"]),
        pd.DataFrame(scans, columns=["USUBJID", "ADT", "AVALC"]),
    )


def is_responder(scans, rule):
    scans = scans.sort_values("ADT")
    if rule != "any":
        scans = scans[~(scans.AVALC == "PD").cummax()]
    codes, dates = list(scans.AVALC), list(scans.ADT)
    responses = [at for at, code in enumerate(codes) if code in ("CR", "PR")]
    if rule != "confirmed":
        return bool(responses)
    return any(
        (dates[j] - dates[i]).days >= 28
        and set(run := codes[i : j + 1]) <= {"CR", "PR", "NE"}
        and run.count("NE") <= 1
        and ("CR", "PR") not in combinations(run, 2)
        for i, j in combinations(responses, 2)
    )


def by_pandas(subjects, events, scans, cutoff, weeks, is_toxic, rule, blank):
    subjects = subjects[cutoff >= subjects.TRTSDT].sort_values(["TRTSDT", "USUBJID"])
    events, scans = events[cutoff >= events.ASTDT], scans[cutoff >= scans.ADT]
    responders = [name for name, own in scans.groupby("USUBJID") if is_responder(own, rule)]
    endpoints = (events[is_toxic(events)].USUBJID, weeks[0], False), (responders, weeks[1], True)
    for _, arm in subjects.groupby(subjects.TRT01A.str.split().str[0].astype(int)):
        for with_event, follow_up, is_response in endpoints:
            due = arm.TRTSDT + pd.Timedelta(weeks=follow_up)
            judged, waiting = arm[due <= cutoff], due[due > cutoff]
            if is_response and blank == "exclude":
                judged = judged[judged.USUBJID.isin(scans.USUBJID)]
            had = judged.USUBJID.isin(with_event)
            later = {k: x.date() for k, x in enumerate(waiting, len(had) + 1) if k in LOOKS}
            firsts = {k: had[:k].sum() for k in LOOKS if k <= len(had)}
            yield len(had), had.sum(), len(waiting), firsts, later
        yield arm.USUBJID.isin(endpoints[0][0]).sum()


def by_the_reader(arms):
    for arm in arms:
        for reason, size, events in (
            ("toxicity", arm.patients, arm.toxicities),
            ("futility", arm.evaluable, arm.responses),
        ):
            looks = (ask(arm, STOPPING, reason) for ask in (events_at_looks, dates_of_looks))
            yield size, events, arm.timing.course(reason).pending, *looks
        yield toxicities_so_far(arm)


@pytest.mark.parametrize("seed", range(60))
def test_random_trials_cut_offs_and_definitions(seed):
    rng = random.Random(seed)
    frames = random_trial(rng)
    cutoff = DAY_ONE + pd.Timedelta(days=7 * rng.randrange(12, 36) + rng.choice([0, 0, -1]))
    (options, is_toxic), weeks = rng.choice(TOXICITIES), (rng.choice([4, 6]), rng.choice([8, 12]))
    rule, blank = rng.choice(["best", "confirmed", "any"]), rng.choice(["no", "exclude"])
    style = rng.choice(STYLES)
    subjects, events, scans = (
        frame.assign(**{name: frame[name].dt.strftime(style)}).sample(frac=1, random_state=seed)
        for frame, name in zip(frames, ("TRTSDT", "ASTDT", "ADT"), strict=True)
    )
    given = DataOptions(
        **options,
        tox_data=events,
        eff_data=scans,
        eff_rule=rule,
        eff_blank=blank,
        cutoff_date=datetime.date(*cutoff.timetuple()[:3]),
        tox_follow_up=weeks[0],
        eff_follow_up=weeks[1],
    )
    found = by_the_reader(read_trial_data(subjects, given, interim=True).arms)
    assert list(found) == list(by_pandas(*frames, cutoff, weeks, is_toxic, rule, blank))
