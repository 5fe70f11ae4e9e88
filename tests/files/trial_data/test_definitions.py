"""Tests with limits, events, rules for visits, and dates that are in doubt."""

import datetime

import pytest
from files.trial_data.reading_helpers import counts, read, refusal, write

from merit_db import DataOptions, InputError, read_trial_data
from merit_db.files.trial_data.dates import ANY_DAY, as_date, read_dates

SUBJECTS = "USUBJID,Dose,TRTSDT,DLT,BOR\nS-1,80 mg,2025-01-10,N,PR\nS-2,240 mg,2025-01-20,N,PR\n"


@pytest.fixture
def trial(tmp_path):
    """Reads two patients, with a file of events or of scans that is all about the first."""

    def arguments(prefix, header, *rows, subjects=SUBJECTS, **options):
        other = ",".join(["S-2", *rows[0].split(",")])
        lines = [f"USUBJID,{header}", *(f"S-1,{row}" for row in rows), other]
        further = write(tmp_path, "\n".join(lines), f"{prefix}.csv")
        return write(tmp_path, subjects), {f"{prefix}_data": further, **options}

    return arguments


def first_arm(path, options):
    return counts(path, **options)[0][2:]


def cautions(path, options):
    return " ".join(read(path, **options).cautions)


@pytest.mark.parametrize(
    "text",
    [
        *("2025-07-17", "2025-07-17T10:30:00", "2025-07-17 10:30", "17JUL2025", "17-Jul-25"),
        *("17JUL2025:10:30:00", "17 July 2025", "July 17th, 2025", "17.07.2025", "7/17/2025"),
        *("7/17/25 1:05 PM", "2025/7/17", "20250717", "2025\u5e747\u670817\u65e5", "17. Juli 2025"),
        *("45855", "45855.5", "23939", "2068367400"),  # as Excel and SAS count
    ],
)
def test_one_day_in_many_forms(text):
    assert set(map(as_date, read_dates([text], None).spans[text])) == {datetime.date(2025, 7, 17)}


@pytest.mark.parametrize("text", ["2025-07", "UNJUL2025", "UN-Jul-2025", "July 2025", "07/2025"])
def test_a_month_is_a_range_of_days(text):
    assert [as_date(x).day for x in read_dates([text], None).spans[text]] == [1, 31]


@pytest.mark.parametrize("text", ["", "ongoing", "17-Jul", "2025-02-30", "12", "1/2/3/4", "9" * 99])
def test_what_is_no_date(text):
    assert read_dates([text], None).spans[text] == ANY_DAY


def test_day_and_month_are_asked_about_unless_a_cell_settles_them(trial):
    path, options = trial("tox", "AETOXGR,ASTDT", "3,03/04/2025", cutoff_date="2025-03-31")
    assert "dmy" in refusal(path, "date_order", **options)
    assert [first_arm(path, options | {"date_order": x})[0] for x in ("dmy", "mdy")] == [0, 1]
    rows = "3,03/04/2025", "1,17/02/2025"
    assert first_arm(*trial("tox", "AETOXGR,ASTDT", *rows, cutoff_date="2025-03-31"))[0] == 0


@pytest.mark.parametrize(
    ("rows", "toxicities"),
    [
        (["3,2025-02"], 1),
        (["3,2025-04"], 0),
        (["1,2025-03", "2,", "4,2025-04"], 0),
        (["3,2025-02-01", "4,"], 1),
        (["3,2025-03"], None),
        (["1,2025-02-01", "4,"], None),
    ],
)
def test_a_vague_date_is_asked_about_only_if_it_matters(trial, rows, toxicities):
    path, options = trial("tox", "AETOXGR,ASTDT", *rows, cutoff_date="2025-03-15")
    if toxicities is None:
        assert "came by the cut-off" in refusal(path, "tox_data", **options)
    else:
        assert first_arm(path, options)[0] == toxicities


def test_a_study_day_stands_in_for_a_date(trial):
    def toxicities(day):
        return first_arm(*trial("tox", "AETOXGR,AESTDY", f"3,{day}", cutoff_date="2025-01-31"))[0]

    assert (toxicities(22), toxicities(23)) == (1, 0)


