"""What each drop-down of the import offers, in words."""

from merit_db.files.trial_data.cdisc import DATE_NAMES
from merit_db.files.trial_data.outcomes.visits import CONFIRMATION_DAYS

_BLANKS = {
    "": "Ask if there are any",
    "no": "Count as no event",
    "exclude": "Exclude from this endpoint",
}
_ENCODINGS = {
    "": "Automatic",
    "utf-8": "UTF-8",
    "cp1252": "Western European (cp1252)",
    "cp1250": "Central European (cp1250)",
    "cp1251": "Cyrillic (cp1251)",
    "cp1253": "Greek (cp1253)",
    "cp1254": "Turkish (cp1254)",
    "cp1255": "Hebrew (cp1255)",
    "cp1256": "Arabic (cp1256)",
    "shift_jis": "Japanese (shift_jis)",
    "euc_jp": "Japanese (euc_jp)",
    "gbk": "Simplified Chinese (gbk)",
    "cp950": "Traditional Chinese (Big5)",
    "euc_kr": "Korean (euc_kr)",
}
_RULES = {
    "": "Ask if it matters",
    "best": "Best: before the first progression",
    "confirmed": f"Confirmed: again after {CONFIRMATION_DAYS} days or more",
    "any": "Any: at any visit",
}
_DATE_ORDERS = {
    "": "Ask if it is not clear",
    "dmy": "Day, month, year (dmy)",
    "mdy": "Month, day, year (mdy)",
    "ymd": "Year, month, day (ymd)",
}

COLUMNS = ("id_column", "dose_column", "tox_column", "eff_column", *DATE_NAMES)
# By option. The files fill in the empty ones.
CHOICES: dict[str, dict[str, str]] = {
    **{name: {} for name in ("sheet", *COLUMNS)},
    "encoding": _ENCODINGS,
    "tox_blank": _BLANKS | {"drop": "Drop from both endpoints"},
    "eff_blank": _BLANKS,
    "eff_rule": _RULES,
    "date_order": _DATE_ORDERS,
}
WAYS = {"": "Values of one column", "tests": "Tests on one or more columns"}
