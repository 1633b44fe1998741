"""Where a lab's backups are kept, what they are called, and for how long."""

import datetime as dt
import os
import re
import time
from contextlib import suppress
from dataclasses import dataclass
from hashlib import blake2b
from itertools import count
from pathlib import Path
from typing import Self

from labdb.errors import LabError, Unavailable
from labdb.output import write_file
from labdb.store.connection import Database

DAILY_KEPT = 30
MOUNT_TABLE = Path("/etc/fstab")
_DAY_SECONDS = 86_400


@dataclass(frozen=True)
class BackupFolder:
    """One lab's own folder of backups, which need not exist yet. Their names sort by date.

    `local` is the folder that it would be without LABDB_BACKUPS. What must be remembered while that
    drive is away is kept there: that it was in use, and why the last daily backup failed.
    """

    folder: Path
    local: Path

    @classmethod
    def of(cls, database: Database) -> Self:
        """Beside a SQLite file, or in the home folder for a server; LABDB_BACKUPS names another place."""
        url = database.engine.url
        if database.path:
            label, whole = database.path.stem, str(database.path.resolve())
        else:
            label, whole = url.database or "lab", f"{url.host}:{url.port}/{url.database}"
        # Two labs of the same name must not take each other's backups for their own.
        name = re.sub(r"[^\w-]", "_", label) + f"-{_short_hash(whole)}"
        if database.path:
            local = database.path.with_name(f"{database.path.name}.backups")
        else:
            local = Path("~/labdb-backups").expanduser().absolute() / name
        chosen = os.environ.get("LABDB_BACKUPS")
        return cls(Path(chosen).expanduser().absolute() / name if chosen else local, local)

    def new(self, why: str) -> Path:
        """The path for a new backup, named by the time and by `why`."""
        self._prepare()
        return unused_name(self.folder, why)

    def daily(self, date: dt.date) -> Path:
        """The path of one day's daily backup, which may be there already."""
        self._prepare()
        return self.folder / f"{date}-daily.db"

    def backups(self) -> list[Path]:
        """Oldest first."""
        return sorted(self.folder.glob("????-??-??-*.db"))

    def prune(self) -> None:
        """Keep the newest daily backups, and the first of every month. No other kind is ever removed."""
        dailies = sorted(self.folder.glob("????-??-??-daily.db"))
        firsts = {path.name[:7]: path for path in reversed(dailies)}
        # One that cannot be removed now, as when it is open on Windows, goes another day.
        for path in set(dailies[:-DAILY_KEPT]) - set(firsts.values()):
            with suppress(OSError):
                path.unlink()
        for path in self.folder.glob(".*.part*"):
            with suppress(OSError):
                if path.stat().st_mtime < time.time() - _DAY_SECONDS:
                    path.unlink()

    def failure(self) -> str | None:
        """Why the last daily backup failed, unless one has been made since."""
        try:
            return (self.local / "FAILED.txt").read_text(encoding="utf-8")
        except OSError:
            return None

    def set_failure(self, why: str | None) -> None:
        """Remember a failure, or with None forget it."""
        if why is not None:
            self._remember("FAILED.txt", why)
            return
        with suppress(OSError):
            (self.local / "FAILED.txt").unlink()

    def _prepare(self) -> None:
        """Make the folder, but never make up on this disk one that belongs on a drive that is away."""
        if self.folder == self.local:
            return
        chosen, in_use = self.folder.parent, f".in-use-{_short_hash(str(self.folder))}"
        try:
            if not chosen.is_dir():
                raise _away(f"there is no folder {chosen}, which LABDB_BACKUPS names", "make it")
            if mount_point := _unmounted(chosen):
                raise _away(f"nothing is mounted at {mount_point}", "point LABDB_BACKUPS elsewhere")
            if not self.folder.is_dir() and (self.local / in_use).exists():
                raise _away(f"{self.folder}, which held this lab's backups, is gone", "make it again")
            self.folder.mkdir(exist_ok=True)
        except OSError as error:
            raise _away(f"{self.folder} cannot be used ({error.strerror})", "get write access") from None
        self._remember(in_use, str(self.folder))

    def _remember(self, name: str, text: str) -> None:
        # A lab on a read-only disk can still be backed up.
        with suppress(OSError, LabError):
            self.local.mkdir(parents=True, exist_ok=True)
            write_file(self.local / name, text)


def unused_name(folder: Path, why: str) -> Path:
    """A backup's name that is not yet taken in a folder."""
    stem = f"{dt.datetime.now():%Y-%m-%d-%H%M%S}-{why}"
    paths = (folder / f"{stem}{f'-{turn}' if turn > 1 else ''}.db" for turn in count(1))
    return next(path for path in paths if not os.path.lexists(path))


def _away(why: str, otherwise: str) -> Unavailable:
    return Unavailable(f"Cannot write a backup: {why}. Connect its drive, or {otherwise}.", cause="no-drive")


def _unmounted(folder: Path) -> Path | None:
    """The mount point that the system's table puts above a folder, if nothing is mounted there."""
    try:
        lines = MOUNT_TABLE.read_text(encoding="utf-8", errors="replace").splitlines()
    except OSError:
        return None
    for fields in map(str.split, lines):
        # A bind mount on the same disk cannot be told from a plain folder.
        if len(fields) < 4 or fields[0].startswith("#") or "bind" in fields[3]:
            continue
        mount_point = Path(fields[1].replace(r"\040", " "))
        if folder.resolve().is_relative_to(mount_point) and not os.path.ismount(mount_point):
            return mount_point
    return None


def _short_hash(text: str) -> str:
    return blake2b(os.fsencode(text), digest_size=3).hexdigest()