@pytest.mark.parametrize(
    ("test", "toxicities"),
    [("DY<=42", 1), ("DY<42", 0), ("DY >= 42.0", 1), ("DY>42", 0), ("DT<2025-02-21", 1)],
)
def test_limits(trial, test, toxicities):
    rows = "3,42,2025-02-20", "4,,"
    assert first_arm(*trial("tox", "AETOXGR,DY,DT", *rows, tox_where=(test,)))[0] == toxicities


def test_two_limits_on_one_column_must_both_hold(trial):
    rows, tests = ("3,-2", "3,50", "1,5"), ("DY>=1", "DY<=42")
    assert first_arm(*trial("tox", "AETOXGR,DY", *rows, tox_where=tests))[0] == 0


@pytest.mark.parametrize(
    ("cell", "test"), [("soon", "DY<=42"), ("1", "DY<=soon"), ('"1,000"', "DY>2")]
)
def test_other_text_is_not_compared(trial, cell, test):
    path, options = trial("tox", "AETOXGR,DY", f"3,{cell}", tox_where=(test,))
    assert (
        cell.strip('"') in (message := refusal(path, "tox_where", **options)) or "soon" in message
    )


def test_and_may_be_part_of_a_header_or_a_value(trial):
    event = "Term and site=Nausea and vomiting AND Grade>=3"
    rows = "Nausea and vomiting,3", "Nausea,4"
    assert first_arm(*trial("tox", "Term and site,Grade", *rows, tox_event=(event,)))[0] == 1


@pytest.mark.parametrize(
    ("event", "expected"),
    [
        ("G>=3 and RELL=Y", 'the column "RELL"'),
        ("REL=Y or G=4", "once for each"),
        ("G", "COLUMN="),
        ("G=>3", "write >= in place of =>"),
    ],
)
def test_a_slip_in_an_event_is_refused(trial, event, expected):
    path, options = trial("tox", "G,REL", "3,Y", tox_event=(event,))
    assert expected in refusal(path, "tox_event", **options)


def test_an_event_takes_the_place_of_a_grade():
    with pytest.raises(InputError, match="both say what a toxicity is"):
        DataOptions(tox_event=("G>=3",), tox_grade=3)


def test_an_empty_cell_that_spares_a_patient_is_pointed_out(trial):
    event = {"tox_event": ("G>=3 and REL=RELATED",)}
    found = cautions(*trial("tox", "G,REL", "1,RELATED", "4,", "2,", **event))
    assert '1 patient has no toxicity only because "REL" is empty (row 3)' in found
    assert "only because" not in cautions(*trial("tox", "G,REL", "3,RELATED", "4,", **event))
    by_filter = trial("tox", "AETOXGR,DY", "1,3", "4,", tox_where=("DY<=42",))
    assert 'only because "DY" is empty' in cautions(*by_filter)
    by_grade = trial("tox", "AETOXGR,DY", "3,3", ",9", tox_where=("AETOXGR>=4",))
    assert 'only because "AETOXGR" is empty' in cautions(*by_grade)
    path, options = trial("tox", "G,REL,Note", ",,x", tox_event=("G>=3",))
    assert "is empty" in refusal(path, "tox_blank", **options)


@pytest.mark.parametrize(
    ("scans", "by_rule"),
    [
        ("PR:1 PR:29", "111"),
        ("PR:1 PR:28", "110"),
        ("PR:1 NE:15 CR:40", "111"),
        ("PR:1 NE:15 NE:20 PR:40", "110"),
        ("PR:1 SD:15 PR:40", "110"),
        ("CR:1 PR:40", "110"),
        ("CR:1 PR:40 PR:80", "111"),
        ("PR:1 PD:20 PR:40", "110"),
        ("PR:40 PD:20 PR:80", "100"),
        ("PR:20 PD:20", "100"),
    ],
)
@pytest.mark.parametrize("defined", [{}, {"eff_event": ("AVALC=CR", "AVALC=PR")}])
def test_the_rules_for_visits(trial, scans, by_rule, defined):
    rows = [scan.replace(":", ",") for scan in scans.split()]
    found = (
        first_arm(*trial("eff", "AVALC,ADY", *rows, eff_rule=rule, **defined))[1]
        for rule in ("any", "best", "confirmed")
    )
    assert "".join(map(str, found)) == by_rule


