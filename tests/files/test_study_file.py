import datetime
import json
from fractions import Fraction

import pytest
from helpers import ROOT, run_text, standard

from merit_db import (
    Arm,
    InputError,
    Labels,
    Rule,
    Scenario,
    Study,
    find_design,
    load_study,
    save_study,
)
from merit_db.conduct.study import EnteredCounts
from merit_db.model.trial.amendment import Amendment

STUDY = Study(
    inputs=standard(tox_looks=(Fraction(1, 2),), eff_looks=(27,), dropout=0.1),
    rule=Rule(53, 15, 16),
    chosen="optimal",
    labels=Labels(title="Étude 1", dose_labels=("80 µg", "240 µg"), tox_name="DLT"),
    scenarios=(Scenario((0.1, 0.15), (0.5, 0.2)),),
    counts=(EnteredCounts(patients=27, toxicities=0), EnteredCounts(stopped=True)),
)


@pytest.fixture
def path(tmp_path):
    save_study(tmp_path / "study.json", STUDY)
    return tmp_path / "study.json"


def edit(path, change):
    content = json.loads(path.read_bytes())
    change(content)
    path.write_text(json.dumps(content))


def test_a_study_comes_back_whole(path):
    assert load_study(path) == STUDY


def test_a_file_of_format_1_still_opens():
    """Never regenerate this file: it stands for those that users hold."""
    assert load_study(ROOT / "tests/reference/study_format_1.json") == STUDY


AMENDED = Study(
    inputs=standard(power=0.6, power_type=2, recalibrate=True),
    rule=Rule(26, 7, 9),
    chosen="optimal",
    amendments=(
        Amendment(
            date=datetime.date(2026, 12, 21), inputs=STUDY.inputs, rule=STUDY.rule, chosen="optimal"
        ),
    ),
)


def test_a_file_of_format_2_still_opens():
    """Never regenerate this file either."""
    assert load_study(ROOT / "tests/reference/study_format_2.json") == AMENDED


def test_a_file_of_format_3_still_opens_and_its_stops_still_apply():
    """Nor this one."""
    study = load_study(ROOT / "tests/reference/study_format_3.json")
    first, correction, second, final = study.analyses
    assert dict(first.reading.options) == {
        "tox_column": "grade",
        "where": ("SAFFL=Y",),
        "tox_grade": 2,
    }
    assert first.reading.id_filters == (("where", "id"),)
    assert (correction.corrects, correction.cutoff_date) == (1, datetime.date(2026, 3, 31))
    assert [x.verdict for x in correction.doses] == [
        "stop for futility",
        "stop for toxicity",
        "closed",
    ]
    assert second.arms[0].overrule.reason == "Late responses"
    assert (final.ranking, final.response_weight, final.amendments) == ((1,), 0.6, 1)
    assert study.decide([Arm(patients=30, toxicities=5, responses=15)] * 3).admissible == (1,)


def test_format_1_is_saved_again_in_todays_format_with_nothing_lost(path):
    old = ROOT / "tests/reference/study_format_1.json"
    save_study(path, load_study(old), overwrite=True)
    before, after = json.loads(old.read_bytes()), json.loads(path.read_bytes())
    assert [after.pop(key) for key in ("amendments", "analyses", "pins")] == [[], [], []]
    assert (after["format_version"], after.pop("counts_source")) == (5, None)
    assert (after.pop("definitions"), after.pop("defined_after")) == (None, 0)
    for added in after["inputs"].keys() - before["inputs"].keys():
        assert not after["inputs"].pop(added)
    for arm in after["counts"]:
        assert not arm.pop("stop_reason")
    assert after | {"format_version": 1, "written_by": before["written_by"]} == before


def test_an_amendment_keeps_the_earlier_design_with_the_date(path):
    study = STUDY.amended(find_design(standard(power=0.75)))
    assert study.amended(study.design()) == study
    save_study(path, study, overwrite=True)
    (earlier,) = load_study(path).amendments
    assert (earlier.inputs, earlier.rule, earlier.chosen) == (STUDY.inputs, STUDY.rule, "optimal")
    assert datetime.date.today() - earlier.date <= datetime.timedelta(days=1)


