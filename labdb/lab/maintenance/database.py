"""Looking after the database: backups, restoring, moving and upgrading."""

import datetime as dt
import os
from collections.abc import Mapping
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path

from labdb.advice import WayOut
from labdb.errors import Conflict, LabError, NotFound
from labdb.lab.session import Lab, Where, where_is
from labdb.serialise import Serialisable
from labdb.store.address import locate, name_of
from labdb.store.backup import back_up
from labdb.store.backup_folder import BackupFolder, unused_name
from labdb.store.connection import Database
from labdb.store.copy import copy_rows
from labdb.store.migrate import ensure_current, upgrade
from labdb.store.restore import restore
from labdb.store.schema_version import row_counts


@dataclass(frozen=True)
class Copy(Serialisable):
    """A verified copy: its place, and the rows of each table. `kept` is what a restore replaced."""

    database: str
    rows: Mapping[str, int]
    kept: Path | None = None


@dataclass(frozen=True)
class LabInfo(Serialisable):
    """What a lab's database is and holds.

    `backups` are those in `backup_folder`, oldest first, and `last_backup` is when the newest was made.
    `backup_failure` says why the last daily backup failed, unless one has been made since.
    """

    database: str
    engine: str
    revision: str | None
    rows: Mapping[str, int]
    backup_folder: Path
    backups: list[Path]
    last_backup: dt.datetime | None = None
    backup_failure: str | None = None


def backup_lab(lab: Lab, path: str | os.PathLike[str] | None = None) -> Copy:
    """Write a verified copy to a new SQLite file, while others go on working.

    `path` is a file or a folder that exists; by default it is the lab's own folder of backups.

    Example: `labdb.backup_lab(lab, "before-the-move.db")`
    """
    target = BackupFolder.of(lab.database).new("manual") if path is None else _file(path)
    if target.is_dir():
        target = unused_name(target, lab.database.path.stem if lab.database.path else "lab")
    elif path is not None:
        _check_folder(target)
    return Copy(str(target), back_up(lab.database, target))


def daily_backup(lab: Lab) -> Path | None:
    """Make today's backup and thin out the old ones; None if today has its backup already.

    A failure is raised, and also remembered for `backup_status`.
    """
    folder, today = BackupFolder.of(lab.database), dt.date.today()
    target: Path | None
    try:
        target = folder.daily(today)
        back_up(lab.database, target)
    except Conflict:
        target = None
    except LabError as error:
        folder.set_failure(f"The daily backup of {today} was not made. {error.message}")
        raise
    folder.set_failure(None)
    folder.prune()
    return target


def backup_status(lab: Lab) -> tuple[dt.datetime | None, str | None]:
    """When the last backup was made, and why the last daily one failed, if it did. It reads no table."""
    folder = BackupFolder.of(lab.database)
    made = []
    with suppress(OSError):
        made = [path.stat().st_mtime for path in folder.backups()[-5:]]
    return (dt.datetime.fromtimestamp(max(made), dt.UTC) if made else None), folder.failure()


def restore_lab(backup: str | os.PathLike[str], db: Where = None) -> Copy:
    """Bring back a backup, keeping the file that it replaces. The lab need not be fit to open.

    `backup` is the file, and `db` the lab, as for `open_lab`. A PostgreSQL database must be empty: the
    old one is kept by restoring into a new one.

    Example: `labdb.restore_lab("before-the-move.db", "lab.db")`
    """
    if not os.path.lexists(file := _file(backup)):
        raise NotFound(
            f"There is no backup at {file}.", WayOut("See where the lab's backups are", "lab_info")
        )
    with closing(Database(file)) as source:
        return Copy(name_of(locate(where_is(db))), *restore(source, where_is(db)))


def copy_lab(lab: Lab, to: str | os.PathLike[str]) -> Copy:
    """Copy the whole lab to a new file or an empty PostgreSQL database `to`, and verify the copy.

    Example: `labdb.copy_lab(lab, "postgresql://beetles@dbhost/lab")`
    """
    place = locate(to)
    if isinstance(place, Path) and not os.path.lexists(place):
        _check_folder(place)
        return Copy(str(place), back_up(lab.database, place))
    with closing(Database(to)) as target:
        return Copy(target.name, copy_rows(lab.database, target))


def upgrade_lab(db: Where = None) -> Path | None:
    """Upgrade now what opening the lab would, and put back any missing triggers.

    `db` is as for `open_lab`. Returns the backup made, or None if the lab was up to date.

    Example: `labdb.upgrade_lab("lab.db")`
    """
    with closing(Database(where_is(db))) as database:
        return ensure_current(database) or upgrade(database)


def lab_info(lab: Lab) -> LabInfo:
    """Say which database this is, what it holds, and how its backups stand.

    Example: `labdb.lab_info(lab).last_backup`
    """
    database, folder = lab.database, BackupFolder.of(lab.database)
    with database.read() as connection:
        version = ".".join(map(str, connection.dialect.server_version_info or ()))
        rows = row_counts(connection)
    engine = f"{'SQLite' if database.path else 'PostgreSQL'} {version}"
    return LabInfo(
        database.name, engine, database.revision, rows, folder.folder, folder.backups(), *backup_status(lab)
    )


def _file(path: str | os.PathLike[str]) -> Path:
    place = locate(path)
    if not isinstance(place, Path):
        raise LabError("A backup is a file.", WayOut("To or from a server, copy the lab instead", "copy_lab"))
    return place


def _check_folder(path: Path) -> None:
    """A drive that is not connected must not be made up as a folder on this one."""
    if not path.parent.is_dir():
        raise NotFound(f"There is no folder {path.parent}. Make it, or connect its drive.")
