"""The tests that leave out what is ticked in an unused column."""

import pytest
from helpers import standard

from merit_db import DataOptions, InputError, Labels
from merit_db.files.guided_reading import GuidedReading
from merit_db.files.trial_data.guided import reviewing

NUMBERS = ["0", "0.0", "-1", "", "NA", *map(str, range(1, 16))]


def left(folder, cells, names, patients=99):
    """The patients who still count."""
    rows = [f"P{k % patients},{1 + k % 2} mg,N,PR,{cell}" for k, cell in enumerate(cells)]
    (path := folder / "a.csv").write_text("\n".join(["id,dose,dlt,response,Zork", *rows]))
    reading, options = GuidedReading(Labels(), standard(), None, True), DataOptions(id_column="id")
    file = reading.offer(path, options, (), is_new=False).files["data"]
    (column,) = reading.read(path, options, afresh=False).unused
    parts = tuple(x for x in reviewing.parts_of(column) if x.name in names)
    decided = reviewing.Decided(column, parts, reviewing.tests_leaving_out(file, column, parts))
    data = reading.read(path, reviewing.with_tests(options, decided), afresh=False)
    return sum(arm.patients for arm in data.arms)


@pytest.mark.parametrize(
    ("cells", "names", "gone"),
    [
        (NUMBERS, ["Zero"], 2),
        (NUMBERS, ["Empty"], 2),
        (NUMBERS, ["Negative or empty"], 3),
        (NUMBERS, ["Zero", "Negative or empty"], 5),
        (["0", "1", "2", "2", "3"], ["0"], 1),
        (["a", "a", "", "b", "<5"], ["(empty)", "b"], 2),
    ],
)
def test_just_the_ticked_rows_are_left_out(in_tmp, cells, names, gone):
    assert left(in_tmp, cells, names) == len(cells) - gone


@pytest.mark.parametrize(
    ("names", "why"), [(["b"], "as ticked too"), (["a", "b", "B"], "every row")]
)
def test_ticks_that_no_test_can_follow_are_refused(in_tmp, names, why):
    with pytest.raises(InputError, match=why):
        left(in_tmp, ["a", "a", "b", "B"], names)


def test_some_rows_of_a_patient_are_not_taken_for_the_whole_patient(in_tmp):
    with pytest.raises(InputError, match="these rows and others too"):
        left(in_tmp, ["a", "a", "a", "b"], ["b"], patients=2)
