"""Reading trial data for a design whose doses already have labels."""

from dataclasses import replace

from merit_db.files.trial_data import DataOptions, TrialData, read_trial_data
from merit_db.files.trial_data.formats.opening import Data
from merit_db.files.trial_data.reader import checked_arguments
from merit_db.model.labels import Labels
from merit_db.support import checks
from merit_db.support.errors import InputError
from merit_db.support.wording import listed


def _comparable(label: str) -> str:
    return "".join(label.casefold().split())


def read_for_labels(
    path: Data, options: DataOptions, labels: Labels, *, interim: bool = False
) -> TrialData:
    """The labels settle an unclear dose order. A file that orders them otherwise is refused."""
    checks.instance("labels", labels, Labels)
    options = checked_arguments(path, options, interim)
    try:
        data = read_trial_data(path, options, interim=interim)
    except InputError as error:
        if error.field != "dose_order" or options.dose_order or not labels.dose_labels:
            raise
        try:
            data = read_trial_data(
                path, replace(options, dose_order=labels.dose_labels), interim=interim
            )
        except InputError:
            raise error from None
    names = listed([f'"{name}"' for name in dict.fromkeys(file.name for file in data.files)])
    data = replace(data, notes=(f"The counts come from {names}.", *data.notes))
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
    return replace(data, notes=(*data.notes, note), cautions=(*data.cautions, note))
