"""The words by which the reader stops or cautions, grouped by the doubt that they raise.

This table is closed: add no word to it. No list knows every way to write "never dosed", and none
has to, because a column that was not used is named in any language (``unused.py``). These words
stay so that a file which stopped the reader still does.

Most entries are matched against ``words_of`` a header or a cell: lower case, with no accents or
punctuation. A name with a leading underscore is a fragment of the entries below it.
"""

import re

from merit_db.files.trial_data import cdisc
from merit_db.files.trial_data.outcomes.codes import NO_WORDS, YES_WORDS

# --- Fragments that several groups share ---

# "Prior" in German, French, Spanish and Italian.
_EARLIER = r"vor\w+|anterieure?|previ[oa]|precedente"
# Medication beside the trial's.
_CONCOMITANT = r"concom\w*|conmed\w*"
# "Randomized", "randomization" and their short forms.
_RANDOMIZED = r"rand(om\w*|o)?"
# "Patient" in French, Spanish and Italian.
_FOREIGN_PATIENT = "sujet|paciente|sujeto|paziente|soggetto"

# --- A patient may be untreated, or not evaluable for toxicity (patients/marks.py) ---

# The trial's treatment.
_DRUG = (
    r"(any |study )*(drug|treatment|doses?|medication|therapy|imp|ip|(studien|pruf)?medika\w+"
    r"|behandlung|therapie|traitement|tratamiento|trattamento|farmaco|medicament[o]?)"
)
# That it was given or taken.
_GIVEN = (
    r"received?|take|taken|took|start(ed)?|given|administered|erhalten|verabreicht|begonnen"
    r"|recue?|administree?|recibi(o|do)|administrado|ricevuto|somministrato"
)
# A screen failure, which marks a patient under any header.
SCREEN_FAILURE = r"scrnfail|failed screening|screen(ing)? ?fail\w*"
# That a patient was treated.
_TREATED = r"treated|dosed|exposed|behandelt|traitee?s?|tratad[oa]s?|trattat[oaie]"
# That a patient was not.
_UNTREATED = (
    rf"{SCREEN_FAILURE}|nottrt"
    rf"|(not|never|non|un|nicht|nie|no|mai|jamais|nunca) ?({_TREATED})"
    rf"|(did not|didn t|never|not) (receiv|start|tak)\w* {_DRUG}|no {_DRUG} (received|given|taken)"
    rf"|{_DRUG} (not|never) (started|received|given|administered|taken)|not randomi[sz]ed"
    rf"|(before|prior to|pre) (the )?(first |start of |starting )?(dosing|{_DRUG})"
    r"|screening ?(versager|fehler)|echec (de |du |au )?(selection|screening)"
    r"|fall(o|imento) d\w+ (seleccion|cribado|screening)"
    r"|\u672a\u6295\u4e0e|\u672a\u6cbb\u7642|\u672a\u7ed9\u836f|\u7b5b\u9009\u5931\u8d25"
)
# Safety or toxicity.
_SAFETY = r"saf|safety|tox|toxicity|dlts?|sicherheit\w*|tolerance|securite|seguridad|sicurezza"
# Evaluable, unless it is for efficacy or pharmacokinetics.
EVALUABLE = r"\b(?!eff|resp|pk|rs)\w*eval\w*|eval\w*|assessable|auswertbar|valutabile"
# Its opposite.
_NOT_EVALUABLE = rf"(not|non|nicht|no|un|in) ?({EVALUABLE})"
# A flag that is about the patient, even in a file of events.
EVALUABLE_OR_SAFETY = re.compile(rf"{EVALUABLE}|\bsaf")
# A header that bears only on toxicity.
EVALUABLE_OR_DLT = re.compile(rf"{EVALUABLE}|\bdlt")
# A value that puts a patient outside the safety set.
OUTSIDE_SAFETY = re.compile(
    rf"\b({_UNTREATED})\b|\b{_NOT_EVALUABLE} (for )?({_SAFETY})\b|\b({_SAFETY}) {_NOT_EVALUABLE}"
    rf"|\b(not|non) ({_SAFETY}) ({EVALUABLE})|\bne for ({_SAFETY})\b|^no study (drug|treatment)$"
    rf"|\b(not in|excluded from|outside) (the )?({_SAFETY})\b"
)
# The header of a column whose "no" does.
INSIDE_HEADER = re.compile(
    rf"(saf|safety|trt|dos|(dlt|tox) ?ev(a?l)?|rand) ?f[ln]"
    rf"|({_TREATED})( (with|at least) .*)?|randomi[sz]ed"
    rf"|({_GIVEN}) (at least (one|1) |1 )?(dose of )?{_DRUG}|{_DRUG} ({_GIVEN})"
    rf"|((included )?in )?(saf|safety|sicherheits?) ?((analysis )?set|pop\w*|analys\w*)?"
    rf"|saf \d+ fl|(po[pb]\w*|set) (d\w+ )?({_SAFETY})|dlt (analysis )?(set|pop\w*)"
    rf"|(({_SAFETY}) ?)?({EVALUABLE})( (for|pour|para|per|fur)( la)?)?"
    rf"( ({_SAFETY}))?( set| pop\w*)?"
    rf"|(?!.*\b(not|non|no|excl\w*|outside|date|reason|visit|follow)\b)(?=.*\b({_SAFETY})\b)"
    r".*\b(evaluable|assessable|population|set)\b.*"
)
# The header of a column whose "yes" does.
OUTSIDE_HEADER = re.compile(
    rf"({OUTSIDE_SAFETY.pattern})( (analysis|set|pop\w*|patients?))*"
    rf"|{_NOT_EVALUABLE}|scr ?fa?i?l\w*|excluded"
)
# Other ways to say yes under an INSIDE_HEADER.
TICKS = ("x", "included")
# The header of a column of statuses.
STATUS_HEADER = re.compile(
    rf"({_SAFETY}|patient|subject|analysis|evaluation)? ?(status|evaluability)"
)
# A value that puts a patient outside only in such a column.
OUTSIDE_STATUS = rf"{_NOT_EVALUABLE}|excluded|(never|not) started|randomi[sz]ed only|sf"
# Dropped, so that "Did the subject receive study drug?" reads as a short header.
QUESTION_WORDS = re.compile(
    r"\b(was|is|did|has|the|this|ever|patiente?|subject|participant|wurde|hat|der|die|le|el|il"
    r"|paciente|paziente) "
)
# Dropped from the end of a header, as in "Treated (Y/N)".
FLAG_ENDING = re.compile(r"( (flag|fl|y n|yn|yes no|1 yes|0 no|2 no|j n|ja nein))+$")
# The header of the reason why a patient was not treated.
REASON_HEADER = re.compile(rf"reason (for )?({_UNTREATED})|({_UNTREATED}) reason")
# A value there that gives none.
NO_REASON = re.compile(rf"|0|{NO_WORDS}|none|not applicable|entfallt|{_TREATED}")
# The header of the result of screening.
SCREENING_HEADER = re.compile(r"screen(ing)? (outcome|result|status)")
# A value there that says it failed.
FAILED = re.compile(r"fail|(in|not )eligible")
# The header of a column that names each patient's analysis set.
SET_HEADER = re.compile(r"(analysis )?(set|population)s?")
# A value there that names the safety set.
SAFETY_SET = re.compile(r"\bsaf(ety)?\b")
# One that names it, or a set within it.
TREATED_SET = re.compile(rf"{SAFETY_SET.pattern}|\b(eff\w*|pp|protocol|evaluable)\b")
# The header of a number of doses, where 0 is untreated.
DOSES_TAKEN = re.compile(r"((n|no|number) (of )?)?doses (received|taken|given|administered)")
# The key of the header of the arm as treated, which is empty for the untreated.
ACTUAL_ARM = re.compile(r"trt(01)?a|actarm|actual(dose|arm|treatment)")
# A remark on a later day or cycle is about one dose, of a patient who had begun.
LATER_DOSE = re.compile(r"\b(day|d|cycle|c|week|wk|visit) (?!1\b)\d")
# A value in which "untreated" is about the time before the trial.
UNTREATED_BEFORE = re.compile(r"\bprevious|\bnaive")
# A header under which it is about an earlier disease or about an adverse event.
NOT_ABOUT_DOSING = re.compile(
    r"\b(prior|previous\w*|line|history|baseline|metasta\w+|mets|lesions?|disease|naive|action"
    r"|ae\w*|event|timing|onset|visit|avisit|period|epoch|time ?point|sample|biopsy"
    rf"|tumou?r|cancer|diagnos\w+|histolog\w+|indication|{_EARLIER})\b"
)

