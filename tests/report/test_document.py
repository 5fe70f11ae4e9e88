import random
import re
import shlex
from fractions import Fraction
from pathlib import Path

import docx
import pytest
from docx.enum.text import WD_COLOR_INDEX
from helpers import RATE_OPTIONS, run, run_json, run_text, sheet_rows, sheet_text, standard
from openpyxl import load_workbook
from openxml_audit import OpenXmlValidator

from merit_db import InputError, Labels, Rule, Study, export_document, find_design
from merit_db.model.values.pooling import POOLINGS
from merit_db.report.content.protocol.rule_guide import example_verdicts

HOSTILE = '<w:p> & "=1+1" $x^$ [a] {PAGE} 剂量'
KINDS = {
    "optimal": "",
    "strict": "--strict-alpha --pooling toxicity --power-type 2 --doses 3",
    "looks": "--n 16 --tox-looks 1/2 --eff-looks 1/2 --stop-higher-doses --response-weight 0.6",
    "tuned": "--tune-looks",
    "counts with dropout": "--dropout 15%",
    "rates": "--rate-rule --dropout 10%",
    "unequal": "--enrol 24,12 --tox-boundary 30% --eff-boundary 35%",
    "missed": "--n 9 --m-t 3 --m-e 3",
}


def tables(document):
    return [[[cell.text for cell in row.cells] for row in x.rows] for x in document.tables]


def table_with(document, header):
    return next(table[1:] for table in tables(document) if header in table[0])


def text_of(document):
    return " ".join(paragraph.text for paragraph in document.paragraphs)


def problems(path):
    return {(x.part_uri, x.description) for x in OpenXmlValidator().validate(path).errors}


def assert_shows(text, value):
    """To the decimals that the text has."""
    decimals = len(text.rstrip("%").partition(".")[2])
    assert text == f"{value:.{decimals}%}"


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.thorough
def test_the_document_the_workbook_and_the_json_agree(in_tmp, kind):
    seeded = random.Random(kind)
    tox, eff = seeded.randint(8, 20), seeded.randint(8, 20)
    rates = f"--phi-t1 {tox}% --phi-t0 {tox + 34}% --phi-e0 {eff}% --phi-e1 {eff + 36}%"
    result = run_json(f"export a.docx {rates} {KINDS[kind]}")
    assert run_json(f"export a.xlsx {rates} {KINDS[kind]}") == result | {"file": "a.xlsx"}
    document, sheet = docx.Document("a.docx"), load_workbook("a.xlsx")["Protocol text"]
    cells = {row[0]: row[1:] for row in sheet_rows(sheet)}

    figures = result.get("with_dropout") or result
    if "with_dropout" in result:
        figures["worst_case_alpha"] = result["worst_case_alpha_with_dropout"]
    names = ["alpha", "power1", "power2", "worst_case_alpha"]
    for name, row in zip(names, table_with(document, "Achieved"), strict=True):
        assert_shows(row[3], figures[name])
        assert pytest.approx(figures[name]) in cells[row[0]]
    sizes = [row[2:] for row in table_with(document, "Stated value")]
    assert [int(n) for row in sizes for n in row] == [x["n"] for x in result["moved_rates"]]

    synopsis = document.paragraphs[3].text
    rule = f"at most {result['m_t']} toxicit.* at least {result['m_e']} responses in {result['n']} "
    if result["n"] is None:
        tox_boundary, eff_boundary = (
            100 * float(Fraction(result[f"{x}_boundary"])) for x in ("tox", "eff")
        )
        rule = f"at most {tox_boundary:g}% .* at least {eff_boundary:g}% "
    assert re.search(rule, synopsis)
    assert f" {sum(result['enrol'])} in all" in synopsis
    assert ("target is not met" in synopsis) == (
        figures[f"power{result['inputs']['power_type']}"] < 0.8 or figures["alpha"] > 0.1
    )
    in_sheet = sheet_text(sheet)
    prose = (x.text for x in document.paragraphs[2:] if x.style.name == "Body Text")
    assert [x for x in prose if x not in in_sheet and not x.startswith(("Step", "In any"))] == []
    for look, stop_at in result.get("stop_if_toxicities_at_least", {}).items():
        assert [look, str(stop_at)] in [x[:2] for x in table_with(document, "Patients in the arm")]


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    """An amended study with looks, a scenario, a what-if and hostile names."""
    folder = tmp_path_factory.mktemp("word")
    study, path = folder / "s.json", folder / "a.docx"
    names = ("--title", HOSTILE, "--dose-label", HOSTILE, "--dose-label", "b")
    run_text(f"design {RATE_OPTIONS} --tox-looks 1/2", *names, "--save", study)
    run_text("design --power 60% --amend --study", study, "--save", study)
    options = "--scenario .1/.5,.3/.2 --patients 30,33 --paper Letter"
    printed = run_text(f"export {options} --study", study, path)
    return path, docx.Document(path), printed


def test_the_audit_finds_no_more_than_in_an_empty_document(written, tmp_path):
    docx.Document().save(tmp_path / "empty.docx")
    assert problems(written[0]) <= problems(tmp_path / "empty.docx")


