"""Making a backup. A backup is an ordinary SQLite lab, whatever it was taken from."""

import os
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from labdb.advice import WayOut
from labdb.errors import Conflict, LabError, Unavailable
from labdb.store.connection import Database, connect_file
from labdb.store.copy import copy_rows, lab_revision
from labdb.store.schema_version import row_counts


def back_up(database: Database, target: Path) -> dict[str, int]:
    """Write a new file, which appears only once it is whole and verified. Returns the rows of each table."""
    with new_file(target) as scratch, closing(Database(scratch)) as copy:
        copy.name = str(target)
        if database.path:
            copy_permissions(database.path, scratch)
        counts = _copy_pages(database, copy, scratch) if database.path else copy_rows(database, copy)
        if not _is_whole(copy, counts):
            raise LabError(
                f"{database.name} is damaged, or its copy is, so none was kept.",
                WayOut("Check it", "check_lab"),
            )
    return counts


def copy_permissions(source: Path, copy: Path) -> None:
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


@contextmanager
def new_file(target: Path, *, replacing: bool = False) -> Iterator[Path]:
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
