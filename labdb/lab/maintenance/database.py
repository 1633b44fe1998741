"""Care of the database: backups, restoring, moving and upgrading."""

import datetime as dt
import os
from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from labdb.errors import Conflict, LabError, NotFound
from labdb.lab.session import Lab, Where, where_is
from labdb.store import backup as backups
from labdb.store.address import locate, name_of
from labdb.store.backup_folder import BackupFolder
from labdb.store.connection import Database
from labdb.store.copy import copy_rows
from labdb.store.migrate import ensure_current, upgrade
from labdb.store.schema_version import row_counts


@dataclass(frozen=True)
class Copy:
    """A verified copy: its place, and the rows of each table. `kept` is what a restore replaced."""

    database: str
    rows: Mapping[str, int]
    kept: Path | None = None

    def to_json(self) -> dict[str, Any]:
        return {**vars(self), "kept": self.kept and str(self.kept)}


@dataclass(frozen=True)
class LabInfo:
    """`backups` are those in `backup_folder`, oldest first."""

    database: str
    engine: str
    revision: str | None
    rows: Mapping[str, int]
    backup_folder: Path
    backups: list[Path]

    def to_json(self) -> dict[str, Any]:
        return {
            **vars(self),
            "backup_folder": str(self.backup_folder),
            "backups": list(map(str, self.backups)),
        }


def backup_lab(lab: Lab, path: str | os.PathLike[str] | None = None) -> Copy:
    """Write a verified copy to a new SQLite file, while others go on working.

    `path` is a file or a folder that exists; by default it is the lab's own folder of backups.
    """
    target = BackupFolder.of(lab.database).new("manual") if path is None else _file(path)
    if target.is_dir():
        target = BackupFolder(target).new(lab.database.path.stem if lab.database.path else "lab")
    elif path is not None:
        _check_folder(target)
    return Copy(str(target), backups.back_up(lab.database, target))


def daily_backup(lab: Lab) -> Path | None:
    """Make today's backup and thin out the old ones; None if today has its backup already."""
    shelf = BackupFolder.of(lab.database)
    target = shelf.daily(dt.date.today())
    try:
        backups.back_up(lab.database, target)
    except Conflict:
        return None
    shelf.prune()
    return target


def restore_lab(backup: str | os.PathLike[str], db: Where = None) -> Copy:
    """Bring back a backup, keeping the file that it replaces. The lab need not be fit to open.

    A PostgreSQL database must be empty: the old one is kept by restoring into a new one.
    """
    if not os.path.lexists(file := _file(backup)):
        raise NotFound(f"There is no backup at {file}. labdb db info shows where the lab's backups are.")
    with closing(Database(file)) as source:
        return Copy(name_of(locate(where_is(db))), *backups.restore(source, where_is(db)))


def copy_lab(lab: Lab, to: str | os.PathLike[str]) -> Copy:
    """Copy the whole lab to a new file or an empty PostgreSQL database, and verify the copy."""
    place = locate(to)
    if isinstance(place, Path) and not os.path.lexists(place):
        _check_folder(place)
        return Copy(str(place), backups.back_up(lab.database, place))
    with closing(Database(to)) as target:
        return Copy(target.name, copy_rows(lab.database, target))


def upgrade_lab(db: Where = None) -> Path | None:
    """Upgrade now what opening the lab would, and put back any missing triggers. Returns the backup made."""
    with closing(Database(where_is(db))) as database:
        return ensure_current(database) or upgrade(database)


def lab_info(lab: Lab) -> LabInfo:
    database, shelf = lab.database, BackupFolder.of(lab.database)
    with database.read() as connection:
        version = ".".join(map(str, connection.dialect.server_version_info or ()))
        rows = row_counts(connection)
    engine = f"{'SQLite' if database.path else 'PostgreSQL'} {version}"
    return LabInfo(database.name, engine, database.revision, rows, shelf.folder, shelf.backups())


def _file(path: str | os.PathLike[str]) -> Path:
    place = locate(path)
    if not isinstance(place, Path):
        raise LabError("A backup is a file. To copy to or from a server, use labdb db copy.")
    return place


def _check_folder(path: Path) -> None:
    """A drive that is not connected must not be made up as a folder on this one."""
    if not path.parent.is_dir():
        raise NotFound(f"There is no folder {path.parent}. Make it, or connect its drive.")
