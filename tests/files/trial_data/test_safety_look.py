"""An interim look before any response is known."""

import pytest
from files.trial_data.reading_helpers import refusal, write

from merit_db import DataOptions, InputError, read_trial_data


def look(folder, text, **options):
    data = read_trial_data(write(folder, text), DataOptions(**options), interim=True)
    assert set(data.cautions) <= set(data.notes)
    return [(x.toxicities, x.patients, x.responses, x.evaluable) for x in data.arms], data.cautions


@pytest.mark.parametrize(
    ("text", "field"),
    [
        ("dose,n,tox\n80,2,1\n240,2,2\n", "eff_column"),
        ("dose,n,tox,resp\n80,2,1,\n240,2,2,NA\n", "data"),
        ("dose,n,tox,resp,eff_patients\n80,2,1,0,0\n240,2,2,0,0\n", "data"),
        ("id,dose,tox\n1,80,Y\n2,80,N\n3,240,Y\n4,240,Y\n", "eff_column"),
        ("id,dose,tox,resp\n1,80,Y,\n2,80,N,\n3,240,Y,\n4,240,Y,\n", "eff_blank"),
    ],
)
def test_only_a_look_may_have_no_responses(tmp_path, text, field):
    assert look(tmp_path, text) == (
        [(1, 2, 0, 0), (2, 2, 0, 0)],
        ("No responses were read, so only toxicity is judged.",),
    )
    refusal(write(tmp_path, text), field)


def test_one_arm_has_nobody_evaluable(tmp_path):
    text = "id,dose,tox,resp\n1,80,Y,Y\n2,80,N,N\n3,240,Y,\n4,240,Y,\n"
    arms, (caution,) = look(tmp_path, text)
    assert arms == [(1, 2, 1, 2), (2, 2, 0, 0)]
    assert '"240", so only toxicity is judged there' in caution
    assert look(tmp_path, text, eff_blank="no") == ([(1, 2, 1, 2), (2, 2, 0, 2)], ())


@pytest.mark.parametrize(("header", "value"), [("Week 8", "PR"), ("Remission", "Y")])
def test_responses_under_an_unknown_header_are_not_overlooked(tmp_path, header, value):
    text = f"id,dose,tox,{header}\n1,80,Y,{value}\n2,240,N,{value}\n"
    with pytest.raises(InputError, match="`eff_column`"):
        look(tmp_path, text)
    assert look(tmp_path, text, eff_column=header) == ([(1, 1, 1, 1), (0, 1, 1, 1)], ())


def test_an_arm_in_which_all_are_not_evaluable_is_not_futile(tmp_path):
    text = "id,dose,tox,resp\n1,80,Y,PR\n2,80,N,NE\n3,240,Y,NE\n4,240,Y,Not evaluable\n"
    assert look(tmp_path, text)[0] == [(1, 2, 1, 2), (2, 2, 0, 0)]


def test_the_working_shows_what_an_arm_with_no_responses_holds(tmp_path):
    path = write(tmp_path, "id,dose,tox,resp\n1,80,N,NE\n2,80,N,\n3,240,Y,PR\n")
    waiting = read_trial_data(path, interim=True).working.arms[0].response
    assert [(x.value, x.event) for x in waiting] == [("NE", None), ("", None)]
