import shutil
from contextlib import closing
from functools import partial
from pathlib import Path

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import CheckConstraint, inspect
from sqlalchemy.exc import IntegrityError

from labdb.errors import LabError
from labdb.lab.analysis.fitting import latest_fit
from labdb.lab.census import entry
from labdb.lab.census.flags import list_flags
from labdb.lab.events import list_events
from labdb.lab.maintenance import accounts
from labdb.lab.maintenance.database import lab_info, restore_lab, upgrade_lab
from labdb.lab.maintenance.integrity import check_lab
from labdb.lab.session import init_lab, open_lab
from labdb.resources import shipped
from labdb.store.connection import Database
from labdb.store.tables import HEAD, VERSION_TABLE, metadata
from tests.databases import FROZEN, contents, only_sqlite, run_sql
from tests.faults.processes import at_once, needs_fork

REVISIONS = [each.revision for each in ScriptDirectory(str(shipped("migrations"))).walk_revisions()]
NEXT = f"{int(HEAD) + 1:04}"

# On SQLite this rebuilds a table that has children, and one that has triggers.
REBUILD = """
    for table in ("cultures", "revisions"):
        with op.batch_alter_table(table, recreate="always" if on_sqlite else "auto") as batch:
            batch.add_column(sa.Column("shelf", sa.Text()))
"""


@pytest.fixture
def next_labdb(tmp_path, monkeypatch):
    """Turns this labdb into a later one, with one more migration."""

    def become(body=REBUILD):
        folder = shutil.copytree(shipped("migrations"), tmp_path / "100% migrations")
        (folder / "versions" / "next.py").write_text(
            f"import os\nimport sqlalchemy as sa\nfrom alembic import op\n"
            f"revision, down_revision = {NEXT!r}, {HEAD!r}\n"
            f"def upgrade():\n    on_sqlite = op.get_bind().dialect.name == 'sqlite'\n{body}"
        )
        monkeypatch.setattr("labdb.store.schema_version.shipped", lambda _: folder)
        monkeypatch.setattr("labdb.store.tables.HEAD", NEXT)

    return become


def assert_nothing_lost(before, after):
    for table in before.keys() - {VERSION_TABLE}:
        kept = [
            {name: new[name] for name in old} for old, new in zip(before[table], after[table], strict=True)
        ]
        assert kept == before[table]


def assert_whole(lab, where):
    assert check_lab(lab).problems == []
    # A correction from 17 to 19 adults, after 13 were taken out.
    assert entry.get_census(lab, "bench", "1", week=2).census.returned == {"L": 113, "P": 200, "A": 6}
    assert latest_fit(lab, "simulated").transitions == 20
    assert {flag.reason for flag in list_flags(lab, "bench", status="decided")} == {"counted twice"}
    assert list_events(lab)[0].value == 29.5
    assert accounts.list_users(lab)[0].tokens == ("a script",)
    # Under the amendment half of those 6 survive, and 200 exp(-0.35 × 6) = 24.49 are recruited.
    assert entry.confirm_census(lab, "bench", "1", week=4).census.returned["A"] == 27
    for forbidden in (
        "DELETE FROM revisions",
        "UPDATE cultures SET status = 'eaten'",
        "UPDATE cultures SET name = '1'",
    ):
        with pytest.raises(IntegrityError):
            run_sql(where, forbidden)


def test_the_migrations_and_the_table_definitions_agree(database):
    with closing(Database(database)) as opened, opened.read() as connection:
        options = {"version_table": VERSION_TABLE, "compare_server_default": True}
        assert compare_metadata(MigrationContext.configure(connection, opts=options), metadata) == []
        # Alembic does not compare checks, and PostgreSQL rewrites their text.
        for name, table in metadata.tables.items():
            found = {
                each["name"]: each["sqltext"] for each in inspect(connection).get_check_constraints(name)
            }
            defined = {c.name: str(c.sqltext) for c in table.constraints if isinstance(c, CheckConstraint)}
            assert found == defined if opened.path else found.keys() == defined.keys()


def test_the_revisions_count_up_to_the_head_and_each_is_frozen():
    assert [f"{number:04}" for number in range(int(HEAD), 0, -1)] == REVISIONS
    assert {path.stem for path in FROZEN.glob("*.sql")} == set(REVISIONS), "run python -m tests.store.freeze"


@only_sqlite
def test_the_newest_frozen_database_fills_every_table_and_its_migration_is_unchanged(filled, database):
    assert all(contents(filled).values())
    schema = "SELECT name, sql FROM sqlite_master ORDER BY name"
    assert run_sql(filled, schema) == run_sql(database, schema)


