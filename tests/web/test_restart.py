"""The server is killed with a request under way, and started again."""

import json
import socket
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from threading import Semaphore

import httpx

from labdb.lab.census.series import get_history
from labdb.lab.maintenance import accounts
from tests.web.serving import COUNTS, ORDER, client_for, due_today, in_process

CULTURES = [str(number) for number in range(1, 41)]


def body(culture):
    return {"experiment": "e", "culture": culture, "week": 2, "counts": COUNTS, "request": f"key {culture}"}


def test_a_restart_in_mid_request_loses_no_acknowledged_census_and_resending_records_once(lab, database):
    due_today(lab, replicates=len(CULTURES))
    accounts.add_user(lab, "Ana", "flour and yeast")
    answers = Semaphore(0)

    def send(client, culture):
        try:
            return client.post("/api/census/add", json=body(culture)).raise_for_status().json()["culture"]
        except httpx.TransportError:
            return None
        finally:
            answers.release()

    with in_process(database) as (process, url), client_for(url) as client, ThreadPoolExecutor(8) as pool:
        client.post("/login", data={"name": "Ana", "password": "flour and yeast"})
        port, login = int(url.rpartition(":")[2]), dict(client.cookies)
        # One request is certain to be cut off halfway; the kill finds eight others where it may.
        with socket.create_connection(("127.0.0.1", port)) as cut:
            text = json.dumps(body(CULTURES[-1]))
            head = f"POST /api/census/add HTTP/1.1\r\nHost: localhost\r\nContent-Length: {len(text)}\r\n\r\n"
            cut.sendall((head + text[:40]).encode())
            sent = [pool.submit(send, client, culture) for culture in CULTURES[:-1]]
            for _ in range(5):
                answers.acquire()
            process.kill()
            acknowledged = {each.result() for each in sent} - {None}

    stored = {line.culture for line in get_history(lab, "e", week=2)}
    assert len(acknowledged) >= 5
    assert acknowledged <= stored <= set(CULTURES[:-1])

    # The same port and the same login serve again.
    with in_process(database, port) as (_, url), client_for(url, cookies=login) as client:
        replies = [client.post("/api/census/add", json=body(culture)).json() for culture in CULTURES]
    assert {(reply["instruction"], reply["revision"]) for reply in replies} == {(ORDER, 1)}
    assert sorted(line.culture for line in get_history(lab, "e", week=2)) == sorted(CULTURES)
    with closing(sqlite3.connect(database)) as connection:
        assert connection.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
