"""What stands in for the average over all arm sizes, where that would take too long.

Each arm then ends at its expected size, unless a look stops it. The figures are exact for that
trial, and a result that has them gives the sizes, so that every report can say so.
"""

from dataclasses import replace

from merit_db.exact.probability.tables import NEGLIGIBLE
from merit_db.exact.probability.trial import Trial
from merit_db.model.values.sizes import expected_sizes


def at_expected_sizes(trial: Trial) -> Trial:
    """Its inputs and its looks stay those of the plan."""
    sizes = expected_sizes(trial.patients, trial.dropout)
    return replace(trial, patients=sizes, dropout=0.0, negligible=NEGLIGIBLE)
