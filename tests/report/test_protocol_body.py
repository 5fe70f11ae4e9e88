"""The protocol before its appendices: short, in its own voice, and at one with itself."""

import re
from functools import cache

import docx
import pytest
from helpers import RATE_OPTIONS, run_text, slow_ones, standard
from office import needs_writer, pages_of

from merit_db import Labels, Rule, Scenario, Study, evaluate, find_design
from merit_db.planning.dossier import compile_dossier
from merit_db.report.content.documents import as_one_text, protocol_body, protocol_sections
from merit_db.report.render.text import to_tab_separated

FULLEST = f"{RATE_OPTIONS} --tune-looks --stop-higher-doses --response-weight 0.6"
STRUCK = (
    "leaves that open",
    "MERIT Lookup",
    "not proven",
    "bad dose",
    "too long",
    "merit-lookup",
    "--",
    "`",
)
EASY = {"alpha": 0.3, "power": 0.6}
LOOK = {"tox_looks": (15,), "eff_looks": (15,)}
# The inputs, and any fixed size.
DESIGNS = {
    "a costly look": ({"power": 0.6, **LOOK}, 30),
    "no pooling": ({"pooling": "none", **EASY}, None),
    "no pooling, closing": ({"pooling": "none", "stop_higher_doses": True, **LOOK}, 30),
    "dropout": ({"dropout": 0.1, "pooling": "efficacy", **EASY}, None),
    "strict": ({"strict_alpha": True, "recalibrate": True, "dropout": 0.1, **EASY}, None),
    "unequal": ({"allocation": (2, 1), "pooling": "toxicity", **EASY}, None),
    "four doses": ({"doses": 4, "power_type": 2, "response_weight": 0.6}, 12),
    "tuned rates": ({"tune_looks": True, "rate_rule": True, "dropout": 0.1, **EASY}, None),
}
SLOW = ("four doses", "tuned rates")


def texts_of(design):
    """The body, and the whole."""
    dossier = compile_dossier(design, with_neighbours=False)
    parts = protocol_body(dossier, Labels()), protocol_sections(dossier, Labels())
    return tuple(to_tab_separated(as_one_text(sections)) for sections in parts)


@cache
def texts(name):
    changes, n = DESIGNS[name]
    return texts_of(find_design(standard(**changes), n=n))


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    path = tmp_path_factory.mktemp("protocol") / "a4.docx"
    run_text(f"export {FULLEST}", path)
    return path


@pytest.fixture(scope="module")
def paragraphs(written):
    """Those of the body, with each cell of a table as one."""
    every = docx.Document(written).element.body.xpath(".//w:p")
    lines = ["".join(x.xpath(".//w:t/text()")) for x in every]
    end = next(index for index, line in enumerate(lines) if line.startswith("Appendix"))
    assert every[end].xpath("w:pPr/w:pageBreakBefore")
    return lines[:end]


def test_it_has_at_most_1500_words(paragraphs):
    assert len(" ".join(paragraphs).split()) <= 1500


@needs_writer
@pytest.mark.thorough
def test_it_has_at_most_5_pages_on_either_paper(written):
    letter = written.with_name("letter.docx")
    run_text(f"export {FULLEST} --paper letter", letter)
    for pages in pages_of(written, letter):
        assert any(page.startswith("Appendix A") for page in pages[1:6])


def test_its_sections_come_in_a_protocols_order_and_the_rest_are_appendices(written):
    names = [x.text for x in docx.Document(written).paragraphs if x.style.name == "Heading 1"]
    assert names[:8] == [
        "Synopsis",
        "Schema and randomization",
        "Objectives and endpoints",
        "Sample size",
        "Interim monitoring",
        "Decision rule",
        "Operating characteristics",
        "Choice of dose",
    ]
    assert [x.partition(":")[0] for x in names[8:]] == [f"Appendix {x}" for x in "ABCDEF"]


def test_it_has_one_type_i_error_and_one_power_and_one_sentence_on_their_range(paragraphs):
    sentences = [x for line in paragraphs for x in re.split(r"(?<=\.) (?=[A-Z])", line)]
    with_figures = [x for x in sentences if re.search(r"(error|power).*\d\.\d+%", x, re.IGNORECASE)]
    (spread,) = (x for x in with_figures if "correlations from 0 to 0.75" in x)
    stated = " ".join(x for x in with_figures if x != spread)
    assert set(re.findall(r"\d+\.\d+%", stated)) == {"9.7%", "80.1%"}
    assert re.findall(r"\d+\.\d+%", spread) == ["8.4%", "10.9%", "80.0%", "80.3%", "12.4%"]


