"""Lists of patients that have more than one sensible reading, and their neighbours with one."""

import pytest
from files.trial_data.reading_helpers import counts, patients, read, refusal, write

IDS = "|".join(f"P{number:02}" for number in range(12))
TWICE = "|".join(f"{101 + number // 2}" for number in range(12))
TOX, BOR = "Y|N|N", "PR|SD"
TRIAL = [("80 mg", 6, 2, 3), ("240 mg", 6, 2, 3)]


def with_column(folder, header, values):
    return patients(folder, f"Subject;DLT;BOR;{header}", IDS, TOX, BOR, values)


@pytest.mark.parametrize(
    ("header", "values", "advice"),
    [
        ("SAFFL", "Y|Y|", "SAFFL=Y"),
        ("Safety population (Y/N)", "1|1|0", "Safety population (Y/N)=1"),
        ("DLT evaluable", "Yes|Yes|No", "DLT evaluable=Yes"),
        ("Evaluable for toxicity?", "Y|Y|N", "Evaluable for toxicity?=Y"),
        ("Evaluable for DLT assessment", "Y|Y|N", "Evaluable for DLT assessment=Y"),
        ("Treated", "Y|Y|N", "Treated=Y"),
        ("Treated", "1|1|0", "Treated=1"),
        ("Received study drug", "Y|Y|N", "Received study drug=Y"),
        ("Behandelt", "ja|ja|nein", "Behandelt=ja"),
        ("Población de seguridad", "Sí|Sí|No", "Población de seguridad=Sí"),
        ("Excluded from safety set", "N|N|Y", "Excluded from safety set!=Y"),
        ("ARMNRS", "||SCRNFAIL", "ARMNRS!=SCRNFAIL"),
        ("Screen failure", "N||Y", "Screen failure!=Y"),
        ("Comment", "||withdrew before first dose", "Comment!=withdrew before first dose"),
        ("Statut", "Traité|Traité|Non traité", "Statut!=Non traité"),
        ("DLT status", "Complete|Complete|Not evaluable", "DLT status!=Not evaluable"),
        ("Analysis set", "Safety|Safety|ITT only", "Analysis set=Safety"),
        ("Doses received", "4|12|0", "Doses received!=0"),
        ("Was study drug administered?", "Y|Y|N", "Was study drug administered?=Y"),
        ("Did the subject receive drug?", "Y|Y|N", "Did the subject receive drug?=Y"),
        ("Medikation erhalten", "ja|ja|nein", "Medikation erhalten=ja"),
        ("Traitement reçu", "oui|oui|non", "Traitement reçu=oui"),
        ("Recibió tratamiento", "Sí|Sí|No", "Recibió tratamiento=Sí"),
        ("SAFFL_STD", "Y|Y|N", "SAFFL_STD=Y"),
        ("treated_E1_C1", "1|1|0", "treated_E1_C1=1"),
        ("Comment", "||not DLT-evaluable", "Comment!=not DLT-evaluable"),
        ("Comment", "||Not treated - cycle 1", "Comment!=Not treated - cycle 1"),
        ("Baseline status", "In|In|Screen failure", "Baseline status!=Screen failure"),
        ("Screening outcome", "Enrolled|Enrolled|Failed", "Screening outcome!=Failed"),
        ("Screen failure reason", "||ALT", "Screen failure reason!=ALT"),
    ],
)
def test_patients_outside_the_safety_set(tmp_path, header, values, advice):
    path = with_column(tmp_path, header, values)
    assert f'out with `where` "{advice}".' in refusal(path, "where")
    assert [arm.patients for arm in read(path, where=(advice,)).arms] == [4, 4]


def test_they_count_if_where_says_so(tmp_path):
    data = read(with_column(tmp_path, "SAFFL", "Y|N"), where=("SAFFL=Y", "SAFFL=N"))
    assert ([arm.patients for arm in data.arms], data.cautions) == ([6, 6], ())
    path = with_column(tmp_path, "Status", "Treated|Not treated|Screen failure")
    assert '"Not treated" for 4' in read(path, where=("Status!=Screen failure",)).cautions[0]


