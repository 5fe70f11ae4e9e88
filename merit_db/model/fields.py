"""Each input's name and help, for the command line and the window alike."""

from merit_db.model.data_fields import DATA_FIELDS
from merit_db.model.description import Description

_LOOKS = "as patients per arm (12,24) or as fractions of n (1/3,2/3 or 50%). Up to 5."

FIELDS = {
    "tox_unacceptable": Description(
        "Toxicity rate that is unacceptable",
        "A dose with this toxicity rate is too toxic to take forward.",
        "phi_T0",
        "Toxicity unacceptable",
    ),
    "tox_acceptable": Description(
        "Toxicity rate that is acceptable",
        "A dose with this toxicity rate is safe enough to take forward.",
        "phi_T1",
        "Toxicity acceptable",
    ),
    "eff_unacceptable": Description(
        "Response rate that is unacceptable",
        "A dose with this response rate is not worth taking forward.",
        "phi_E0",
        "Response unacceptable",
    ),
    "eff_acceptable": Description(
        "Response rate that is acceptable",
        "A dose with this response rate is worth taking forward.",
        "phi_E1",
        "Response acceptable",
    ),
    "doses": Description(
        "Number of doses", "How many doses are randomized, from 2 to 6.", "J", "Doses"
    ),
    "alpha": Description(
        "Type I error, at most",
        "The highest chance you accept of admitting a dose when all are toxic or futile.",
        "alpha*",
        "Type I target",
    ),
    "power": Description(
        "Power, at least",
        "The chance you want of admitting a good dose when there is one.",
        "beta*",
        "Power target",
    ),
    "power_type": Description(
        "Kind of power",
        "Power I (1) also asks that no futile dose passes on efficacy and no toxic dose on "
        "safety. Power II (2) asks only that a good dose is admitted.",
        short="Power type",
    ),
    "rho": Description(
        "Correlation",
        "How strongly toxicity and response go together in a patient, on the latent normal "
        "scale: above -1 and below 1.",
        "rho",
    ),
    "pooling": Description(
        "Pooling",
        "The endpoints that are assumed not to fall as the dose rises, and so are pooled across "
        "doses: both, toxicity, efficacy or none.",
    ),
    "strict_alpha": Description(
        "Strict type I error",
        "Hold the worst-case type I error within the target, not only the error at the four rates.",
        short="Strict",
    ),
    "dropout": Description(
        "Dropout", "The share of enrolled patients expected not to be evaluable."
    ),
    "tox_looks": Description("Toxicity looks", f"When to check each arm for toxicity, {_LOOKS}"),
    "eff_looks": Description("Futility looks", f"When to check each arm for futility, {_LOOKS}"),
    "tox_cutoff": Description(
        "Toxicity cut-off",
        "Stop an arm when the probability that its toxicity rate is above the acceptable one "
        "exceeds this.",
        "C_T",
    ),
    "eff_cutoff": Description(
        "Futility cut-off",
        "Stop an arm when the probability that its response rate is below the acceptable one "
        "exceeds this.",
        "C_E",
    ),
    "prior": Description("Prior", "The two parameters of the beta prior used at the looks.", "a,b"),
    "n": Description(
        "Patients per arm", "The number of evaluable patients in each arm, up to 500.", "n"
    ),
    "m_t": Description(
        "Most toxicities", "The most toxicities an admissible dose may have.", "m_T"
    ),
    "m_e": Description(
        "Fewest responses", "The fewest responses an admissible dose may have.", "m_E"
    ),
    "scenario": Description(
        "Scenario", "True toxicity/efficacy rates for each dose, lowest first. They may fall."
    ),
    "true_rho": Description("True correlation", "Evaluate the design under another correlation."),
    "title": Description("Title", "The title of the trial."),
    "dose_label": Description("Dose labels", "The name of each dose, lowest first."),
    "tox_name": Description("Toxicity endpoint", "What counts as a toxicity."),
    "eff_name": Description("Efficacy endpoint", "What counts as a response."),
    "patients": Description("Patients", "The patients in each arm, lowest dose first."),
    "toxicities": Description("Toxicities", "The patients with a toxicity in each arm."),
    "responses": Description("Responses", "The patients with a response in each arm."),
    "eff_patients": Description(
        "Evaluable for response", "The denominators for response, if not those for toxicity."
    ),
    "stopped": Description(
        "Stopped early", "Arms that stopped early. They stay in the pooling and are never admitted."
    ),
    "recalibrate": Description(
        "Recalibrate",
        "Choose new rate boundaries from the real arm sizes alone. The protocol must provide for "
        "it.",
    ),
    **DATA_FIELDS,
}


def label_of(field: str) -> str:
    return FIELDS[field].label if field in FIELDS else field


def quoted_label(field: str) -> str:
    return f'"{label_of(field)}"'


def option_of(field: str) -> str:
    return "--force" if field == "overwrite" else "--" + field.replace("_", "-")