# --- A patient may have several rows, or two may share an ID (patients/identity.py) ---

# What an ID may be of.
_PERSON = (
    r"patient\w*|subjects?|subj|participant\w*|pat|pt|person|case|record|screen(ing)?|scr"
    rf"|{_RANDOMIZED}|enrol\w*|registration|proband\w*|teilnehmer\w*|fall|{_FOREIGN_PATIENT}"
    r"|study|trial|inclusion|hospital|chart"
)
# "Number", "ID" and the like.
_NUMBER = r"id|ident\w*|no|nr|n|num|number|nummer|numero|code|codigo|codice|key|name"
# A header that could name the patient.
ID_HEADER = re.compile(
    rf"(?!(study|trial) name$|hospital (id|code|name)$)"
    rf"(\w+ )?({_PERSON}) ?({_NUMBER})|({_NUMBER})( d[eiu]l?)? ({_PERSON})"
    rf"|patient\w*|proband\w*|teilnehmer|{_FOREIGN_PATIENT}|record|case"
    r"|mrn|[pus]id|patid|usubjid|subjid"
    r"|(\u60a3\u8005|\u75c7\u4f8b|\u88ab\u9a13\u8005|\u53d7\u8bd5\u8005) ?"
    r"(id|\u756a\u53f7|\u7f16\u53f7)?"
)
# Two patients can share one of these, so they never serve as an ID unasked.
NAME_HEADER = re.compile(r"(patient |subject )?initial(s|en|es)|(last |sur|nach)?name|nom|nombre")
# Columns that group patients, and so repeat in a file with one row for each.
PLACE = re.compile(r"\b(site\w*|cent(er|re|ro)|zentrum|study\w*|trial|protocol|institution)\b")
# The whole header of one, as in "Site number".
PLACE_HEADER = re.compile(rf"{PLACE.pattern}( ({_NUMBER}))?")
# A header whose values are no IDs, however they repeat.
NOT_A_PATIENT = re.compile(
    rf"{PLACE.pattern}|\b(age|alter|edad|eta|weight|height|bmi|bsa|dos\w+|cohort|group|arm|trt|"
    r"treatment|level|lot|batch|kit|block|strat\w+|investigator|hospital|country|region|date|days?|"
    r"year|months?|weeks?|cycles?|duration|time|score|count|n|freq|total|diagnosis|tumou?r|part)\b"
)
# The key of a header that makes the rows visits or events.
VISIT_HEADER = re.compile(
    r"a?visit(name|num|number|no|n|date|id)?|(cycle|week|day|zyklus|ciclo)(no|number)?|timepoint"
    r"|visit[ea]|besuch|folder(name)?|param(cd)?|redcap(event|repeat)\w+|(assessment|scan)date"
    r"|(ae|event|adverseevent|preferred|meddra|reported)(term|name|pt|seq|no|number|id)"
    r"|aedecod|adverseevents?|event|ae|term|unerwunschtesereignis|evenementindesirable"
    r"|eventoa[dv]verso"
)
# A value that names a visit.
VISIT_VALUE = re.compile(
    r"(cycle|week|wk|visit[ea]?|day|month|woche|zyklus|semaine|semana|ciclo|settimana) ?\d+.*"
    r"|c\d+ ?d\d+|baseline|screening|eot|end of treatment"
)
# A header under which a visit is one fact about a patient, as in "Last visit".
ONE_OCCASION = re.compile(
    r"\b(last|first|onset|of|at|dlt|response|best|completed|received|follow)\b"
)

