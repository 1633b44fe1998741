import pytest

import labdb
from labdb import LabError
from labdb.lab.census.corrections import correction_questions
from labdb.report.document import Caution
from labdb.report.sections.handling import deviations_section
from tests.builders import BOTH_RATES, protocol_text
from tests.databases import only_sqlite

pytestmark = only_sqlite

FIRST = {"L": 4, "P": 200, "A": 103, "dead": 1}


def begin(lab, rules=BOTH_RATES):
    """Under both rates: Remove 99 adults, return 4."""
    labdb.create_experiment(lab, "x", text=protocol_text(rules))
    labdb.add_census(lab, "x", "1", FIRST, week=2, done=True)


def correct(lab, keep=None, **counts):
    return labdb.correct_census(lab, "x", "1", counts, week=2, keep=keep, reason="misread")


@pytest.mark.parametrize("count", [113, 93, 2])
def test_if_the_number_returned_held_the_next_instruction_is_built_on_it(lab, count):
    begin(lab)
    entry = correct(lab, "returned", A=count, L=5)
    assert entry.census.returned == {"L": 5, "P": 200, "A": 4}
    assert (entry.census.adjustment, entry.remarks) == ({"A": 4 - count}, [])
    assert [flag for flag in entry.assessment.flags if flag.kind == "protocol"] == []
    assert labdb.get_history(lab, "x", "1", week=2)[-1].detail.endswith("the number returned of A held")
    # 200 exp(-0.35 × 4) = 49.3
    assert labdb.add_census(lab, "x", "1", FIRST, week=4).census.imposed["A"] == 49


def test_with_no_answer_the_assumption_is_said_and_its_way_out_works(lab):
    begin(lab)
    (remark,) = correct(lab, A=113).remarks
    assert remark.startswith("The correction assumed that 99 adults were taken out, so 14 went back.")
    assert isinstance(deviations_section(labdb.load_record(lab, "x"), []).parts[0], Caution)
    (way_out,) = remark.ways_out
    entry = getattr(labdb, way_out.action)(lab, **way_out.arguments)
    assert (entry.census.returned["A"], entry.census.adjustment, entry.remarks) == (4, {"A": -109}, [])


def test_an_answer_can_be_confirmed_or_changed_later(lab):
    begin(lab)
    correct(lab, A=113)
    assert correct(lab, "adjustment").remarks == []
    assert correct(lab, "returned").census.returned["A"] == 4
    assert correct(lab, "adjustment", A=113).census.returned["A"] == 14
    # It is an answer about the stages that are corrected, and no others.
    assert correct(lab, "returned", L=9).census.returned["A"] == 14


def test_a_number_that_was_only_assumed_is_never_the_one_kept(lab):
    begin(lab)
    correct(lab, A=113)
    assert correct(lab, "returned", A=112).census.returned["A"] == 4


@pytest.mark.parametrize(
    ("rule", "answers"),
    [
        (BOTH_RATES, [("returned", 4), ("adjustment", 14)]),
        ('{ rule = "cull", stage = "A", cap = 80 }', [("returned", 80), ("adjustment", 90)]),
        ('{ rule = "stock-replacement" }', [("returned", 103), ("adjustment", 113)]),
        ('{ rule = "cull", stage = "A", share = 0.1 }', [("adjustment", 103), ("returned", 93)]),
        ('{ rule = "perturbation", add = { A = 3 } }', [("adjustment", 116), ("returned", 106)]),
    ],
)
def test_the_likelier_answer_for_the_rule_comes_first(lab, rule, answers):
    begin(lab, rule)
    (question,) = correction_questions(lab, "x", "1", {"A": 113, "L": 5}, week=2)
    assert [(answer.keep, answer.returned) for answer in question.answers] == answers


def test_nothing_is_asked_that_has_no_bearing_and_nothing_impossible_is_offered(lab):
    begin(lab)
    labdb.add_census(lab, "x", "2", FIRST, week=2)
    assert correction_questions(lab, "x", "2", {"A": 113}, week=2) == []
    assert correction_questions(lab, "x", "1", {"A": 103, "P": 9, "dead": 2}, week=2) == []
    (question,) = correction_questions(lab, "x", "1", {"A": 93}, week=2)
    assert [answer.text for answer in question.answers] == ["4 adults went back, so 89 were taken out"]


def test_each_stage_can_have_its_own_answer(lab):
    begin(lab, BOTH_RATES + ', { rule = "perturbation", add = { L = 10 } }')
    census = correct(lab, {"A": "returned", "L": "adjustment"}, A=113, L=6).census
    assert census.returned == {"L": 16, "P": 200, "A": 4}


@pytest.mark.parametrize(
    ("options", "message"),
    [({"keep": "both"}, "not a number to keep"), ({"keep": "returned", "adjust": {"A": -1}}, "not both")],
)
def test_an_answer_that_makes_no_sense_is_refused(lab, options, message):
    begin(lab)
    with pytest.raises(LabError, match=message):
        labdb.correct_census(lab, "x", "1", {"A": 113}, week=2, reason="misread", **options)
