"""No real disk is filled here: benchmarks/faults.py does that, on a small one of its own."""

from contextlib import contextmanager
from pathlib import Path

import pytest
from sqlalchemy import event
from sqlalchemy.pool import Pool

from labdb.errors import Unavailable
from labdb.lab.experiments import create_experiment
from labdb.lab.maintenance.database import backup_lab, restore_lab
from tests.builders import protocol_text
from tests.databases import contents, only_postgresql, only_sqlite, run_sql
from tests.faults import full_disk
from tests.faults.kills import WORKS


@contextmanager
def no_more_pages():
    """SQLite's own limit gives the error of a full disk. It is never set below the present size."""

    def limit(connection, *_):
        connection.execute("PRAGMA max_page_count = 1")

    def lift(connection, *_):
        if connection:
            connection.execute("PRAGMA max_page_count = 1000000")

    event.listen(Pool, "checkout", limit)
    event.listen(Pool, "checkin", lift)
    try:
        yield
    finally:
        event.remove(Pool, "checkout", limit)
        event.remove(Pool, "checkin", lift)


@contextmanager
def no_file_beyond(size):
    """The system refuses the write itself, as under a quota."""
    resource = pytest.importorskip("resource")
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size(), before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


@contextmanager
def server_out_of_room(where):
    """Every third revision meets the server's own error for a full disk."""
    run_sql(
        where,
        "CREATE FUNCTION no_room() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE disk_full; END $$",
        "CREATE TRIGGER no_room AFTER INSERT ON revisions FOR EACH ROW WHEN (mod(NEW.id, 3) = 0) "
        "EXECUTE FUNCTION no_room()",
    )
    yield
    run_sql(where, "DROP FUNCTION no_room CASCADE")


@only_sqlite
@pytest.mark.parametrize("work", WORKS)
def test_a_full_file_refuses_plainly_and_loses_nothing(database, work):
    assert "is on a full disk" in full_disk.run(database, work, "x", no_more_pages())


@only_sqlite
@pytest.mark.parametrize("work", WORKS)
def test_a_write_that_fails_in_the_midst_of_a_commit_loses_nothing(database, work):
    no_room = no_file_beyond(lambda: Path(database).stat().st_size + 1_000)
    assert "full" in full_disk.run(database, work, "x", no_room)


@only_postgresql
@pytest.mark.parametrize("work", WORKS)
def test_a_full_server_refuses_plainly_and_loses_nothing(database, work):
    assert "is on a full disk" in full_disk.run(database, work, "x", server_out_of_room(database))


def test_a_backup_without_room_leaves_no_file_and_blames_its_own_disk(lab, tmp_path):
    folder = tmp_path / "stick"
    folder.mkdir()
    with pytest.raises(Unavailable, match=r"copy\.db.*full"), no_file_beyond(lambda: 30_000):
        backup_lab(lab, folder / "copy.db")
    assert list(folder.iterdir()) == []


@only_sqlite
def test_a_restore_without_room_to_keep_the_old_file_leaves_it_alone(lab, database):
    backup = Path(backup_lab(lab).database)
    create_experiment(lab, "x", text=protocol_text(replicates=300))
    before = contents(database)
    with pytest.raises(Unavailable, match="full"), no_file_beyond(lambda: backup.stat().st_size + 30_000):
        restore_lab(backup, database)
    assert contents(database) == before