# --- An endpoint's rows may be of several kinds (patients/row_kinds.py, endpoint_rows.py) ---

# The key of the header of the party that judged a row.
EVALUATORS = (f"{cdisc.EVALUATORS}|evaluator|assessor",)
# These may differ between patients, and matter only where one patient's response has several.
JUDGES = (
    f"{cdisc.JUDGES}|reader|reviewer|radiologist|(assess|evaluat|review)edby"
    "|(assessment|review|response)(source|type)|criteria",
)
# The key of the header of the flag for treatment-emergent events.
EMERGENT = (f"{cdisc.EMERGENT}|treatmentemergent(flag)?|teae(fl|flag)?",)

# --- Another column may be the outcome (outcomes/rivals.py, safety_look.py) ---

# A header that speaks of toxicity.
TOXICITY = re.compile(
    r"\b(dlts?|tox|toxicity|toxicities|toxi[cz]i\w+|tossicita|ctcae|a?e?toxgrn?|dltfl|tld)\b"
    r"|\b(grade|gr|g) (ge )?3\b|\b(te|tr)?aes? grade\b|\b(worst|max|maximum|highest) grade\b"
)
# A header that speaks of response.
RESPONSE = re.compile(
    r"\b(resp|responses?|responders?|responded|[ci]?bor|orr|recist|reponse|respuesta|risposta"
    r"|\w*ansprechen|cr pr)\b"
)
# A looser sign of that, for a file in which no response was recognised.
RESPONSE_HINT = re.compile(
    r"resp(?!ir|onsib)|reponse|rispost|ansprech|remission|ef+ica[cz]|wirksam|recist|benefit|shrink"
    r"|success|(?<!ae )(?<!event )(?<!dlt )outcome|\b([ci]?bor|orr|cr|pr|eff)\b|[\u52b9\u6548]"
)
# A header about the time before this trial.
BEFORE_TRIAL = re.compile(
    r"\b(prior|previous|prev|(?<!from )(?<!post )baseline|history|pre|pretreatment"
    rf"|screening|last (line|therapy)|{_EARLIER})\b"
)
# Facts about an outcome, which are not the outcome.
ABOUT_AN_OUTCOME = re.compile(
    r"\b(\w*eval\w*|assess(ed|able)|date|dt|days?|time|duration|months|weeks|onset|window|period"
    r"|version|term|type|comments?|reason|resolved|related|population|set|ongoing|due to|for"
    r"|limit(?! toxicit)|threshold|boundary|target|cycle$)\b"
)
# Within a time, it is the outcome itself.
WITHIN_A_TIME = re.compile(r"(any )?(dlts?|tox\w*) (in|during|within)\b(?!.*\b(eval|pop|set))")
# A part or the opposite of an outcome, which is bound to differ from it.
PART_OF_AN_OUTCOME = re.compile(
    r"^(no|non|without) (?!of\b)|^(complete|partial) respon\w+( [cpn]r?)*$|^response confirmed$"
    r"|\b(\w*ha?emat\w+|liver|hepat\w+|renal|skin|cardi\w+|gi|ocular|neuro\w*) tox"
)
# A remark in brackets by which a column only says whether the outcome is known.
WHETHER_KNOWN = re.compile(r"[(\[](evaluable|evaluated|assessed|assessable|done)\??[)\]]", re.I)
# A further event in the same row, as in "Grade2" beside "AE grade".
FURTHER_GRADE = re.compile(r"(ae )?(\d+ grade|grade \d+)")
# The header of a best response.
BEST = re.compile(r"\b(best|bor)\b")
# The header of one visit's response, which is no rival to the best.
ONE_VISIT = re.compile(r"\b(week|wk|cycle|visit|month|c|w) \d|\b(eot|end of|last|latest|first)\b")