@pytest.mark.parametrize(
    ("header", "values"),
    [
        ("EFFFL", "Y|N"),
        ("EFFEVALFL", "Y|N"),
        ("Response evaluable", "Y|N"),
        ("Prior therapy", "Untreated|Chemotherapy"),
        ("Previously treated", "Y|N"),
        ("Untreated CLL", "Y|N"),
        ("Status", "Ongoing|Off study"),
        ("Cohort", "Lung|Breast"),
        ("Age group", "<65|65+"),
        ("Treatment", "AB-123"),
        ("Dose reduced", "Y|N"),
        ("Current treatment", "Ongoing|Ended"),
        ("Actual dose (mg)", "71|82|93|64|75|86|217|228|239|240|251|262"),
        ("Cumulative dose", "80|240|2400|1600"),
        ("Randomized arm", "A|A|A|A|A|A|B|B|B|B|B|B"),
        ("Randomization date", "2024-01-02|2024-03-04"),
        ("Tumour grade", "1|2|3"),
        ("DLT grade", "3||"),
        ("DLT term", "Rash||"),
        ("Response to prior therapy", "PD|PR|CR"),
        ("Response at week 8", "SD|SD|PR"),
        ("Responder", "Y|N"),
        ("Complete response", "N|N|Y"),
        ("Liver toxicity", "N|Y"),
        ("Region", "NE|SD|W"),
        ("Duration of response", "1|0|5"),
        ("Site ID", "701|702|703"),
        ("Imaging frequency", "Q6W|Q9W"),
        ("Alcohol use", "Daily|Weekly"),
        ("Interval (days)", "7|21"),
        ("Dose modification", "|40 mg QD||||||160 mg BID||||"),
        ("Arm description", "|".join(["Low dose QD"] * 6 + ["High dose QD"] * 6)),
        ("Reason not treated", "Not applicable|-"),
        ("Comment", "|Drug not taken on day 15|Not dosed C2D1"),
        ("Cycles received", "0|3|6"),
        ("Tumor type", "Untreated CLL|R/R CLL"),
        ("Vorbehandlung", "unbehandelt|Chemo"),
        ("Was steroid treatment given?", "Y|N"),
        ("Last visit", "Week 4|Week 8"),
    ],
)
def test_ordinary_columns_stop_nothing(tmp_path, header, values):
    assert counts(with_column(tmp_path, header, values)) == TRIAL


@pytest.mark.parametrize(
    ("header", "values", "field", "ours"),
    [
        ("Assigned treatment arm", "A|B", "dose_column", "Dose"),
        ("Group", "A (80 mg)|B (240 mg)", "dose_column", "Dose"),
        ("Cohort", "Low dose|High dose", "dose_column", "Dose"),
        ("Whatever", "80 mg|240 mg", "dose_column", "Dose"),
        ("Grade 3+ TEAE", "Y|Y|N", "tox_column", "DLT"),
        ("Worst grade", "3|4|1", "tox_column", "DLT"),
        ("DLT in 28-day window", "Y|Y|N", "tox_column", "DLT"),
        ("Grade2", "3|4|1", "tox_column", "DLT"),
        ("Confirmed BOR", "PR|SD|SD", "eff_column", "BOR"),
        ("IRC", "PR|SD|PD", "eff_column", "BOR"),
    ],
)
def test_two_columns_that_differ(tmp_path, header, values, field, ours):
    path = with_column(tmp_path, header, values)
    assert f'"{header}"' in refusal(path, field)
    assert counts(path, **{field: ours}) == TRIAL


@pytest.mark.parametrize(
    "header",
    [
        "record_id",
        "study_id",
        "Rand. no",
        "MRN",
        "Probanden-Nr.",
        "N° paciente",
        "症例番号",
        "Trial No",
        "Initials",
        "Name",
    ],
)
def test_an_id_that_repeats(tmp_path, header):
    path = patients(tmp_path, f"{header};DLT;BOR", TWICE, "Y|N", "PR")
    assert f'`id_column` "{header}"' in refusal(path, "id_column")
    assert counts(path, id_column=header) == [("80 mg", 3, 3, 3), ("240 mg", 3, 3, 3)]


@pytest.mark.parametrize("header", ["Numer", "Кто", "id,Numer"])
def test_ids_are_known_by_their_values_too(tmp_path, header):
    rows = [f"{100 + row // 2},{80 if row < 12 else 240},N,PR\n" for row in range(24)]
    rows = [f"{at},{row}" if "," in header else row for at, row in enumerate(rows)]
    assert "counted twice" in refusal(
        write(tmp_path, f"{header},dose,tox,resp\n" + "".join(rows)), "id_column"
    )


