"""PostgreSQL as a lab meets it: set up from the manual, behind TLS, and over a network that fails."""

import re
import socket
import threading
import time
from contextlib import closing, suppress
from pathlib import Path
from uuid import uuid4

import pytest
from sqlalchemy import make_url

from labdb.errors import Unavailable
from labdb.lab.events import add_event, list_events
from labdb.lab.maintenance.database import copy_lab, upgrade_lab
from labdb.lab.session import init_lab, open_lab
from labdb.store.driver_errors import explain
from tests.databases import on_server, only_postgresql, run_sql

EVENT = (
    "INSERT INTO events (date, kind, note, made_by, made_at) VALUES ('2026-01-01', %s, '', '', '2026-01-01')"
)
SILENCE = 1.0


class Relay:
    """Passes a loopback port on to the test's server. Once silent, it takes all and sends nothing."""

    def __init__(self, database):
        url = make_url(database)
        self.server, self.silent, self.bytes_left = (url.host, url.port), False, float("inf")
        self.sockets = [socket.create_server(("127.0.0.1", 0))]
        self.address = url.set(port=self.sockets[0].getsockname()[1]).render_as_string(hide_password=False)
        threading.Thread(target=self._accept, daemon=True).start()

    def _accept(self):
        with suppress(OSError):
            while True:
                pair = self.sockets[0].accept()[0], socket.create_connection(self.server)
                self.sockets += pair
                for ends in (pair, pair[::-1]):
                    threading.Thread(target=self._pass_on, args=ends, daemon=True).start()

    def _pass_on(self, source, target):
        with suppress(OSError):
            while data := source.recv(4096):
                self.bytes_left -= len(data)
                if not self.silent and self.bytes_left > 0:
                    target.sendall(data)

    def close(self):
        for end in self.sockets:
            with suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)
            end.close()


@pytest.fixture
def relay(database, monkeypatch):
    monkeypatch.setattr("labdb.store.watchdog.SILENCE_SECONDS", SILENCE)
    with closing(Relay(database)) as made:
        yield made


@only_postgresql
@pytest.mark.parametrize("when", ["between statements", "within a batch"])
def test_a_writer_that_loses_its_network_frees_the_lab_and_is_told(lab, relay, when):
    with open_lab(relay.address, "far") as far:
        with pytest.raises(Unavailable, match="broke off"), far.database.write() as connection:
            connection.exec_driver_sql(EVENT, ("lost",))
            if when == "between statements":
                relay.silent = True
            else:
                relay.bytes_left = 50_000
                connection.exec_driver_sql(EVENT, [("lost",)] * 3000)
        # It would be refused as locked, were the lock still held.
        add_event(lab, "flour", "near")
        relay.silent, relay.bytes_left = False, float("inf")
        add_event(far, "flour", "far")
    assert sorted(event.note for event in list_events(lab)) == ["far", "near"]


@only_postgresql
def test_long_work_is_not_taken_for_silence(lab, relay):
    with open_lab(relay.address, "far") as far, far.database.write() as connection:
        time.sleep(2 * SILENCE)
        connection.exec_driver_sql(f"SELECT pg_sleep({2 * SILENCE})")
        connection.exec_driver_sql(EVENT, ("kept",))
    assert [event.kind for event in list_events(lab)] == ["kept"]


@only_postgresql
def test_a_connection_lost_while_idle_is_made_again_without_a_word(lab, database):
    list_events(lab)
    name = make_url(database).database
    on_server(f"SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = '{name}'")
    add_event(lab, "flour", "new")
    assert len(list_events(lab)) == 1


@only_postgresql
def test_the_manuals_recipe_makes_a_lab_that_a_second_role_can_use(lab, database):
    manual = (Path(__file__).parents[2] / "docs" / "database.md").read_text(encoding="utf-8")
    names = {word: f"{word}_{uuid4().hex[:8]}" for word in ("beetles", "bench", "lab")}
    setup, grants = (
        re.sub(r"\b(beetles|bench|lab)\b", lambda word: names[word[0]], block).splitlines()
        for block in re.findall(r"```sql\n(.*?)```", manual, re.S)
    )
    admin = make_url(database).set(database=names["lab"])
    owner = admin.set(username=names["beetles"], password="choose one").render_as_string(False)
    second = admin.set(username=names["bench"], password="choose another").render_as_string(False)
    try:
        for statement in setup:
            on_server(statement)
        run_sql(admin.render_as_string(False), *grants)
        with pytest.raises(Unavailable, match="Only the database's owner can create"):
            init_lab(second, "tech")
        copy_lab(lab, owner)
        with open_lab(second, "tech") as bench:
            add_event(bench, "flour", "new")
            assert len(list_events(bench)) == 1
        with pytest.raises(Unavailable, match="owner can create or upgrade"):
            upgrade_lab(second)
    finally:
        on_server(f"DROP DATABASE IF EXISTS {names['lab']} WITH (FORCE)")
        on_server(f"DROP ROLE IF EXISTS {names['bench']}, {names['beetles']}")


@only_postgresql
def test_a_server_without_tls_is_not_said_to_be_down(database):
    with pytest.raises(Unavailable, match="does not offer TLS"):
        open_lab(f"{database}?sslmode=require", "tech")


@pytest.mark.parametrize(
    "words",
    [
        "SSL error: certificate verify failed",
        'server certificate for "a" does not match host name "b"',
        'root certificate file "root.crt" does not exist',
        'no pg_hba.conf entry for host "a", user "b", database "c", no encryption',
        "SSL error: tlsv1 alert protocol version",
    ],
)
def test_each_tls_mismatch_is_named(words):
    assert "TLS" in explain(Exception(words), connecting=True)
