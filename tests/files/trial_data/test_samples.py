"""Small made-up files in the shapes of real exports, which all hold one trial."""

import json
import shutil
from pathlib import Path

import pytest
from helpers import run

SAMPLES = Path(__file__).with_name("samples")
CASES = json.loads((SAMPLES / "cases.json").read_text(encoding="utf-8"))
TRIAL = [(44, 8, 10), (44, 15, 14)]

# For each file that is refused: words of the refusal, and the options that follow its advice.
ADVICE = {
    "g3_flag_ctcae.csv": ("--tox-values to 1.", ["--tox-values", "1"]),
    "g3_count.csv": ("--tox-values to 1,2,3", ["--tox-values", "1,2,3"]),
    "code12_grade3.csv": ("--tox-values to the one that means yes", ["--tox-values", "1"]),
    "long_record_id.csv": ('--id-column "record_id"', ["--id-column", "record_id"]),
    "long_screening.csv": ('--id-column "Screening No"', ["--id-column", "Screening No"]),
    "redcap_repeat.csv": ('--id-column "record_id"', ["--id-column", "record_id"]),
    "saffl_n.csv": ('--where "SAFFL=Y"', ["--where", "SAFFL=Y"]),
    "status_not_treated.csv": (
        '--where "Status!=Screen failure" and --where "Status!=Randomized, not treated"',
        ["--where", "Status!=Screen failure", "--where", "Status!=Randomized, not treated"],
    ),
    "dose_reduced.csv": ("--dose-column", ["--dose-column", "Randomized arm"]),
    "trt01pn_codes.csv": ('"2" is "80 mg"', ["--dose-order", "2,1"]),
    "dose_freq.csv": ("--dose-order", ["--dose-order", "200 QD,150 BID"]),
    "dcr.csv": ("--eff-column", ["--eff-column", "BOR on study"]),
    "pct_row2.csv": ("replace the percentages by numbers of patients", None),
    "enrolled_treated.csv": ('Keep one column, with the header "patients"', None),
}


def decide(path, *options):
    return run("decide --n 44 --m-t 13 --m-e 13 --json --data", path, *options)


def counts(result):
    assert result.exit_code == 0, result.stderr
    arms = json.loads(result.stdout)["arms"]
    return [(arm["patients"], arm["toxicities"], arm["responses"]) for arm in arms]


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['file']} {case['must']}")
def test_each_case_gives_the_trial_or_advice_that_leads_to_it(case):
    path, options = SAMPLES / case["file"], case["options"]
    result = decide(path, *options)
    if case["must"] == "read":
        assert counts(result) == TRIAL
        return
    words, remedy = ADVICE[case["file"]]
    assert (result.exit_code, words in result.stderr) == (2, True), result.stderr
    if remedy:
        assert counts(decide(path, *options, *remedy)) == TRIAL


def test_a_redcap_export_is_not_advised_to_drop_its_events():
    assert "dose!=" not in decide(SAMPLES / "redcap_repeat.csv").stderr


def test_text_in_another_encoding_names_the_option():
    assert "--encoding" in decide(SAMPLES / "head_sjis.csv").stderr


def test_the_listing_replaces_a_file_only_with_force_and_never_an_input(in_tmp):
    for name in ("a.csv", "ae.csv"):
        shutil.copy(SAMPLES / "lang_de.csv", name)
    assert counts(decide("a.csv", "--listing", "out.csv")) == TRIAL
    lines = Path("out.csv").read_bytes().split(b"\r\n")
    assert (lines[0][:10], lines[1]) == (b"\xef\xbb\xbfpatient", b"101,2,80 mg,1,Ja,1,PR")
    assert "--force" in decide("a.csv", "--listing", "out.csv").stderr
    assert counts(decide("a.csv", "--listing", "out.csv", "--force")) == TRIAL
    for name in ("a.csv", "./ae.csv"):
        result = decide("a.csv", "--tox-data", "ae.csv", "--listing", name, "--force")
        assert "one of the files that are read" in result.stderr
    assert "no patients to list" in decide(SAMPLES / "npct.csv", "--listing", "new.csv").stderr
