"""A record of a decision opens with one page that a committee can sign."""

import re
from pathlib import Path

import docx
import openpyxl
import pytest
from helpers import RATE_OPTIONS, run_text, sheet_text
from office import needs_writer, pages_of

from merit_db import load_study
from merit_db.conduct.record import Entry
from merit_db.report.content.trial.history import history_blocks
from merit_db.report.content.trial.records import history_document, kept_document
from merit_db.report.render.files import write_file
from merit_db.report.render.html import to_html

DESIGN = f"{RATE_OPTIONS} --n 4 --m-t 1 --m-e 2 --tox-looks 2 --tox-stops 2 --response-weight 0.6"
PATIENTS = "id,dose,dlt,bor,saffl\n" + "".join(
    f"P-{dose}-{k},{dose} mg,{'Y' if k == 0 else 'N'},{'PR' if k else ''},{'Y' if k < 4 else 'N'}\n"
    for dose in (80, 240)
    for k in range(5)
)
FLAG_OR_BACKTICK = re.compile(r"(?<![\w-])--[a-z]|`")


@pytest.fixture
def study(in_tmp):
    Path("p.csv").write_text(PATIENTS)
    run_text(f"evaluate {DESIGN} --save s.json")
    run_text("evaluate --study s.json --alpha 0.2 --amend --save s.json")
    read = "--data p.csv --where saffl=Y --eff-blank no"
    run_text(f"decide --study s.json {read} --keep")
    run_text("decide --study s.json --data p.csv --docx r.docx --xlsx r.xlsx")
    return load_study("s.json")


@needs_writer
def test_the_first_page_has_all_that_is_signed(study):
    ((first, *later),) = pages_of(Path("r.docx").resolve())
    parts = ("are admissible", "Caution", "1 of 4", "recommendation", "Signature")
    places = [first.index(part) for part in parts]
    assert places == sorted(places)
    assert len(docx.Document("r.docx").inline_shapes) == 1
    assert later[0].lstrip().startswith("The working")
    assert "SHA-256" not in first
    assert "SHA-256" in "".join(later)


def test_a_workbook_and_a_kept_analysis_are_signed_too(study):
    write_file("kept.xlsx", kept_document(study, Entry(1, study.analyses[0])), overwrite=False)
    for name in ("r.xlsx", "kept.xlsx"):
        front, working = openpyxl.load_workbook(name).worksheets
        assert all(x in sheet_text(front) for x in ("are admissible", "1 of 4", "Signature"))
        assert len(front._images) == 1
        assert "SHA-256" in sheet_text(working)


def test_only_the_command_has_flags(study):
    write_file("history.xlsx", history_document(study), overwrite=False)
    texts = [x.text for x in docx.Document("r.docx").paragraphs]
    for name in ("r.xlsx", "history.xlsx"):
        texts += [str(x) for s in openpyxl.load_workbook(name) for row in s.values for x in row]
    texts.append(to_html(history_blocks(study)))
    assert '"Keep patients where" set to' in " ".join(texts)
    flagged = [x for x in texts if FLAG_OR_BACKTICK.search(x)]
    assert [x.split()[:2] for x in flagged] == [["merit-lookup", "decide"]] * 2
