"""Keeping a PostgreSQL transaction from hanging on a network that has gone silent.

The server ends a transaction that it has not heard from for `SILENCE_SECONDS`, which frees the writers'
lock. While a transaction is open the client therefore sends an empty query now and then, so that long work
is not taken for silence. If one goes unanswered, a second connection asks the server what the first is
doing; unless that is real work, the first is cut. TCP keepalives alone would not do: a proxy or a VPN
answers them itself.
"""

import socket
import threading
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from typing import Any

SILENCE_SECONDS: float = 20

_AT_WORK = """
    SELECT 1 FROM pg_stat_activity WHERE pid = %(pid)s AND (
        state = 'active' AND wait_event IS DISTINCT FROM 'ClientRead'
        OR state_change > now() - make_interval(secs => %(patience)s))
"""
# The server's own limit does not run while it waits for the rest of a batch of statements.
_END_SILENT_BLOCKERS = """
    SELECT pg_terminate_backend(pid) FROM pg_stat_activity
    WHERE pid = ANY(pg_blocking_pids(%(pid)s)) AND application_name = 'labdb' AND wait_event = 'ClientRead'
    AND state_change < now() - make_interval(secs => %(silence)s)
"""


def server_limits() -> str:
    """The statements that make the server give up on a silent client."""
    milliseconds = int(SILENCE_SECONDS * 1000)
    return (
        f"SET LOCAL idle_in_transaction_session_timeout = {milliseconds}; "
        f"SET LOCAL tcp_user_timeout = {milliseconds}"
    )


@contextmanager
def watched(connection: Any, connect: Callable[[], Any]) -> Iterator[None]:
    """Keep a psycopg connection heard from, and cut it if the server is lost. `connect` makes another."""
    finished = threading.Event()
    details = (connection, connection.info.backend_pid, connection.fileno(), connect, finished)
    watcher = threading.Thread(target=_watch, args=details, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        finished.set()
        watcher.join()


def _watch(
    connection: Any, pid: int, descriptor: int, connect: Callable[[], Any], finished: threading.Event
) -> None:
    interval = SILENCE_SECONDS / 4
    while not finished.wait(interval):
        heartbeat = threading.Thread(target=_beat, args=(connection,), daemon=True)
        heartbeat.start()
        heartbeat.join(interval)
        while heartbeat.is_alive():
            if not _server_is_at_work(connect, pid, interval) and heartbeat.is_alive():
                _cut(descriptor)
            heartbeat.join(interval)


def _beat(connection: Any) -> None:
    """An empty query begins no transaction, and is allowed in a failed one. It waits its turn."""
    with connection.lock, suppress(connection.Error):
        if not connection.closed:
            connection.pgconn.exec_(b"")


def _server_is_at_work(connect: Callable[[], Any], pid: int, patience: float) -> bool:
    answers: list[bool] = []

    def ask() -> None:
        import psycopg

        values = {"pid": pid, "patience": patience, "silence": SILENCE_SECONDS}
        try:
            with closing(connect()) as probe:
                probe.autocommit = True
                answers.append(probe.execute(_AT_WORK, values).fetchone() is not None)
                probe.execute(_END_SILENT_BLOCKERS, values)
        except psycopg.Error as error:
            # A server with no room for the question is there, at least.
            answers.append("too many" in str(error))

    # In a thread of its own, since this connection may go silent too.
    question = threading.Thread(target=ask, daemon=True)
    question.start()
    question.join(2 * patience)
    return bool(answers and answers[0])


def _cut(descriptor: int) -> None:
    """Wake whatever waits on the socket, which then reports a lost connection. libpq still closes it."""
    with suppress(OSError):
        borrowed = socket.socket(fileno=descriptor)
        try:
            borrowed.shutdown(socket.SHUT_RDWR)
        finally:
            borrowed.detach()
