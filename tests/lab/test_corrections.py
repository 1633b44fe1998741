import pytest

import labdb
from labdb import LabError
from tests.builders import BOTH_RATES, IN_BOX, protocol_text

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
    with pytest.raises(LabError, match=r"would leave -6.*If 4 went back.*what was really done"):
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


def test_an_instruction_overtaken_by_a_correction_says_so_until_it_is_renewed(lab):
    counts = {"L": 40, "P": 3, "A": 190, "dead": 0}
    labdb.add_census(lab, "x", "1", counts, week=4)
    labdb.correct_census(lab, "x", "1", {"P": 180}, week=2, reason="misread")
    # 200 exp(-1.4) = 49 recruits were due; of 180 pupae, 44.
    (flag,) = labdb.get_census(lab, "x", "1", week=4).assessment.flags
    assert "would now be A -146, not A -141" in flag.message
    assert flag in labdb.list_flags(lab, "x")
    renewed = labdb.recount_census(lab, "x", "1", counts, week=4)
    assert (renewed.census.instruction.adjust, renewed.assessment.flags) == ({"A": -146}, [])


@pytest.mark.parametrize(
    ("rule", "correction", "imposed"),
    [
        (BOTH_RATES, {"A": 110}, {"A": 4}),
        # 103 live + 11 dead - 50 deaths due.
        ('{ rule = "adult-mortality", mu_a = 0.5 }', {"dead": 11}, {"A": 64}),
        ('{ rule = "adult-mortality", mu_a = 0.5 }', {"dead": None}, {"A": None, "P": 200}),
        ('{ rule = "emigration", stage = "P", E = 0.55 }', {"P": 300}, {"P": 135}),
    ],
)
def test_the_imposed_state_follows_the_rule_and_not_the_adjustment(lab, rule, correction, imposed):
    labdb.create_experiment(lab, "y", text=protocol_text(rule))
    done = labdb.add_census(lab, "y", "1", FIRST, week=2, done=True).census
    census = labdb.correct_census(lab, "y", "1", correction, week=2, reason="misread").census
    assert census.imposed.items() >= imposed.items()
    assert census.adjustment == done.adjustment


def test_a_count_that_was_missing_does_not_pass_for_the_imposed_one(lab):
    for count in (None, 103):
        labdb.correct_census(lab, "x", "1", {"A": count}, week=2, reason="smudged")
    assert (series(lab)[1].imposed["A"], series(lab)[1].returned["A"]) == (4, 4)


@pytest.fixture
def published(lab, tmp_path):
    """A census imported as returned, whose adults a box may have changed."""
    labdb.create_experiment(lab, "y", text=protocol_text(f"{BOTH_RATES}, {IN_BOX}"))
    (path := tmp_path / "old.csv").write_text("culture,week,L,P,A\n1,2,4,200,7\n", encoding="utf-8")
    labdb.import_file(lab, "y", path, counts="returned")


def test_a_perturbed_stage_imported_as_returned_stays_unknown_as_counted(lab, published):
    census = labdb.correct_census(lab, "y", "1", {"A": 8, "L": 5}, week=2, reason="misread").census
    assert census.returned == {"L": 5, "P": 200, "A": 8}
    assert census.counted == census.imposed == {"L": 5, "P": 200, "A": None}
    assert [each.detail for each in labdb.get_history(lab, "y", "1", week=2)] == [
        "L 4, P 200, A 7 (as returned)",
        "L 4 → 5; A 7 → 8",
    ]


def test_a_census_imported_as_returned_takes_no_adjustment(lab, published):
    for change in (labdb.correct_census, labdb.confirm_census):
        with pytest.raises(LabError, match="imported as already manipulated"):
            change(lab, "y", "1", adjust={"A": 3}, week=2, reason="a guess")


def test_a_move_keeps_both_states_of_an_imported_census(lab, tmp_path):
    (path := tmp_path / "old.csv").write_text("culture,week,A\na,0,50\na,2,60\nb,0,50\n", encoding="utf-8")
    labdb.import_file(lab, "y", path)
    labdb.correct_census(lab, "y", "a", adjust={"A": -10}, week=2, reason="ten were sampled")
    moved = labdb.move_census(lab, "y", "a", "wrong row", to_culture="b", week=2).census
    assert (moved.counted["A"], moved.adjustment, moved.returned) == (60, {"A": -10}, {"A": 50})


def test_the_start_cannot_be_moved(lab):
    with pytest.raises(LabError, match="protocol's start"):
        labdb.move_census(lab, "x", "2", "wrong week", to={"week": 2}, week=0)


def test_the_reason_for_a_correction_is_not_given_as_that_for_a_departure(lab):
    labdb.confirm_census(lab, "x", "1", adjust={"A": -98}, week=2, reason="one hid")
    (flag,) = labdb.correct_census(lab, "x", "1", {"L": 5}, week=2, reason="misread").assessment.flags
    assert flag.message == "Done: A -98, where A -99 was prescribed (corrected: misread)."


def test_a_vial_counted_after_its_ring_has_moved_on_is_told_so(lab):
    ring = 'name = "r"\nstages = ["A"]\nreplicates = 3\nring_size = 3\nstart = { A = 16 }\n'
    labdb.create_experiment(lab, "y", text=ring + 'rules = [{ rule = "migration" }]')
    labdb.miss_census(lab, "y", "3", "mislaid", week=2)
    labdb.add_census(lab, "y", "1", {"A": 20}, week=2)
    labdb.add_census(lab, "y", "2", {"A": 30}, week=2, done=True)
    (flag,) = labdb.add_census(lab, "y", "3", {"A": 90}, week=2).assessment.flags
    assert "vials 1 and 2 were settled without these counts" in flag.message
