"""What a file holds and the counts did not use is named, in any language."""

import json
import random
import re
from pathlib import Path

import openpyxl
import pytest
from files.trial_data.reading_helpers import counts, read, refusal, write
from helpers import RATE_OPTIONS, run, run_json, run_text
from openpyxl.comments import Comment
from openpyxl.styles import PatternFill

SAMPLES = Path(__file__).parent / "samples/unaccounted"
ALPHABETS = (
    "abcdefghijklmnopqrstuvwxyz",
    "\u0430\u0431\u0432\u0433\u0434\u0435",
    "\u6295\u4e0e\u6e08\u7121",
)


def table(size=12, **columns):
    """Each further column is a function of the patient's number."""
    columns = {
        "Patient": lambda k: f"P-{k:03}",
        "Dose": lambda k: f"{80 if k % 2 else 240} mg",
        "DLT": lambda k: "YNN"[k % 3],
        "BOR": lambda k: ("PR", "SD", "CR", "PD", "NE")[k % 5],
    } | columns
    rows = [columns, *([str(cell(k)) for cell in columns.values()] for k in range(size))]
    return "\n".join(map(",".join, rows))


def outcome_of(arguments):
    result = run("", *arguments, "--json")
    if result.exit_code:
        return None, result.stderr
    found = json.loads(result.stdout)
    arms = [[arm[key] for key in ("patients", "toxicities", "responses")] for arm in found["arms"]]
    return arms, " ".join(found["reading"]["cautions"])


@pytest.mark.parametrize("case", json.loads((SAMPLES / "cases.json").read_text()))
def test_the_samples(case, monkeypatch):
    monkeypatch.chdir(SAMPLES)
    arms, said = outcome_of(case["run"])
    assert arms == case["counts"] or any(word in said for word in case.get("must_name", ()))
    if "then" in case:
        assert outcome_of(case["run"] + case["then"])[0] == case["counts"]


@pytest.mark.parametrize("seed", range(100))
def test_a_made_up_column_that_marks_some_patients_is_always_named(seed, tmp_path):
    rng = random.Random(seed)
    letters = rng.choice(ALPHABETS)
    name, *words = ("".join(rng.choices(letters, k=7 + at)) for at in range(3))
    usual, odd = rng.choice([words, (words[0], ""), ("", words[0]), ("1", "0"), ("2025-01-17", "")])
    marked = rng.choice(
        [rng.sample(range(12), rng.randint(1, 11)), range(0, 12, 3), range(0, 12, 2)]
    )
    content = table(**{name: lambda k: odd if k in marked else usual})
    options = rng.choice(
        [{}, {"id_column": "Patient"}, {"tox_data": write(tmp_path, content, "e.csv")}]
    )
    data = read(write(tmp_path, table() if "tox_data" in options else content), **options)
    assert f'"{name}"' in data.cautions[-1]


def test_the_likeliest_come_first_and_the_rest_are_counted(tmp_path):
    others = {f"Note {x}": lambda k, x=x: f"v{(k + x) % 4}" for x in range(7)}
    path = write(
        tmp_path,
        table(**others, Seen=lambda k: "nee" if k == 9 else "ja", SEX=lambda k: "MF"[k < 5]),
    )
    (caution,) = read(path).cautions
    assert caution.startswith('Columns "Seen", "Note')
    assert "and 2 more were not used" in caution
    assert "SEX" not in caution


