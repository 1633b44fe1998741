import datetime as dt
import os
import threading
from pathlib import Path

import pytest

from labdb.errors import Conflict, LabError, NotFound
from labdb.lab.experiments import add_note, create_experiment, list_experiments
from labdb.lab.maintenance.database import (
    backup_lab,
    copy_lab,
    daily_backup,
    lab_info,
    restore_lab,
    upgrade_lab,
)
from labdb.lab.maintenance.integrity import check_lab
from labdb.lab.session import init_lab, open_lab
from labdb.store import copy
from tests.builders import protocol_text
from tests.databases import BACKENDS, contents, only_postgresql, only_sqlite, run_sql, tamper


def ruin_index(path):
    """Change one name in an index and not in its table: the file opens, and only a full check can tell."""
    ((page,),) = run_sql(
        path, "SELECT rootpage FROM sqlite_master WHERE name = 'sqlite_autoindex_experiments_1'"
    )
    data = bytearray(Path(path).read_bytes())
    data[data.index(b"ring", (page - 1) * 4096)] = ord("p")
    Path(path).write_bytes(data)


def test_a_backup_is_a_lab_with_every_row(filled_lab, filled):
    made = backup_lab(filled_lab)
    assert contents(made.database) == contents(filled)
    assert made.rows["experiments"] == 5
    assert lab_info(filled_lab).backups == [Path(made.database)]
    with open_lab(made.database, "tech") as lab:
        assert check_lab(lab).ok


def test_a_backup_made_while_another_writes_holds_only_whole_changes(lab, database):
    def write():
        with open_lab(database, "other") as other:
            for number in range(25):
                create_experiment(other, str(number), text=protocol_text(replicates=7))

    (writer := threading.Thread(target=write)).start()
    made = [backup_lab(lab) for _ in range(4)]
    writer.join()
    assert len(list_experiments(lab)) == 25
    for rows in (contents(each.database) for each in made):
        assert len(rows["revisions"]) == len(rows["cultures"]) == 7 * len(rows["experiments"])


def test_a_backup_never_overwrites(lab, tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    with pytest.raises(Conflict, match="exists already"):
        backup_lab(lab, tmp_path / "notes.txt")
    assert (tmp_path / "notes.txt").read_text() == "mine"
    assert backup_lab(lab, tmp_path).database != backup_lab(lab, tmp_path).database


@only_sqlite
def test_a_backup_to_a_drive_that_is_not_there_is_refused(lab, tmp_path):
    with pytest.raises(NotFound, match="connect its drive"):
        backup_lab(lab, tmp_path / "stick" / "copy.db")


@only_sqlite
@pytest.mark.skipif(os.name == "nt", reason="Windows has no such modes")
def test_a_backup_is_as_private_as_its_lab(lab, database):
    Path(database).chmod(0o640)
    assert Path(backup_lab(lab).database).stat().st_mode & 0o777 == 0o640


@only_sqlite
def test_a_damaged_lab_gets_no_backup_that_looks_sound(filled):
    ruin_index(filled)
    with open_lab(filled, "tech") as lab:
        with pytest.raises(LabError, match="is damaged"):
            daily_backup(lab)
        assert [path.name for path in lab_info(lab).backup_folder.iterdir()] == ["FAILED.txt"]
        assert {problem.kind for problem in check_lab(lab).problems} == {"integrity"}


def test_there_is_one_daily_backup_a_day(lab):
    assert daily_backup(lab).name == f"{dt.date.today()}-daily.db"
    assert daily_backup(lab) is None


@only_sqlite
def test_thirty_daily_backups_are_kept_with_each_months_first_and_all_of_other_kinds(lab):
    folder = lab_info(lab).backup_folder
    folder.mkdir()
    days = [f"{dt.date(2020, 1, 10) + dt.timedelta(day)}-daily.db" for day in range(90)]
    others = ["2020-01-11-120000-manual.db", "2020-01-12-120000-before-upgrade-0002.db", "mine-daily.db"]
    for name in (*days, *others):
        (folder / name).touch()
    today = daily_backup(lab).name
    firsts = [f"2020-{day}-daily.db" for day in ("01-10", "02-01", "03-01")]
    assert {path.name for path in folder.iterdir()} == {today, *days[-29:], *firsts, *others}


def test_labs_of_one_name_that_share_a_backup_drive_keep_apart(tmp_path, monkeypatch):
    monkeypatch.setenv("LABDB_BACKUPS", str(tmp_path / "drive"))
    (tmp_path / "drive").mkdir()
    for room in ("a", "b"):
        (tmp_path / room).mkdir()
        with init_lab(tmp_path / room / "lab.db", "tech") as lab:
            assert daily_backup(lab).is_relative_to(tmp_path / "drive")


@only_sqlite
def test_a_restore_keeps_the_old_file_and_a_running_program_goes_on_with_the_new(filled_lab, filled):
    backup = backup_lab(filled_lab).database
    create_experiment(filled_lab, "later", text=protocol_text())
    later = contents(filled)
    restored = restore_lab(backup, filled)
    assert contents(restored.kept) == later
    assert contents(filled) == contents(backup)
    with pytest.raises(NotFound):
        add_note(filled_lab, "later", "hello")
    add_note(filled_lab, "bench", "hello")
    assert contents(filled)["trail"][-1]["detail"] == "hello"


@only_sqlite
@pytest.mark.parametrize(
    "ruin", [lambda data: b"x" * 100 + data[100:], lambda data: data[:10_000]], ids=["head", "tail"]
)
def test_a_ruined_lab_is_restored_and_kept_byte_for_byte(filled_lab, filled, ruin):
    backup = backup_lab(filled_lab).database
    filled_lab.close()
    Path(filled).write_bytes(ruined := ruin(Path(filled).read_bytes()))
    assert restore_lab(backup, filled).kept.read_bytes() == ruined
    assert contents(filled) == contents(backup)


@only_sqlite
@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (ruin_index, "is damaged"),
        (lambda path: Path(path).write_bytes(b""), "it is empty"),
        (lambda path: Path(path).write_text("culture,week\n" * 99), "not a labdb database"),
        (lambda path: Path(path).unlink(), "There is no backup"),
        (lambda path: run_sql(path, "UPDATE labdb_version SET version_num = '9999'"), "newer labdb"),
    ],
)
def test_a_backup_that_will_not_do_leaves_the_lab_untouched(filled, database, spoil, cause):
    spoil(filled)
    before = Path(database).read_bytes()
    with pytest.raises(LabError, match=cause):
        restore_lab(filled, database)
    assert Path(database).read_bytes() == before