# --- A header may change what its numbers mean (outcomes/coding.py) ---

# It speaks of grades.
GRADE_WORD = re.compile(r"grad(e|ing)|\bgrad[oi]?\b|tox ?gr|\bgr?\b")
# The N of CDISC's numeric twin of a grade, which is no count.
NUMERIC_GRADE = re.compile(r"\b(grade|gr) n\b")
# It has a threshold, as in "Grade 3+", so its numbers are no grades.
THRESHOLD = re.compile(
    r"(grad[eoi]?s?|(?<![a-z])gr?)(\W|_|ge)*[2-5](?!\.\d| ?=)|[>\u2265\u2267]|[2-5] ?(\+|plus)"
    r"|or (higher|above|more|worse)|(high|severe)\W?grade|grad[eoi]?s?\W*(iii|iv)\b"
)
# It speaks of a count or a flag.
COUNT_OR_FLAG = re.compile(
    r"\b(n|nb|nr|num|number|no of|count|counts|total|sum|episodes|times|anzahl|nombre|numero"
    r"|flag|fl|yn|any|had|yes|ja|oui|indicator|occurred)\b"
)
# It is a grade all the same, as in "Worst grade of any AE".
WORST_GRADE = re.compile(r"(max|maximum|worst|highest) (\w+ )*grade\b")
# It names events, which its numbers may count.
EVENTS = re.compile(r"\b(dlts?|limiting|events|s?aes|teaes|traes|toxicities)\b")
# It makes 0 yes, or 1 no.
REVERSED = re.compile(rf"\b0 ?[=:] ?({YES_WORDS})\b|\b1 ?[=:] ?({NO_WORDS}|none)\b")
# It makes 0 a response, or 1 none.
REVERSED_RESPONSE = re.compile(r"\b0 ?[=:] ?(cr|pr|respon\w+)\b|\b1 ?[=:] ?(sd|pd|non)\b")
# It is the box for one choice, as REDCap labels them.
CHECKBOX = re.compile(r"\(choice ?=([^()]*)")

