import datetime as dt

import icalendar
import pytest

import labdb
from labdb import LabError
from labdb.lab.census.agenda import calendar_ics, get_overview
from labdb.lab.census.chores import tick_task
from labdb.lab.holidays import record_closure, shift_schedule
from labdb.report.sections.design import design_section
from tests.builders import protocol_text

TODAY = dt.date.today()
COUNTS = {"L": 4, "P": 200, "A": 90, "dead": 10}
BLOCKS = 'blocks = [{ name = "1" }, { name = "2", start_day = 7 }]'
TASKS = (
    'tasks = [{ name = "Remove the adults", after_days = [1] }, { name = "Add yeast", before_days = [3] }]'
)


def create(lab, name="x", start="2026-01-05", text=None, **keys):
    return labdb.create_experiment(lab, name, text=text or protocol_text(**keys), start=start, seed=1)


def events(lab):
    found = icalendar.Calendar.from_ical(calendar_ics(lab)).walk("VEVENT")
    return {str(event["uid"]): (str(event["summary"]), event["dtstart"].dt.isoformat()) for event in found}


def chores(lab, date):
    return [
        (chore.name, str(chore.date), chore.state, chore.cultures)
        for chore in labdb.get_agenda(lab, "x", date).chores
    ]


def test_on_the_next_censuss_date_the_agenda_asks_whether_the_old_one_was_missed(lab):
    create(lab)
    assert labdb.get_agenda(lab, "x", "2026-02-01").overtaken == []
    task = labdb.get_agenda(lab, "x", "2026-02-16").overtaken[0]
    assert (task.day, task.skipped_days, task.overtaken_by) == (14, (14, 28), 42)
    assert (
        task.question
        == "Culture 1 has no counts for weeks 2 to 4, and week 6 is due already. Were they missed?"
    )


def test_one_closure_marks_every_experiments_uncounted_censuses_missed(lab):
    create(lab, replicates=3)
    create(lab, "y", start="2026-01-07")
    labdb.add_census(lab, "x", "1", COUNTS, week=2, done=True, date="2026-01-19")
    labdb.add_census(lab, "x", "2", COUNTS, week=2, date="2026-01-19")
    dates = {"first": "2026-01-19", "last": "2026-02-02"}
    planned = record_closure(lab, "", dry_run=True, **dates)
    closure = record_closure(lab, "snow", **dates)
    assert planned.missed == closure.missed
    assert [(missed.experiment, missed.day, missed.cultures) for missed in closure.missed] == [
        ("x", 14, ["3"]),
        ("x", 28, ["1", "3"]),
        ("y", 14, ["1", "2"]),
    ]
    assert closure.left == ["Left as it was in x, since week 2 is not confirmed: culture 2."]
    assert labdb.get_census(lab, "y", "2", week=2).census.status == "missed"
    assert [str(event) for event in labdb.list_events(lab)] == [
        "2026-01-19 lab closed (snow, until 2026-02-02)"
    ]
    with pytest.raises(LabError, match="can be marked missed"):
        record_closure(lab, "snow", **dates)


def test_a_closure_without_dates_leaves_todays_census_and_abandoned_experiments(lab):
    create(lab, start=TODAY - dt.timedelta(28))
    create(lab, "old", start=TODAY - dt.timedelta(200))
    closure = record_closure(lab, "holiday")
    assert [(missed.experiment, missed.day) for missed in closure.missed] == [("x", 14)]
    assert "old" in closure.left[0]
    assert get_overview(lab, "x").due == ["1", "2"]


def test_a_shift_moves_what_is_to_come_and_the_same_calendar_events(lab):
    create(lab)
    for culture in "12":
        labdb.add_census(lab, "x", culture, COUNTS, week=2, done=True, date="2026-01-19")
    before = events(lab)
    with pytest.raises(LabError, match="2026-01-19 is on record"):
        shift_schedule(lab, "x", 7, "shut", week=2)
    with pytest.raises(LabError, match="week 4 on or before week 2"):
        shift_schedule(lab, "x", -14, "hurry")
    design = shift_schedule(lab, "x", 7, "shut")
    assert [str(design.due_date("1", day)) for day in (14, 28, 42)] == [
        "2026-01-19",
        "2026-02-09",
        "2026-02-23",
    ]
    assert events(lab).keys() == before.keys()
    assert ("Census: x, week 4", "2026-02-09") in events(lab).values()

    assert (
        labdb.add_census(lab, "x", "1", COUNTS | {"L": 50}, week=4, date="2026-02-09").census.status
        == "pending"
    )
    told = " ".join(design_section(labdb.load_record(lab, "x"), TODAY).parts[:3])
    assert "Of 3 intervals between counts, 1 departed from the planned 14 days, lasting 21 days." in told
    assert "Censuses due from 2026-02-02 moved 7 days later (shut)." in told


def test_blocks_are_whole_and_start_on_their_own_dates(lab):
    text = protocol_text(extra=f'{BLOCKS}\ntreatments = [{{ name = "a" }}, {{ name = "b" }}]')
    design = create(lab, text=text.replace("randomise = false", ""))
    assert [culture.block for culture in design.cultures.values()] == list("11112222")
    assert sorted(culture.treatment for culture in design.cultures.values() if culture.block == "2") == list(
        "aabb"
    )
    assert labdb.get_agenda(lab, "x", "2026-01-12").setting_up() == [
        "Set up 4 cultures with 250 larvae, 5 pupae, 100 adults in 20 g of medium: 5 to 8"
    ]
    assert get_overview(lab, "x", "2026-01-19").due == list("1234")

    design = shift_schedule(lab, "x", 2, "late beetles", block="2", week=0)
    assert [str(design.due_date(name, 14)) for name in "18"] == ["2026-01-19", "2026-01-28"]
    assert str(labdb.get_census(lab, "x", "8", week=0).census.date) == "2026-01-14"
    assert labdb.check_lab(lab).ok
    other = labdb.create_experiment(lab, "y", text=text, start="2026-01-05", block_starts={"2": "2026-03-01"})
    assert str(other.due_date("8", 14)) == "2026-03-15"


