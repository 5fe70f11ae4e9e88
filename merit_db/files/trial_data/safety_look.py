"""An interim look that comes before any response is known."""

from collections.abc import Sequence

from merit_db.files.trial_data import stop_words
from merit_db.files.trial_data.cells import quoted_list
from merit_db.files.trial_data.outcomes.codes import is_recist, meaning_of
from merit_db.files.trial_data.outcomes.rivals import is_aside
from merit_db.files.trial_data.results import Notes
from merit_db.files.trial_data.tables.data_table import DataTable, Rows
from merit_db.files.trial_data.tables.headers import EFF_PATIENTS, words_of
from merit_db.model.trial.arms import Arm, course_of
from merit_db.support.errors import InputError


def refuse_unrecognised_responses(table: DataTable, rows: Rows) -> None:
    """Responses that were overlooked would let a futile dose go on."""
    for column in table.grouping_columns():
        header, values = table.described(column), table.filled_values(column, rows)
        if not values or is_aside(header) or column in table.other_columns(EFF_PATIENTS):
            continue
        kinds = {meaning.kind for meaning in map(meaning_of, values) if meaning}
        holds_responses = "responder" in kinds or 2 * sum(map(is_recist, values)) >= len(values)
        if holds_responses or stop_words.RESPONSE_HINT.search(words_of(header)):
            raise InputError(
                "eff_column",
                f"No response {table.column_word} was recognised, but {table.name(column)} may be "
                "one. If it is, name it with `eff_column`. To judge toxicity alone, remove it "
                "from the file.",
            )


def caution_toxicity_only(arms: Sequence[Arm], notes: Notes) -> None:
    # Pending patients explain themselves.
    unread = [x for x in arms if not (x.evaluable or course_of(x, "futility").pending)]
    waiting = [arm.label for arm in unread if arm.patients]
    if len(unread) == len(arms):
        notes.caution("no_responses", "No responses were read, so only toxicity is judged.")
    elif waiting:
        notes.caution(
            "no_responses",
            f"No responses were read for {quoted_list(waiting)}, so only toxicity is judged there.",
        )