def test_the_working_has_each_columns_values_or_range(in_tmp):
    columns = {
        "Cycles": lambda k: "" if k == 3 else k - 2,
        "Visit day": lambda k: f"2025-03-{k + 10}",
    }
    Path("t.csv").write_text(table(20, **columns, Site=lambda k: "AB"[k < 3], Study=lambda k: "X"))
    line = "decide --n 10 --m-t 4 --m-e 2 --data t.csv"
    found = {x["column"]: x for x in run_json(line)["reading"]["unused"]}
    keys = "kind", "least", "most", "zero", "negative", "empty"
    assert [found["Cycles"][key] for key in keys] == ["numbers", "-2", "17", 1, 2, 1]
    assert [found["Visit day"][key] for key in keys[:3]] == ["dates", "2025-03-10", "2025-03-29"]
    assert found["Site"]["values"] == [{"value": "A", "rows": 17}, {"value": "B", "rows": 3}]
    assert "Study" not in found
    assert "From -2 to 17; 1 zero; 2 negative; 1 empty" in run_text(f"{line} --details")


def test_a_column_that_only_splits_those_left_out_is_not_named(tmp_path):
    path = write(tmp_path, table(Part=lambda k: "AB"[k < 4], Lot=lambda k: k if k < 4 else 9))
    assert read(path, where=("Part=A",)).cautions == ()


def test_what_the_team_has_looked_at_is_named_again_only_if_it_changes(in_tmp):
    def said(options="", **changes):
        columns = {"Site": lambda k: "AB"[k < 3], "Note": lambda k: "Jane Doe" if k == 4 else ""}
        columns |= {"Weight": lambda k: 60.5 + k} | changes
        Path("t.csv").write_text(table(20, **columns))
        result = run_json(f"interim --study s.json --data t.csv {options}")
        return " ".join(result["reading"]["cautions"])

    run_text(f"design {RATE_OPTIONS} --save s.json")
    assert '"Site"' not in said("--ignore-column site")
    assert said("--ignore-other-columns --keep") == said() == ""
    kept = Path("s.json").read_text()
    assert [x in kept for x in ('"B"', "Jane", "60.5")] == [True, False, False]
    assert said(Weight=lambda k: 70 + k) == ""
    assert '"Weight" (new values)' in said(Weight=lambda k: k)
    assert '"Site" (new values)' in said(Site=lambda k: "ABC"[k % 3])
    assert 'Column "Infused" was not' in said(Infused=lambda k: "YN"[k == 7])
    assert '"Site"' in said("--read-afresh")
    assert (
        "none of the files" in run("interim --study s.json --data t.csv --ignore-column X").stderr
    )


def test_the_totals_are_checked_against_the_enrolment_log(in_tmp):
    Path("t.csv").write_text(table(DLT=lambda k: "" if k == 0 else "N"))
    line = "decide --n 6 --m-t 2 --m-e 2 --data t.csv --tox-blank exclude"
    assert "were not checked" in run_text(line)
    assert "agree with the enrolment log" in run_text(f"{line} --patients 6,6")
    assert (
        "--patients is 6 and 5, but the files give 6 and 6" in run(f"{line} --patients 6,5").stderr
    )


def test_a_list_of_events_gets_its_denominators_from_the_user():
    path, options = SAMPLES / "ae_only.csv", {"id_column": "USUBJID"}
    line = f"interim --tox-acceptable 0.2 --id-column USUBJID --data {path.as_posix()!r} --patients"
    assert [(x["patients"], x["toxicities"]) for x in run_json(f"{line} 6,6")["arms"]] == [
        (6, 1),
        (6, 3),
    ]
    assert "the file names 3" in run(f"{line} 2,6").stderr
    assert "No response column" in refusal(path, "eff_column", **options)


def test_a_list_of_scans_cannot_give_denominators(tmp_path):
    rows = (f"S-{k},{80 * (1 + k % 2)} mg,N,OVRLRESP,{x}" for k in range(4) for x in ("SD", "PR"))
    path = write(tmp_path, "\n".join(["USUBJID,Dose,DLT,RSTESTCD,Response", *rows]))
    assert "never scanned" in refusal(path, id_column="USUBJID")
    given = {"id_column": "USUBJID", "patients": (2, 3), "tox_blank": "no", "eff_blank": "exclude"}
    assert [(x.patients, x.evaluable) for x in read(path, **given).arms] == [(2, 2), (3, 2)]


