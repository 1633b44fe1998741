"""Opening a lab's database, and its transactions."""

import os
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any
from urllib.parse import quote

from sqlalchemy import URL, Connection, create_engine, event, make_url
from sqlalchemy.exc import ArgumentError, DBAPIError, IntegrityError, ProgrammingError

from labdb.errors import LabError, Unavailable

WAIT_SECONDS = 30
_WRITERS_LOCK = 0x6C61626462

_SQLITE_FAULTS = {
    "SQLITE_NOTADB": "is not a labdb database. Check the path given by --db or LABDB_DB.",
    "SQLITE_BUSY": "is locked by another program. Close it, or wait for it to finish, and try again.",
    "SQLITE_READONLY": "is read-only. Give yourself write access to the file and its folder.",
    "SQLITE_FULL": "is on a full disk. Free some space and try again; nothing was written.",
    "SQLITE_CANTOPEN": "cannot be opened. Check that the folder exists and that you may write to it.",
    "SQLITE_CORRUPT": "is damaged. Keep the file, and bring back a backup with labdb restore.",
}


class Database:
    """A SQLite file or a PostgreSQL database. Writers take turns on both, so the use cases see no races."""

    def __init__(self, where: str | os.PathLike[str], *, create: bool = False) -> None:
        url = _url(os.fspath(where))
        self.path = Path(url.database or "").expanduser() if url.get_backend_name() == "sqlite" else None
        self.name = str(self.path or url.set(query={}).render_as_string(hide_password=True))
        # Whatever a use case keeps between transactions, such as an experiment's design.
        self.memory: dict[Any, Any] = {}
        if self.path is None:
            self.engine = create_engine(url, pool_pre_ping=True, hide_parameters=True)
            return
        if not (create or self.path.exists()):
            raise LabError(f"There is no database at {self.path}. Make one with labdb init, or give --db.")
        # mode=rw, so that a file that has gone away is never replaced by an empty one.
        address = f"file:{quote(self.path.resolve().as_posix())}"
        self.engine = create_engine(
            URL.create("sqlite", database=address, query={"mode": "rwc" if create else "rw", "uri": "true"}),
            connect_args={"timeout": WAIT_SECONDS, "isolation_level": None},
            max_overflow=-1,
            hide_parameters=True,
        )
        event.listen(self.engine, "connect", _prepare_sqlite)

    def read(self) -> AbstractContextManager[Connection]:
        """One consistent view. Keep it short: in SQLite, writers wait for it."""
        return self._transaction("BEGIN" if self.path else "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")

    def write(self) -> AbstractContextManager[Connection]:
        """Commits if the block ends well, and otherwise leaves nothing behind."""
        # A deferred SQLite transaction that reads and then writes fails at once, despite the timeout.
        begin = "BEGIN IMMEDIATE" if self.path else f"SELECT pg_advisory_xact_lock({_WRITERS_LOCK})"
        return self._transaction(begin)

    def close(self) -> None:
        self.engine.dispose()

    @contextmanager
    def _transaction(self, begin: str) -> Iterator[Connection]:
        with self.plain_errors(), self.engine.connect() as connection:
            connection.exec_driver_sql(begin)
            yield connection
            connection.commit()

    @contextmanager
    def plain_errors(self) -> Iterator[None]:
        try:
            yield
        except (IntegrityError, ProgrammingError):
            raise
        except DBAPIError as error:
            code = "_".join(getattr(error.orig, "sqlite_errorname", "").split("_")[:2])
            cause = _SQLITE_FAULTS.get(code) or f"cannot be used: {str(error.orig).splitlines()[0]}."
            raise Unavailable(f"{self.name} {cause}") from None


def _url(where: str) -> URL:
    if "://" not in where:
        return URL.create("sqlite", database=where)
    try:
        url = make_url(where.replace("postgres://", "postgresql://", 1))
    except (ArgumentError, ValueError):
        raise LabError(
            "That database address cannot be read. Give a file, or postgresql://USER@HOST/NAME."
        ) from None
    if url.get_backend_name() not in ("sqlite", "postgresql"):
        raise LabError(f"labdb does not work with {url.get_backend_name()}. Use a file or postgresql://.")
    return url if url.get_backend_name() == "sqlite" else url.set(drivername="postgresql+psycopg")


def _prepare_sqlite(connection: Any, _: Any) -> None:
    """The journal stays the rollback one: WAL corrupts on synced drives, and loses data in copied files."""
    connection.execute("PRAGMA foreign_keys = ON")
    connection.execute("PRAGMA synchronous = FULL")
