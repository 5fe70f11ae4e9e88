"""The names of CDISC's variables, in SDTM and ADaM, that the reader knows.

Upper case is compared with the header itself, and lower case with its ``header_key``. Those that
give a dose, an outcome or an ID are with the other recognised headers, in ``tables/headers.py``.
"""

import re

# --- When ---

# Those of ADaM and then of SDTM, by the option that would name another column.
DATE_NAMES = {
    "start_column": ("TRTSDT", "TRTSDTM", "TR01SDT", "TR01SDTM", "RFXSTDTC", "RFSTDTC"),
    "tox_date": ("ASTDT", "ASTDTM", "AESTDT", "AESTDTC"),
    "eff_date": ("ADT", "ADTM", "RSDTC"),
}
# The day of an event or a scan, counted from the first dose.
STUDY_DAYS = {"tox_date": ("ASTDY", "AESTDY"), "eff_date": ("ADY", "RSDY")}
# The visit of a scan, numbers before names.
VISITS = ("AVISITN", "VISITNUM", "AVISIT", "VISIT")

# --- What a file lists ---

# Only a list of events has these.
ONLY_OF_EVENTS = ("AETERM", "AEDECOD", "AESEQ")
# Only a list of scans has these.
ONLY_OF_SCANS = ("RSTESTCD", "RSSTRESC", "RSSEQ")
# In ADaM, the rows may be scans or results that every patient has.
OF_ANALYSED_SCANS = ("PARAMCD",)
# Enough to suggest a file as the one of toxicities.
SIGNS_OF_EVENTS = ("ae(term|decod|seq|sev|toxgrn?|ser)|trtemfl",)
# Enough to suggest it as the one of responses.
SIGNS_OF_RESPONSES = ("avalc|rsstresc|rstestcd",)

# --- The kind of a row ---

# What it measures, as a code and then as a name or its label.
PARAMETERS = ("paramcd|(rs|qs|fa)testcd", "param|parameter|(rs|qs|fa)test")
# The party that judged it.
EVALUATORS = "rseval|parqual|aeval"
# By which criteria, and which of several readers.
JUDGES = r"parcat\d?|rscat|rsevalid|aevalid"
# Marks the read that was accepted.
ACCEPTED = ("rsacptfl",)
# The codes and names of the findings that only go into an overall response.
PARTS_OF_A_RESPONSE = {
    *("trgresp", "ntrgresp", "newlprog", "newlind"),
    *("targetresponse", "nontargetresponse", "newlesionprogression", "newlesionindicator"),
}
# Marks a treatment-emergent event.
EMERGENT = "trtemfl|aetrtem"
# Marks a row that is meant for the analysis.
FOR_ANALYSIS = "anl01fl"

# --- Columns that need no look when they are not used ---

# These only describe a patient or an event, or number the rows.
DESCRIPTIVE = re.compile(
    r"STUDYID|DOMAIN|U?SUBJID|SITE(ID|GR\dN?)|INV(ID|NAM)|COUNTRY|REGION\dN?|A?AGE(U|GR\dN?)?"
    r"|BRTHDTC?|SEXN?|A?RACE(GR\d)?N?|ETHNICN?|(HEIGHT|WEIGHT|BMI|BSA)BL(GR\d)?|(A|AE|RS|SRC)SEQ"
    r"|(AE|RS)(SPID|REFID|GRPID|LNKID|LNKGRP)|AE(TERM|MODIFY|DECOD|PTCD|BODSYS|BDSYCD)"
    r"|AE(LLT|HLT|HLGT|SOC)(CD)?|AEENDTC|AEENDY|AEND(T|TM|Y)|ADUR[NU]",
    re.IGNORECASE,
)
# These may only say again what a column in use says.
TWINS = re.compile(
    r"(ACT)?ARM(CD)?|TRT(01)?[AP]N?|AVALC?|PARAM(N|CD)?|RS(TEST(CD)?|ORRES|STRES[CN])"
    r"|A?E?TOXGRN?|A?E?SEVN?|A?VISIT(N|NUM)?|TR(T|01)SDTM?|RFX?STDTC",
    re.IGNORECASE,
)