@only_sqlite
def test_a_restore_waits_for_a_writer_and_does_not_go_round_it(impatient, filled, lab, database):
    with lab.database.write(), pytest.raises(LabError, match="is locked"):
        restore_lab(filled, database)
    assert list_experiments(lab) == []


@only_sqlite
def test_a_lab_is_not_restored_from_itself(database):
    with pytest.raises(LabError, match="own database"):
        restore_lab(database, database)


@only_postgresql
def test_a_server_is_restored_only_into_an_empty_database(filled_lab, filled, database):
    backup = backup_lab(filled_lab).database
    with pytest.raises(Conflict, match="holds a lab already"):
        restore_lab(backup, filled)
    assert restore_lab(backup, database).kept is None
    assert contents(database) == contents(filled)


@pytest.mark.parametrize("to", BACKENDS)
@pytest.mark.parametrize("blank", [True, False], ids=["new", "after-init"])
def test_a_copy_has_every_row_and_trigger_and_takes_new_rows(filled_lab, filled, new_database, to, blank):
    target = new_database(to, blank=blank)
    copy_lab(filled_lab, target)
    assert contents(target) == contents(filled)
    with open_lab(target, "tech") as lab:
        create_experiment(lab, "next", text=protocol_text())
        assert check_lab(lab).problems == []


def test_a_lab_is_never_copied_over_another_or_itself(filled_lab, filled):
    before = contents(filled)
    with pytest.raises(Conflict, match="holds a lab already"):
        copy_lab(filled_lab, filled)
    assert contents(filled) == before


def test_a_copy_in_many_batches_that_arrives_changed_is_not_kept(filled_lab, new_database, monkeypatch):
    monkeypatch.setattr(copy, "_BATCH", 3)
    target = new_database("sqlite")
    run_sql(
        target,
        "CREATE TRIGGER noise AFTER INSERT ON cultures "
        "BEGIN UPDATE cultures SET replicate = 9 WHERE id = 8; END",
    )
    with pytest.raises(LabError, match=r"differs .* in cultures"):
        copy_lab(filled_lab, target)
    assert contents(target)["revisions"] == []


def test_a_lab_with_broken_keys_is_not_copied(filled_lab, filled, database):
    tamper(filled, "cultures", "DELETE FROM cultures WHERE id = 1")
    with pytest.raises(LabError, match="point to nothing"):
        copy_lab(filled_lab, database)


def test_upgrading_puts_missing_triggers_back(lab, database, backend):
    run_sql(
        database,
        "DROP TRIGGER trail_no_update" if backend == "sqlite" else "DROP TRIGGER trail_no_change ON trail",
    )
    assert [problem.kind for problem in check_lab(lab).problems] == ["triggers"]
    upgrade_lab(database)
    assert check_lab(lab).ok
