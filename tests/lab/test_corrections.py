import pytest

import labdb
from labdb import LabError
from tests.builders import BOTH_RATES, protocol_text

FIRST = {"L": 4, "P": 200, "A": 103, "dead": 1}


@pytest.fixture
def lab(lab):
    labdb.create_experiment(lab, "x", text=protocol_text(BOTH_RATES))
    labdb.add_census(lab, "x", "1", FIRST, week=2, done=True)
    return lab


def series(lab, culture="1"):
    return labdb.load_record(lab, "x").series[culture]


def trail(lab, culture="1"):
    return [
        (each.user, each.action, each.detail, each.reason)
        for each in labdb.get_history(lab, "x", culture, week=2)
    ]


def test_a_correction_keeps_what_was_done_and_the_old_value(lab):
    census = labdb.correct_census(lab.as_user("pi"), "x", "1", {"A": 105}, week=2, reason="misread").census
    assert (census.adjustment, census.returned) == ({"A": -99}, {"L": 4, "P": 200, "A": 6})
    assert trail(lab) == [
        ("tech", "counted", "L 4, P 200, A 103, dead 1; prescribed A -99; done A -99", ""),
        ("pi", "corrected", "A 103 → 105", "misread"),
    ]


def test_a_negative_result_is_refused_until_the_adjustment_is_corrected_too(lab):
    with pytest.raises(LabError, match=r"would leave -6.*--adjust A=N"):
        labdb.correct_census(lab, "x", "1", {"A": 93}, week=2, reason="misread")
    census = labdb.correct_census(
        lab, "x", "1", {"A": 93}, adjust={"A": -89}, week=2, reason="misread"
    ).census
    assert (census.returned["A"], census.instruction.adjust) == (4, {"A": -99})


def test_later_instructions_stand_after_a_correction(lab):
    given = labdb.add_census(lab, "x", "1", FIRST, week=4).census
    labdb.correct_census(lab, "x", "1", {"P": 20}, week=2, reason="misread")
    assert series(lab)[2] == given


def test_an_unconfirmed_census_gets_a_new_instruction(lab):
    labdb.add_census(lab, "x", "2", FIRST, week=2)
    assert labdb.correct_census(lab, "x", "2", {"A": 93}, week=2, reason="typo").to_json()["adjust"] == {
        "A": -89
    }


def test_a_recount_keeps_both_counts_and_comes_before_confirming(lab):
    labdb.add_census(lab, "x", "2", FIRST | {"L": 40}, week=2)
    labdb.recount_census(lab, "x", "2", {"L": 4}, week=2)
    assert trail(lab, "2")[1][1:3] == ("recounted", "L 40 → 4; prescribed A -99")
    with pytest.raises(LabError, match="too late to recount"):
        labdb.recount_census(lab, "x", "1", {"L": 5}, week=2)


def test_a_mistaken_confirmation_is_corrected_not_repeated(lab):
    with pytest.raises(LabError, match="confirmed already"):
        labdb.confirm_census(lab, "x", "1", week=2)
    labdb.confirm_census(lab, "x", "1", week=2, adjust={"A": 0}, reason="forgot to remove them")
    assert series(lab)[1].returned["A"] == 103
    assert trail(lab)[1][2] == "done A -99 → no change"


@pytest.mark.parametrize(
    ("counts", "reason", "message"), [({"L": 5}, " ", "needs a reason"), ({"L": 4}, "x", "changes nothing")]
)
def test_an_empty_correction_is_refused(lab, counts, reason, message):
    with pytest.raises(LabError, match=message):
        labdb.correct_census(lab, "x", "1", counts, week=2, reason=reason)


def test_a_void_census_stays_in_the_trail_and_frees_its_place(lab):
    labdb.void_census(lab, "x", "1", "wrong sheet", week=2)
    assert len(series(lab)) == 1
    labdb.add_census(lab, "x", "1", FIRST | {"L": 5}, week=2)
    assert [line[1] for line in trail(lab)] == ["counted", "voided", "counted"]


def test_a_move_takes_what_was_done_along_and_prescribes_anew(lab):
    labdb.correct_census(lab, "x", "2", {"A": 50}, week=0, reason="started short")
    moved = labdb.move_census(lab, "x", "1", "misread label", to_culture="2", week=2).census
    assert len(series(lab)) == 1
    # 2 of 50 survive, where 4 of 100 did.
    assert (moved.culture, moved.adjustment, moved.instruction.adjust) == ("2", {"A": -99}, {"A": -101})


def test_a_census_moves_to_another_week(lab):
    labdb.add_census(lab, "x", "2", FIRST, week=4)
    moved = labdb.move_census(lab, "x", "2", "wrong week", to={"week": 2}, week=4).census
    assert (moved.number, moved.instruction.adjust) == (1, {"A": -99})


def test_two_bottles_are_swapped_only_when_asked(lab):
    labdb.add_census(lab, "x", "2", FIRST | {"L": 9}, week=2, done=True)
    with pytest.raises(LabError, match="has a census already"):
        labdb.move_census(lab, "x", "1", "crossed", to_culture="2", week=2)
    labdb.move_census(lab, "x", "1", "crossed", to_culture="2", swap=True, week=2)
    assert [series(lab, name)[1].counted["L"] for name in "12"] == [9, 4]
