import pytest

from merit_db.report.content.words.short_names import short_dose_names, told_apart


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (["80 mg", ""], ["80 mg", ""]),
        (["Pembrolizumab 200 mg", "Pembrolizumab 2000 mg"], ["...200 mg", "...2000 mg"]),
        (["Pembrolizumab200mg", "Pembrolizumab400mg"], ["...200mg", "...400mg"]),
        (["80 mg of pembrolizumab", "240 mg of pembrolizumab"], ["80 mg of...", "240 mg of..."]),
        (
            ["Placebo", "Pembrolizumab 2 mg", "Pembrolizumab 4 mg"],
            ["Placebo", "...2 mg", "...4 mg"],
        ),
        (["x" * 30 + "a", "x" * 30 + "b"], ["xxxxxx...xxxxxa", "xxxxxx...xxxxxb"]),
    ],
)
def test_what_names_share_goes_first(names, expected):
    assert told_apart(names, lambda name: len(name) <= 16) == expected


def test_names_that_differ_in_two_places_keep_both():
    names = [f"Pembrolizumab {x} mg every {y} weeks" for x in (200, 400) for y in ("two", "six")]
    assert len(set(told_apart(names, lambda name: len(name) <= 16))) == 4


def test_a_dose_keeps_its_number():
    names = ["Dose 1", "Dose 2 (Pembrolizumab 2 mg)", "Dose 3 (Pembrolizumab 4 mg)"]
    assert short_dose_names(names, 20) == ["Dose 1", "Dose 2 (...2 mg)", "Dose 3 (...4 mg)"]
    assert short_dose_names(names, 3) == ["Dose 1", "Dose 2", "Dose 3"]
