"""Every word of the protocol, the terminal's output and the JSON, across the options.

These prove nothing about the numbers: they show a change that nobody meant. After one that is
meant, run this file with --snapshot-update, and read the difference.
"""

import datetime
import json
import re
from pathlib import Path

import docx
import pytest
from docx.table import Table
from helpers import RATE_OPTIONS, run
from syrupy.extensions.single_file import SingleFileSnapshotExtension, WriteMode

from merit_db import __version__

COUNTS = "--n 30 --m-t 9 --m-e 9"
RATES = "--enrol 30,20 --tox-boundary 30% --eff-boundary 1/3"
OWN_STOPS = "--tox-looks 10,20 --tox-stops 5,8 --eff-looks 15 --eff-stops 2 --stop-higher-doses"
EASY = "--alpha 0.3 --power 0.6"

DESIGNS = {
    "standard": "design",
    "named_and_strict": "design --strict-alpha --pooling toxicity --power-type 2 --title 'Trial A' "
    "--dose-label '80 mg' --dose-label '240 mg' --tox-name DLT --eff-name ORR",
    "fixed_n_recalibrated": "design --n 30 --recalibrate --doses 3 --pooling none",
    "count_rule_with_dropout": f"design {EASY} --dropout 10% --response-weight 0.6",
    "cut_offs": f"design {EASY} --tox-looks 1/2 --eff-looks 1/2",
    "tuned": f"design {EASY} --tune-looks --stop-higher-doses",
    "rate_rule": f"design {EASY} --rate-rule --dropout 10% --tox-looks 8",
    "unequal_arms": f"design {EASY} --allocation 2:1 --pooling efficacy",
    "given_counts": f"evaluate {COUNTS} {OWN_STOPS} --scenario 0.1/0.5,0.15/0.2",
    "off_plan": f"evaluate {COUNTS} --patients 24,29 --recalibrate --true-rho 0",
    "given_rates": f"evaluate {RATES} --dropout 5% --patients 28,20 --eff-patients 27,18",
}
LOOK = "interim --study s.json --patients"
END = "decide --study s.json --patients"
TRIALS = {
    "plain": (COUNTS, f"{END} 30,30 --toxicities 10,7 --responses 12,14 --response-weight 0.6"),
    "recalibrated": (f"{COUNTS} --recalibrate", f"{END} 24,29 --toxicities 5,8 --responses 8,9"),
    "rates": (f"{RATES} --dropout 10%", f"{END} 27,12 --toxicities 5,4 --responses 9,6"),
    "kept_looks": (
        f"{COUNTS} {OWN_STOPS}",
        f"{LOOK} 12,11 --toxicities 5,2 --responses 5,6 --keep",
        f"{LOOK} 10,10 --toxicities 5,2 --responses 4,5 --cutoff-date 2020-03-31 --keep",
        "evaluate --study s.json --n 32 --amend --reason Slow --save s.json --json",
        f"{END} 32,11 --toxicities 8,2 --responses 14,6 --overrule 1 --reason Unrelated --keep",
        "history --study s.json",
    ),
    "between_looks": (
        f"{COUNTS} --tox-looks 15 --eff-looks 20",
        f"{LOOK} 18,10 --toxicities 1,6 --responses 1,5",
    ),
}


class Text(SingleFileSnapshotExtension):
    _write_mode = WriteMode.TEXT
    file_extension = _file_extension = "txt"


def lasting(text):
    """Without what changes from one day or release to the next."""
    text = text.replace(datetime.date.today().isoformat(), "YYYY-MM-DD")
    return text.replace(__version__, "X.Y.Z")


def output(line):
    result = run(line)
    assert result.exit_code == 0, result.stderr
    if "--json" not in line:
        return f"$ {line}\n{result.stdout}{result.stderr}"
    # The last digits differ between processors. A list of numbers is kept on one line.
    content = json.loads(result.stdout, parse_float=lambda text: round(float(text), 7) + 0)
    text = json.dumps(content, indent=1)
    text = re.sub(r"\[[-+e\d.,\s]+\]", lambda found: "".join(found[0].split()), text)
    return f"$ {line}\n{text}\n"


def words_of(path):
    lines = []
    for part in docx.Document(path).iter_inner_content():
        if isinstance(part, Table):
            lines += [" | ".join(cell.text for cell in row.cells) for row in part.rows]
        else:
            lines.append(part.text)
    return "\n".join(lines) + "\n"


@pytest.mark.parametrize("name", DESIGNS)
def test_a_design(name, snapshot, in_tmp):
    line = f"{DESIGNS[name]} {RATE_OPTIONS}"
    exported = f"export a.docx {line.partition(' ')[2]}"
    text = "".join(output(line + x) for x in ("", " --details", " --json"))
    text += output(exported) + words_of("a.docx")
    assert lasting(text) == snapshot(extension_class=Text)


@pytest.mark.parametrize("name", TRIALS)
def test_a_trial(name, snapshot, in_tmp):
    design, *lines = TRIALS[name]
    output(f"evaluate {RATE_OPTIONS} {design} --save s.json")
    text = ""
    for line in lines:
        if "--json" not in line:
            text += output(f"{line.removesuffix(' --keep')} --json")
        if line.startswith(("interim", "decide")):
            text += output(f"{line.removesuffix(' --keep')} --details")
        text += output(line)
    assert lasting(text + Path("s.json").read_text()) == snapshot(extension_class=Text)