def test_uneven_days_are_on_the_agenda_and_in_the_calendar(lab):
    create(lab, text=protocol_text().replace("weeks = 40", "census_days = [3, 7, 14, 28]"))
    assert sorted(date for _, date in events(lab).values()) == [
        "2026-01-08",
        "2026-01-12",
        "2026-01-19",
        "2026-02-02",
    ]
    assert labdb.add_census(lab, "x", "1", COUNTS, census=1, done=True).census.day == 3
    assert {task.culture: task.day for task in labdb.get_agenda(lab, "x").tasks} == {"1": 7, "2": 3}
    with pytest.raises(LabError, match="nearest are day 14 and day 28"):
        labdb.add_census(lab, "x", "1", COUNTS, day=21)


def test_work_between_censuses_follows_the_real_census_and_is_ticked_into_the_trail(lab):
    create(lab, extra=TASKS)
    both = ("1", "2")
    assert chores(lab, "2026-01-06") == [
        ("Remove the adults", "2026-01-06", "due", both),
        ("Add yeast", "2026-01-16", "upcoming", both),
    ]
    assert ("Add yeast: x, day 25", "2026-01-30") in events(lab).values()
    with pytest.raises(LabError, match="not due until 2026-01-16"):
        tick_task(lab, "x", "add", date="2026-01-06")
    tick_task(lab, "x", date="2026-01-06", note="09:30")
    line = labdb.get_history(lab, "x")[-1]
    assert (line.detail, line.reason) == (
        "Remove the adults, due on 2026-01-06, done on 2026-01-06 for 2 cultures: 1 and 2",
        "09:30",
    )
    tick_task(lab, "x", cultures=["2"], date="2026-01-17", skipped=True, note="no yeast")
    assert chores(lab, "2026-01-17") == [("Add yeast", "2026-01-16", "overdue", ("1",))]

    labdb.add_census(lab, "x", "1", COUNTS, week=2, done=True, date="2026-01-21")
    labdb.miss_census(lab, "x", "2", "ill", week=2)
    assert chores(lab, "2026-01-22") == [
        ("Remove the adults", "2026-01-22", "due", ("1",)),
        ("Add yeast", "2026-01-30", "upcoming", both),
    ]


def test_an_empty_calendar_has_the_one_component_that_the_standard_requires(lab):
    assert [part.name for part in icalendar.Calendar.from_ical(calendar_ics(lab)).subcomponents] == [
        "VTIMEZONE"
    ]


def test_the_overview_names_the_overdue_and_the_extinct_and_missing_is_not_zero(lab):
    create(lab, replicates=3)
    labdb.add_census(lab, "x", "1", {"L": 0, "P": 0, "A": 0}, week=2, done=True)
    labdb.add_census(lab, "x", "2", {"L": 0, "P": 0}, week=2, done=True)
    overview = get_overview(lab, "x", "2026-01-20")
    assert (overview.extinct, overview.overdue, overview.progress_in_words) == (["1"], ["3"], "week 2 of 40")
    assert overview.to_json()["next_date"] == "2026-02-02"
    labdb.miss_census(lab, "x", "1", "ill", week=4)
    assert [task.culture for task in labdb.get_agenda(lab, "x").tasks if task.extinct] == ["1"]
    labdb.close_experiment(lab, "x")
    assert get_overview(lab, "x", "2026-01-20").overdue == []


def test_stock_is_forecast_for_this_census_and_the_next(lab):
    rules = '{ rule = "perturbation", add = { A = 7 }, at_weeks = [2] }, '
    rules += '{ rule = "stock-replacement", at_weeks = [4] }'
    create(lab, rules=rules, extra='parameters = "chaos-2001-cls"')
    agenda = labdb.get_agenda(lab, "x", "2026-01-19")
    assert agenda.to_prepare() == ["40 g of medium", "14 adults from stock"]
    # Each bottle has about 102 + 7 adults at week 2, and 199 pupae of which exp(-0.0047 × 109) emerge.
    need = agenda.next_supplies.stock["A"]
    assert need.basis == "forecast"
    assert need.likely == pytest.approx(2 * (109 * 0.992 + 199 * 0.6), rel=0.05)
    assert need.likely < need.high < 1.2 * need.likely


def test_with_no_model_stock_is_what_like_censuses_took(lab):
    rules = 'rules = [{ rule = "stock-replacement", every_censuses = 2, from_census = 1 }]'
    create(lab, text=f'name = "p"\nstages = ["A"]\nstart = {{ A = 9 }}\n{rules}')
    for census, adults in enumerate([10, 500, 30, 500, 20, 500], 1):
        labdb.add_census(lab, "x", "1", {"A": adults}, census=census, done=True)
    agenda = labdb.get_agenda(lab, "x", "2026-04-13")
    assert agenda.to_prepare() == ["about 20 adults from stock (the most needed lately: 30)"]
    assert agenda.to_json()["stock"] == {"A": {"low": 10, "likely": 20, "high": 30, "basis": "past"}}
    assert agenda.to_prepare_next() == []
