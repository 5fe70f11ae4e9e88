"""Numbers and lists as words, for messages and reports alike."""

from collections.abc import Sequence


def count(number: int, singular: str, plural: str = "") -> str:
    return f"{number} {singular if number == 1 else plural or singular + 's'}"


def toxicities(number: int) -> str:
    return count(number, "toxicity", "toxicities")


def listed(items: Sequence[object], most: int | None = None) -> str:
    """As in "a, b and c". Items past the first ``most`` are only counted."""
    words = [str(item) for item in items]
    if most is not None and len(words) > most:
        words = [*words[:most], f"{len(words) - most:,} more"]
    return " and ".join([", ".join(words[:-1]), words[-1]] if len(words) > 1 else words)


def doses_named(numbers: Sequence[int]) -> str:
    return f"{'doses' if len(numbers) > 1 else 'dose'} {listed(numbers)}"


def dose_name(number: int, label: str) -> str:
    name = f"Dose {number}"
    return name if label.casefold() in ("", name.casefold()) else f"{name} ({label})"


def sentence_case(text: str) -> str:
    return text[:1].upper() + text[1:]


def shortened(text: str, longest: int) -> str:
    return text if len(text) <= longest else text[: longest - 3] + "..."


def yes_no(value: bool) -> str:
    return "yes" if value else "no"


def exact_decimals(value: float) -> int:
    """The fewest decimals that show the value as it was typed."""
    return len(f"{value:.12f}".rstrip("0").partition(".")[2])


def percent(rate: float) -> str:
    return f"{rate * 100:.{exact_decimals(rate * 100)}f}%"


def per_arm(sizes: tuple[int, ...]) -> str:
    """As in "51 per arm" or "70 and 35"."""
    return f"{sizes[0]} per arm" if len(set(sizes)) == 1 else listed(sizes)
