"""Experiments, their protocol versions and their cultures."""

import datetime as dt
import os
from collections.abc import Iterable
from typing import Any

from sqlalchemy import Connection, bindparam, select

from labdb.errors import Conflict, unknown
from labdb.experiment.culture import Culture
from labdb.experiment.experiment import Experiment, Version
from labdb.protocol.load import parse_protocol
from labdb.store.tables.experiments import cultures, experiments, protocol_versions
from labdb.store.transaction import ExperimentTransaction, signature

_BY_NAME = select(experiments).where(experiments.c.name == bindparam("name"))
_CULTURE_FIELDS = ("treatment", "replicate", "withheld", "ring", "day_offset", "status", "until_day")


def names(connection: Connection, *, only_open: bool = False) -> list[str]:
    query = select(experiments.c.name).order_by(experiments.c.id)
    return list(connection.scalars(query.where(~experiments.c.closed) if only_open else query))


def open_experiment(
    connection: Connection, name: str, user: str, memory: dict[Any, Any] | None = None
) -> ExperimentTransaction:
    """An experiment by name. `memory` keeps its design from one transaction to the next."""
    row = connection.execute(_BY_NAME, {"name": name}).first()
    if row is None:
        advice = "Create one with labdb experiment create, or labdb import."
        raise unknown("experiment", name, names(connection), otherwise=advice)
    memory = {} if memory is None else memory
    edition, transaction = memory.get(("transaction", name), (None, None))
    if edition != row.edition:
        transaction = _load(connection, row)
        memory["transaction", name] = row.edition, transaction
    return ExperimentTransaction(
        connection, user, row.id, transaction.experiment, transaction.culture_ids, transaction.culture_names
    )


def _load(connection: Connection, row: Any) -> ExperimentTransaction:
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
    return ExperimentTransaction(
        connection, "", row.id, experiment, ids, {number: name for name, number in ids.items()}
    )


def create(connection: Connection, experiment: Experiment, user: str) -> ExperimentTransaction:
    if connection.execute(_BY_NAME, {"name": experiment.name}).first():
        raise Conflict(f"There is already an experiment '{experiment.name}'. Choose another name.")
    fields = {key: getattr(experiment, key) for key in ("name", "start", "seed", "simulated", "closed")}
    connection.execute(experiments.insert(), {**fields, "edition": "", **signature(user)})
    transaction = open_experiment(connection, experiment.name, user)
    for version in experiment.versions:
        transaction = add_version(transaction, version)
    return add_cultures(transaction, experiment.cultures.values())


def add_version(transaction: ExperimentTransaction, version: Version) -> ExperimentTransaction:
    """Like the other changes of design, it returns the transaction as it now is."""
    row = transaction.signed(
        version=version.number, from_day=version.from_day, text=version.text, reason=version.reason
    )
    transaction.connection.execute(protocol_versions.insert(), row)
    return _changed(transaction)


def add_cultures(transaction: ExperimentTransaction, new: Iterable[Culture]) -> ExperimentTransaction:
    rows = [
        {
            "experiment_id": transaction.id,
            "name": each.id,
            **{key: getattr(each, key) for key in _CULTURE_FIELDS},
        }
        for each in new
    ]
    if rows:
        transaction.connection.execute(cultures.insert(), rows)
    return _changed(transaction)


def set_culture_status(
    transaction: ExperimentTransaction, culture: str, status: str, until_day: int | None
) -> ExperimentTransaction:
    change = cultures.update().where(cultures.c.id == transaction.culture_ids[culture])
    transaction.connection.execute(change.values(status=status, until_day=until_day))
    return _changed(transaction)


def set_closed(transaction: ExperimentTransaction, closed: bool) -> ExperimentTransaction:
    return _changed(transaction, closed=closed)


def _changed(transaction: ExperimentTransaction, **values: Any) -> ExperimentTransaction:
    # Random, not counted up: a count could be used again after a rollback.
    change = experiments.update().where(experiments.c.id == transaction.id)
    transaction.connection.execute(change.values(edition=os.urandom(8).hex(), **values))
    return open_experiment(transaction.connection, transaction.experiment.name, transaction.user)
