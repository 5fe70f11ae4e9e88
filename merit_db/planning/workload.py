"""The limit on exact computation with looks, whose cost grows steeply with doses and looks."""

from merit_db.model.inputs import MAX_N, Inputs
from merit_db.model.schedule import patients_at
from merit_db.support.errors import InputError

# The most that (look times + 1) ^ doses x patients per arm may be.
EVALUATION_LIMIT = 1_000_000
SEARCH_LIMIT = 100_000  # for whatever evaluates many designs


def _look_times(inputs: Inputs, n: int) -> int:
    return len({*patients_at(inputs.tox_looks, n), *patients_at(inputs.eff_looks, n)})


def workload(inputs: Inputs, n: int) -> int:
    combinations: int = (_look_times(inputs, n) + 1) ** inputs.doses
    return combinations * n


def is_quick(inputs: Inputs, n: int) -> bool:
    """Whether many designs of this size can be evaluated."""
    return workload(inputs, n) <= SEARCH_LIMIT


def largest_search_n(inputs: Inputs) -> int:
    return max((n for n in range(1, MAX_N + 1) if is_quick(inputs, n)), default=0)


def too_large(inputs: Inputs, n: int, limit: int, task: str) -> InputError:
    field = "tox_looks" if inputs.tox_looks else "eff_looks"
    return InputError(
        field,
        f"{task} is too large to compute exactly in a few minutes. The limit is (look times + 1)"
        f"^doses x patients per arm <= {limit:,}, and here it is {_look_times(inputs, n) + 1}"
        f"^{inputs.doses} x {n} = {workload(inputs, n):,}. Use fewer looks in `{field}`, the same "
        "look times for both endpoints, or fewer doses.",
    )


def check_workload(inputs: Inputs, n: int, limit: int, task: str) -> None:
    if workload(inputs, n) > limit:
        raise too_large(inputs, n, limit, task)
