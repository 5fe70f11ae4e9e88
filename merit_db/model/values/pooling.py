"""Which endpoints are pooled across doses."""

from typing import Literal, get_args

Pooling = Literal["both", "toxicity", "efficacy", "none"]
POOLINGS: tuple[Pooling, ...] = get_args(Pooling)
POOLED_ENDPOINTS = {
    "both": "both endpoints",
    "toxicity": "toxicity only",
    "efficacy": "efficacy only",
    "none": "none",
}


def pools_toxicity(pooling: Pooling) -> bool:
    return pooling in ("both", "toxicity")


def pools_efficacy(pooling: Pooling) -> bool:
    return pooling in ("both", "efficacy")


def mirrored_pooling(pooling: Pooling) -> Pooling:
    """The same pooling, if the two endpoints change places."""
    swapped: dict[Pooling, Pooling] = {"toxicity": "efficacy", "efficacy": "toxicity"}
    return swapped.get(pooling, pooling)