@pytest.mark.parametrize(
    ("header", "values"), [("AE term", "Rash|Nausea"), ("Visit", "1|2"), ("When", "C1D1|C2D1")]
)
def test_rows_with_no_id_that_look_like_visits_or_events(tmp_path, header, values):
    path = patients(tmp_path, f"{header};DLT;BOR", values, TOX, BOR)
    assert "visits or events" in refusal(path, "id_column")
    assert counts(with_column(tmp_path, header, values)) == TRIAL


def test_where_may_choose_a_visit_but_not_drop_a_toxicity(tmp_path):
    text = "id,visit,dose,tox,resp\n1,A,80,{},PR\n1,B,80,N,SD\n2,B,240,Y,PR\n"
    assert counts(write(tmp_path, text.format("N")), where=("visit=B",))[0] == ("80", 1, 0, 0)
    path = write(tmp_path, text.format("Y"))
    assert "would drop that" in refusal(path, "id_column", where=("visit=B",))
    assert counts(path, id_column="id", eff_where=("visit=B",))[0] == ("80", 1, 1, 0)


def test_rows_that_continue_the_patient_above(tmp_path):
    path = write(tmp_path, "id,dose,tox,resp\n1,80,N,PR\n,,Y,\n2,240,N,PR\n")
    assert "its own patient ID" in refusal(path)
    assert "would drop that" in refusal(path, "id_column", where=("dose!=",))


@pytest.mark.parametrize(
    ("header", "low", "high", "field"),
    [
        ("Arm", "1", "2", "dose_order"),
        ("Group", "101", "102", "dose_order"),
        ("TRT01PN,TRT01P", "1,Drug A", "2,Drug B", "dose_order"),
        ("TRT01PN,TRT01P", "20,Low Dose", "10,High Dose", "dose_column"),
        ("Dose,Doses per day", "200,1", "150,2", "dose_order"),
        ("Dose,Given", "200,once daily", "150,twice daily", "dose_order"),
        ("Arm (1=high dose 2=low dose)", "2", "1", "dose_order"),
        ("Dose (1=240 mg 2=80 mg)", "2", "1", "dose_order"),
        ("Dose (1 - 240 mg 2 - 80 mg)", "2", "1", "dose_order"),
        ("Dose (240 mg=1; 80 mg=2)", "2", "1", "dose_order"),
        ("Dose level (1 - 2)", "1", "2", None),
        ("Dose (1=80 mg 2=240 mg)", "1", "2", None),
        ("Dose,UOM", "500,mcg", "20,mg", "dose_order"),
        ("Dose,Einheit", "500,µg", "2,mg", "dose_order"),
        ("Dose,Administration", "300 mg,QD with food", "200 mg,BID with food", "dose_order"),
        ("Dose,Interval (days)", "300 mg,21", "200 mg,7", "dose_order"),
        ("Dose,Frequency_STD", "300,1", "200,2", "dose_order"),
        ("Dose level,Amount", "2,80 mg", "1,240 mg", "dose_column"),
        ("Dose level,mg", "2,80", "1,240", "dose_column"),
        ("Dose level,Daily dose", "2,80", "1,240", "dose_column"),
        ("Dose level,Dose reductions", "1,3", "2,1", None),
        ("Dose level", "1", "2", None),
        ("Arm", "80", "240", None),
        ("TRT01PN,TRT01P", "1,80 mg", "2,240 mg", None),
        ("TRT01PN,TRT01P", "1,Low Dose", "2,High Dose", None),
    ],
)
def test_codes_and_schedules_need_their_order_confirmed(tmp_path, header, low, high, field):
    path = write(tmp_path, f"{header},tox,resp\n{high},Y,N\n{low},N,N\n")
    options = {"dose_column": header.split(",")[0]}
    if field:
        refusal(path, field, **options)
        options["dose_order"] = (low.split(",")[0], high.split(",")[0])
    assert [arm.toxicities for arm in read(path, **options).arms] == [0, 1]


def test_where_drops_no_event_whose_patient_is_not_known(tmp_path):
    path = write(tmp_path, "dose,tox,resp\n80,,PR\n,Y,\n240,,PR\n")
    assert "no ID shows whose" in refusal(path, "id_column", where=("dose!=",), tox_blank="no")