def test_whole_floats_are_read_as_the_counts_that_they_are(path):
    path.write_text(json.dumps(json.loads(path.read_bytes(), parse_int=float)))
    study = load_study(path)
    assert study == STUDY
    assert {type(study.rule.n), type(study.counts[0].patients)} == {int}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_saved_again_by_an_editor_opens(path, encoding):
    path.write_bytes(path.read_text("utf-8").replace("\n", "\r\n").encode(encoding))
    assert load_study(path) == STUDY


def test_an_edited_rule_is_kept_but_no_longer_called_optimal(path):
    edit(path, lambda content: content["design"].update(m_t=14))
    design = load_study(path).design()
    assert (design.rule, design.chosen) == (Rule(53, 14, 16), "given")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda x: x.update(format_version=6), "newer release"),
        (lambda x: x.update(format_version="1"), "format_version"),
        (lambda x: x.update(format="other"), "not a MERIT Lookup study"),
        (lambda x: x.pop("design"), 'lacks "design"'),
        (lambda x: x["inputs"].pop("pooling"), 'lacks "pooling"'),
        (lambda x: x["inputs"].pop("recalibrate"), 'lacks "recalibrate"'),
        (lambda x: x.pop("analyses"), 'lacks "analyses"'),
        (lambda x: x.update(analyses=[{"kind": "final"}]), '"analyses" lacks'),
        (lambda x: x.update(format_version=3), 'before 4 has no "pins"'),
        (lambda x: x.update(pins=[{}]), 'lacks "design"'),
        (lambda x: x.update(format_version=2), 'before 3 has no "analyses"'),
        (lambda x: x.pop("amendments"), 'lacks "amendments"'),
        (lambda x: x.update(amendments=[{"date": "last week"}]), "last week"),
        (lambda x: x.update(format_version=1), 'format 1 has no "recalibrate"'),
        (lambda x: x["inputs"].update(poling="none"), 'unknown key "poling"'),
        (lambda x: x["inputs"].update(alpha=10), '"alpha" is 10'),
        (lambda x: x["design"].update(m_t=99), '"m_t" is 99'),
        (lambda x: x.update(design=[]), "wrong type"),
        (lambda x: x.update(pins=[{"name": 3}]), 'pin\'s "name" is not text'),
        (lambda x: x.update(pins=[3]), '"pins" is not a list of objects'),
        (lambda x: x["labels"].update(title=3), '"title" is 3'),
        (lambda x: x["counts"].pop(), "counts for 1"),
        (lambda x: x["monitoring"].update(stop_if_responses_at_most={"27": 1}), "monitoring"),
    ],
)
def test_a_damaged_or_newer_file_is_explained_and_left_untouched(path, change, message):
    edit(path, change)
    before = path.read_bytes()
    with pytest.raises(InputError, match=message):
        load_study(path)
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    "content", [b"", b'{"format":', b"\x81\x00\xfe", b"[" * 100_000, b" " * 2_000_000], ids=range(5)
)
def test_junk_is_refused(path, content):
    path.write_bytes(content)
    with pytest.raises(InputError, match=r"study\.json"):
        load_study(path)


def test_an_existing_file_is_replaced_only_on_request(path):
    with pytest.raises(InputError, match="already exists"):
        save_study(path, STUDY)
    save_study(path, Study(inputs=standard(), rule=Rule(20, 5, 5)), overwrite=True)
    assert load_study(path).rule.n == 20


def test_a_file_of_format_4_still_opens_and_the_command_line_keeps_its_pins(in_tmp):
    sample = ROOT / "tests/reference/study_format_4.json"
    pins = load_study(sample).pins
    assert [(x.rule.boundaries[0], x.chosen) for x in pins] == [
        (Fraction(16, 55), "optimal"),
        (Fraction(29, 100), "optimal"),
    ]
    run_text("design --power 70% --amend --save s.json --study", sample)
    assert load_study("s.json").pins == pins
