"""The examples, figures and links in the README and the docs."""

import doctest
import re
import shlex
import shutil
import sqlite3
import subprocess
import sys
from collections import Counter
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest
from helpers import RATE_OPTIONS, ROOT, TABLE2, run_json, run_text, slow_ones

from merit_db import Rule, __version__
from merit_db.model.rules.protocol import ProtocolDesign
from merit_db.planning.error_rates import with_error_rates
from merit_db.store.lookup import database_path
from merit_db.store.published import printed_designs

PAGES = {path.name: path for path in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")))}
TEXTS = {name: path.read_text(encoding="utf-8") for name, path in PAGES.items()}
EXAMPLES = re.compile(r"^```(console|pycon|sql|csv \S+)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def output_of(command):
    program, *arguments = shlex.split(command)
    if program == "merit-lookup":
        return run_text("", *arguments)
    command = [sys.executable, ROOT / arguments[0], *arguments[1:]]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


@pytest.mark.parametrize(
    "page", slow_ones([x for x in TEXTS if EXAMPLES.search(TEXTS[x])], "validation.md")
)
def test_the_examples_give_what_they_show(page, in_tmp, checked_once):
    shutil.copytree(ROOT / "docs/example", "example")
    for kind, body in EXAMPLES.findall(TEXTS[page]):
        if kind == "console":
            for example in re.split(r"^\$ ", body, flags=re.MULTILINE)[1:]:
                command, *expected = example.splitlines()
                output = output_of(command)
                assert all(" ".join(line.split()) in output for line in expected), output
        elif kind == "pycon":
            test = doctest.DocTestParser().get_doctest(body, {}, page, page, 0)
            assert doctest.DocTestRunner().run(test).failed == 0
        elif kind == "sql":
            with closing(sqlite3.connect(database_path(None))) as connection:
                assert (2, 1, 46, 13, 14) in [row[:5] for row in connection.execute(body)]
        else:
            Path(kind.split()[1]).write_text(body)


def test_the_patient_numbers_given_to_clinicians():
    changes = re.findall(r"\| `(--.+)` \| (\d+) \|\n", TEXTS["inputs.md"])
    assert len(changes) == 8
    assert [(x, str(run_json(f"design {RATE_OPTIONS} {x}")["n"])) for x, _ in changes] == changes


def test_the_looks_shown_to_clinicians():
    rows = re.findall(r"\| `(--.+)` \| (\d+) \| ([\d.]+) \|", TEXTS["inputs.md"])
    assert len(rows) == 4
    for options, n, on_bad_dose in rows:
        found = run_json(f"design {RATE_OPTIONS} {options}")
        assert (str(found["n"]), f"{found['patients_on_bad_dose']:.1f}") == (n, on_bad_dose)


@pytest.mark.thorough
def test_the_accruals_shown_to_clinicians():
    pattern = r"^\| (\d+) \| (\d+), (\d+) \| (\d+) \| ([\d.]+) \| ([\d.]+), at (\d+) \|"
    rows = re.findall(pattern, TEXTS["inputs.md"], re.MULTILINE)
    assert len(rows) == 3
    look = "--n 46 --m-t 13 --m-e 14 --tox-looks 25 --tox-stops 11 --eff-looks 25 --eff-stops 4"
    for accrual, tox, eff, lag, *expected in rows:
        pace = f"{RATE_OPTIONS} --accrual {accrual} --tox-follow-up {tox} --eff-follow-up {eff}"
        given, tuned = run_json(f"evaluate {pace} {look}"), run_json(f"design {pace} --tune-looks")
        assert round(int(accrual) / 2 * int(eff) * 7 / 30.4375) == int(lag)
        sizes = [f"{x['patients_on_bad_dose']:.1f}" for x in (given, tuned)]
        assert [*sizes, str(tuned["inputs"]["tox_looks"][0])] == expected


def test_the_comparison_with_the_paper():
    def meeting(pooling):
        designs = (
            with_error_rates(ProtocolDesign(replace(x.inputs, pooling=pooling), x.rule))
            for x in printed_designs()
        )
        return sum(design.meets_alpha and design.meets_power for design in designs)

    def difference(row):
        ours, theirs = (
            Rule(*(int(row[f"{x}_{y}"]) for y in ("n", "m_t", "m_e")))
            for x in ("optimal", "printed")
        )
        return "same" if ours == theirs else (ours.n > theirs.n) - (ours.n < theirs.n)

    cells = Counter(map(difference, TABLE2))
    stated = re.findall(r"^\| [A-Z][^|]+ \| (\d+)[ ;]", TEXTS["method.md"], re.MULTILINE)
    assert list(map(int, stated)) == [
        meeting("none"),
        meeting("both"),
        *(cells[x] for x in ("same", -1, 1, 0)),
    ]


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]+)#?([^)]*)\)", TEXTS[page]):
        path = PAGES[page].parent / target
        assert path.exists(), target
        if anchor:
            assert f"# {anchor.replace('-', ' ')}\n" in TEXTS[path.name].lower()


def test_the_citation_has_this_version():
    assert f"\nversion: {__version__}\n" in (ROOT / "CITATION.cff").read_text()
