"""Backups, and bringing one back. A backup is an ordinary SQLite lab, whatever it was taken from."""

import os
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from labdb.advice import WayOut
from labdb.errors import Conflict, LabError, Unavailable
from labdb.store.backup_folder import BackupFolder
from labdb.store.connection import Database, connect_file
from labdb.store.copy import copy_rows, lab_revision
from labdb.store.driver_errors import sqlite_code
from labdb.store.migrate import upgrade
from labdb.store.schema_version import row_counts


def back_up(database: Database, target: Path) -> dict[str, int]:
    """Write a new file, which appears only once it is whole and verified. Returns the rows of each table."""
    with _new_file(target) as scratch, closing(Database(scratch)) as copy:
        copy.name = str(target)
        if database.path:
            _copy_permissions(database.path, scratch)
        counts = _copy_pages(database, copy, scratch) if database.path else copy_rows(database, copy)
        if not _is_whole(copy, counts):
            raise LabError(
                f"{database.name} is damaged, or its copy is, so none was kept.",
                WayOut("Check it", "check_lab"),
            )
    return counts


def restore(backup: Database, where: str) -> tuple[dict[str, int], Path | None]:
    """Make a database hold what a backup does. Returns the rows of each table, and where the old file went.

    A server's database is filled only if it is empty.
    """
    with closing(Database(where, create=True)) as target, TemporaryDirectory() as folder:
        if target.path and backup.path and target.path.exists() and target.path.samefile(backup.path):
            raise LabError(f"{backup.name} is the lab's own database. Name a backup of it.")
        # The backup is verified and upgraded in a copy, so that it is itself never changed.
        ready = Path(folder) / "restored.db"
        counts = back_up(backup, ready)
        with closing(Database(ready)) as source:
            upgrade(source, back_up=False)
            if target.path is None:
                return copy_rows(source, target), None
            if not target.path.exists():
                return back_up(source, target.path), None
            kept = BackupFolder.of(target).new("before-restore")
            with target.plain_errors():
                overwritten = _overwrite(target.path, ready, kept)
            if not overwritten:
                _replace(target.path, source, kept)
        return counts, kept


def _copy_permissions(source: Path, copy: Path) -> None:
    """Where the drive allows it: many shares refuse, and give every file the same permissions."""
    with suppress(OSError):
        # The copy of a read-only lab must itself be written.
        copy.chmod(source.stat().st_mode & 0o777 | 0o600)


def _copy_pages(database: Database, copy: Database, path: Path) -> dict[str, int]:
    with database.read() as connection:
        lab_revision(database, connection)
        counts = row_counts(connection)
        source: Any = connection.connection.driver_connection
        with copy.plain_errors(), closing(connect_file(path)) as target:
            source.backup(target)
            # Another program may have switched the lab to WAL; a backup must be one file.
            target.execute("PRAGMA journal_mode = DELETE")
    return counts


def _is_whole(copy: Database, counts: dict[str, int]) -> bool:
    try:
        with copy.read() as connection:
            verdict = connection.exec_driver_sql("PRAGMA integrity_check(1)").scalar()
            return verdict == "ok" and row_counts(connection) == counts
    except Unavailable:
        return False


def _overwrite(path: Path, ready: Path, kept: Path) -> bool:
    """Keep the file's pages and replace them under one lock, so that a running server loses nothing.

    False if SQLite cannot make out the file at all.
    """
    try:
        with closing(connect_file(path)) as live, closing(connect_file(ready)) as source:
            live.executescript("BEGIN EXCLUSIVE; PRAGMA locking_mode = EXCLUSIVE; COMMIT")
            with _new_file(kept) as scratch, closing(connect_file(scratch)) as old:
                live.backup(old)
            source.backup(live)
    except sqlite3.DatabaseError as error:
        if sqlite_code(error) not in ("SQLITE_NOTADB", "SQLITE_CORRUPT"):
            raise
        return False
    return True


def _replace(path: Path, source: Database, kept: Path) -> None:
    """Keep a ruined file byte for byte, and only then put a new one in its place."""
    path = path.resolve()
    fresh = path.with_name(f".{path.name}.{os.urandom(4).hex()}.part")
    try:
        back_up(source, fresh)
        with _new_file(kept, replacing=True) as scratch:
            shutil.copyfile(path, scratch)
        # A journal left behind would be played into the new file.
        for suffix in ("-journal", "-wal"):
            if (journal := Path(f"{path}{suffix}")).exists():
                shutil.move(journal, f"{kept}{suffix}")
        _copy_permissions(path, fresh)
        fresh.replace(path)
    except OSError as error:
        raise LabError(
            f"Cannot replace {path}: {error.strerror}. Close every program that has it open."
        ) from None
    finally:
        fresh.unlink(missing_ok=True)


@contextmanager
def _new_file(target: Path, *, replacing: bool = False) -> Iterator[Path]:
    """An empty, private scratch file, which takes the target's name if the block ends well."""
    if os.path.lexists(target) and not replacing:
        raise Conflict(f"{target} exists already, and is left as it is. Choose another name.")
    scratch = target.with_name(f".{target.name}.{os.urandom(4).hex()}.part")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        scratch.touch(0o600, exist_ok=False)
        try:
            yield scratch
            with scratch.open("rb+") as file:
                os.fsync(file.fileno())
            scratch.replace(target)
        finally:
            for leftover in (scratch, Path(f"{scratch}-journal")):
                leftover.unlink(missing_ok=True)
    except OSError as error:
        raise Unavailable(
            f"Cannot write {target}: {error.strerror}. Check that its disk is there, has room, "
            "and may be written to."
        ) from None