def test_na_in_a_patients_further_row_is_not_their_value(tmp_path):
    path = write(tmp_path, "id,dose,tox,resp\n1,80,NA,PR\n1,NA,Y,NA\n2,NA,N,SD\n")
    assert counts(path, id_column="id", where=("dose!=NA",)) == [("80", 1, 1, 1)]


def test_patients_whose_empty_toxicity_leaves_them_out_need_no_filter(tmp_path):
    path = patients(tmp_path, "DLT evaluable;DLT;BOR", "Y|Y|N", "Y|N|", BOR)
    assert "`tox_blank` to exclude" in refusal(path, "where", tox_blank="no")
    arm = read(path, tox_blank="exclude").arms[0]
    assert (arm.patients, arm.eff_patients) == (4, 6)


def test_freq_is_a_schedule_among_patients_and_a_count_in_a_summary(tmp_path):
    listed = write(tmp_path, "id,dose,Freq,tox,resp\n1,200,1,N,PR\n2,150,2,Y,SD\n")
    assert 'schedules in column "Freq"' in refusal(listed, "dose_order")
    summary = write(tmp_path, "dose,Freq,tox,resp\n80,9,1,2\n240,8,3,4\n")
    assert counts(summary) == [("80", 9, 1, 2), ("240", 8, 3, 4)]


def test_na_may_be_one_patients_initials(tmp_path):
    path = write(tmp_path, "patient,dose,tox,resp\nNA,80,N,PR\nBC,80,Y,SD\n")
    assert counts(path) == [("80", 2, 1, 1)]


def test_listing_the_doses_alone_settles_that_a_schedule_is_another_drugs(tmp_path):
    path = with_column(tmp_path, "Backbone", "Q3W|Q6W")
    assert "list the doses without it" in refusal(path, "dose_order")
    assert counts(path, dose_order=("80 mg,240 mg",)) == TRIAL
    (caution,) = read(path, dose_order=("80 mg", "240 mg")).cautions
    assert 'Column "Backbone" was not used' in caution


@pytest.mark.parametrize("mark", ["Not evaluable for DLT", "Screen failure"])
def test_a_mark_among_named_values_is_not_taken_for_no_event(tmp_path, mark):
    path = patients(tmp_path, "Subject;DLT;BOR", IDS, f"Yes|No|{mark}", BOR)
    assert f'`where` "DLT!={mark}"' in refusal(path, "where", tox_values=("Yes",))
    assert counts(path, tox_values=("Yes",), where=(f"DLT!={mark}",))[0][1:3] == (4, 2)


def test_a_remark_in_brackets_that_changes_what_a_column_means(tmp_path):
    path = patients(tmp_path, "DLT (choice=No);BOR", "Unchecked|Checked|Checked", BOR)
    assert "one choice among several" in refusal(path, "tox_values")
    assert counts(path, tox_values=("Unchecked",)) == TRIAL
    path = patients(tmp_path, "DLT (choice=Yes);BOR", "Checked|Unchecked|Unchecked", BOR)
    assert counts(path) == TRIAL
    path = patients(tmp_path, "DLT (evaluable);BOR", TOX, BOR)
    assert "whether the toxicity is known" in refusal(path, "tox_column")


@pytest.mark.parametrize("value", ["IV", "3-4", "Grade 2/3"])
def test_a_high_grade_in_other_words_is_not_dropped_quietly(tmp_path, value):
    path = patients(tmp_path, "AE grade;BOR", f"3|II|{value}", BOR)
    (caution,) = read(path, tox_values=("3,4,5",)).cautions
    assert f'also holds "{value}", which' in caution


def test_another_arm_column_or_another_things_unit_joins_no_label(tmp_path):
    text = "TRT01A,TRT01P,tox,resp\n200 mg BID,200 mg BID,N,PR\n300 mg QD,300 mg QD,Y,SD\n"
    order = ("300 mg QD", "200 mg BID")
    found = counts(write(tmp_path, text), dose_column="TRT01A", dose_order=order)
    assert tuple(arm[0] for arm in found) == order
    text = "dose,Dex UOM,tox,resp\n80,mg,N,PR\n80,mg/kg,N,PR\n240,mg,Y,SD\n"
    assert counts(write(tmp_path, text)) == [("80", 2, 0, 2), ("240", 1, 1, 0)]