def test_without_a_rule_it_asks_or_cautions(trial):
    path, options = trial("eff", "AVALC,VISIT", "PR,Week 12", "PD,Week 6")
    assert "1 patient responded" in refusal(path, "eff_rule", **options)
    assert "are not confirmed" in cautions(*trial("eff", "AVALC,ADY", "PR,40", "PD,80"))
    assert "order of the rows" in cautions(*trial("eff", "AVALC", "PR", "PD"))
    path, options = trial("eff", "AVALC", "PR", "PD", eff_rule="best")
    assert "no column has" in refusal(path, "eff_date", **options)


def test_a_vague_scan_is_asked_about_only_if_it_matters(trial):
    def scans(second):
        return trial("eff", "AVALC,ADT", "PR,2025-02-10", f"PR,{second}", eff_rule="confirmed")

    assert first_arm(*scans("2025-04"))[1] == 1
    path, options = scans("2025-03")
    assert "not a whole date" in refusal(path, "eff_data", **options)


@pytest.mark.parametrize(
    ("header", "rows", "where", "named"),
    [
        ("RSTESTCD,PARAMCD,AVALC", ["OVRLRESP,BOR,SD", "OVRLRESP,OVR,PR"], (), "PARAMCD"),
        ("RSTESTCD,PARAMCD,AVALC", ["A,BOR,SD", "A,OVR,PR"], ("RSTESTCD=A",), "PARAMCD"),
        ("RSEVAL,PARQUAL,AVALC", ["X,Site,SD", "X,Central,PR"], (), "PARQUAL"),
        ("RSTESTCD,RSSTRESC", ["TRGRESP,PR"], (), "no overall response"),
        ("RSEVALID,RSACPTFL,RSSTRESC", ["R1,Y,SD", "R2,,PR"], (), "RSACPTFL=Y"),
    ],
)
def test_rows_of_another_kind(trial, header, rows, where, named):
    path, options = trial("eff", header, *rows, eff_where=where)
    assert named in refusal(path, "eff_where", **options)


def test_the_adjudicated_read_may_change_its_reader(trial):
    rows = "R1,Y,1,SD", "R2,,1,CR", "R1,,2,PD", "R2,Y,2,PR"
    header, chosen = "RSEVALID,RSACPTFL,VISITNUM,RSSTRESC", ("RSACPTFL=Y",)
    assert first_arm(*trial("eff", header, *rows, eff_where=chosen))[1] == 1


@pytest.mark.parametrize(
    ("column", "cell"),
    [("AETRTEM", "N"), ("ANL01FL", ""), ("AESTDY", "-3"), ("AESTDTC", "2024-12")],
)
def test_an_event_that_may_not_be_meant_to_count(trial, column, cell):
    assert f'"{column}"' in cautions(*trial("tox", f"AETOXGR,{column}", f"3,{cell}"))


def test_no_toxicity_result_and_yet_a_response(tmp_path):
    path = write(tmp_path, f"{SUBJECTS}S-3,80 mg,2025-01-11,,PR\n")
    assert '1 of "80 mg"' in cautions(path, {"tox_blank": "exclude"})
    arms = [read(path, tox_blank=x).arms[0] for x in ("exclude", "drop")]
    assert [(x.patients, x.evaluable, x.responses) for x in arms] == [(1, 2, 2), (1, 1, 1)]


def test_what_has_no_dates_is_said_not_to_be_cut(trial):
    found = cautions(*trial("tox", "AETOXGR,ASTDT", "3,2025-02-01", cutoff_date="2025-03-31"))
    assert "The responses have no dates, so they are not cut off at 2025-03-31" in found


@pytest.mark.parametrize("rows", [("PD,,30", "PR,-40,90"), ("SD,-10,30", "PD,-40,90")])
def test_a_progression_counts_whatever_the_tested_cell_says(trial, rows):
    path, options = trial("eff", "AVALC,PCHG,ADY", *rows, eff_event=("PCHG<=-30",), eff_blank="no")
    assert "only after a progression" in refusal(path, "eff_rule", **options)
    assert [first_arm(path, options | {"eff_rule": x})[1] for x in ("best", "any")] == [0, 1]