@pytest.mark.parametrize("revision", REVISIONS)
def test_a_filled_database_of_every_revision_opens_whole(thaw, revision):
    where = thaw(revision)
    before = contents(where)
    with open_lab(where, "tech") as lab:
        assert_nothing_lost(before, contents(where))
        assert_whole(lab, where)


def test_an_upgrade_that_rebuilds_tables_keeps_rows_triggers_and_constraints(filled, next_labdb):
    before = contents(filled)
    next_labdb()
    with open_lab(filled, "tech") as lab:
        after = contents(filled)
        assert after[VERSION_TABLE] == [{"version_num": NEXT}]
        assert "shelf" in after["revisions"][0]
        assert_nothing_lost(before, after)
        assert_whole(lab, filled)


def test_a_backup_of_the_old_database_is_made_before_an_upgrade(filled, next_labdb):
    before = contents(filled)
    next_labdb()
    assert contents(upgrade_lab(filled)) == before
    assert upgrade_lab(filled) is None


def test_there_is_no_upgrade_without_its_backup(filled, next_labdb, monkeypatch):
    before = contents(filled)
    next_labdb()
    monkeypatch.setenv("LABDB_BACKUPS", __file__)
    with pytest.raises(LabError, match=r"needs an upgrade, and a backup before it\. Cannot write"):
        open_lab(filled, "tech")
    assert contents(filled) == before


@needs_fork
@pytest.mark.parametrize("end", ["os.kill(os.getpid(), 9)", "op.execute('SELECT * FROM nowhere')"])
def test_an_interrupted_upgrade_leaves_the_old_database_usable(filled, next_labdb, monkeypatch, end):
    before = contents(filled)
    # With so small a cache, SQLite has begun to overwrite the file when the end comes.
    next_labdb(f"    on_sqlite and op.execute('PRAGMA cache_size = 1')\n{REBUILD}    {end}\n")
    assert at_once([partial(upgrade_lab, filled)]) != ["ok"]
    monkeypatch.setattr("labdb.store.tables.HEAD", HEAD)
    with open_lab(filled, "tech") as lab:
        assert contents(filled) == before
        assert_whole(lab, filled)


@only_sqlite
@pytest.mark.parametrize(
    "harm",
    ["op.execute('DELETE FROM cultures')", REBUILD.strip() + "\n    op.execute('DELETE FROM revisions')"],
)
def test_an_upgrade_that_would_break_keys_or_lose_rows_is_undone(filled, next_labdb, harm):
    before = contents(filled)
    next_labdb(f"    {harm}\n")
    with pytest.raises(LabError, match="was undone"):
        open_lab(filled, "tech")
    assert contents(filled) == before


@needs_fork
def test_programs_that_start_together_upgrade_once(filled, next_labdb):
    next_labdb()
    assert at_once([lambda: open_lab(filled, "tech").close()] * 3) == ["ok"] * 3
    with open_lab(filled, "tech") as lab:
        assert len(lab_info(lab).backups) == 1
        assert_whole(lab, filled)


@needs_fork
def test_programs_that_start_together_create_once(new_database, backend):
    where = new_database(backend, blank=True)
    assert at_once([lambda: init_lab(where, "tech").close()] * 3) == ["ok"] * 3
    assert contents(where)[VERSION_TABLE] == [{"version_num": HEAD}]


@only_sqlite
def test_an_older_backup_is_upgraded_as_it_is_restored_and_is_itself_left_alone(filled, next_labdb, tmp_path):
    before = Path(filled).read_bytes()
    next_labdb()
    restore_lab(filled, tmp_path / "restored.db")
    assert contents(tmp_path / "restored.db")[VERSION_TABLE] == [{"version_num": NEXT}]
    assert Path(filled).read_bytes() == before


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (f"UPDATE {VERSION_TABLE} SET version_num = '{NEXT}'", "newer labdb"),
        (f"DROP TABLE {VERSION_TABLE}", "other tables"),
    ],
)
def test_a_newer_or_foreign_database_is_refused_untouched(database, backend, change, cause):
    run_sql(database, change)
    look = Path(database).read_bytes if backend == "sqlite" else partial(contents, database)
    before = look()
    for attempt in (open_lab, init_lab, upgrade_lab):
        with pytest.raises(LabError, match=cause):
            attempt(database)
    assert look() == before


def test_a_file_that_is_no_database_is_refused_untouched(tmp_path):
    (file := tmp_path / "counts.csv").write_text("culture,week,L\n" * 50)
    with pytest.raises(LabError, match="is not a labdb database"):
        init_lab(file, "tech")
    assert file.read_text() == "culture,week,L\n" * 50
