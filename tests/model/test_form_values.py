from fractions import Fraction

import pytest
from helpers import standard

from merit_db import InputError
from merit_db.model.question.input_values import every_problem, input_values
from merit_db.model.question.look_rows import LookRow, look_values, rows_of


@pytest.mark.parametrize(
    "looks",
    [
        {"tox_looks": ("1/3", "2/3"), "eff_looks": (12, 24), "eff_stops": (1, 5)},
        {"tox_looks": ("every 5",), "eff_looks": ("12.5%", "0.3333333")},
    ],
)
def test_looks_come_back_from_their_rows_in_any_order(looks):
    inputs = standard(**looks)
    rows = rows_of(inputs)[::-1]
    assert standard(**look_values(rows, "toxicity"), **look_values(rows, "futility")) == inputs


def test_the_unit_says_what_a_number_means():
    read = [
        look_values([LookRow("futility", "50", x)], "futility") for x in ("percent", "patients")
    ]
    assert [x["eff_looks"] for x in read] == [(Fraction(1, 2),), (50,)]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([("0.5", "patients")], "number of patients"),
        ([("1/2", "percent")], "percentage below 100"),
        ([("", "percent")], "is empty"),
        ([("50", "percent"), ("9", "patients")], "differ in their unit"),
        ([("9", "patients"), ("09", "patients")], "one time"),
        ([("9", "patients", "2"), ("20", "patients")], "or none"),
        ([("5", "every"), ("7", "every")], "stands alone"),
    ],
)
def test_rows_that_make_no_schedule_say_why(rows, message):
    with pytest.raises(InputError, match=message):
        look_values([LookRow("toxicity", *row) for row in rows], "toxicity")


def test_every_wrong_input_is_found_and_no_other():
    values = input_values(standard())
    assert every_problem(values) == []
    values |= {"tox_acceptable": 0.5, "eff_acceptable": 0.1, "alpha": 2, "tox_stops": (3,)}
    del values["tox_looks"]  # as if it could not be read
    found = {error.field for error in every_problem(values)}
    assert found == {"alpha", "tox_acceptable", "eff_unacceptable"}
