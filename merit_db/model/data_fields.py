"""The label and the help of each option about trial data files."""

from merit_db.model.description import Description

DATA_FIELDS = {
    "data": Description("Data file", "A CSV, TSV or xlsx file with a row per dose or per patient."),
    "sheet": Description("Sheet", "The sheet that holds the data."),
    "dose_column": Description("Dose column", "The header of the column of doses."),
    "tox_column": Description("Toxicity column", "The header of the column of toxicities."),
    "eff_column": Description("Response column", "The header of the column of responses."),
    "where": Description("Keep rows where", "Keep only some rows: COLUMN=VALUE or COLUMN!=VALUE."),
    "tox_grade": Description(
        "Lowest grade that counts", "The lowest CTCAE grade that is a toxicity."
    ),
    "tox_blank": Description(
        "Empty toxicity cells", "What an empty toxicity means: no, or exclude."
    ),
    "eff_blank": Description(
        "Empty response cells", "What an empty response means: no, or exclude."
    ),
    "dose_order": Description("Dose order", "Every dose label, lowest first."),
}