@pytest.mark.parametrize("rule", ["best", None])
def test_a_code_that_may_be_a_progression_is_named(trial, rule):
    def found(*rows):
        return cautions(*trial("eff", "AVALC,ADY", *rows, eff_values=("PMR",), eff_rule=rule))

    assert 'no RECIST category: "PMD"' in found("PMD,30", "PMR,90")
    assert "no RECIST category" not in found("PMR,30", "PMD,90")


@pytest.mark.parametrize(("first", "column"), [("PD,30,", "ANL01FL"), ("PD,-9,Y", "ADY")])
def test_a_progression_that_may_not_be_meant_to_count(trial, first, column):
    found = cautions(*trial("eff", "AVALC,ADY,ANL01FL", first, "PR,90,Y", eff_rule="best"))
    assert f'"{column}"' in found
    assert "1 of the progressions that undo a response" in found


def test_an_event_is_not_reported_twice(trial):
    found = cautions(*trial("tox", "AETOXGR,TRTEMFL,ASTDY", "3,N,-3"))
    assert found.count("Check whether the protocol counts them") == 1


@pytest.mark.parametrize(
    "text", ["3 \u0438\u044e\u043b\u044f 2025", "\u4ee4\u548c07\u5e7403\u670817\u65e5"]
)
def test_a_month_or_an_era_in_another_script_is_not_skipped(text):
    assert read_dates([text], None).unreadable == [text]


def test_a_column_that_a_spreadsheet_half_converted(trial):
    def events(date):
        return trial("tox", "AETOXGR,ASTDT", "1,13/02/2025", f"3,{date}", cutoff_date="2025-06-01")

    path, options = events("2025-10-02")
    assert "may have swapped" in refusal(path, "tox_data", **options)
    assert [first_arm(*events(x))[0] for x in ("2025-03-02", "2025-10-20")] == [1, 0]


def test_a_result_that_is_pending_after_the_follow_up_is_pointed_out(tmp_path):
    path = write(tmp_path, f"{SUBJECTS}S-3,80 mg,2025-02-01,N,Pending\n")

    def found(cutoff):
        options = DataOptions(cutoff_date=cutoff, tox_follow_up=4, eff_follow_up=8)
        return " ".join(read_trial_data(path, options, interim=True).cautions)

    assert '"pending" for 1 patient whose follow-up is over' in found("2025-03-29")
    assert "follow-up is over" not in found("2025-03-28")


def test_a_scan_after_the_cut_off_is_not_called_absent(trial):
    path, options = trial("eff", "AVALC,ADT", "PR,2025-07-01", cutoff_date="2025-06-01")
    assert "no row by the cut-off for 2 patients" in refusal(path, "eff_blank", **options)


@pytest.mark.parametrize(
    ("between", "responders"), [(["SD,,40"], 0), (["NE,,40", "NE,,50"], 0), (["PR,,40"], 1)]
)
def test_a_scan_with_nothing_to_test_can_break_a_confirmation(trial, between, responders):
    rows, rule = ("PR,-40,30", *between, "PR,-40,90"), {"eff_rule": "confirmed"}
    scans = trial("eff", "AVALC,PCHG,ADY", *rows, eff_event=("PCHG<=-30",), **rule)
    assert first_arm(*scans)[1] == responders


def test_other_codes_are_named_beside_an_event_test(trial):
    defined = {"eff_event": ("CONF=Y",), "eff_rule": "best", "eff_blank": "no"}
    assert '"PMD"' in cautions(*trial("eff", "AVALC,CONF,ADY", "PMD,,30", "PMR,Y,90", **defined))


@pytest.mark.parametrize(
    ("column", "day", "is_named"),
    [("CONF", 30, True), ("CONF", 120, False), ("ANL01FL", 30, False)],
)
def test_a_progression_that_a_filter_hides_is_pointed_out(trial, column, day, is_named):
    scans = trial("eff", f"AVALC,ADY,{column}", "PR,90,Y", f"PD,{day},", eff_where=(f"{column}=Y",))
    assert ("leaves out a progression" in cautions(*scans)) is is_named
