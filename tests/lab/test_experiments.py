import datetime as dt

import icalendar
import pytest

import labdb
from labdb import LabError
from labdb.lab.census.agenda import calendar_ics
from tests.builders import BOTH_RATES, protocol_text

TEXT = protocol_text(BOTH_RATES)
FIRST = {"L": 4, "P": 200, "A": 103, "dead": 1}


@pytest.fixture
def lab(lab):
    labdb.create_experiment(lab, "x", text=TEXT, start="2026-03-02")
    return lab


def test_the_design_is_stored_with_its_seed(lab):
    made = labdb.create_experiment(lab, "Zoë's \"; DROP TABLE", "transitions")
    again = labdb.create_experiment(lab, "again", "transitions", seed=made.seed)
    assert labdb.get_experiment(lab, made.name).cultures == again.cultures
    assert [item.name for item in labdb.list_experiments(lab)] == ["x", made.name, "again"]


def test_a_name_is_used_once_and_the_nearest_is_offered(lab):
    with pytest.raises(LabError, match="already an experiment"):
        labdb.create_experiment(lab, "x", "jillson")
    with pytest.raises(labdb.NotFound, match="Did you mean 'x'"):
        labdb.get_experiment(lab, "X")


def test_an_amendment_holds_from_its_week_and_earlier_instructions_stand(lab):
    labdb.add_census(lab, "x", "1", FIRST, week=2, done=True)
    gentler = TEXT.replace("0.35", "0")
    with pytest.raises(LabError, match="Amend from week 4"):
        labdb.amend_experiment(lab, "x", text=gentler, week=2, reason="too harsh")
    labdb.amend_experiment(lab, "x", text=gentler, week=4, reason="too harsh")
    late, new = (
        labdb.add_census(lab, "x", name, FIRST, week=week).census for name, week in (("2", 2), ("1", 4))
    )
    assert (late.protocol_version, late.rates["c_pa"], late.imposed["A"]) == (1, 0.35, 4)
    assert (new.protocol_version, new.rates["c_pa"], new.imposed["A"]) == (2, 0, 200)


def test_an_amendment_may_lengthen_but_not_redesign(lab):
    with pytest.raises(LabError, match="cannot change the replicates"):
        labdb.amend_experiment(lab, "x", text=protocol_text(BOTH_RATES, replicates=1), week=4, reason="less")
    labdb.amend_experiment(lab, "x", text=TEXT.replace("weeks = 40", "weeks = 60"), week=42, reason="funded")
    assert labdb.add_census(lab, "x", "1", FIRST, week=60).census.protocol_version == 2


def test_a_closed_experiment_refuses_changes_until_reopened_with_a_reason(lab):
    labdb.close_experiment(lab, "x")
    with pytest.raises(LabError, match="is closed"):
        labdb.add_census(lab, "x", "1", FIRST, week=2)
    with pytest.raises(LabError, match="needs a reason"):
        labdb.reopen_experiment(lab, "x", "")
    labdb.reopen_experiment(lab, "x", "one more")
    labdb.add_census(lab, "x", "1", FIRST, week=2)
    with pytest.raises(LabError, match="not confirmed"):
        labdb.close_experiment(lab, "x")


def test_a_stopped_culture_keeps_its_past_and_takes_no_more(lab):
    labdb.add_census(lab, "x", "1", FIRST, week=2, done=True)
    assert labdb.mark_culture(lab, "x", "1", "contaminated", "mites").until_day == 28
    with pytest.raises(LabError, match="marked contaminated"):
        labdb.add_census(lab, "x", "1", FIRST, week=4)
    assert [task.culture for task in labdb.get_agenda(lab, "x").tasks] == ["2"]
    assert labdb.get_history(lab, "x", "1")[-1].reason == "mites"
    labdb.mark_culture(lab, "x", "1", "active", "it was dust")
    assert labdb.add_census(lab, "x", "1", FIRST, week=4).census.status == "pending"


def states(lab, date, experiment="x"):
    return {task.culture: task.state for task in labdb.get_agenda(lab, experiment, date).tasks}


def test_the_agenda_follows_the_calendar_and_the_bench(lab):
    assert states(lab, "2026-03-15") == {"1": "upcoming", "2": "upcoming"}
    assert states(lab, "2026-03-16") == {"1": "due", "2": "due"}
    labdb.add_census(lab, "x", "1", FIRST, week=2, date="2026-03-17")
    assert states(lab, "2026-03-17") == {"1": "confirm", "2": "overdue"}
    labdb.confirm_census(lab, "x", "1", week=2)
    (agenda,) = labdb.get_due(lab, "2026-03-17")
    # A late count moves no later date, and the clocks change on 29 March.
    assert (agenda.finished, agenda.next_date) == (1, dt.date(2026, 3, 30))


def test_cultures_may_be_split_over_days(lab):
    labdb.create_experiment(lab, "y", text=protocol_text(extra="counting_days = [0, 3]"), start="2026-03-02")
    assert states(lab, "2026-03-16", "y") == {"1": "due", "2": "upcoming"}
    assert states(lab, "2026-03-19", "y") == {"1": "overdue", "2": "due"}


def test_stock_is_a_range_where_it_depends_on_the_counts(lab):
    rules = '{ rule = "adult-mortality", mu_a = 0.5 }, { rule = "stock-replacement" }'
    labdb.create_experiment(lab, "y", text=protocol_text(rules), start="2026-03-02")
    # Each of two bottles keeps 50 survivors, and none to all of its 5 pupae.
    assert labdb.get_agenda(lab, "y", "2026-03-16").to_prepare() == [
        "40 g of medium",
        "100 to 110 adults from stock",
    ]
    assert labdb.get_agenda(lab, "y", "2026-03-15").to_prepare() == []


def test_the_calendar_has_a_plain_date_for_each_coming_census(lab):
    name = "a, b; c"
    labdb.create_experiment(lab, name, text=TEXT, start="2026-03-02")
    events = icalendar.Calendar.from_ical(calendar_ics(lab, name)).walk("VEVENT")
    assert [item["dtstart"].dt for item in events] == [
        dt.date(2026, 3, 2) + dt.timedelta(14 * n) for n in range(1, 21)
    ]
    assert events[0]["summary"] == "Census: a, b; c, week 2"
    assert len({item["uid"] for item in events}) == 20


def test_an_extension_leaves_no_census_without_rules(lab):
    labdb.create_experiment(lab, "short", text=protocol_text(BOTH_RATES))
    longer = protocol_text(BOTH_RATES).replace("weeks = 40", "weeks = 80")
    with pytest.raises(LabError, match="Amend from week 42 or earlier"):
        labdb.amend_experiment(lab, "short", text=longer, reason="funded", week=50)
    amended = labdb.amend_experiment(lab, "short", text=longer, reason="funded", week=42)
    assert all(amended.treatment("1", 14 * census).rates_at(census) for census in range(1, 41))
