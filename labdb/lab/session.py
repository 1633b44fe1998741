"""A lab: its database, and who is working in it."""

import getpass
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Self

from labdb.advice import WayOut
from labdb.errors import LabError
from labdb.lab.inputs import clean_name
from labdb.store.connection import Database
from labdb.store.experiments import open_experiment
from labdb.store.migrate import ensure_current
from labdb.store.transaction import ExperimentTransaction

Where = str | os.PathLike[str] | None


@dataclass(frozen=True)
class Lab:
    """The first argument of every use case. Get one from `open_lab` or `init_lab`; threads may share it."""

    database: Database
    user: str

    def as_user(self, user: str) -> "Lab":
        """The same lab, with another person's name on what is done."""
        return Lab(self.database, clean_name(user, "name"))

    def __repr__(self) -> str:
        return f"<Lab: {self.database.name}, as {self.user}>"

    def close(self) -> None:
        """Let go of the database's connections."""
        self.database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def open_lab(db: Where = None, user: str | None = None) -> Lab:
    """Open a lab that exists, upgrading its database if an older labdb made it.

    `db` is a file or a postgresql:// address; by default LABDB_DB, or lab.db. `user` is the name
    that goes into the trail; by default LABDB_USER, or the login name.

    Example: `with labdb.open_lab("lab.db", user="notebook") as lab: ...`
    """
    return _open(db, user, create=False)


def init_lab(db: Where = None, user: str | None = None) -> Lab:
    """Create a lab's database, or open it if it is there already. The arguments are as for `open_lab`.

    Example: `lab = labdb.init_lab("beetles.db")`
    """
    return _open(db, user, create=True)


def where_is(db: Where) -> str:
    """The database's file or address, with the defaults filled in."""
    return os.fspath(db or os.environ.get("LABDB_DB") or "lab.db")


def _open(db: Where, user: str | None, *, create: bool) -> Lab:
    name = clean_name(user or os.environ.get("LABDB_USER") or _login_name(), "user name")
    database = Database(where_is(db), create=create)
    try:
        ensure_current(database, create=create)
    except BaseException:
        database.close()
        raise
    return Lab(database, name)


def _login_name() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError):
        raise LabError(
            "labdb cannot tell who you are.", WayOut("Set LABDB_USER, or give your name", user=...)
        ) from None


@contextmanager
def reading(lab: Lab, experiment: str) -> Iterator[ExperimentTransaction]:
    """One consistent view of an experiment. Load inside it and compute outside: writers wait for it."""
    name = clean_name(experiment, "experiment's name")
    with lab.database.read() as connection:
        yield open_experiment(connection, name, lab.user, lab.database.memory)


@contextmanager
def writing(lab: Lab, experiment: str, *, even_if_closed: bool = False) -> Iterator[ExperimentTransaction]:
    """One transaction on an experiment: all of it is stored, or none."""
    name = clean_name(experiment, "experiment's name")
    with lab.database.write() as connection:
        transaction = open_experiment(connection, name, lab.user, lab.database.memory)
        if transaction.experiment.closed and not even_if_closed:
            raise LabError(
                f"{name} is closed.",
                WayOut(
                    "To change it, reopen it with a reason", "reopen_experiment", experiment=name, reason=...
                ),
                cause="closed",
            )
        yield transaction
