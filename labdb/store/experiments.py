"""Experiments, their protocol versions and their cultures."""

import datetime as dt
import os
from collections.abc import Iterable
from typing import Any

from sqlalchemy import Connection, bindparam, select

from labdb.errors import Conflict, unknown
from labdb.protocol.load import parse_protocol
from labdb.protocol.record import Culture, Experiment, Version
from labdb.store.book import Book, signature
from labdb.store.tables import cultures, experiments, protocol_versions

_BY_NAME = select(experiments).where(experiments.c.name == bindparam("name"))
_CULTURE_FIELDS = ("treatment", "replicate", "withheld", "ring", "day_offset", "status", "until_day")


def names(connection: Connection, *, only_open: bool = False) -> list[str]:
    query = select(experiments.c.name).order_by(experiments.c.id)
    return list(connection.scalars(query.where(~experiments.c.closed) if only_open else query))


def open_book(connection: Connection, name: str, user: str, memory: dict[Any, Any] | None = None) -> Book:
    """An experiment by name. `memory` keeps its design from one transaction to the next."""
    row = connection.execute(_BY_NAME, {"name": name}).first()
    if row is None:
        advice = "Create one with labdb experiment create, or labdb import."
        raise unknown("experiment", name, names(connection), otherwise=advice)
    memory = {} if memory is None else memory
    edition, book = memory.get(("book", name), (None, None))
    if edition != row.edition:
        book = _load(connection, row)
        memory["book", name] = row.edition, book
    return Book(connection, user, row.id, book.experiment, book.culture_ids, book.culture_names)


def _load(connection: Connection, row: Any) -> Book:
    versions = tuple(
        Version(
            each.version,
            each.from_day,
            each.text,
            parse_protocol(each.text),
            each.reason,
            each.made_by,
            dt.datetime.fromisoformat(each.made_at),
        )
        for each in connection.execute(
            select(protocol_versions)
            .where(protocol_versions.c.experiment_id == row.id)
            .order_by(protocol_versions.c.version)
        )
    )
    columns = (cultures.c[name] for name in ("id", "name", *_CULTURE_FIELDS))
    query = select(*columns).where(cultures.c.experiment_id == row.id).order_by(cultures.c.id)
    rows = connection.execute(query).all()
    bottles = {each.name: Culture(*each[1:]) for each in rows}
    experiment = Experiment(row.name, versions, bottles, row.seed, row.start, row.simulated, row.closed)
    ids = {each.name: each.id for each in rows}
    return Book(connection, "", row.id, experiment, ids, {number: name for name, number in ids.items()})


def create(connection: Connection, experiment: Experiment, user: str) -> Book:
    if connection.execute(_BY_NAME, {"name": experiment.name}).first():
        raise Conflict(f"There is already an experiment '{experiment.name}'. Choose another name.")
    fields = {key: getattr(experiment, key) for key in ("name", "start", "seed", "simulated", "closed")}
    connection.execute(experiments.insert(), {**fields, "edition": "", **signature(user)})
    book = open_book(connection, experiment.name, user)
    for version in experiment.versions:
        book = add_version(book, version)
    return add_cultures(book, experiment.cultures.values())


def add_version(book: Book, version: Version) -> Book:
    """Like the other changes of design, it returns the book as it now is."""
    row = book.signed(
        version=version.number, from_day=version.from_day, text=version.text, reason=version.reason
    )
    book.connection.execute(protocol_versions.insert(), row)
    return _changed(book)


def add_cultures(book: Book, new: Iterable[Culture]) -> Book:
    rows = [
        {"experiment_id": book.id, "name": each.id, **{key: getattr(each, key) for key in _CULTURE_FIELDS}}
        for each in new
    ]
    if rows:
        book.connection.execute(cultures.insert(), rows)
    return _changed(book)


def set_culture_status(book: Book, culture: str, status: str, until_day: int | None) -> Book:
    change = cultures.update().where(cultures.c.id == book.culture_ids[culture])
    book.connection.execute(change.values(status=status, until_day=until_day))
    return _changed(book)


def set_closed(book: Book, closed: bool) -> Book:
    return _changed(book, closed=closed)


def _changed(book: Book, **values: Any) -> Book:
    # Random, not counted up: a count could be used again after a rollback.
    change = experiments.update().where(experiments.c.id == book.id)
    book.connection.execute(change.values(edition=os.urandom(8).hex(), **values))
    return open_book(book.connection, book.experiment.name, book.user)