def test_the_whole_header_stands_beside_the_counts(in_tmp):
    Path("t.csv").write_text(table().replace("DLT", "Toxicity (any grade)"))
    assert '"Toxicity (any grade)" is yes' in run_text("decide --n 6 --m-t 2 --m-e 2 --data t.csv")


def test_codes_can_be_named_as_missing(tmp_path):
    path = write(tmp_path, table(DLT=lambda k: ("Yes", "UNK", "No", "Pending")[k % 4]))
    assert "`tox_missing`" in read(path, tox_values=("Yes",)).cautions[0]
    options = {"tox_values": ("Yes",), "tox_missing": ("unk,Pending",), "dose_column": "Dose"}
    path = write(tmp_path, table(DLT=lambda k: ("Yes", "UNK", "No")[k % 3]))
    assert "UNK" in refusal(path, "tox_blank", **options)
    assert [x[1:3] for x in counts(path, **options, tox_blank="drop")] == [(4, 2), (4, 2)]


@pytest.mark.parametrize(
    "twin", ["p-001", "P- 001", "P-001R", "P-001-2", "P-001-02", "P-001_R01", "P-001 (rescreened)"]
)
def test_ids_that_are_nearly_the_same_are_asked_about(twin, tmp_path):
    path = write(tmp_path, table(Patient=lambda k: twin if k == 3 else f"P-{k:03}"))
    assert twin in refusal(path, "id_column")


def test_leading_zeros_merge_only_when_asked_or_joined(tmp_path):
    path = write(tmp_path, table(Patient=lambda k: "0001" if k == 3 else k))
    assert (counts(path)[0][1], counts(path, id_column="Patient")[0][1]) == (6, 5)
    assert "counted as two patients" in read(path).cautions[0]
    refusal(path, "id_column", tox_data=write(tmp_path, "Patient,DLT\n1,Y", "e.csv"))


def test_all_the_open_questions_come_in_one_message(tmp_path):
    arms = ["Placebo", "Low", "High", "Screen Failure"]
    dm = "\n".join(["USUBJID,ARM", *(f"S-{k},{arms[k % 4]}" for k in range(12))])
    ae = "USUBJID,AETERM,AESEV\nS-1,Rash,MILD\nS-2,Fever,SEVERE"
    rs = "USUBJID,RSTESTCD,RSDY,RSSTRESC\n" + "\n".join(
        f"S-{k},{test},{day},{code}"
        for k in (1, 2)
        for test in ("TRGRESP", "OVRLRESP")
        for day, code in ((40, "PD"), (80, "PR"))
    )
    files = {"tox_data": write(tmp_path, ae, "ae.csv"), "eff_data": write(tmp_path, rs, "rs.csv")}
    message = refusal(write(tmp_path, dm), "where", **files)
    advice = "ARM!=Placebo", "Screen Failure", "`tox_column`", "RSTESTCD=OVRLRESP", "`eff_rule`"
    assert [x for x in (*advice, "`eff_blank`", "`dose_order`") if x not in message] == []


def long_file(folder, header, *each):
    """Four patients, who all have the same rows."""
    rows = (f"S-{k},{80 * (1 + k % 2)} mg,{x}" for k in range(4) for x in each)
    return write(folder, "\n".join([f"USUBJID,TRTA,{header}", *rows]))


@pytest.mark.parametrize(
    ("lines", "options"),
    [
        (["AEDECOD,AETOXGR,BOR", "Rash,3,SD", "Nausea,,SD"], {}),
        (["AESEQ,AEDECOD,DLT,BOR", "1,Rash,N,SD", "2,Nausea,N,SD"], {}),
        (
            ["DLT,RSTESTCD,RSSTRESC", "N,OVRLRESP,SD", "N,OVRLRESP,SD"],
            {"eff_where": ("RSTESTCD=OVRLRESP",), "eff_column": "RSSTRESC"},
        ),
    ],
)
def test_cdiscs_lists_are_refused_whatever_their_values(lines, options, tmp_path):
    path = long_file(tmp_path, *lines)
    assert "looks like a list of" in refusal(path, id_column="USUBJID", **options)
    data = read(path, id_column="USUBJID", patients=(2, 2), **options)
    assert data.reading.totals == "checked"


