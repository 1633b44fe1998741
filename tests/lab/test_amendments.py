import datetime as dt

import pytest

import labdb
from labdb import LabError
from labdb.experiment.layout import counting_order
from labdb.experiment.periods import rules_by_period
from labdb.lab.amendments import amend_experiment, pending_amendment, preview_amendment, withdraw_amendment
from labdb.lab.cultures import mark_culture, replace_culture
from labdb.report.sections.design import design_section
from labdb.report.sections.periods import periods_section
from tests.builders import protocol_text

HALF = protocol_text('{ rule = "adult-mortality", mu_a = 0.5 }')
COUNTS = {"L": 4, "P": 200, "A": 90, "dead": 10}
TWO = """
name = "two"
model = "lpa"
weeks = 20
replicates = 3
withhold = 1
shuffle_order = true
start = { L = 250, P = 5, A = 100 }
[[treatments]]
name = "a"
[[treatments]]
name = "b"
"""
THREE = (
    TWO.replace('"b"', '"b"\nreplicates = 4') + '[[treatments]]\nname = "c"\nstart = { L = 0, P = 0, A = 30 }'
)
RING = 'name = "r"\nstages = ["A"]\ncensuses = 9\nreplicates = 4\nring_size = 4\nstart = { A = 50 }\n'
RING += 'rules = [{ rule = "migration" }]'


def methods(lab, name="x"):
    record = labdb.load_record(lab, name)
    parts = design_section(record, dt.date.today(), labdb.get_history(lab, name)).parts
    return " ".join(part for part in parts if isinstance(part, str))


def mortality(design, weeks):
    return [design.treatment("1", 7 * week).rates_at(week // 2)["mu_a"] for week in weeks]


def test_a_preview_says_what_changes_and_stores_nothing(lab):
    labdb.create_experiment(lab, "x", text=HALF, start="2026-01-05")
    text = HALF.replace("0.5", "0.9").replace("medium_g = 20", "medium_g = 40")
    preview = preview_amendment(lab, "x", text=text, week=4)
    assert preview.date == dt.date(2026, 2, 2)
    rules, medium = preview.changes
    assert rules.index("0.5") < rules.index("This begins") < rules.index("0.9")
    assert medium == "In control, the medium was 20 g and becomes 40 g."
    assert "-medium_g = 20\n+medium_g = 40" in preview.diff
    assert len(labdb.get_experiment(lab, "x").versions) == 1


def test_an_amendment_that_has_not_begun_is_replaced_by_an_earlier_one_or_withdrawn(lab):
    labdb.create_experiment(lab, "x", text=HALF)
    amend_experiment(lab, "x", text=HALF.replace("0.5", "0.9"), week=32, reason="typo")
    design = amend_experiment(lab, "x", text=HALF.replace("0.5", "0.8"), week=24, reason="meant 24")
    assert mortality(design, [22, 24, 32]) == [0.5, 0.8, 0.8]
    first, second = rules_by_period(design, "control")
    assert first.startswith("Weeks 2 to 22: ") and "0.5" in first
    assert second.startswith("Weeks 24 to 40: ") and "0.8" in second
    assert "every census" not in first + second

    design = withdraw_amendment(lab, "x", "not wanted")
    assert mortality(design, [22, 24, 32]) == [0.5, 0.5, 0.5]
    assert pending_amendment(lab, "x") is None
    assert "amended" not in methods(lab)
    assert labdb.check_lab(lab).ok


def test_an_amendment_that_has_begun_stands_and_divides_the_means(lab):
    labdb.create_experiment(lab, "x", text=HALF)
    amend_experiment(lab, "x", text=HALF.replace("0.5", "0.9"), week=4, reason="harder")
    for week in (2, 4):
        labdb.add_census(lab, "x", "1", COUNTS, week=week, done=True)
    with pytest.raises(LabError, match="began at week 4"):
        withdraw_amendment(lab, "x", "oops")
    (table,) = periods_section(labdb.load_record(lab, "x")).parts
    # 100 on the tray, less 50 of the 100 returned before; then less 45 of those 50.
    assert [(row[1], row[6]) for row in table.rows] == [("week 2", 50), ("week 4", 55)]


def test_added_cultures_start_later_and_leave_the_others_their_numbers_and_draws(lab):
    before = labdb.create_experiment(lab, "x", text=TWO, start="2026-01-05", seed=5)
    after = amend_experiment(lab, "x", text=THREE, week=6, reason="a third strain")
    assert {name: after.cultures[name] for name in before.cultures} == before.cultures
    assert [name for name in counting_order(after, 56) if name in before.cultures] == counting_order(
        before, 56
    )
    new = [culture for name, culture in after.cultures.items() if name not in before.cultures]
    assert [culture.id for culture in new] == ["7", "8", "9", "10"]
    assert sorted((culture.treatment, culture.replicate) for culture in new) == [
        ("b", 4),
        ("c", 1),
        ("c", 2),
        ("c", 3),
    ]
    assert sum(culture.withheld for culture in new) == 1

    third = next(culture.id for culture in new if culture.treatment == "c")
    start = labdb.get_census(lab, "x", third, week=6).census
    assert (start.number, start.returned["A"], start.date) == (3, 30, dt.date(2026, 2, 16))
    agenda = labdb.get_agenda(lab, "x", "2026-02-16")
    assert agenda.to_set_up == new
    assert {task.day for task in agenda.tasks if task.culture == third} == {56}
    with pytest.raises(LabError):
        labdb.add_census(lab, "x", third, COUNTS, week=4)
    assert "began with 6 cultures" in methods(lab)
    assert "It added 4 cultures, founded then" in methods(lab)


def test_withdrawing_takes_away_the_added_cultures_and_never_reuses_their_numbers(lab):
    before = labdb.create_experiment(lab, "x", text=TWO)
    amend_experiment(lab, "x", text=THREE, week=6, reason="a third strain")
    assert withdraw_amendment(lab, "x", "no room").cultures == before.cultures
    assert list(labdb.load_record(lab, "x").series) == list(before.cultures)
    assert len(labdb.get_agenda(lab, "x").tasks) == 6
    assert list(amend_experiment(lab, "x", text=THREE, week=8, reason="room").cultures)[6:] == [
        "11",
        "12",
        "13",
        "14",
    ]
    assert labdb.check_lab(lab).ok


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("replicates = 3", "replicates = 2", "to fewer"),
        ('"b"', '"z"', "b is gone"),
        ("withhold = 1", "withhold = 2", "withheld"),
        ("A = 100", "A = 99", "the start"),
    ],
)
def test_an_amendment_cannot_change_the_bottles_in_progress(lab, old, new, message):
    labdb.create_experiment(lab, "x", text=TWO)
    with pytest.raises(LabError, match=message):
        preview_amendment(lab, "x", text=TWO.replace(old, new), week=4)


