"""Opening a lab's database, and its transactions."""

import logging
import os
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, Engine, QueuePool, create_engine, event
from sqlalchemy.exc import DBAPIError, DisconnectionError, IntegrityError

from labdb.advice import WayOut
from labdb.errors import LabError, Unavailable
from labdb.store.address import file_uri, locate, name_of, without_secrets
from labdb.store.driver_errors import LOCKED, explain
from labdb.store.tables import VERSION_TABLE
from labdb.store.watchdog import server_limits, watched

WAIT_SECONDS: float = 30
CONNECT_SECONDS = 10
_WRITERS_LOCK = 0x6C61626462

# Or the driver would print its own account of a fault beside the plain one.
logging.getLogger("psycopg").addHandler(logging.NullHandler())


class Database:
    """A SQLite file or a PostgreSQL database. Writers take turns on both, so the use cases see no races."""

    def __init__(self, where: str | os.PathLike[str], *, create: bool = False) -> None:
        self._place = place = locate(where)
        self.name = name_of(place)
        self.path = place.absolute() if isinstance(place, Path) else None
        self.engine = _file_engine(place, create) if isinstance(place, Path) else _server_engine(place)
        # The schema that this program found. Once another has changed it, this one must not write.
        self.revision: str | None = None
        # Whatever a use case keeps between transactions, such as an experiment's design.
        self.memory: dict[Any, Any] = {}
        # Threads queue here, since SQLite would make them poll.
        self._turn = threading.Lock()

    def read(self) -> AbstractContextManager[Connection]:
        """One consistent view. Keep it short: in SQLite, writers wait for it."""
        return self._transaction("BEGIN" if self.path else _server_begin("REPEATABLE READ, READ ONLY"))

    @contextmanager
    def write(self, *, migrating: bool = False) -> Iterator[Connection]:
        """Commits if the block ends well, and otherwise leaves nothing behind."""
        if not self.path:
            begin = [f"{_server_begin('READ COMMITTED')}; SELECT pg_advisory_xact_lock({_WRITERS_LOCK})"]
        else:
            # With keys on, rebuilding a table would take its children with it. And a deferred
            # transaction that reads and then writes fails at once, despite the timeout.
            begin = [f"PRAGMA foreign_keys = {'OFF' if migrating else 'ON'}", "BEGIN IMMEDIATE"]
        if not self._turn.acquire(timeout=WAIT_SECONDS):
            raise Unavailable(f"{self.name} {LOCKED}")
        try:
            with self._transaction(*begin) as connection:
                if self.revision and not migrating and self.revision != stored_revision(connection):
                    raise Unavailable(
                        f"{self.name} was changed by another version of labdb while this one was running. "
                        "Upgrade this one and start it again; nothing was written."
                    )
                yield connection
        finally:
            self._turn.release()

    def close(self) -> None:
        self.engine.dispose()

    @contextmanager
    def _transaction(self, *begin: str) -> Iterator[Connection]:
        with self.plain_errors(), ExitStack() as stack:
            try:
                connection = self._begin(stack, begin)
            except DBAPIError as error:
                if not error.connection_invalidated:
                    raise
                # A connection kept from earlier may have been lost since; nothing was done on it.
                stack.close()
                connection = self._begin(stack, begin)
            yield connection
            try:
                connection.commit()
            except DBAPIError:
                # SQLite leaves the transaction open, with its lock, after a commit that timed out.
                connection.invalidate()
                raise

    def _begin(self, stack: ExitStack, statements: tuple[str, ...]) -> Connection:
        with self.plain_errors(connecting=not self.path):
            connection = stack.enter_context(self.engine.connect())
        if not self.path:
            stack.enter_context(watched(connection.connection.driver_connection, self._connect_aside))
            # While it is still watched, since ending a transaction can hang too.
            stack.callback(connection.rollback)
        for statement in statements:
            connection.exec_driver_sql(statement)
        return connection

    def _connect_aside(self) -> Any:
        """A new connection of the driver's own, outside the pool."""
        arguments, keywords = self.engine.dialect.create_connect_args(self.engine.url)
        return self.engine.dialect.connect(*arguments, **keywords)

    @contextmanager
    def plain_errors(self, *, connecting: bool = False) -> Iterator[None]:
        """A broken constraint is a mistake of labdb's own, and is left to show as one."""
        try:
            yield
        except IntegrityError:
            raise
        except (DBAPIError, sqlite3.Error) as error:
            original, cut_off = getattr(error, "orig", error), getattr(error, "connection_invalidated", False)
            words = without_secrets(str(original), self._place).partition("\n")[0].rstrip(".")
            cause = explain(original, connecting=connecting, cut_off=cut_off)
            if cause:
                raise Unavailable(self.name, cause) from None
            raise Unavailable(
                f"{self.name} cannot be used: {words}.", WayOut("Check it", "check_lab")
            ) from None