@pytest.mark.parametrize(
    ("lines", "kind"),
    [
        (["AEDECOD,AETOXGR,BOR", "Rash,3,SD"], "events"),
        (["AETERM,DLT,BOR", "n/a,N,SD"], None),
        (["AETERM,DLT,BOR", "Rash,N,SD", "Nausea,N,SD"], "events"),
        (["AE grade,BOR", ",SD", "3,"], "events"),
        (["AE grade,BOR", "0,SD", "2,"], None),
        (["DLT,Response", "N,SD", "N,SD"], "scans"),
    ],
)
def test_what_may_be_a_list_is_read_with_a_caution(lines, kind, tmp_path):
    data = read(long_file(tmp_path, *lines), id_column="USUBJID")
    found = [x for x in ("events", "scans") if f"a list of {x}" in " ".join(data.cautions)]
    assert found == ([kind] if kind else [])


def workbook():
    book = openpyxl.Workbook()
    for line in table().splitlines():
        book.active.append(line.split(","))
    return book


def test_cells_to_the_right_of_the_last_header_are_accounted_for(tmp_path):
    book, path = workbook(), tmp_path / "t.xlsx"
    book.active["F3"] = book.active["G4"] = "never dosed"
    book.active["I5"].comment = Comment("never dosed", "")
    book.save(path)
    comments, unused = read(path, ignore_column=("(no header, column 7)",)).cautions
    assert "cell I5" in comments
    assert unused.startswith('Column "(no header, column 6)" was not used')


@pytest.mark.parametrize("field", ["where", "tox_where"])
def test_leaving_one_value_out_does_not_account_for_the_others(field, tmp_path):
    def unused(*values):
        path = write(tmp_path, table(Status=lambda k: values[k] if k < len(values) else "On"))
        return [x.values for x in read(path, **{field: ("Status!=SF",)}).unused if x.is_open]

    assert unused("SF") == []
    assert unused("SF", "Nooit gedoseerd") == [(("On", 10), ("Nooit gedoseerd", 1))]


def test_a_new_text_among_many_is_named_at_a_later_cut(in_tmp):
    def said(size, options="", last="Site 0"):
        columns = {"Site": lambda k: f"Site {k % 20}" if k else last, "Who": lambda k: f"Doe {k}"}
        Path("t.csv").write_text(table(size, **columns))
        result = run_json(f"interim --study s.json --data t.csv {options}")
        return " ".join(result["reading"]["cautions"])

    run_text(f"design {RATE_OPTIONS} --save s.json")
    assert said(40, "--ignore-other-columns --keep") == said(44) == ""
    assert "Site 1" not in Path("s.json").read_text()
    assert 'Column "Site" (new values)' in said(44, last="Nooit gedoseerd")
    assert said(44, "--ignore-column Site", last="Nooit gedoseerd") == ""


def test_a_first_text_among_ignored_dates_is_named(in_tmp):
    def said(first, options=""):
        dates = {"Dosed on": lambda k: f"2025-{1 + k // 28:02}-{1 + k % 28:02}" if k else first}
        Path("t.csv").write_text(table(40, **dates))
        return run_json(f"interim --study s.json --data t.csv {options}")["reading"]["cautions"]

    run_text(f"design {RATE_OPTIONS} --save s.json")
    assert said("2025-01-01", "--ignore-other-columns --keep") == said("2025-05-05") == []
    assert '"Dosed on" (new values)' in said("never")[0]


