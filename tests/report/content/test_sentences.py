"""What the reports claim, under each option that changes it."""

import re

import pytest
from helpers import RATE_OPTIONS, run_details, standard

from merit_db import Arm, Labels, Rule, decide, evaluate, find_design
from merit_db.model.values.pooling import POOLINGS
from merit_db.planning.dossier import compile_dossier
from merit_db.report.content.documents import appendix
from merit_db.report.content.sections import Section, Together
from merit_db.report.content.words.blocks import Block
from merit_db.report.content.words.phrases import pooling_sentences
from merit_db.report.render.text import to_tab_separated


def sections(**changes):
    document = appendix(compile_dossier(find_design(standard(**changes))), Labels(), "a.xlsx")
    texts = {}
    for section in (x for x in document.sections if isinstance(x, Section)):
        groups = [x.blocks if isinstance(x, Together) else [x] for x in section.items]
        blocks = [block for group in groups for block in group if isinstance(block, Block)]
        texts[section.name] = to_tab_separated(blocks)
    return texts


def test_pooling_is_described_as_it_is_done():
    counts = [Arm(patients=46, toxicities=count, responses=20) for count in (19, 10, 18)]
    pooled = [46 * dose.toxicity.pooled for dose in decide(Rule(46, 13, 14), counts).doses]
    assert pooled == [14.5, 14.5, 18]
    for pooling in set(POOLINGS) - {"none"}:
        assert re.search(
            "adjacent doses.*repeated.*until no rate falls", pooling_sentences(pooling)
        )


def test_no_dose_is_called_safe_or_effective():
    text = run_details("decide --n 46 --m-t 13 --m-e 14 --toxicities 15,9 --responses 30,3")
    assert "Meets both boundaries" in text
    for report in (text, *sections().values(), *sections(tox_looks=(20,)).values()):
        assert not re.search(r"\b(safe|effective)\b", report, re.IGNORECASE)


def test_the_type_i_error_comes_with_its_range_over_correlations():
    stated = "11.2% at a correlation of 0, 10.7% at 0.25, 9.9% at 0.5"
    texts = sections()
    for name in ("Summary", "Protocol text"):
        assert stated in texts[name]
        assert "At 0 and 0.25 it is above the target of 10%" in texts[name]
    assert "0.112 at a correlation of 0" in run_details(
        f"evaluate {RATE_OPTIONS} --n 46 --m-t 13 --m-e 14"
    )
    assert "depends on the correlation" in run_details(f"design {RATE_OPTIONS}")


def test_off_plan_the_type_i_error_is_said_to_rise_too():
    real = evaluate(standard(), Rule(46, 13, 14), patients=(39, 39)).design
    assert round(real.alpha, 3) == 0.118
    assert "type I error can be higher" in sections()["Protocol text"]


@pytest.mark.parametrize(
    ("changes", "ours"),
    [
        ({}, "exact computation and search"),
        ({"recalibrate": True}, "; recalibration"),
        ({"tox_looks": (20,)}, "keeping a stopped arm in the pooling"),
    ],
)
def test_what_is_not_in_the_paper_is_marked(changes, ours):
    texts = sections(**changes)
    for name in ("Protocol text", "About"):
        assert re.search(f"not in the paper: [^.]*{ours}", texts[name])


@pytest.mark.parametrize(
    ("changes", "claimed"),
    [
        ({"strict_alpha": True}, True),
        ({}, False),
        ({"strict_alpha": True, "tox_looks": (20,)}, False),
    ],
)
def test_strong_control_is_claimed_only_where_it_is_proven(changes, claimed):
    text = sections(**changes)["Protocol text"]
    assert bool(re.search("For arms that end as planned[^.]*in the strong sense", text)) == claimed


def test_the_type_ii_error_is_the_chance_of_admitting_no_good_dose():
    assert "admitting no good dose, is at most 13.60%" in sections()["Protocol text"]  # 1 - 0.8640


def test_a_doubt_about_the_inputs_is_a_placeholder_and_recalibration_is_in_the_synopsis():
    doubted = sections(eff_looks=(3,), power=0.5)["Protocol text"]
    assert re.search(r"\[Check the inputs[^]]*Did you mean 3 looks", doubted)
    synopsis = sections(recalibrate=True)["Protocol text"].splitlines()[2]
    assert "are recalibrated" in synopsis
