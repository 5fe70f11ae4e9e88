"""Reading counts for a design whose doses already have labels, from files or from the clipboard."""

import re
import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path

from merit_db.files.trial_data import DataOptions, TrialData
from merit_db.files.trial_data.formats.opening import Data
from merit_db.files.trial_data.questions import asking_all, asks_for
from merit_db.files.trial_data.reader import checked_arguments, read_once
from merit_db.files.trial_data.results import how_read, with_notes
from merit_db.files.trial_data.tables.headers import DOSE, PATIENTS, RESPONSE, TOXICITY, recognised
from merit_db.model.trial.arms import check_dose_count
from merit_db.model.values.labels import Labels
from merit_db.model.values.notes import Note, Weight
from merit_db.support import checks
from merit_db.support.errors import InputError
from merit_db.support.wording import listed


def _comparable(label: str) -> str:
    return "".join(label.casefold().split())


def _in_their_order(path: Data, labels: Labels, interim: bool, options: DataOptions) -> TrialData:
    try:
        return read_once(path, options, interim=interim)
    except InputError as error:
        if not asks_for(error, "dose_order") or options.dose_order or not labels.dose_labels:
            raise
        try:
            return read_once(path, replace(options, dose_order=labels.dose_labels), interim=interim)
        except InputError as other:
            raise (error if asks_for(other, "dose_order") else other) from None


def read_for_labels(
    path: Data, options: DataOptions, labels: Labels, *, interim: bool = False
) -> TrialData:
    """The labels settle an unclear dose order. A file that orders them otherwise is refused."""
    checks.instance("labels", labels, Labels)
    options = checked_arguments(path, options, interim)
    data = asking_all(partial(_in_their_order, path, labels, interim), path, options)
    names = listed([f'"{name}"' for name in dict.fromkeys(file.name for file in data.files)])
    data = with_notes(data, (how_read(f"The counts come from {names}."), *data._said))
    planned = [_comparable(label) for label in labels.dose_labels]
    found = [_comparable(arm.label) for arm in data.arms]
    if not any(planned) or found == planned:
        return data
    ours, theirs = "; ".join(labels.dose_labels), "; ".join(arm.label for arm in data.arms)
    if len(found) != len(planned):
        raise InputError(
            "data",
            f"The file has {len(found)} doses ({theirs}), but the design has {len(planned)} "
            f"({ours}). Keep just the design's doses with `where`, or add the missing ones.",
        )
    if any(label in planned and label != own for label, own in zip(found, planned, strict=True)):
        raise InputError(
            "dose_order",
            f"The file's doses run {theirs}, but the design's run {ours}. "
            "Check that this is the right file, or set `dose_order`.",
        )
    note = f"Check the doses: the file's ({theirs}) are taken, in order, as the design's ({ours})."
    return with_notes(data, (*data._said, Note("other_labels", Weight.CAUTION, note)))


def has_headers(text: str) -> bool:
    """Whether there are words above the numbers. Numbers alone go where they are pasted."""
    first, _, rest = text.strip("\r\n").partition("\n")
    return bool(rest) and any(map(str.isalpha, first))


def _only_counts(header: list[str]) -> bool:
    """Under any other first header, the first column may name the doses, in any order."""
    return any(recognised(header[:1], patterns) for patterns in (PATIENTS, TOXICITY, RESPONSE))


def _for_a_paste(note: Note) -> Note:
    """Without advice about the options of a file, which a paste does not have."""
    if note.code == "unused_columns":
        found = (
            f"Not used, though it may change who or what counts: {listed(note.values['names'], 6)}."
        )
        return replace(note, text=f"{found} If it does, correct the table and paste it again.")
    sentences = re.split(r"(?<=\.) (?=[A-Z`])", note.text)
    if not any("`" in x for x in sentences):
        return note
    # The first says what was found, whatever it names.
    found = " ".join([sentences[0], *(x for x in sentences[1:] if "`" not in x)])
    return replace(note, text=f"{found} To choose how it is read, open it as a file.")


def read_pasted(text: str, labels: Labels, doses: int) -> TrialData:
    """The cells are parted by tabs. Rows that name no dose are taken lowest dose first."""
    header, *rows = (line.split("\t") for line in text.strip("\r\n").splitlines())
    if not header[0].strip():
        header[0] = "Dose"
    elif not recognised(header, DOSE) and len(rows) == doses and _only_counts(header):
        header, labels = ["Dose", *header], Labels()
        rows = [[f"Dose {dose}", *row] for dose, row in enumerate(rows, 1)]
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        path = Path(folder, "the clipboard.tsv")
        path.write_text("\n".join(map("\t".join, [header, *rows])), "utf-8", "replace")
        try:
            data = read_for_labels(path, DataOptions(), labels, interim=True)
        except InputError as error:
            # The rest of the message is about the options of a file, which a paste does not have.
            reason = str(error).partition(". ")[0].removesuffix(".")
            reason = "" if "`" in reason else f" {reason}."
            raise InputError(
                error.field,
                f"Nothing was pasted.{reason} Copy a row for each dose, under the headers Dose, "
                "Patients, Toxicities and Responses, with the doses named as on the Design tab. "
                "Or copy the numbers alone.",
            ) from error
    check_dose_count(data.arms, doses)
    return with_notes(data, map(_for_a_paste, data._said))
