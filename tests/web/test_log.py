from labdb.lab.events import list_events
from tests.web.serving import due_today


def test_an_event_sent_twice_is_logged_once_under_its_senders_name(lab, ana):
    due_today(lab)
    typed = {"kind": "temperature", "value": "27,5", "note": "<b>door</b> open", "experiment": "e"}
    for _ in range(2):
        page = ana.send(ana.open("/log"), "/log", typed)
    assert "Temperature 27.5 <b>door</b> open" in page.text
    assert [(each.value, each.experiment, each.user) for each in list_events(lab)] == [(27.5, "e", "Ana")]


def test_a_reading_is_a_number(lab, ana):
    refusal = ana.send(ana.open("/log"), "/log", {"kind": "humidity", "value": "damp"}, status=400)
    assert "'damp' is not a reading" in refusal.text
    assert list_events(lab) == []


def test_a_script_logs_a_reading_and_reads_the_log(client):
    client.post("/api/event/add", json={"kind": "humidity", "value": 60, "date": "2026-03-31"})
    (event,) = client.get("/api/event/list").json()
    assert (event["kind"], event["value"], event["date"]) == ("humidity", 60, "2026-03-31")
