"""Dose labels: their spelling, their order, and controls."""

import pytest
from files.trial_data.reading_helpers import counts, read, refusal, write


def with_doses(folder, labels):
    return write(folder, "dose;tox;resp\n" + "".join(f"{label};Y;N\n" for label in labels))


def order(path, **options):
    return [arm.label for arm in read(path, **options).arms]


@pytest.mark.parametrize(
    "labels",
    [
        ["80 mg", "240mg", "1000 MG"],
        ["0,5 mg/kg", "1,5 mg/kg", "10 mg/kg"],
        [".5", "0.625", "2"],
        ["1,000 mg", "1,500 mg"],
        ["AB-123 80 mg Q3W", "AB-123 240 mg Q3W"],
        ["Dose level -2", "Dose level -1", "Dose level 0", "Dose level 1"],
        ["DL2 (80 mg)", "DL10 (240 mg)"],
        ["5 µg", "20 ug"],
        ["80 mg + placebo", "240 mg + placebo"],
    ],
)
def test_doses_sort_by_their_number(tmp_path, labels):
    assert order(with_doses(tmp_path, reversed(labels))) == labels


@pytest.mark.parametrize(
    "labels",
    [
        ["Low", "High"],
        ["500 mg", "1 g"],
        ["80 mg", "3 mg/kg"],
        ["240 mg QD", "200 mg BID"],
        ["200 mg Q3W", "200 mg Q2W"],
        ["1,5 mg", "1,000 mg"],
        ["500", "1.000"],
        ["Cohort 2", "Cohort 1"],
        ["DL-2", "DL-1"],
        ["Dose -2", "Dose -1"],
        ["Dose 2 (80 mg)", "Dose 1 (240 mg)"],
        ["5x10^5", "1x10^6"],
        ["Total daily 80 mg", "240 mg"],
    ],
)
def test_an_unclear_order_is_never_guessed(tmp_path, labels):
    path = with_doses(tmp_path, reversed(labels))
    assert f'"{labels[0]}" (row 3)' in refusal(path, "dose_order")
    assert order(path, dose_order=tuple(labels)) == labels


def test_spellings_of_one_dose_are_joined(tmp_path):
    path = with_doses(tmp_path, ["240 mg", "80 mg", "240MG", "240.0  mg"])
    assert counts(path) == [("80 mg", 1, 1, 0), ("240 mg", 3, 3, 0)]
    assert '"240 mg", "240MG" and "240.0 mg" were read as the same dose.' in read(path).notes


def test_one_value_is_split_at_commas_unless_it_is_a_label(tmp_path):
    path = with_doses(tmp_path, ["High", "Low"])
    assert order(path, dose_order=("low, high",)) == ["Low", "High"]
    assert order(with_doses(tmp_path, ["1,5 mg"]), dose_order=("1,5 mg",)) == ["1,5 mg"]


def test_an_order_against_the_numbers_is_pointed_out(tmp_path):
    data = read(with_doses(tmp_path, ["80", "240"]), dose_order=("240,80",))
    assert [arm.label for arm in data.arms] == ["240", "80"]
    assert "not the order of their numbers" in data.notes[-1]


@pytest.mark.parametrize(
    ("asked", "expected"),
    [("Low", 'lacks "High"'), ("Low,Mid,High", '"Mid" but no row'), ("Low,low", "twice")],
)
def test_dose_order_lists_each_dose_once(tmp_path, asked, expected):
    path = with_doses(tmp_path, ["High", "Low"])
    assert expected in refusal(path, "dose_order", dose_order=(asked,))


@pytest.mark.parametrize("control", ["Placebo", "Active control 75 mg", "0", "0,0 mg/kg", "SoC"])
def test_the_advice_about_a_control_works(tmp_path, control):
    path = with_doses(tmp_path, ["80 mg", control, "240 mg"])
    assert f'`where` "dose!={control}"' in refusal(path, "where")
    assert order(path, where=(f"dose!={control}",)) == ["80 mg", "240 mg"]


def test_placebo_with_a_nominal_dose(tmp_path):
    path = write(tmp_path, "Arm,Dose,Tox,Resp\nDrug,80,Y,N\nPlacebo,80,N,N\n")
    assert '`where` "Arm!=Placebo"' in refusal(path, "where", dose_column="Dose")


def test_a_schedule_column_that_varies_is_part_of_the_dose(tmp_path):
    path = write(tmp_path, "Dose,Unit,Schedule,Tox,Resp\n80,mg,BID,Y,N\n80,mg,QD,N,Y\n")
    assert "schedules" in refusal(path, "dose_order")
    assert counts(path, dose_order=("80 QD,80 BID",)) == [("80 QD", 1, 0, 1), ("80 BID", 1, 1, 0)]


@pytest.mark.parametrize("date", ["01-May", "2024-05-01", "1.5.2024"])
def test_a_dose_that_became_a_date(tmp_path, date):
    assert f'Row 3 has "{date}"' in refusal(with_doses(tmp_path, ["1", date]))
