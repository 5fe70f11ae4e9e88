"""Tests that are picked part by part, and a running tally that agrees with the reader."""

from dataclasses import replace
from pathlib import Path

import pytest
from helpers import standard

from merit_db import DataOptions, InputError, Labels
from merit_db.files.guided_reading import GuidedReading, still_to_settle
from merit_db.files.trial_data.guided.picking import Picked

SAMPLE = Path(__file__).parent / "samples/dated_trial"
MAIN = SAMPLE / "adsl.csv"
USUAL = DataOptions(
    tox_data=SAMPLE / "adae.csv",
    eff_data=SAMPLE / "adrs.csv",
    where=("TRT01A!=Docetaxel",),
    tox_where=("TRTEMFL=Y",),
    eff_blank="no",
    eff_rule="any",
)


def offered(**changes):
    reading = GuidedReading(Labels(), standard(), None, True)
    return reading, reading.offer(MAIN, replace(USUAL, **changes), (), is_new=False)


@pytest.mark.parametrize(
    ("changes", "tallied"),
    [
        ({"tox_where": ("ASTDY<=42",)}, ["patients", "tox", "eff"]),
        ({"where": (*USUAL.where, "TRTSDT<2025-06-30")}, ["patients", "tox", "eff"]),
        ({"eff_rule": "best"}, ["patients", "tox"]),
        ({"tox_event": ("AEACN=DRUG WITHDRAWN",)}, ["patients", "eff"]),
        ({"cutoff_date": "2025-07-17"}, []),
    ],
)
def test_the_tally_gives_the_readers_numbers_or_none(changes, tallied):
    reading, offer = offered(**changes)
    assert offer.guide.questions == {}
    for arm in reading.read(MAIN, offer.options, afresh=True).arms:
        read = {"patients": arm.patients, "tox": arm.toxicities, "eff": arm.responses}
        assert offer.guide.so_far.get(arm.label, {}) == {name: read[name] for name in tallied}


def test_a_refusal_about_a_limit_is_not_hidden_by_other_questions():
    reading, offer = offered(tox_where=("ASTDY<=soon",), eff_column="nothing")
    with pytest.raises(InputError) as refusal:
        reading.read(MAIN, offer.options, afresh=True)
    assert list(still_to_settle(offer.guide, offer.options, refusal.value)) == [
        "tox_where",
        "eff_column",
    ]


def test_picked_limits_leave_the_ticks_and_a_value_is_never_read_as_a_test():
    _, offer = offered(tox_where=("TRTEMFL=Y", "ASTDY<=42"))
    assert offer.picking("tox_where").groups == [[Picked("ASTDY", "<=", "42")]]
    options = offer.with_picked(offer.options, "tox_where", [[Picked("ASTDY", ">", "0")]])
    assert options.tox_where == ("TRTEMFL=Y", "ASTDY>0")
    with pytest.raises(InputError, match="read as part of the test"):
        offer.with_picked(options, "tox_event", [[Picked("AEREL", "=", "A and AETOXGR=3")]])
