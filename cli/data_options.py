"""The options about trial data files."""

from .option import Option

DATA_OPTIONS = {
    "data": Option("FILE", "counts.csv"),
    "sheet": Option("NAME"),
    "encoding": Option("NAME", "shift_jis"),
    "id_column": Option("HEADER", "record_id"),
    "dose_column": Option("HEADER", "TRT01AN"),
    "dose_order": Option("LABELS", "Low,High", repeatable=True),
    "where": Option("TEST", "SAFFL=Y", repeatable=True),
    "tox_data": Option("FILE", "adae.xpt"),
    "tox_column": Option("HEADER"),
    "tox_where": Option("TEST", "TRTEMFL=Y", repeatable=True),
    "tox_values": Option("VALUES", "SEVERE", repeatable=True),
    "tox_grade": Option("GRADE", "2 (the default is 3)"),
    "tox_blank": Option("MEANING"),
    "eff_data": Option("FILE", "adrs.xpt"),
    "eff_column": Option("HEADER"),
    "eff_where": Option("TEST", "PARAMCD=BOR", repeatable=True),
    "eff_values": Option("VALUES", "sCR,CR,VGPR,PR", repeatable=True),
    "eff_blank": Option("MEANING"),
    "listing": Option("FILE", "patients.csv"),
}
