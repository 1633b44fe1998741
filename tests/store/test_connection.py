import os
import shutil
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest
from sqlalchemy import make_url
from sqlalchemy.exc import IntegrityError

from labdb.errors import Unavailable
from labdb.lab.experiments import add_note, create_experiment, list_experiments
from labdb.lab.session import open_lab
from labdb.store.connection import Database
from tests.builders import protocol_text
from tests.databases import contents, on_server, only_postgresql, only_sqlite, run_sql

EVENT = """
    INSERT INTO events (experiment_id, date, kind, note, made_by, made_at)
    VALUES ({}, '2026-01-01', '', '', '', '')
"""


def create(lab, name="x"):
    create_experiment(lab, name, text=protocol_text())


def names(lab):
    return [each.name for each in list_experiments(lab)]


def test_a_write_that_ends_badly_leaves_nothing(lab, database):
    with pytest.raises(KeyboardInterrupt), lab.database.write() as connection:
        connection.exec_driver_sql(EVENT.format("NULL"))
        raise KeyboardInterrupt
    create(lab)
    assert contents(database)["events"] == []


def test_keys_are_enforced_even_after_a_migration_turned_them_off(lab):
    with lab.database.write(migrating=True):
        pass
    with pytest.raises(IntegrityError), lab.database.write() as connection:
        connection.exec_driver_sql(EVENT.format(99))


@only_sqlite
def test_the_file_uses_the_rollback_journal_and_syncs_every_commit(lab):
    with lab.database.read() as connection:
        settings = [
            connection.exec_driver_sql(f"PRAGMA {name}").scalar() for name in ("journal_mode", "synchronous")
        ]
    assert settings == ["delete", 3]


def test_a_locked_database_gets_a_plain_message_and_works_again_afterwards(impatient, lab, database):
    with closing(Database(database)) as other, other.write(), pytest.raises(Unavailable, match="is locked"):
        create(lab)
    create(lab)
    assert names(lab) == ["x"]


@only_sqlite
def test_a_commit_that_a_reader_holds_up_is_undone_and_gives_up_its_lock(impatient, lab, database):
    with closing(Database(database)) as other, other.read() as connection:
        connection.exec_driver_sql("SELECT * FROM experiments").all()
        with pytest.raises(Unavailable, match="is locked"):
            create(lab)
    assert contents(database)["experiments"] == []
    create(lab, "y")
    assert names(lab) == ["y"]


@only_postgresql
def test_a_reader_keeps_its_view_while_another_writes(lab):
    with lab.database.read() as connection:
        connection.exec_driver_sql("SELECT 1")
        create(lab)
        assert connection.exec_driver_sql("SELECT count(*) FROM experiments").scalar() == 0


def test_a_read_only_database_can_be_read_and_refuses_plainly_to_be_written(lab, database, backend):
    create(lab)
    if backend == "sqlite":
        # File permissions do not bind root. A write version above 2 makes SQLite treat the file as read-only.
        with Path(database).open("rb+") as file:
            file.seek(18)
            file.write(b"\x03")
    else:
        on_server(f"ALTER DATABASE {make_url(database).database} SET default_transaction_read_only = on")
    with open_lab(database, "tech") as again:
        assert names(again) == ["x"]
        with pytest.raises(Unavailable, match="is read-only"):
            add_note(again, "x", "hello")


@only_postgresql
def test_a_connection_lost_in_mid_write_says_so_and_is_made_again(lab, database):
    with pytest.raises(Unavailable, match="broke off the connection"), lab.database.write() as connection:
        connection.exec_driver_sql(EVENT.format("NULL"))
        own = connection.exec_driver_sql("SELECT pg_backend_pid()").scalar()
        on_server(f"SELECT pg_terminate_backend({own}, 5000)")
    create(lab)
    assert contents(database)["events"] == []


def test_a_running_program_stops_writing_once_a_newer_labdb_has_upgraded(lab, database):
    run_sql(database, "UPDATE labdb_version SET version_num = '9999'")
    with pytest.raises(Unavailable, match="another version of labdb"):
        create(lab)


@only_sqlite
@pytest.mark.skipif(os.name == "nt", reason="Windows does not let an open file be moved")
def test_a_running_program_follows_a_file_put_in_place_by_hand(lab, database, tmp_path):
    spare = shutil.copyfile(database, tmp_path / "spare.db")
    create(lab, "old")
    Path(database).rename(tmp_path / "aside.db")
    with pytest.raises(Unavailable, match="cannot be opened"):
        names(lab)
    assert not Path(database).exists()
    spare.rename(database)
    create(lab, "new")
    assert [row["name"] for row in contents(database)["experiments"]] == ["new"]


@only_sqlite
def test_opening_a_lab_that_is_up_to_date_does_not_import_alembic(database):
    script = (
        "import sys; from labdb.lab.session import open_lab; open_lab(sys.argv[1], 'a'); print(*sys.modules)"
    )
    modules = subprocess.check_output([sys.executable, "-c", script, database], text=True).split()
    assert not {"alembic", "psycopg", "sqlalchemy.orm", "labdb.store.backup"} & set(modules)
