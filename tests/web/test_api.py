from concurrent.futures import ThreadPoolExecutor

import jsonschema

from labdb.lab.census.series import get_history, load_record
from tests.builders import protocol_text
from tests.web.serving import COUNTS, FORECASTS, ORDER, due_today

PLACE = {"experiment": "e", "culture": "1", "week": 2}
ADD = PLACE | {"counts": COUNTS}


def test_a_script_posts_a_census_and_gets_the_instruction_that_the_schema_promises(lab, client):
    due_today(lab, extra=FORECASTS)
    schema = client.get("/openapi.json").json()
    assert all(path.startswith(("/api/", "/download/")) for path in schema["paths"])
    clean = client.post(
        "/api/census/add", json=ADD | {"culture": 1, "counts": COUNTS | {"P": "150+50"}}
    ).json()
    wild = client.post("/api/census/add", json=ADD | {"culture": "2", "counts": COUNTS | {"P": 2000}}).json()
    for reply in (clean, wild):
        jsonschema.validate(reply, {"$ref": "#/components/schemas/Entry", "components": schema["components"]})
    assert (clean["instruction"], clean["adjust"], clean["flags"]) == (ORDER, {"A": -99}, [])
    assert client.get("/api/census/show", params=PLACE).json() == clean

    decision = {"experiment": "e", "ids": [flag["id"] for flag in wild["flags"]], "reason": "counted twice"}
    assert [flag["id"] for flag in client.get("/api/flags?experiment=e").json()] == decision["ids"] != []
    client.post("/api/flag/accept", json=decision)
    assert client.get("/api/flags?experiment=e").json() == []


def test_the_record_is_kept_through_the_api_alone(client):
    def post(path, body):
        return client.post(f"/api/{path}", json=body).raise_for_status()

    post("experiment/create", {"experiment": "e", "text": protocol_text(), "start": "2026-01-05"})
    assert len(client.get("/api/due?date=2026-01-19").json()[0]["tasks"]) == 2
    post("census/add", ADD)
    post("census/recount", PLACE | {"counts": {"L": 5}})
    post("census/done", PLACE | {"adjust": {"A": -1}, "reason": "one flew off", "revision": 2})
    post("census/correct", PLACE | {"counts": {"P": 210}, "reason": "misread"})
    post("census/miss", PLACE | {"week": 4, "note": "snow"})
    post("census/void", PLACE | {"week": 4, "reason": "no snow"})
    post("note", {"experiment": "e", "culture": "1", "note": "damp"})
    post("culture/mark", {"experiment": "e", "culture": "2", "status": "lost", "note": "fell"})
    assert client.get("/api/census/list?experiment=e&culture=1").json()[-1]["returned"] == {
        "L": 5,
        "P": 210,
        "A": 102,
    }
    assert len(client.get("/api/history?experiment=e&culture=1").json()) == 8
    shown = client.get("/api/experiment/show?experiment=e").json()
    assert shown["cultures"][1]["status"] == "lost"
    assert client.get("/api/experiment/list").json() == [shown]


def test_a_resent_request_records_once_and_another_gets_the_stored_counts(lab, client):
    due_today(lab)
    first, again = (client.post("/api/census/add", json=ADD | {"request": "k"}).json() for _ in range(2))
    assert first == again
    other = client.post("/api/census/add", json=ADD | {"counts": COUNTS | {"L": 9}})
    assert (other.status_code, other.json()["census"]["counted"]) == (409, COUNTS)


def test_bad_input_gets_one_plain_message_and_writes_nothing(lab, client):
    due_today(lab)
    refused = [
        ({"counts": COUNTS | {"L": -1}}, 400, "negative"),
        ({"counts": COUNTS | {"L": 1.5}}, 400, "whole number"),
        ({"counts": COUNTS | {"L": True}}, 422, "counts.L"),
        ({"week": 3}, 400, "off the schedule"),
        ({"week": None, "day": 10**30}, 400, "schedule"),
        ({"culture": "9"}, 404, "no culture '9'"),
        ({"experiment": "e\0"}, 400, "cannot be printed"),
        ({"dnoe": True}, 422, "dnoe"),
    ]
    for change, status, words in refused:
        reply = client.post("/api/census/add", json=ADD | change)
        assert reply.status_code == status, change
        assert words in reply.json()["error"]
    for body in ("{", "[]", '{"experiment": "\\ud800", "culture": "1", "week": NaN, "counts": {}}'):
        reply = client.post("/api/census/add", content=body, headers={"Content-Type": "application/json"})
        assert (reply.status_code in (400, 422), list(reply.json())) == (True, ["error"])
    assert get_history(lab, "e", week=2) == []


def test_ten_technicians_at_once_get_no_error_and_one_wins_a_shared_bottle(lab, client):
    due_today(lab, replicates=11)

    def work(number):
        own = client.post("/api/census/add", json=ADD | {"culture": number, "done": True})
        return own.status_code, client.post("/api/census/add", json=ADD | {"culture": 11}).status_code

    with ThreadPoolExecutor(10) as pool:
        own, shared = zip(*pool.map(work, range(1, 11)), strict=True)
    assert (set(own), sorted(shared)) == ({200}, [200] + [409] * 9)
    assert [len(series) for series in load_record(lab, "e").series.values()] == [2] * 11
