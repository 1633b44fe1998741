"""Bringing a backup back, keeping the file that it replaces."""

import os
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from labdb.errors import LabError
from labdb.store.backup import back_up, copy_permissions, new_file
from labdb.store.backup_folder import BackupFolder
from labdb.store.connection import Database, connect_file
from labdb.store.copy import copy_rows
from labdb.store.driver_errors import sqlite_code
from labdb.store.migrate import upgrade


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


def _overwrite(path: Path, ready: Path, kept: Path) -> bool:
    """Keep the file's pages and replace them under one lock, so that a running server loses nothing.

    False if SQLite cannot make out the file at all.
    """
    try:
        with closing(connect_file(path)) as live, closing(connect_file(ready)) as source:
            live.executescript("BEGIN EXCLUSIVE; PRAGMA locking_mode = EXCLUSIVE; COMMIT")
            with new_file(kept) as scratch, closing(connect_file(scratch)) as old:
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
        with new_file(kept, replacing=True) as scratch:
            shutil.copyfile(path, scratch)
        # A journal left behind would be played into the new file.
        for suffix in ("-journal", "-wal"):
            if (journal := Path(f"{path}{suffix}")).exists():
                shutil.move(journal, f"{kept}{suffix}")
        copy_permissions(path, fresh)
        fresh.replace(path)
    except OSError as error:
        raise LabError(
            f"Cannot replace {path}: {error.strerror}. Close every program that has it open."
        ) from None
    finally:
        fresh.unlink(missing_ok=True)
