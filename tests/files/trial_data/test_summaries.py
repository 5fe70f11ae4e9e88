"""Summary tables as papers and statisticians write them."""

import pytest
from files.trial_data.reading_helpers import counts, read, refusal, write

TRIAL = [("80 mg", 44, 8, 10), ("240 mg", 44, 15, 14)]


@pytest.mark.parametrize(
    "text",
    [
        "Dose;N;DLT n (%);Response\n80 mg;44;8 (18);22,7% (10/44)\n240 mg;44;15 (34,1 %);14 of 44",
        "Dose;DLT;Response\n80 mg (N=44);8;10\n240 mg (n = 44);15;14\nTotal (N=88);23;24",
        "Dose;Enrolled;Male;DLT;No DLT;Response\n80 mg;44;35;8;36;10\n240 mg;44;33;15;29;14",
        "Dose;Enrolled;Metastatic;DLT (N=88);Response\n80 mg;44;40;8;10\n240 mg;44;41;15;14",
        "Dose;N;DLT (n=23);Response\n80 mg;44;8;10\n240 mg;44;15;14\nNote: target rate 0.2",
        "Dose;Enrolled;Dosed;DLT;Response\n80 mg;44;44;8;10\n240 mg;44;44;15;14",
        "Dose;N;DLT;%;Response;CR;Age\n80 mg;44;8;18;10;1;61\n240 mg;44;15;34;14;2;40",
        "Dose;N;DLT;Response;Cut\n(daily);;;;May\n80 mg;44;8;10;May\n240 mg;44;15;14;May",
        "Dose;N;DLT;Response\n;n;n;n\n80 mg;44;8;10\n240 mg;44;15;14",
        "Response rates, with 95% CI\nDose;N;DLT;Response\n80 mg;44;8;10\n240 mg;44;15;14",
        "Dose;240 mg;80 mg;Total\nN;44;44;88\nDLT;15;8;23\nResponders;14;10;24",
        "Table 2\n;80 mg;240 mg\n;(N=44);(N=44)\nSafety\nDLT;8;15\nEfficacy\nResponse;10;14",
        ";80 mg (N=44) n (%);240 mg (N=44) n (%)\nDLT;8 (18);15 (34)\nResponse;10 (23);14 (32)",
        "Endpoint;80 mg;240 mg\nDLT, n/N (%);8/44 (18.2);15/44 (34.1)\nResponse;10/44;14/44",
    ],
)
def test_shapes(tmp_path, text):
    assert counts(write(tmp_path, text)) == TRIAL


def test_a_fraction_gives_responses_their_own_denominator(tmp_path):
    (arm,) = read(write(tmp_path, "dose,n,tox,resp\n80,44,8,10/40 (25%)\n")).arms
    assert (arm.patients, arm.eff_patients) == (44, 40)


@pytest.mark.parametrize(
    ("text", "field", "expected"),
    [
        ("N;DLT;Response\n80;44;8 (20%);10", "data", "is 18.2%, not 20%"),
        ("N;DLT;Response\n80;44;18 (8);10", "data", "not 8%"),
        ("N;DLT;Response\n80;44;8/40;10", "data", "could give the number of patients"),
        ("N;DLT;Response\n80 (N=46);44;8;10", "data", "could give the number of patients"),
        ("Treated;Randomized;DLT;Response\n80;44;46;8;10", "data", "they differ"),
        ("Enrolled;Got drug;DLT;Response\n80;46;44;8;10", "data", "they differ"),
        ("N;Never dosed;DLT;Response\n80;46;2;8;10", "data", "may be among those"),
        ("N;N with ≥1 dose;DLT;Response\n80;46;44;8;10", "data", "they differ"),
        ("N;Withdrew before dosing;DLT;Response\n80;46;2;8;10", "data", "may be among those"),
        ("N;DLT;Response (N=40)\n80;44;8;10", "data", "its own denominator"),
        ("N;DLT;Response;Status\n80;44;8;10;discontinued", "data", "arms that were stopped"),
        ("N;DLT;Grade 3+ AE;Response\n80;44;8;12;10", "tox_column", "they differ"),
        ("N;DLT, n (%);Response\n80;44;18;10", "tox_column", "could be percentages"),
        ("N;DLT;Response\n80;44;18;23\nNote: values are %", "tox_column", "could be percentages"),
        ("N;DLT;Response;\n;;;n;%\n80;44;8;14;35.0", "data", "is 31.8%, not 35.0%"),
        ("N;DLT;Response\n;;n;percent\n80;44;8;23", "eff_column", "percentage"),
        ("DLT;Response\n80;8 (18.2%);10 (22.7%)", "data", "number of patients"),
    ],
)
def test_figures_that_do_not_agree(tmp_path, text, field, expected):
    assert expected in refusal(write(tmp_path, f"Dose;{text}"), field)


def test_a_turned_table_is_described_as_it_stands(tmp_path):
    text = "Endpoint;Placebo (N=9);80 mg (N=44)\nSevere AE;1;x\nResponse;0;10"
    path, options = write(tmp_path, text), {"tox_column": "Severe AE"}
    assert 'the rows are "Dose", "Severe AE" and "Response"' in refusal(path, "tox_column")
    assert '`where` "Dose!=Placebo (N=9)"' in refusal(path, "where", **options)
    message = refusal(path, where=("Dose!=Placebo (N=9)",), **options)
    assert message.startswith('Column 3 has "x" in row "Severe AE"')


def test_a_title_about_rates_asks_for_the_columns_that_are_counts(tmp_path):
    path = write(tmp_path, "DLT rates by dose\nDose;N;DLT;Response\n80;44;18;10")
    assert "could be percentages" in refusal(path, "tox_column")
    assert counts(path, tox_column="DLT") == [("80", 44, 18, 10)]


def test_a_denominator_under_the_same_heading_is_used(tmp_path):
    path = write(tmp_path, "Dose;N;DLT;Response;\n;;;n;N\n80;44;8;14;40")
    data = read(path, eff_column="Response n")
    assert (data.arms[0].responses, data.arms[0].eff_patients, data.cautions) == (14, 40, ())