def test_the_digests_of_a_wide_file_stay_small(tmp_path):
    columns = {f"Text {x}": lambda k: f"some word {k % 400}" for x in range(40)}
    data = read(write(tmp_path, table(800, **columns)), ignore_other_columns=True)
    assert not data.cautions
    assert len(json.dumps(data.reading.seen)) < 20_000


@pytest.mark.parametrize(
    "content",
    [
        f"{table()}\n\nNote: P-003 was never dosed",
        f"p-003 nie behandelt\n\n{table()}",
        f"{table().replace('P-003', 'P-003*')}\n* never dosed",
    ],
)
def test_text_around_the_table_that_points_at_a_counted_patient(content, tmp_path):
    path = write(tmp_path, content)
    data = read(path)
    assert "points at patients who were counted" in data.cautions[0]
    assert "P-003" not in " ".join(data.notes)
    test = "Patient!=P-003*" if "*" in content else "Patient!=P-003"
    assert not read(path, where=(test,)).cautions


def test_a_dose_in_a_title_names_nobody(tmp_path):
    content = table(Patient=lambda k: 235 + k)
    assert not read(write(tmp_path, f"Trial of 80 mg and 240 mg\n{content}")).cautions


def test_a_sheet_of_notes_that_names_a_patient(tmp_path):
    book = workbook()
    book.create_sheet("Notes").append(["P-003 and P-004 were never dosed"])
    book.save(tmp_path / "t.xlsx")
    assert 'Sheet "Notes" was not read' in read(tmp_path / "t.xlsx").cautions[0]


def test_a_summarys_unused_counts_are_named_even_if_they_are_equal(tmp_path):
    text = "Dose,Patients,Toxicities,Responses,Drug,PR\n80 mg,8,1,3,X,2\n240 mg,8,3,4,X,2"
    (caution,) = read(write(tmp_path, text)).cautions
    assert caution.startswith('Column "PR" was not used')


def test_a_space_between_digits_tells_ids_apart(tmp_path):
    path = write(tmp_path, table(Patient=lambda k: {0: "1 11", 1: "11 1"}.get(k, f"2 {k}")))
    assert not read(path).cautions


def test_no_question_is_asked_about_a_provisional_answer(tmp_path):
    message = refusal(write(tmp_path, table(Dose=lambda k: "")))
    assert "every patient needs a dose" in message
    assert "No row is left" not in message


def test_the_order_of_dates_is_not_guessed(tmp_path):
    path = write(
        tmp_path, table(TRTSDT=lambda k: "01/02/2025", DLT=lambda k: "YN"[k % 2] * (k > 0))
    )
    assert "things to settle" not in refusal(path, "date_order", cutoff_date="2025-06-01")


def test_a_code_that_was_named_as_missing_is_not_called_empty(tmp_path):
    path = long_file(tmp_path, "DLT,BOR", "N,SD", "UNK,")
    (caution,) = read(path, id_column="USUBJID", tox_missing=("UNK",)).cautions
    assert "is empty or missing in rows" in caution


def test_the_manuals_examples_leave_no_column_to_look_at(in_tmp):
    page = (Path(__file__).parents[3] / "docs/trial-data.md").read_text(encoding="utf-8")
    for name, content in re.findall(r"```csv (\S+)\n(.*?)```", page, re.DOTALL):
        Path(name).write_text(content)
    lines = re.findall(r"^\$ merit-lookup (decide .*)", page, re.MULTILINE)
    assert len(lines) >= 3
    for line in lines:
        assert not any(x["named"] for x in run_json(line)["reading"]["unused"]), line


def test_a_footnote_may_explain_rows_of_another_colour(tmp_path):
    def cautions():
        book.save(tmp_path / "t.xlsx")
        return read(tmp_path / "t.xlsx").cautions

    book, grey = workbook(), PatternFill("solid", fgColor="999999")
    book.active["A15"], book.active["A1"].fill = "Grey rows = never dosed", grey
    assert not cautions()
    book.active["A4"].fill = grey
    assert "the text in row 15 may say why" in cautions()[0]