def stored_revision(connection: Connection) -> str | None:
    revision: str | None = connection.exec_driver_sql(f"SELECT version_num FROM {VERSION_TABLE}").scalar()
    return revision


def connect_file(path: Path, *, create: bool = False) -> sqlite3.Connection:
    """The journal stays the rollback one: WAL corrupts on synced drives, and loses data in copied files."""
    # mode=rw, so that a file that has gone away is never replaced by an empty one.
    address = file_uri(path.absolute(), "rwc" if create else "rw")
    connection = sqlite3.connect(
        address, timeout=WAIT_SECONDS, isolation_level=None, check_same_thread=False, uri=True
    )
    try:
        # EXTRA is FULL, and also syncs the journal's removal, which is the commit. macOS needs fullfsync.
        connection.executescript(
            "PRAGMA foreign_keys = ON; PRAGMA synchronous = EXTRA; PRAGMA fullfsync = ON"
        )
    except sqlite3.Error:
        connection.close()
        raise
    return connection


def _file_engine(given: Path, create: bool) -> Engine:
    path = given.absolute()
    try:
        if path.is_dir():
            raise LabError(f"{given} is a folder. Give the database file, such as {given / 'lab.db'}.")
        if not (create or path.exists()):
            raise LabError(
                f"There is no database at {given}.",
                WayOut("Make one", "init_lab"),
                WayOut("Or name another", db=...),
            )
    except OSError as error:
        raise Unavailable(f"{given} cannot be opened: {error.strerror}. Check the path.") from None

    def identity() -> tuple[int, int] | None:
        try:
            found = path.stat()
        except OSError:
            return None
        return found.st_dev, found.st_ino

    def connect() -> sqlite3.Connection:
        nonlocal create
        connection, create = connect_file(path, create=create), False
        return connection

    def follow_the_name(_: Any, record: Any, __: Any) -> None:
        """A running server must not go on with a file that was moved aside for another."""
        now = identity()
        if record.info.setdefault("file", now) != now:
            raise DisconnectionError

    engine = create_engine(
        "sqlite://", creator=connect, poolclass=QueuePool, max_overflow=-1, hide_parameters=True
    )
    event.listen(engine, "checkout", follow_the_name)
    return engine


def _server_engine(url: URL) -> Engine:
    defaults = {"connect_timeout": str(CONNECT_SECONDS), "application_name": "labdb"}
    url = url.set(query={**defaults, **url.query, "client_encoding": "utf8"})
    try:
        return create_engine(url, max_overflow=-1, hide_parameters=True)
    except ImportError:
        raise LabError(
            'PostgreSQL needs a driver that is not installed. Add it with: pip install "psycopg[binary]"'
        ) from None


def _server_begin(isolation: str) -> str:
    lock_timeout = f"SET LOCAL lock_timeout = {int(WAIT_SECONDS * 1000)}"
    return f"SET TRANSACTION ISOLATION LEVEL {isolation}; {lock_timeout}; {server_limits()}"