def test_it_is_built_from_words_own_parts(written):
    _, document, _ = written
    assert document.sections[0].page_width.inches == 8.5
    assert "NUMPAGES" in document.sections[0].footer._element.xml
    for table in document.tables:
        assert table.style.name == "Table Grid"
        assert table.rows[0]._tr.xpath("w:trPr/w:tblHeader")
        assert all(row._tr.xpath("w:trPr/w:cantSplit") for row in table.rows)
        assert sum(column.width.inches for column in table.columns) < 6.51
    captions = [x._p for x in document.paragraphs if x.style.name == "Caption"]
    texts = ["".join(x.xpath(".//w:t/text()")) for x in captions]
    for kind, parts in (("Table", document.tables), ("Figure", document.inline_shapes)):
        numbers = [int(found[1]) for x in texts if (found := re.match(rf"{kind} (\d+)\. \w", x))]
        assert numbers == list(range(1, len(parts) + 1))
    assert all(x.xpath("w:fldSimple[contains(@w:instr, 'SEQ')]") for x in captions)
    assert len(document.inline_shapes) >= 2
    assert all(len(x._inline.docPr.get("descr")) > 80 for x in document.inline_shapes)
    assert {x.image.horz_dpi for x in document.part.package.image_parts} == {300}


def test_the_placeholders_are_highlighted_and_counted(written):
    _, document, printed = written
    runs = [run for x in document.paragraphs for run in x.runs]
    marked = [x.text for x in runs if x.font.highlight_color == WD_COLOR_INDEX.YELLOW]
    assert all(re.fullmatch(r"\[.*\]", text) for text in marked)
    assert f"{len(marked)} highlighted placeholders" in printed
    for topic in (
        "window",
        "basis",
        "stratification",
        "blinded",
        "committee",
        "pauses",
        "tolerability",
    ):
        assert topic in " ".join(marked)


def test_users_text_stays_text_and_symbols_stay_in_the_appendix(written):
    _, document, _ = written
    assert document.paragraphs[1].text == HOSTILE
    body, _, appendix = " ".join(document.element.xpath("//w:t/text()")).partition("Appendix A:")
    assert "was amended" in body
    assert not re.search(r"m_[TE]|C_[TE]|H[01]\(|phi_", body)
    assert "H0(1,2)" in appendix
    assert "If the trial departs from the plan" in appendix
    assert table_with(document, "True toxicity (%)")[-1][:3] == ["Scenario 1", "10, 30", "50, 20"]


def test_the_printed_command_writes_the_same_document(in_tmp):
    export_document(
        "a.docx", find_design(standard(), n=12), labels=Labels(title="T"), paper="letter"
    )
    first = docx.Document("a.docx")
    line = next(x.text for x in first.paragraphs if x.text.startswith("merit-lookup"))
    run_text("", *shlex.split(line)[1:], "--force")
    assert docx.Document("a.docx").element.xml == first.element.xml


@pytest.mark.parametrize("pooling", POOLINGS)
@pytest.mark.parametrize(
    "looks", [{}, {"tox_looks": (45,), "tox_stops": (14,), "eff_looks": (40,)}]
)
def test_the_worked_example_has_the_verdicts_of_decide(pooling, looks):
    inputs = standard(doses=3, pooling=pooling, stop_higher_doses=bool(looks), **looks)
    study = Study(inputs=inputs, rule=Rule(46, 13, 14))
    example = example_verdicts(study.design())
    decided = study.decide([dose.arm for dose in example])
    assert [x.admissible for x in example] == [x.admissible for x in decided.doses]
    assert decided.admissible


@pytest.mark.parametrize(
    ("command", "verdict"),
    [
        ("decide --toxicities 9,20", "Dose 1 is admissible."),
        (
            "interim --patients 23,23 --toxicities 2,12",
            "Stop for toxicity (unplanned look): dose 2.",
        ),
    ],
)
def test_a_record_can_be_written_for_word_and_excel_at_once(in_tmp, command, verdict):
    run_text(
        f"{command} {RATE_OPTIONS} --n 46 --m-t 13 --m-e 14 "
        "--responses 18,19 --docx r.docx --xlsx r.xlsx --paper letter"
    )
    sheet = load_workbook("r.xlsx").active
    assert verdict in text_of(docx.Document("r.docx"))
    assert verdict in sheet_text(sheet)
    assert sheet.page_setup.paperSize == 1


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("export a.doc", "must end in .xlsx or .docx"),
        ("export a.docx --paper legal", "Give one of: a4, letter"),
        ("interim --patients 9,9 --toxicities 1,1 --paper a4", "Name one with --xlsx or --docx"),
        ("interim --patients 9,9 --toxicities 1,1 --docx r.xlsx", "must end in .docx"),
    ],
)
def test_a_wrong_name_or_paper_is_refused(in_tmp, line, message):
    result = run(f"{line} {RATE_OPTIONS}")
    assert (result.exit_code, message in result.stderr) == (2, True)
    assert not list(Path().iterdir())


def test_each_function_writes_its_own_kind_of_file(tmp_path):
    with pytest.raises(InputError, match=r"must end in \.docx"):
        export_document(tmp_path / "a.xlsx", find_design(standard()))
