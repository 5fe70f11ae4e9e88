"""The ratio in which patients are randomized, lowest dose first."""

import math
import re
from fractions import Fraction

from merit_db.support import checks
from merit_db.support.errors import InputError

_SHARE = re.compile(r"\d{1,6}(\.\d{1,6})?")
_FIX = "Give a share above 0 for each dose, lowest first, such as 2:1."


def ratio_text(ratio: tuple[int, ...]) -> str:
    return ":".join(map(str, ratio))


def lowest_terms(shares: tuple[int, ...]) -> tuple[int, ...]:
    return tuple(share // math.gcd(*shares) for share in shares)


def read_ratio(field: str, value: object) -> tuple[int, ...]:
    """From "3:2", "1.5:1" or (6, 4), to (3, 2)."""
    parts = value.split(":") if isinstance(value, str) else checks.sequence(field, value, "[2, 1]")
    texts = [str(part).strip() for part in parts]
    given = checks.shown(":".join(texts))
    if len(texts) < 2 or not all(_SHARE.fullmatch(text) for text in texts):
        raise InputError(field, f"`{field}` is {given}, which is not a ratio. {_FIX}")
    shares = [Fraction(text) for text in texts]
    if 0 in shares:
        dose = shares.index(min(shares)) + 1
        raise InputError(field, f"`{field}` is {given}, which has a zero for dose {dose}. {_FIX}")
    scale = math.lcm(*(share.denominator for share in shares))
    return lowest_terms(tuple(int(share * scale) for share in shares))
