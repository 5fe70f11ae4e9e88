"""What each builder process does."""

import multiprocessing
import os
import signal
import threading
from functools import lru_cache

from threadpoolctl import threadpool_limits

from merit_db.exact.search.bounds import Target
from merit_db.exact.search.designs import optimal_for_targets
from merit_db.exact.search.windows import EndpointTerms
from merit_db.model.question.inputs import Inputs
from merit_db.store.encoding import FIGURE_SCALE

# The builder cycles through this many toxicity pairs at a time, so their terms stay cached.
TOXICITY_PAIRS_AT_ONCE = 12

_shared_terms = lru_cache(maxsize=TOXICITY_PAIRS_AT_ONCE + 2)(EndpointTerms)


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def start() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent handles Ctrl-C
    threadpool_limits(1)
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def family_rows(
    family_id: int, family: Inputs, wanted: list[tuple[float, float, int]]
) -> list[dict[str, int]]:
    targets = [Target(*target) for target in wanted]
    found = optimal_for_targets(family, targets, _shared_terms)
    return [
        {"id": family_id + target_id, "n": x.rule.n, "m_t": x.rule.m_t, "m_e": x.rule.m_e}
        | {name: round(value * FIGURE_SCALE) for name, value in x.figures._asdict().items()}
        for target_id, target in enumerate(targets)
        if (x := found.get(target))
    ]
