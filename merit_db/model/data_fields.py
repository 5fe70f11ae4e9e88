"""The label and the help of each option about trial data files."""

from merit_db.model.description import Description

DATA_FIELDS = {
    "data": Description(
        "Data file",
        "A summary table or a list of patients, as CSV, TSV, xlsx, SAS (xpt or sas7bdat) or "
        "Dataset-JSON.",
    ),
    "sheet": Description("Sheet", "The sheet that holds the data."),
    "encoding": Description("Encoding", "The encoding of text files that are not UTF-8."),
    "id_column": Description(
        "Merge rows by ID",
        "The header of the column that names the patient. A patient's rows are merged, and an "
        "event in any of them counts.",
    ),
    "dose_column": Description("Dose column", "The header of the column of doses."),
    "dose_order": Description("Dose order", "Every dose label, lowest first."),
    "where": Description(
        "Keep patients where", "Count only some patients: COLUMN=VALUE or COLUMN!=VALUE."
    ),
    "tox_data": Description(
        "Toxicity file",
        "A further file of toxicities, joined by patient. A patient with no row has no toxicity.",
    ),
    "tox_column": Description("Toxicity column", "The header of the column of toxicities."),
    "tox_where": Description(
        "Toxicity rows where", "Which rows count for toxicity. No patient is left out by this."
    ),
    "tox_values": Description(
        "Toxicity values", "The values that are a toxicity. Any other is no event."
    ),
    "tox_grade": Description(
        "Lowest grade that counts", "The lowest CTCAE grade that is a toxicity."
    ),
    "tox_blank": Description(
        "Empty toxicity cells", "What an empty toxicity means: no, or exclude."
    ),
    "eff_data": Description(
        "Response file",
        "A further file of responses, joined by patient. A patient with no row has an empty "
        "response.",
    ),
    "eff_column": Description("Response column", "The header of the column of responses."),
    "eff_where": Description(
        "Response rows where",
        "Which rows count for response. A patient with none has an empty response.",
    ),
    "eff_values": Description(
        "Response values", "The values that are a response. Any other is no event."
    ),
    "eff_blank": Description(
        "Empty response cells", "What an empty response means: no, or exclude."
    ),
    "listing": Description("Listing", "Write each patient's arm and two outcomes to a CSV file."),
}
