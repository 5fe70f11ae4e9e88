"""One known trial, written in random shapes, codings and formats, never gives other counts."""

import csv
import json
import random

import pandas as pd
import pyreadstat
import pytest
from openpyxl import Workbook

from merit_db import DataOptions, InputError, read_trial_data

TRIAL = [(14, 3, 4), (12, 5, 6)]
# A header, the values for an event and for none, and the option that names the former.
TOXICITIES = [
    ("DLT", ["Y"], ["N"], "Y"),
    ("Toxizität", ["Ja"], ["Nein"], "Ja"),
    ("DLT", ["1 - Yes"], ["2 - No"], "1"),
    ("DLT (CTCAE v5)", [1], [0], "1"),
    ("Toxicity grade", [1], [2], "1"),
    ("Toxicity (0=yes, 1=no)", [0], [1], "0"),
    ("Worst grade", [3, 4, 5], [0, 1, 2], "3,4,5"),
    ("AE grade", ["Grade 3 - Severe", "G4"], ["Grade 1 - Mild"], "3,4"),
    ("Number of grade 3+ AEs", [1, 2, 3], [0], "1,2,3"),
    ("Toxicity", ["SEVERE"], ["MILD", "MODERATE"], "SEVERE"),
]
RESPONSES = [
    ("BOR", ["CR", "PR"], ["SD", "PD", "NE"], "CR,PR"),
    ("Best response", ["Partial Response (PR)"], ["Stable disease"], "PR"),
    ("Response", ["Responder"], ["Non-responder"], "Responder"),
    ("Réponse", ["oui"], ["non"], "oui"),
    ("Responder", [1], [2], "1"),
    ("Response", ["sCR", "VGPR", "PR"], ["MR", "SD"], "sCR,VGPR,PR"),
]
DOSES = [
    ("Dose", ["80 mg", "240 mg"]),
    ("Dose level", [1, 2]),
    ("TRT01PN", [2, 1]),
    ("Arm", ["Low", "High"]),
    ("Treatment", ["AB-1 0,5 mg/kg", "AB-1 2 mg/kg"]),
]
IDS = ["USUBJID", "record_id", "Screening No", "Patienten-Nr.", "Osoba"]
UNTREATED = [("SAFFL", "Y", "N"), ("Status", "On study", "Screen failure"), ("Dosed", 1, 0)]


def save(rng, stem, rows):
    """The table as a file in a random format, or as a data frame."""
    kind, (headers, *body) = rng.choice(["csv", "csv", "xlsx", "json", "xpt", "frame"]), rows
    path = stem.with_suffix(f".{kind}")
    if kind == "frame":
        return pd.DataFrame(body, columns=headers)
    if kind == "xlsx":
        book = Workbook()
        for row in rows:
            book.active.append(row)
        book.save(path)
    elif kind == "json":
        about = {"records": len(body), "columns": [{"name": name} for name in headers]}
        lines = rng.choice([[about, *body], [about | {"rows": body}]])
        path.write_text("\n".join(map(json.dumps, lines)))
    elif kind == "xpt" and all(name.isascii() and name.isidentifier() for name in headers):
        texts = [["" if cell is None else str(cell) for cell in row] for row in body]
        pyreadstat.write_xport(pd.DataFrame(texts, columns=headers), path)
    else:
        encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])
        with path.open("w", newline="", encoding=encoding) as stream:
            title = rng.choice([[], [["Study 12, data cut of May"], []]])
            csv.writer(stream, delimiter=rng.choice(",;\t")).writerows([*title, *rows])
    return path


def summary(rng, folder):
    dose, labels = rng.choice(DOSES)
    form = rng.choice(["{0}", "{0}/{1}", "{0} ({2:.1f}%)", "{0}/{1} ({2:.0f})"])
    rows = [
        [label, n, *(form.format(events, n, 100 * events / n) for events in both)]
        for label, (n, *both) in zip(labels, TRIAL, strict=True)
    ]
    rng.shuffle(rows)
    rows.insert(0, [dose, rng.choice(["N", "Patients", "Treated"]), "DLT", "Responders"])
    if rng.random() < 0.5:
        rows = [list(map(str, column)) for column in zip(*rows, strict=True)]
    return save(rng, folder / "main", rows), {}, {"dose_order": tuple(map(str, labels))}


def patient_list(rng, folder):
    """The main file, the options that it cannot do without, and those that settle any doubt."""
    (dose, labels), tox, eff = map(rng.choice, (DOSES, TOXICITIES, RESPONSES))
    identifier, (flag, inside, outside) = rng.choice(IDS), rng.choice(UNTREATED)
    people = [
        (label, inside if index < n else outside, index < toxic, n - responded <= index < n)
        for label, (n, toxic, responded) in zip(labels, TRIAL, strict=True)
        for index in range(n + rng.choice([0, 0, 2]))
    ]
    rng.shuffle(people)
    shape, pattern = (
        rng.choice(["wide", "long", "repeat", "joined"]),
        rng.choice(["1{:02}", "S-{}"]),
    )
    main, events = [[identifier, dose, flag, eff[0], tox[0]]], [[identifier, tox[0]]]
    for number, (label, status, toxic, responded) in enumerate(people):
        name = pattern.format(number)
        facts = [name, label, status, rng.choice(eff[1 if responded else 2])]
        results = [rng.choice(tox[1 if toxic else 2])]
        if shape != "wide":
            results += rng.choices(tox[2], k=rng.randrange(3))
            rng.shuffle(results)
        if shape == "repeat":
            main += [[*facts, None], *([name, None, None, None, x] for x in results)]
        elif shape == "joined":
            main.append([*facts, None])
            events += [[name, x] for x in results if toxic or rng.random() < 0.7]
        else:
            main += [[*facts, x] for x in results]
    needed = {"tox_data": save(rng, folder / "events", events)} if shape == "joined" else {}
    settling = {
        "id_column": identifier,
        "where": (f"{flag}={inside}",),
        "dose_order": tuple(map(str, labels)),
        "tox_column": tox[0],
        "tox_values": (tox[3],),
        "eff_values": (eff[3],),
    }
    return save(rng, folder / "main", main), needed, settling


@pytest.mark.parametrize("seed", range(10))
def test_the_trial_or_a_refusal_that_names_the_option_which_gives_it(tmp_path, seed):
    rng = random.Random(seed)
    for _ in range(20):
        path, options, settling = rng.choice([summary, *[patient_list] * 3])(rng, tmp_path)
        options |= {name: value for name, value in settling.items() if rng.random() < 0.3}
        data = None
        while data is None:
            try:
                data = read_trial_data(path, DataOptions(**options))
            except InputError as error:
                advised = [x for x in settling if f"`{x}`" in str(error) and x not in options]
                if not advised:
                    raise
                options[advised[0]] = settling[advised[0]]
        assert [(x.patients, x.toxicities, x.responses) for x in data.arms] == TRIAL, options
        assert all(arm.eff_patients is None for arm in data.arms)
