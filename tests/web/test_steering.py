"""Changing an experiment's course, and seeing how it stands."""

import datetime as dt

from labdb.lab.amendments import amend_experiment
from labdb.lab.census.entry import add_census, get_census
from labdb.lab.cultures import mark_culture
from labdb.lab.experiments import create_experiment, get_experiment
from tests.builders import BOTH_RATES, protocol_text
from tests.web.serving import COUNTS, FORECASTS, due_today

TODAY = dt.date.today()


def test_a_scientist_withdraws_replaces_shifts_closes_and_reopens(lab, ana):
    due_today(lab)
    amend_experiment(lab, "e", text=protocol_text(), reason="no more rates", week=6)
    mark_culture(lab, "e", "2", "lost", "dropped")
    page = ana.open("/steer", experiment="e")
    assert "no more rates” not begun" in page.text
    assert "not begun" not in ana.send(page, "/steer/withdraw", {"reason": "too soon"}).text
    assert "Culture 3" in ana.send(page, "/steer/replace", {"culture": "2", "reason": "keep two"}).text
    for _ in range(2):
        ana.send(page, "/steer/shift", {"days": "7", "direction": "later", "reason": "a conference"})
    assert get_experiment(lab, "e").due_date("1", 14) == TODAY + dt.timedelta(days=7)

    closed = ana.send(page, "/steer/close")
    refusal = ana.send(page, "/steer/shift", {"days": "1", "reason": "more"}, status=400)
    assert 'href="/steer?experiment=e#closing"' in refusal.response.text
    ana.send(closed, "/steer/reopen", {"reason": "not finished"})
    assert not get_experiment(lab, "e").closed
    assert ana.client.get("/protocol.toml?experiment=e&version=2").text == protocol_text()


def test_a_closure_is_previewed_and_then_marks_the_censuses_missed(lab, ana):
    create_experiment(lab, "e", text=protocol_text(), start=TODAY - dt.timedelta(weeks=4))
    page = ana.open("/closed")
    assert "Mark them missed" in ana.send(page, "/closed", {"reason": "holiday"}).text
    assert "2 overdue" in ana.open("/experiments").text
    ana.send(page, "/closed", {"reason": "holiday", "store": "true"})
    assert get_census(lab, "e", "2", week=2).census.status == "missed"
    assert "overdue" not in ana.open("/experiments").text


def test_the_list_and_the_experiment_mark_what_needs_attention(lab, ana):
    text = protocol_text(BOTH_RATES, replicates=4, extra=FORECASTS).replace(BOTH_RATES, "")
    create_experiment(lab, "e", text=text, start=TODAY - dt.timedelta(days=15))
    add_census(lab, "e", "1", {"L": 0, "P": 0, "A": 0, "dead": 100}, week=2, done=True)
    add_census(lab, "e", "2", COUNTS | {"P": 2000}, week=2, done=True)
    mark_culture(lab, "e", "3", "suspect", "mould on the lid")
    listed, shown = ana.open("/experiments").text, ana.open("/experiment", experiment="e").text
    for words in ("Week 2 of 40", "2 overdue", "1 suspect", "1 died out", "open flags"):
        assert words in listed
    for words in ("Culture 3 overdue suspect", "Culture 4 overdue", "died out week 2", "mould on the lid"):
        assert words in shown
    assert "Counted and confirmed: 2 cultures, week 2" in shown
