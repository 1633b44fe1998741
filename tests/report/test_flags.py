import datetime as dt

from labdb.lab.census.entry import add_census
from labdb.lab.census.flags import accept_flag, flags_for_report
from labdb.lab.events import add_event
from labdb.lab.experiments import create_experiment
from labdb.report.document import Plot, Table


def tables(section):
    return {part.name: part.rows for part in section.parts if isinstance(part, Table)}


def test_on_day_one_each_section_is_one_line(lab):
    create_experiment(lab, "x", "hunt-for-chaos")
    assert all(section.excuse for section in flags_for_report(lab, "x")[1])


def test_open_and_decided_flags_are_listed_apart(lab):
    create_experiment(lab, "x", "hunt-for-chaos")
    add_census(lab, "x", "1", {"L": 200, "P": 4, "A": 102}, week=2)
    add_census(lab, "x", "2", {"L": 4, "P": 200, "A": 400}, week=2)
    accept_flag(lab, "x", "2", week=2, reason="two bottles were merged")
    section, _ = flags_for_report(lab, "x")[1]
    assert section.findings == ["1 flag is open, 1 at the level alert. Look first at culture 1 (week 2)."]
    assert [row[:3] for row in tables(section)["flags-open"]] == [["1", 2, "forecast"]]
    assert tables(section)["flags-decided"][0][-2:] == ["accepted by tech", "two bottles were merged"]


def test_the_log_covers_the_time_of_the_experiment_and_draws_its_readings(lab):
    create_experiment(lab, "x", "hunt-for-chaos", start="2025-03-03")
    for days in (-400, 0, 7, 14):
        add_event(lab, "temperature", value=32, date=dt.date(2025, 3, 3) + dt.timedelta(days))
    _, section = flags_for_report(lab, "x")[1]
    assert [row[1] for row in tables(section)["lab-log"]] == [0, 1, 2]
    (plot,) = (part for part in section.parts if isinstance(part, Plot))
    assert b"<svg" in plot.render()
