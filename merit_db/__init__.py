"""Exact MERIT designs for randomized dose-optimization trials.

The names in ``__all__`` are the public interface. Everything else may change between releases.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from merit_db.arms import Arm
from merit_db.errors import DatabaseWarning, InputError, MeritError, NoDesignError
from merit_db.inputs import Inputs, Rule, Scenario
from merit_db.labels import Labels
from merit_db.planning import find_design
from merit_db.results import Design, Evaluation
from merit_db.version import VERSION as __version__

# These load on first use, so that a lookup imports neither numpy nor openpyxl.
_LAZY = {
    "DataOptions": "files.trial_data",
    "Decision": "decision",
    "InterimDecision": "interim_look",
    "Study": "study",
    "decide": "decision",
    "evaluate": "evaluation",
    "export_workbook": "report.workbook.appendix",
    "interim": "interim_look",
    "load_study": "files.study_file",
    "neighbours": "live_search",
    "read_trial_data": "files.trial_data",
    "save_study": "files.study_file",
    "sensitivity": "evaluation",
}

if TYPE_CHECKING:
    from merit_db.decision import Decision, decide
    from merit_db.evaluation import evaluate, sensitivity
    from merit_db.files.study_file import load_study, save_study
    from merit_db.files.trial_data import DataOptions, read_trial_data
    from merit_db.interim_look import InterimDecision, interim
    from merit_db.live_search import neighbours
    from merit_db.report.workbook.appendix import export_workbook
    from merit_db.study import Study
else:

    def __getattr__(name: str) -> object:
        if name not in _LAZY:
            raise AttributeError(f"module 'merit_db' has no attribute {name!r}")
        return getattr(import_module(f"merit_db.{_LAZY[name]}"), name)


__all__ = [
    "Arm",
    "DataOptions",
    "DatabaseWarning",
    "Decision",
    "Design",
    "Evaluation",
    "InputError",
    "Inputs",
    "InterimDecision",
    "Labels",
    "MeritError",
    "NoDesignError",
    "Rule",
    "Scenario",
    "Study",
    "__version__",
    "decide",
    "evaluate",
    "export_workbook",
    "find_design",
    "interim",
    "load_study",
    "neighbours",
    "read_trial_data",
    "save_study",
    "sensitivity",
]
