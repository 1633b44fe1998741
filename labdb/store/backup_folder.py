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

from labdb.store.connection import Database

DAILY_KEPT = 30
_DAY_SECONDS = 86_400


@dataclass(frozen=True)
class BackupFolder:
    """One lab's own folder of backups, which need not exist yet. Their names sort by date."""

    folder: Path

    @classmethod
    def of(cls, database: Database) -> Self:
        """Beside a SQLite file, or in the home folder for a server; LABDB_BACKUPS names another place."""
        chosen, url = os.environ.get("LABDB_BACKUPS"), database.engine.url
        if database.path and not chosen:
            return cls(database.path.with_name(f"{database.path.name}.backups"))
        if database.path:
            label, whole = database.path.stem, str(database.path.resolve())
        else:
            label, whole = url.database or "lab", f"{url.host}:{url.port}/{url.database}"
        # Two labs of the same name must not take each other's backups for their own.
        mark = blake2b(os.fsencode(whole), digest_size=3).hexdigest()
        name = re.sub(r"[^\w-]", "_", label)
        return cls(Path(chosen or "~/labdb-backups").expanduser().absolute() / f"{name}-{mark}")

    def new(self, why: str) -> Path:
        """A name not yet taken."""
        stem = f"{dt.datetime.now():%Y-%m-%d-%H%M%S}-{why}"
        paths = (self.folder / f"{stem}{f'-{turn}' if turn > 1 else ''}.db" for turn in count(1))
        return next(path for path in paths if not os.path.lexists(path))

    def daily(self, date: dt.date) -> Path:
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
