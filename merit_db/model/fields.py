"""Each input's name and help, for the command line and the window alike."""

from typing import NamedTuple


class Field(NamedTuple):
    label: str
    help: str
    symbol: str = ""
    short: str = ""


_LOOKS = "as patients per arm (12,24) or as fractions of n (1/3,2/3 or 50%). Up to 5."

FIELDS = {
    "tox_unacceptable": Field(
        "Toxicity rate that is unacceptable",
        "A dose with this toxicity rate is too toxic to take forward.",
        "phi_T0",
        "Toxicity unacceptable",
    ),
    "tox_acceptable": Field(
        "Toxicity rate that is acceptable",
        "A dose with this toxicity rate is safe enough to take forward.",
        "phi_T1",
        "Toxicity acceptable",
    ),
    "eff_unacceptable": Field(
        "Response rate that is unacceptable",
        "A dose with this response rate is not worth taking forward.",
        "phi_E0",
        "Response unacceptable",
    ),
    "eff_acceptable": Field(
        "Response rate that is acceptable",
        "A dose with this response rate is worth taking forward.",
        "phi_E1",
        "Response acceptable",
    ),
    "doses": Field("Number of doses", "How many doses are randomized, from 2 to 6.", "J", "Doses"),
    "alpha": Field(
        "Type I error, at most",
        "The highest chance you accept of admitting a dose when all are toxic or futile.",
        "alpha*",
        "Type I target",
    ),
    "power": Field(
        "Power, at least",
        "The chance you want of admitting a good dose when there is one.",
        "beta*",
        "Power target",
    ),
    "power_type": Field(
        "Kind of power",
        "Power I (1) also asks that no futile dose passes on efficacy and no toxic dose on "
        "safety. Power II (2) asks only that a good dose is admitted.",
        short="Power type",
    ),
    "rho": Field(
        "Correlation",
        "How strongly toxicity and response go together in a patient, on the latent normal "
        "scale: above -1 and below 1.",
        "rho",
    ),
    "pooling": Field(
        "Pooling",
        "The endpoints that are assumed not to fall as the dose rises, and so are pooled across "
        "doses: both, toxicity, efficacy or none.",
    ),
    "strict_alpha": Field(
        "Strict type I error",
        "Hold the worst-case type I error within the target, not only the error at the four rates.",
        short="Strict",
    ),
    "dropout": Field("Dropout", "The share of enrolled patients expected not to be evaluable."),
    "tox_looks": Field("Toxicity looks", f"When to check each arm for toxicity, {_LOOKS}"),
    "eff_looks": Field("Futility looks", f"When to check each arm for futility, {_LOOKS}"),
    "tox_cutoff": Field(
        "Toxicity cut-off",
        "Stop an arm when the probability that its toxicity rate is above the acceptable one "
        "exceeds this.",
        "C_T",
    ),
    "eff_cutoff": Field(
        "Futility cut-off",
        "Stop an arm when the probability that its response rate is below the acceptable one "
        "exceeds this.",
        "C_E",
    ),
    "prior": Field("Prior", "The two parameters of the beta prior used at the looks.", "a,b"),
    "n": Field("Patients per arm", "The number of evaluable patients in each arm, up to 500.", "n"),
    "m_t": Field("Most toxicities", "The most toxicities an admissible dose may have.", "m_T"),
    "m_e": Field("Fewest responses", "The fewest responses an admissible dose may have.", "m_E"),
    "scenario": Field(
        "Scenario", "True toxicity/efficacy rates for each dose, lowest first. They may fall."
    ),
    "true_rho": Field("True correlation", "Evaluate the design under another correlation."),
    "title": Field("Title", "The title of the trial."),
    "dose_label": Field("Dose labels", "The name of each dose, lowest first."),
    "tox_name": Field("Toxicity endpoint", "What counts as a toxicity."),
    "eff_name": Field("Efficacy endpoint", "What counts as a response."),
    "patients": Field("Patients", "The patients in each arm, lowest dose first."),
    "toxicities": Field("Toxicities", "The patients with a toxicity in each arm."),
    "responses": Field("Responses", "The patients with a response in each arm."),
    "eff_patients": Field(
        "Evaluable for response", "The denominators for response, if not those for toxicity."
    ),
    "stopped": Field(
        "Stopped early", "Arms that stopped early. They stay in the pooling and are never admitted."
    ),
    "recalibrate": Field(
        "Recalibrate",
        "Choose new rate boundaries from the real arm sizes alone. The protocol must provide for "
        "it.",
    ),
    "data": Field("Data file", "A CSV, TSV or xlsx file with a row per dose or per patient."),
    "sheet": Field("Sheet", "The sheet that holds the data."),
    "dose_column": Field("Dose column", "The header of the column of doses."),
    "tox_column": Field("Toxicity column", "The header of the column of toxicities."),
    "eff_column": Field("Response column", "The header of the column of responses."),
    "where": Field("Keep rows where", "Keep only some rows: COLUMN=VALUE or COLUMN!=VALUE."),
    "tox_grade": Field("Lowest grade that counts", "The lowest CTCAE grade that is a toxicity."),
    "tox_blank": Field("Empty toxicity cells", "What an empty toxicity means: no, or exclude."),
    "eff_blank": Field("Empty response cells", "What an empty response means: no, or exclude."),
    "dose_order": Field("Dose order", "Every dose label, lowest first."),
}


def label_of(field: str) -> str:
    return FIELDS[field].label if field in FIELDS else field


def quoted_label(field: str) -> str:
    return f'"{label_of(field)}"'


def option_of(field: str) -> str:
    return "--force" if field == "overwrite" else "--" + field.replace("_", "-")
