"""The options about trial data files."""

from .option import Option

DATA_OPTIONS = {
    "data": Option("FILE", "counts.csv"),
    "sheet": Option("NAME"),
    "dose_column": Option("HEADER", "TRT01AN"),
    "tox_column": Option("HEADER"),
    "eff_column": Option("HEADER"),
    "where": Option("TEST", "SAFFL=Y", repeatable=True),
    "tox_grade": Option("GRADE", "2 (the default is 3)"),
    "tox_blank": Option("MEANING"),
    "eff_blank": Option("MEANING"),
    "dose_order": Option("LABELS", "Low,High", repeatable=True),
}
