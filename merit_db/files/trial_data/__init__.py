"""Read a trial's counts from its data files. Where a file is ambiguous, stop and ask."""

from merit_db.files.trial_data.data_options import DataOptions
from merit_db.files.trial_data.listing import write_listing
from merit_db.files.trial_data.preview import Preview, preview_trial_data
from merit_db.files.trial_data.reader import read_trial_data
from merit_db.files.trial_data.results import TrialData

__all__ = [
    "DataOptions",
    "Preview",
    "TrialData",
    "preview_trial_data",
    "read_trial_data",
    "write_listing",
]
