import json
import shutil
import sqlite3
from contextlib import closing

import pytest
from helpers import run, run_json, sheet_text
from openpyxl import load_workbook

from merit_db.conduct import verdicts
from merit_db.exact.probability import equal_arms_walk, half_walk
from merit_db.verification import engine_checks


def verify(*arguments):
    result = run("verify --json", *arguments)
    content = json.loads(result.stdout)
    return result.exit_code, content["status"], {x["name"]: x["status"] for x in content["checks"]}


def test_this_installation_passes_and_leaves_a_record(in_tmp, checked_once):
    result = run_json("verify --report record.xlsx")
    assert (result["status"], len(result["checks"])) == ("passed", 11)
    text = sheet_text(load_workbook("record.xlsx").active)
    for phrase in ("Expected Observed Tolerance", "1,036,800", "Platform", "numpy", "not a claim"):
        assert phrase in text


def test_one_changed_row_fails(paper_database, tmp_path, checked_once):
    path = shutil.copy(paper_database, tmp_path / "x.sqlite")
    with closing(sqlite3.connect(path)) as connection, connection:
        connection.execute("UPDATE results SET n = n + 1 WHERE id = 77")
    code, status, checks = verify("--database", path)
    assert (code, status, checks["Database checksum"]) == (1, "failed", "failed")


def test_a_missing_database_is_incomplete(tmp_path, checked_once):
    assert verify("--database", tmp_path / "none.sqlite")[:2] == (1, "incomplete")


@pytest.mark.thorough
def test_an_engine_that_forgets_to_pool_efficacy_fails(monkeypatch, paper_database):
    monkeypatch.setattr(half_walk, "pools_efficacy", lambda pooling: False)
    code, status, checks = verify("--database", paper_database)
    assert (code, status) == (1, "failed")
    for name in (
        "The paper's printed designs",
        "Engine against full enumeration",
        "Engine against simulation",
    ):
        assert checks[name] == "failed"


@pytest.mark.parametrize(
    ("module", "name", "planted", "check"),
    [
        (equal_arms_walk, "_floored", lambda table: table, engine_checks.enumeration),
        (verdicts, "pools_toxicity", lambda pooling: False, engine_checks.decision_rule),
    ],
)
def test_other_planted_errors_are_caught(monkeypatch, module, name, planted, check):
    monkeypatch.setattr(module, name, planted)
    assert not check().passed
