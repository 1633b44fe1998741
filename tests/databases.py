"""The databases that tests run on: SQLite always, and PostgreSQL where LABDB_TEST_POSTGRES names a server."""

import os
import shutil
import sqlite3
from contextlib import ExitStack, closing, contextmanager
from itertools import count
from pathlib import Path

import pytest
from sqlalchemy import MetaData, make_url, select

from labdb.lab.session import init_lab, open_lab
from labdb.store.connection import Database
from labdb.store.copy import copy_rows
from labdb.store.tables import HEAD

SERVER = os.environ.get("LABDB_TEST_POSTGRES")
needs_server = pytest.mark.skipif(
    not SERVER, reason="no PostgreSQL server: set LABDB_TEST_POSTGRES, or run .ci/postgres make test"
)
BACKENDS = ["sqlite", pytest.param("postgresql", marks=needs_server)]
only_sqlite = pytest.mark.parametrize("backend", BACKENDS[:1])
only_postgresql = pytest.mark.parametrize("backend", BACKENDS[1:])

FROZEN = Path(__file__).parent / "store" / "frozen"

_ON_BOTH = [Path(__file__).parent / folder for folder in ("store", "lab", "faults")]


def pytest_generate_tests(metafunc):
    chosen = any(mark.args[0] == "backend" for mark in metafunc.definition.iter_markers("parametrize"))
    on_both = any(folder in metafunc.definition.path.parents for folder in _ON_BOTH)
    if (
        "backend" in metafunc.fixturenames
        and "new_database" in metafunc.fixturenames
        and on_both
        and not chosen
    ):
        metafunc.parametrize("backend", BACKENDS)


def on_server(statement):
    import psycopg

    with psycopg.connect(SERVER, autocommit=True) as connection:
        connection.execute(statement)


@contextmanager
def server_database(template=None):
    """The address of a new database on the test server, which is dropped afterwards."""
    name = f"labdb_test_{os.urandom(6).hex()}"
    on_server(f"CREATE DATABASE {name} TEMPLATE {make_url(template).database if template else 'template0'}")
    try:
        yield make_url(SERVER).set(database=name).render_as_string(hide_password=False)
    finally:
        on_server(f"DROP DATABASE {name} WITH (FORCE)")


def run_sql(where, *statements):
    """Go behind labdb's back, in one transaction with no keys enforced. Returns the last statement's rows."""
    with closing(Database(where, create=True)) as database, database.write(migrating=True) as connection:
        for statement in statements:
            result = connection.exec_driver_sql(statement)
        return [tuple(row) for row in result] if result.returns_rows else None


def contents(where):
    """Every row of every table, as SQL gives it."""
    with closing(Database(where)) as database, database.read() as connection:
        schema = MetaData()
        schema.reflect(connection)
        return {
            name: [row._asdict() for row in connection.execute(select(table).order_by(*table.primary_key))]
            for name, table in schema.tables.items()
        }


def tamper(where, table, *statements):
    """Change a guarded table as only a determined person could, and put its triggers back."""
    if "://" in where:
        run_sql(where, "SET LOCAL session_replication_role = replica", *statements)
    else:
        triggers = run_sql(
            where, f"SELECT name, sql FROM sqlite_master WHERE type = 'trigger' AND tbl_name = '{table}'"
        )
        run_sql(
            where,
            *(f"DROP TRIGGER {name}" for name, _ in triggers),
            *statements,
            *(sql for _, sql in triggers),
        )


@pytest.fixture
def impatient(monkeypatch):
    """Databases opened from now on give up on a lock at once."""
    monkeypatch.setattr("labdb.store.connection.WAIT_SECONDS", 0.05)


@pytest.fixture(scope="session")
def _template(tmp_path_factory):
    """An empty lab on each backend, made once: copying is quicker than migrating."""
    made = {}
    with ExitStack() as stack:

        def template(backend):
            if backend not in made:
                file = tmp_path_factory.mktemp("template") / "lab.db"
                made[backend] = str(file) if backend == "sqlite" else stack.enter_context(server_database())
                init_lab(made[backend], "tech").close()
            return made[backend]

        yield template


@pytest.fixture
def new_database(_template, tmp_path, monkeypatch):
    """Gives the address of an empty lab on a backend; a `blank` one has no tables, or no file."""
    files = (tmp_path / f"test{turn or ''}.db" for turn in count())
    with ExitStack() as stack:

        def make(backend, *, blank=False):
            if backend == "sqlite":
                return str(next(files) if blank else shutil.copyfile(_template(backend), next(files)))
            # Else a server's backups would go to the home folder.
            monkeypatch.setenv("HOME", str(tmp_path))
            monkeypatch.setenv("LABDB_BACKUPS", str(tmp_path / "backups"))
            (tmp_path / "backups").mkdir(exist_ok=True)
            return stack.enter_context(server_database(None if blank else _template(backend)))

        monkeypatch.delenv("LABDB_BACKUPS", raising=False)
        yield make


@pytest.fixture
def backend():
    return "sqlite"


@pytest.fixture
def database(new_database, backend):
    """The address of an empty lab."""
    return new_database(backend)


@pytest.fixture
def thaw(new_database, backend):
    """Gives the address of a filled lab, exactly as the labdb of some revision left it."""

    def make(revision):
        file = new_database("sqlite", blank=True)
        with closing(sqlite3.connect(file)) as connection:
            connection.executescript((FROZEN / f"{revision}.sql").read_text(encoding="utf-8"))
        if backend == "sqlite":
            return file
        where = new_database(backend, blank=revision != HEAD)
        with closing(Database(file)) as source, closing(Database(where)) as target:
            copy_rows(source, target)
        return where

    return make


@pytest.fixture
def filled(thaw):
    """The address of a lab with rows in every table; tests/store/freeze.py says what they are."""
    return thaw(HEAD)


@pytest.fixture
def filled_lab(filled):
    with open_lab(filled, "tech") as opened:
        yield opened
