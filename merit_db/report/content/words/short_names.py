"""Names for a narrow place. What they have in common goes first, so that they still differ."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence

# A word with what follows it. A number that is glued to a long word is a word of its own.
_WORD = re.compile(r"[^\W\d_]{5,}[\W_]*|[^\s_/-]+[\s_/-]*|[\s_/-]+")
_DOSE_NAME = re.compile(r"(Dose \d+)(?: \((.*)\))?", re.DOTALL)
_GAP = "..."
_LEAST_LABEL = 8  # characters; in fewer, a dose's number says more alone


def _key(word: str) -> str:
    return word.strip(" _/-").casefold()


def _ever_shorter(name: str, names_with: Counter[str]) -> Iterator[str]:
    words = _WORD.findall(name)

    def worth(at: int) -> tuple[int, bool, int]:
        """Least for a word that many names have, that is no number, and that is long or late."""
        sharing = names_with[_key(words[at])]
        is_number = any(x.isdigit() for x in words[at])
        return -sharing, is_number, -len(words[at]) if sharing > 1 else -at

    yield name
    kept, by_worth = dict(enumerate(words)), sorted(range(len(words)), key=worth)
    for dropped in by_worth[:-1]:
        del kept[dropped]
        marked = "".join(kept.get(at, "\n") for at in range(len(words)))
        yield re.sub(r"[ _/-]*\n+", _GAP, marked)
    last = "".join(kept.values()).strip()
    for each_end in range(len(last) // 2, 0, -1):
        yield f"{last[:each_end]}{_GAP}{last[-each_end:]}"


def told_apart(names: Sequence[str], fits: Callable[[str], bool]) -> list[str]:
    names_with = Counter(x for name in names for x in set(map(_key, _WORD.findall(name))))
    return [next(filter(fits, _ever_shorter(name, names_with)), _GAP) for name in names]


def short_dose_names(names: Sequence[str], longest: int) -> list[str]:
    """Of names as ``dose_name`` gives them. Each keeps its number."""
    parts = [found.groups("") if (found := _DOSE_NAME.fullmatch(x)) else (x, "") for x in names]
    room = longest - len("Dose 1 ()")
    labels = told_apart([label for _, label in parts], lambda x: len(x) <= room)
    return [
        f"{number} ({short})" if label and (short == label or room >= _LEAST_LABEL) else number
        for (number, label), short in zip(parts, labels, strict=True)
    ]
