"""The label and the help of every field, the inputs' among them, for both front ends."""

from merit_db.model.question.inputs import INPUTS
from merit_db.model.rules.any_kind import RULE_PARTS
from merit_db.model.values.kinds import Description

DATA_FIELDS = {
    "data": Description(
        "Data file",
        "A summary table or a list of patients, as CSV, TSV, xlsx, SAS (xpt or sas7bdat), "
        "Stata (dta), SPSS (sav or zsav) or Dataset-JSON.",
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
        "Keep patients where", "Count only some patients: COLUMN=VALUE, or with !=, <, <=, > or >=."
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
        "Empty toxicity cells",
        "What an empty toxicity means: no; exclude, from that endpoint; or drop, from both.",
    ),
    "tox_event": Description(
        "A toxicity is",
        'Tests on one row, joined by "and". A patient has a toxicity if any of these holds.',
    ),
    "tox_missing": Description("Missing toxicity codes", "Values that mean that it is not known."),
    "tox_date": Description("Dates of events", "The header of the dates of the toxicity rows."),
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
    "eff_event": Description(
        "A response is",
        'Tests on one row, joined by "and". A patient has a response if any of these holds.',
    ),
    "eff_rule": Description(
        "Response from visits",
        "How a response comes from rows by visit: best, before the first progression; confirmed, "
        "by a second one at least 28 days later; or any, in any row.",
    ),
    "eff_missing": Description("Missing response codes", "Values that mean that it is not known."),
    "eff_date": Description("Dates of scans", "The header of the dates of the response rows."),
    "start_column": Description("Start dates", "The header of the dates of the patients' starts."),
    "date_order": Description(
        "Order in dates", "The order of day, month and year, if the dates leave it open."
    ),
    "ignore_column": Description(
        "They count", "An unused column that the team has looked at, and that leaves nobody out."
    ),
    "ignore_other_columns": Description(
        "They all count", "The team has looked at every unused column, and none leaves anyone out."
    ),
    "listing": Description("Listing", "Write each patient's arm and two outcomes to a CSV file."),
}


FIELDS = {
    **{name: declaration.description for name, declaration in INPUTS.items()},
    **{name: part.description for name, part in RULE_PARTS.items()},
    "budget": Description(
        "Patients per arm that we can afford",
        "How many can be enrolled in each arm, those who will drop out included. With an "
        "allocation ratio it is the arms' average; or give each arm's, as in 40,20.",
    ),
    "scenario": Description(
        "Scenario", "True toxicity/efficacy rates for each dose, lowest first. They may fall."
    ),
    "true_rho": Description("True correlation", "Evaluate the design under another correlation."),
    "title": Description("Title", "The title of the trial."),
    "dose_label": Description("Dose labels", "The name of each dose, lowest first."),
    "tox_name": Description("Toxicity endpoint", "What counts as a toxicity."),
    "eff_name": Description("Efficacy endpoint", "What counts as a response."),
    "patients": Description(
        "Patients",
        "The patients in each arm, lowest dose first. With files, the treated patients by the "
        "enrolment log, as a check.",
    ),
    "toxicities": Description("Toxicities", "The patients with a toxicity in each arm."),
    "responses": Description("Responses", "The patients with a response in each arm."),
    "eff_patients": Description(
        "Evaluable for response", "The denominators for response, if not those for toxicity."
    ),
    "stopped": Description(
        "Stopped early",
        "Arms that stopped early. They stay in the pooling and are never admitted. Where it "
        "matters and the counts do not show it, add the reason: toxicity, futility or other.",
    ),
    "stop_reason": Description("Reason", "Why the arm stopped, if its counts do not show it."),
    "cutoff_date": Description(
        "Cut-off date", "The last day whose data are counted. Without dates, it is only a label."
    ),
    "overrule": Description(
        "Overrule the stop of dose",
        "Doses that a committee let go on, although they met a stopping rule or were closed.",
    ),
    "reason": Description(
        "Reason",
        "Why a stop is overruled, an analysis corrected or the design amended. The study keeps it, "
        "so name no patient.",
    ),
    "corrects": Description(
        "Corrects analysis",
        "The number of a kept analysis that this one takes the place of. It stays in the study, "
        "but its stops no longer apply.",
    ),
    "read_afresh": Description(
        "Set aside the kept way of reading", "Do not read the files as the last kept analysis did."
    ),
    "paper": Description("Paper size", "The paper that the file is laid out for: a4 or letter."),
    **DATA_FIELDS,
}


def label_of(field: str) -> str:
    return FIELDS[field].label if field in FIELDS else field


def quoted_label(field: str) -> str:
    return f'"{label_of(field)}"'


def option_of(field: str) -> str:
    return "--force" if field == "overwrite" else "--" + field.replace("_", "-")
