import datetime as dt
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


def test_a_bad_day_is_put_right_through_the_api(lab, client):
    def post(path, body, status=200):
        reply = client.post(f"/api/{path}", json=body)
        assert reply.status_code == status, reply.text
        return reply.json()

    due_today(lab)
    weighed = COUNTS | {"L": "63/25%", "A": "0.3259g/0.1309g*50"}
    estimated = post("census/add", ADD | {"culture": "2", "counts": weighed, "request": "k"})
    # 63 / 0.25, and 50 x 0.3259 / 0.1309.
    assert (estimated["counted"]["L"], round(estimated["estimates"]["A"]["value"], 2)) == (252, 124.48)
    assert post("census/add", ADD | {"request": "k"}, 409)["cause"] == "request-reused"

    post("census/add", ADD)
    assert len(post("census/repeat", PLACE | {"counts": COUNTS, "counted_by": "Tom"})["repeats"]) == 1
    post("census/done", PLACE)
    assert post("census/undo", PLACE)["status"] == "pending"
    post("census/done", PLACE)
    correction = PLACE | {"counts": {"A": 113}}
    assert [question["stage"] for question in post("census/questions", correction)] == ["A"]
    kept = post("census/correct", correction | {"keep": "returned", "medium_g": 18.5, "reason": "misread"})
    assert (kept["returned"]["A"], kept["medium_g"]) == (4, 18.5)
    assert (
        post("census/move", PLACE | {"to_culture": "2", "swap": True, "reason": "swapped"})["culture"] == "2"
    )


def test_an_experiment_is_steered_through_the_api(lab, client):
    def post(path, **body):
        return client.post(f"/api/{path}", json={"experiment": "e"} | body).raise_for_status().json()

    tasks = 'tasks = [{ name = "Add yeast", after_days = [1] }]'
    due_today(lab, extra=tasks)
    assert len(post("task/done", task="Add yeast")) == 1
    amendment = {"text": protocol_text(extra=tasks), "week": 6}
    assert post("experiment/amend", dry_run=True, **amendment)["version"] is None
    assert post("experiment/amend", reason="enough", **amendment)["version"] == 2
    post("experiment/withdraw", reason="too soon")
    post("experiment/shift", days=7, reason="a conference")
    assert client.get("/api/due").json()[0]["next_date"] == str(dt.date.today() + dt.timedelta(days=7))
    assert post("experiment/close")["closed"]
    assert not post("experiment/reopen", reason="one more")["closed"]


def test_no_route_takes_the_name_of_a_file_or_sets_the_servers_own_limits(lab, client, tmp_path):
    due_today(lab)
    own = tmp_path / "own.toml"
    own.write_text(protocol_text())
    for route, more in {
        "simulate": {},
        "power": {},
        "experiment/create": {"experiment": "f"},
        "experiment/amend": {"experiment": "e", "week": 4, "reason": "none"},
    }.items():
        assert client.post(f"/api/{route}", json={"protocol": str(own)} | more).status_code == 404, route
    for route, body in [
        ("stability", {"experiment": "e", "single_generation": str(own)}),
        ("power", {"protocol": "jillson", "workers": 64}),
        ("power", {"protocol": "jillson", "max_censuses": 10**12}),
        ("fit", {"experiment": "e", "refits": 10**6}),
        ("dynamics/map", {"parameters": "ss-1997", "x": "b", "y": "mu_a", "points": 5000}),
    ]:
        assert client.post(f"/api/{route}", json=body).status_code == 422, body