# --- A value that was not named may be an event (outcomes/named_values.py) ---

# It says that the result is not known.
UNKNOWN_RESULT = re.compile(
    r"unk(nown)?|not (done|assessed|evaluable|known)|ne|nd|pending|missing|\?+"
)
# The words around the numbers in "Grade 3 to 4".
AROUND_GRADES = re.compile(r"grad[eo]?s?|gr?|ctcae|to|or")
# With one of these, it is not the named value that it contains.
NEGATIONS = ("no", "non", "not")

# --- Another column may be the dose (doses/choice.py) ---

# As randomized.
_ASSIGNED = (
    rf"{_RANDOMIZED}|assign\w*|alloca\w*|planned|intended|zugeteilt\w*|aleatori\w*|as+i?e?gna\w*"
)
# As given, at the start or now.
_ACTUAL = r"start\w*|initial\w*|original|nominal|actual|current|received|aktuell\w*|actuel\w*"
# A dose, an arm or a group.
_ARM = r"dos(e|is|age|aggio)|arm|treatment|trt|group|cohort|level|bras|brazo|braccio|gruppe"
# The header of the arm as randomized.
ASSIGNED_HEADER = re.compile(
    rf"(?=.*\b({_ASSIGNED})\b).*\b({_ARM})\b.*|({_ASSIGNED})( to| zu)?"
    r"|(act)?armcd|bras|brazo|braccio|(behandlungs|studien)arm|dosis(gruppe|stufe)?"
)
# The header of the dose as given.
GIVEN_HEADER = re.compile(rf"(?=.*\b({_ACTUAL})\b).*\b({_ARM})\b.*")
# A header about another drug.
OTHER_DRUG = re.compile(rf"\b({_CONCOMITANT}|steroids?|partner|backbone)\b")
# A header about a dose's date, number or reason.
NOT_AN_ARM = re.compile(
    r"\b(date|dt|day|days|time|duration|no|nr|number|id|n|cumulative|total|intensity|prior"
    r"|previous|age|weeks?|cycles?|reason|status|subsequent|patients|subjects)\b"
)
# A value that is a dose under any header.
DOSE_BY_SIZE = re.compile(r"\b(low|high|mid)\w* dose\b")

# --- A unit or a schedule may be part of the dose (doses/qualifiers.py) ---

# The usual short forms of a schedule.
_SHORT_SCHEDULE = "qd|bid|tid|qid|qod|qw"
# The header of a schedule.
SCHEDULE_HEADER = re.compile(
    r"(dos\w+ |admin\w* )?(sched\w*|dosing|(dos\w+|times|admin\w*) (per|a) (day|week)|schema"
    r"|posologi[ea]|pauta|freq|frequen[cz]\w*|frecuencia)|dos\w+ (freq|frq|interval)"
)
# A value that is one.
SCHEDULE = re.compile(
    rf"({_SHORT_SCHEDULE}|biw|tiw|q ?\d+ ?[hdw]|\d ?x ?(/|per )? ?(daily|day|tag\w*|j\w*)"
    r"|(once|twice|(three|\d) times)( a| per)? (daily|day|weekly|week)|daily|weekly"
    r"|every (\d+|other) (days?|weeks?)|continuous|intermittent|\d+ ?\w* on.*off"
    r"|\w+ (fois par|veces al|vez al|volt[ae] al) \w+|\w*mal (taglich|wochentlich))"
)
# A header that is a sign of one only if each dose has one value.
INTERVAL_HEADER = re.compile(r"(interval|intervall|intervalle|intervalo)( in)?( \w+)?")
# A schedule within a longer value, which is a sign only then too.
SCHEDULE_WITHIN_TEXT = re.compile(rf"\b({_SHORT_SCHEDULE}|q ?\d+ ?[hdw]|(once|twice) (a )?da\w+)\b")
# Among the recognised headers of units and schedules, those of units.
UNIT_HEADER = re.compile(r"units?\b|dose?u")
# A value that is a unit.
UNIT = re.compile(r"([mnu\u03bc]?g|mcg|[km]?iu|ml|c?gy|[kmg]bq|mci)(/(kg|m[2\u00b2]|d|day))*")
# A header whose units or schedules are not the trial drug's.
NOT_ABOUT_THE_DRUG = re.compile(
    rf"\b(prior|previous|{_CONCOMITANT}|cm\w*|assess\w*|scan\w*"
    r"|imaging|alcohol|smok\w+|lab\w*)\b"
)

