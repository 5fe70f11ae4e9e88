"""When a study locks, and what a save keeps, with no window."""

from dataclasses import replace

from helpers import standard

from merit_db import Arm, Labels, find_design, load_study
from merit_db.conduct.study import EnteredCounts
from merit_db.files.open_study import Lock, OpenStudy

COUNTS = (EnteredCounts(patients=20, toxicities=2),) * 2


def save(opened, path, power, **entries):
    design = opened.with_amendments(find_design(standard(power=power)), "")
    study = opened.holding(design, Labels(), **entries)
    asked = [question.action for question in opened.before_saving(path, study)]
    opened.save(path, study)
    return asked


def test_a_draft_changes_without_a_trace_until_it_has_counts(tmp_path):
    opened, path = OpenStudy(), tmp_path / "s.json"
    assert (save(opened, path, 0.8), save(opened, path, 0.7), opened.lock) == ([], [], Lock.NONE)
    save(opened, path, 0.6, counts=COUNTS)
    assert (opened.lock, load_study(path).amendments) == (Lock.LOCKED, ())


def test_an_opened_study_keeps_its_history_and_a_copy_has_none(tmp_path):
    opened, path = OpenStudy(), tmp_path / "s.json"
    save(OpenStudy(), path, 0.8)
    look = opened.open(path).interim([Arm(patients=20, toxicities=2)] * 2)
    opened.keep(look, None)
    opened.amend()
    assert save(opened, path, 0.7) == ["Save without a reason"]
    study = load_study(path)
    assert (opened.lock, len(study.analyses), study.amendments[0].rule.n) == (Lock.LOCKED, 1, 46)
    opened.close()
    save(opened, tmp_path / "copy.json", 0.7)
    assert load_study(tmp_path / "copy.json") == replace(study, analyses=(), amendments=())
