"""Exact MERIT designs for randomized dose-optimization trials.

The names in ``__all__`` are the public interface. Everything else may change between releases.

Plan a trial with ``find_design``, ``ways_to_fit``, ``evaluate``, ``neighbours`` and
``sensitivity``. Keep it with ``save_study``, ``load_study``, ``export_document`` and
``export_workbook``. Run it with ``read_trial_data``, ``interim`` and ``decide``.
``export_finder`` writes every stored design.

Each subpackage imports only from those listed after it: verification, report, files, conduct,
planning, store, exact, model, support.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from merit_db.model.results.presentable import Presentable, Presenter
from merit_db.support.version import VERSION as __version__

# Each loads on first use. So a lookup imports neither numpy nor openpyxl, and a program can
# answer Ctrl-C from its first moments.
_HOMES = {
    "conduct.decision": ("Decision", "decide"),
    "conduct.interim": ("InterimDecision", "interim"),
    "conduct.study": ("Study",),
    "files.study_file": ("load_study", "save_study"),
    "files.trial_data": ("DataOptions", "read_trial_data"),
    "model.trial.arms": ("Arm",),
    "model.results.design": ("Design",),
    "model.question.inputs": ("Inputs",),
    "model.values.labels": ("Labels",),
    "model.results.evaluation": ("Evaluation",),
    "model.rules.count_rule": ("Rule",),
    "model.rules.rate_rule": ("RateRule",),
    "model.question.scenarios": ("Scenario",),
    "planning.budget": ("ways_to_fit",),
    "planning.evaluation": ("evaluate", "sensitivity"),
    "planning.finding": ("find_design",),
    "planning.other_sizes": ("neighbours",),
    "report.export": ("export_document", "export_finder", "export_workbook"),
    "support.errors": ("DatabaseWarning", "InputError", "MeritError", "NoDesignError"),
}

if TYPE_CHECKING:
    from merit_db.conduct.decision import Decision, decide
    from merit_db.conduct.interim import InterimDecision, interim
    from merit_db.conduct.study import Study
    from merit_db.files.study_file import load_study, save_study
    from merit_db.files.trial_data import DataOptions, read_trial_data
    from merit_db.model.question.inputs import Inputs
    from merit_db.model.question.scenarios import Scenario
    from merit_db.model.results.design import Design
    from merit_db.model.results.evaluation import Evaluation
    from merit_db.model.rules.count_rule import Rule
    from merit_db.model.rules.rate_rule import RateRule
    from merit_db.model.trial.arms import Arm
    from merit_db.model.values.labels import Labels
    from merit_db.planning.budget import ways_to_fit
    from merit_db.planning.evaluation import evaluate, sensitivity
    from merit_db.planning.finding import find_design
    from merit_db.planning.other_sizes import neighbours
    from merit_db.report.export import export_document, export_finder, export_workbook
    from merit_db.support.errors import DatabaseWarning, InputError, MeritError, NoDesignError
else:

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"merit_db.{home}"), name)
        raise AttributeError(f"module 'merit_db' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*__all__, *(name for name in globals() if name.startswith("__"))})


def _load_presenter() -> Presenter:
    from merit_db.report import presenter

    return presenter


Presentable._load_presenter = _load_presenter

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
    "RateRule",
    "Rule",
    "Scenario",
    "Study",
    "__version__",
    "decide",
    "evaluate",
    "export_document",
    "export_finder",
    "export_workbook",
    "find_design",
    "interim",
    "load_study",
    "neighbours",
    "read_trial_data",
    "save_study",
    "sensitivity",
    "ways_to_fit",
]