def test_it_has_what_reviewers_look_for(written, paragraphs):
    body = " ".join(paragraphs)
    assert "90.6% at a true incidence of 5%, and 99.2% at a true incidence of 10%" in body
    assert re.search(r"\[Describe the randomization[^]]*permuted blocks", body)
    assert "method 10 of Newcombe (1998)" in body
    assert not [phrase for phrase in STRUCK if phrase in body]
    whole = " ".join(x.text for x in docx.Document(written).paragraphs)
    assert re.search(r"Newcombe RG\. [^.]*\. Statistics in Medicine 1998", whole)
    assert "Principles for Clinical Trials. 1998." in whole


@pytest.mark.parametrize("name", slow_ones(DESIGNS, *SLOW))
def test_under_any_options_it_keeps_its_voice_and_its_range_holds_its_figures(name):
    body, _ = texts(name)
    assert not [phrase for phrase in STRUCK if phrase in body]
    figure = r"([\d.]+)%"
    stated = re.search(rf"error is {figure} \(target.*? power is {figure}", body)
    error, power = map(float, stated.groups())
    span = rf"([\d.]+)%(?: to {figure})?"
    spread = re.search(rf"to 0\.75, the type I error is {span} and the power {span}", body)
    least_error, most_error, least_power, most_power = spread.groups()
    assert float(least_power) <= power <= float(most_power or least_power)
    if "worst-case" in body:
        assert float(most_error) <= error
    else:
        assert float(least_error) <= error <= float(most_error)


def test_a_target_that_the_look_costs_is_explained_in_the_body_and_beside_the_smaller_size():
    body, whole = texts("a costly look")
    reason = "without interim looks, the same number of patients would meet both targets"
    assert find_design(standard(power=0.6), n=30).meets_targets
    assert body.count("The power target is not met.") == 2  # in the synopsis too
    assert reason in body
    enough = find_design(standard(power=0.6)).n
    assert enough <= 30
    assert re.search(rf"{reason}.*\t{enough}\t", whole.partition("Appendix D:")[2], re.DOTALL)


def test_a_target_that_dropout_costs_is_explained():
    assert "target is not met. Dropout is the reason" in texts("dropout")[0]


def test_a_missed_target_with_more_patients_than_the_optimum_is_explained():
    body, _ = texts_of(find_design(standard(), n=48))
    assert re.search("not met. The design of 46 patients.*does not rise steadily", body)


def test_without_pooling_no_order_of_the_doses_is_assumed():
    order = r"(rate falls|not fall|lowest to highest|isotonic|after pooling)"
    assert not re.search(order, texts("no pooling")[1])
    body, whole = texts("no pooling, closing")
    assert not re.search(order, body)
    assert "the final analysis assumes no order of either rate" in whole


def test_without_pooling_a_scenario_has_the_same_error_rates_in_any_order():
    rising, falling = Scenario((0.2, 0.4), (0.2, 0.4)), Scenario((0.4, 0.2), (0.4, 0.2))
    found = evaluate(standard(pooling="none", **LOOK), Rule(30, 8, 10), scenarios=[rising, falling])
    assert found.scenarios[-2].any_admitted == pytest.approx(found.scenarios[-1].any_admitted)


def test_figures_that_were_too_slow_are_said_to_be_missing_in_a_protocols_voice(monkeypatch):
    for module in ("error_rates", "dossier"):
        monkeypatch.setattr(f"merit_db.planning.{module}.is_within", lambda *_: False)
    monkeypatch.setattr("merit_db.planning.dossier._unless_slow", lambda *_: ())
    body, _ = texts_of(Study(inputs=standard(dropout=0.1), rule=Rule(46, 13, 14)).design())
    assert "With exactly 46 evaluable patients in each arm, the type I error is 9.9%" in body
    assert "it is not known whether they meet the targets" in body
    assert not [phrase for phrase in STRUCK if phrase in body]