def test_a_replacement_takes_its_forerunners_place_on_the_ring(lab):
    labdb.create_experiment(lab, "x", text=RING)
    with pytest.raises(LabError, match="still running"):
        replace_culture(lab, "x", "2", "dropped")
    mark_culture(lab, "x", "2", "lost", "dropped")
    new = replace_culture(lab, "x", "2", "dropped")
    assert (new.id, new.first_day, new.ring, new.replicate) == ("5", 14, "1", 2)
    for census, vials in ((1, "134"), (2, "1534")):
        for vial in vials:
            labdb.add_census(lab, "x", vial, {"A": 45}, census=census)
        moves = labdb.get_census(lab, "x", "1", census=census).census.instruction.moves
        assert {move.vial for move in moves} == {vials[1], "4"}
        for vial in vials:
            labdb.confirm_census(lab, "x", vial, census=census)
    with pytest.raises(LabError, match="takes the place of 2"):
        mark_culture(lab, "x", "2", "active", "found")
    assert "Cultures replaced by newly founded ones: 2 by 5 (week 2)." in methods(lab)
    assert labdb.check_lab(lab).ok


def test_the_ring_closes_over_a_vial_dropped_while_it_waits(lab):
    labdb.create_experiment(lab, "x", text=RING)
    for vial, adults in (("1", 90), ("2", 70)):
        labdb.add_census(lab, "x", vial, {"A": adults}, census=1)
    assert mark_culture(lab, "x", "1", "lost", "dropped").until_day == 14
    labdb.add_census(lab, "x", "3", {"A": 45}, census=1)
    last = labdb.add_census(lab, "x", "4", {"A": 45}, census=1).census
    # It sends 1 each way, and takes in 1 from vial 3 and 2 from vial 2.
    assert last.instruction.returned == {"A": 46}
    assert [task.culture for task in labdb.get_agenda(lab, "x").tasks] == ["2", "3", "4"]


def test_a_suspect_culture_is_still_counted_and_the_report_says_why(lab):
    labdb.create_experiment(lab, "x", text=HALF)
    assert mark_culture(lab, "x", "1", "suspect", "damp flour").suspect_from == 14
    labdb.add_census(lab, "x", "1", COUNTS, week=2, done=True)
    assert labdb.get_agenda(lab, "x").suspect == ["1"]
    assert "still counted: 1 (from week 2: damp flour)." in methods(lab)
    assert not mark_culture(lab, "x", "1", "active", "it dried").suspect
    assert labdb.check_lab(lab).ok


def test_coming_uneven_days_may_change_and_past_ones_may_not(lab):
    text = protocol_text().replace("weeks = 40", "interval_days = 7\ncensus_days = [3, 7, 14]")
    labdb.create_experiment(lab, "x", text=text)
    with pytest.raises(LabError, match="census days before day 60"):
        preview_amendment(lab, "x", text=text.replace("3, 7, 14", "4, 7, 14, 60"), day=60)
    longer = text.replace("14]", "14, 60]\nrepeat_share = 0.5")
    assert amend_experiment(lab, "x", text=longer, day=60, reason="one more").protocol.last_day == 60
    assert "From then on: A second person counts 50% of the trays" in methods(lab)