# --- The order of the doses may be unclear (doses/order.py) ---

# A header whose numbers are doses or levels.
SAYS_DOSE = re.compile(
    r"dos(e|is|ag|ier)|level|\b(dl|mg|mcg|ug|niveau|nivel|livello)\b|stufe|\u91cf"
)
# A header whose numbers may be codes all the same.
SAYS_CODE = re.compile(r"\b(code|cd|id|group|arm|cohort)\b")
# The header of amounts, which can confirm an order.
AMOUNT_HEADER = re.compile(
    r"(?=.)((total )?daily |nominal |assigned |planned |starting |target )?"
    r"(dose|dosis|tagesdosis|amount|strength)? ?((in )?(mg|mcg|ug)( kg| m 2| day)?)?"
)
# Sizes in words, lowest first.
SIZE_WORDS = ("low(er|est)?", "mid|middle|medium|intermediate", "high(er|est)?")

# --- A row may be no patient and no dose (tables/row_selection.py) ---

# The label of a total.
TOTAL = re.compile(
    r"((grand |sub[- ]?)?totals?|overall|all|sum|combined|pooled|(ins)?gesamt|summe|totale"
    r"|\u5408\u8a08|\u5408\u8ba1)( (doses|arms|patients|subjects))?:?( ?\(.*\)|,? n ?= ?\d+)?",
    re.IGNORECASE,
)
# The start of a footnote.
REMARK = re.compile(r"(notes?|footnotes?|source|abbreviations?) ?:|# ", re.IGNORECASE)

# --- A summary table may have another denominator (summaries/denominators.py) ---

# Dropped from a header, so that "Number of patients treated" reads as "treated".
NUMBER_OF_PATIENTS = re.compile(
    r"\b(n|no|num|number|of|total|all|patients?|subjects?|participants|pts)\b"
)
# Those who were enrolled.
NUMBER_ENROLLED = (
    r"enrol\w*|randomi[sz]\w*|recruited|registered|eingeschlossen|inclu\w+|arruolati|m?itt"
)
# Those who were treated.
NUMBER_TREATED = r"treated|dosed|exposed|behandelt\w*|traites|tratados|trattati"
# Those who were not, or are not evaluable.
NUMBER_NOT_TREATED = re.compile(
    rf"(not|never|un|non|nicht|no) ?({NUMBER_TREATED}|evaluable)"
    r"|.*\b(before|prior to) (first )?(dose|dosing|treatment)"
)
# Any set of patients that could be the denominator.
POPULATION = re.compile(
    rf"{NUMBER_ENROLLED}|(as )?({NUMBER_TREATED})|(who )?receiv\w+ .*(drug|treatment|dose)"
    r"|analy[sz]ed|at risk"
    r"|(in )?(saf|safety|full|fas|m?itt)( analysis)?( set| pop\w*)?|dlt (set|pop\w*)"
    r"|(with (at least )?(1|one|any)|started) (study )?(dose|drug|treatment)"
)
# A looser sign of a denominator.
DENOMINATOR_HINT = re.compile(r"eval|assess|denom|auswertbar|valutabil")
# A header that counts patients of some kind, and is no denominator.
DESCRIBES_PATIENTS = re.compile(
    r"\b(age|median|mean|(fe)?males?|(wo)?men|white|ecog|prior|(te|tr|s)?aes?|adverse|events?"
    r"|dlts?|tox\w*|respon\w+|sd|pd|dcr|control|alive|ongoing|completed|discontinued"
    r"|metasta\w+|stage|measurable|positive|negative|mutat\w+|asian|smok\w+)\b"
)

# --- Its numbers may be percentages (summaries/count_cells.py) ---

# Not a figure such as the 95% of a confidence interval, nor a title about rates.
PERCENTAGES = re.compile(r"(?<![0-9])(?<![0-9] )%|percent|prozent|pourcent|porcent", re.IGNORECASE)
# A cell that says only that.
PERCENT_ALONE = re.compile(r"(?i)%|percent(age)?")
# A title about rates.
RATES = re.compile(r"(?i)\brates?\b")

# --- It may mark arms that were stopped (summaries/counting.py) ---

# In a header or a value.
STOP_HINT = re.compile(r"\b(stop|closed|dropped|halted|terminated|suspended)", re.IGNORECASE)
# Only in a value: in a header, these words count patients.
STATUS_HINT = re.compile(r"^(arm |dose )?(discontinued|paused|on hold|abandoned)", re.IGNORECASE)
