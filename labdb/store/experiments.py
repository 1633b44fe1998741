"""Experiments, with their protocol versions, cultures and shifts.

Each change of design returns the transaction with the experiment as it now is.
"""

import datetime as dt
import os
from collections.abc import Collection, Iterable
from dataclasses import fields
from typing import Any

from sqlalchemy import Connection, Row, bindparam, select

from labdb.advice import WayOut
from labdb.errors import Conflict, unknown
from labdb.experiment.culture import Culture
from labdb.experiment.experiment import Experiment, Shift, Version
from labdb.protocol.load import stored_protocol
from labdb.store.tables.experiments import cultures, experiments, protocol_versions, shifts
from labdb.store.transaction import ExperimentTransaction, signature

_BY_NAME = select(experiments).where(experiments.c.name == bindparam("name"))
# A culture's `id` is its row's `name`. Every other field is a column of the same name.
_CULTURE_FIELDS = tuple(field.name for field in fields(Culture))[1:]


def names(connection: Connection, *, only_open: bool = False) -> list[str]:
    """The names of the lab's experiments, oldest first."""
    query = select(experiments.c.name).order_by(experiments.c.id)
    return list(connection.scalars(query.where(~experiments.c.closed) if only_open else query))


def open_experiment(
    connection: Connection, name: str, user: str, memory: dict[Any, Any] | None = None
) -> ExperimentTransaction:
    """An experiment by name. `memory` keeps its design from one transaction to the next."""
    row = connection.execute(_BY_NAME, {"name": name}).first()
    if row is None:
        advice = WayOut("Create one from a protocol, or import a file of counts", "create_experiment")
        raise unknown("experiment", name, names(connection), otherwise=advice)
    memory = {} if memory is None else memory
    edition, loaded = memory.get(("design", name), (None, None))
    if edition != row.edition:
        loaded = _load(connection, row)
        memory["design", name] = row.edition, loaded
    return ExperimentTransaction(connection, user, row.id, *loaded)


def open_all(
    connection: Connection, user: str, memory: dict[Any, Any], *, only_open: bool = False
) -> list[ExperimentTransaction]:
    """Every experiment, oldest first, or only those that are not closed."""
    return [
        open_experiment(connection, name, user, memory) for name in names(connection, only_open=only_open)
    ]


def _load(connection: Connection, row: Row[Any]) -> tuple[Experiment, dict[str, int], dict[int, str]]:
    """The experiment, each culture's row by its name, and each one's name by its row."""
    columns = (cultures.c[name] for name in ("id", "withdrawn", "name", *_CULTURE_FIELDS))
    query = select(*columns).where(cultures.c.experiment_id == row.id).order_by(cultures.c.id)
    bottles = connection.execute(query).all()
    experiment = Experiment(
        row.name,
        _versions(connection, row.id),
        {bottle.name: Culture(*bottle[2:]) for bottle in bottles if not bottle.withdrawn},
        row.seed,
        row.start,
        row.simulated,
        row.closed,
        _shifts(connection, row.id),
    )
    ids = {bottle.name: bottle.id for bottle in bottles}
    return experiment, ids, {number: name for name, number in ids.items()}


def _versions(connection: Connection, experiment_id: int) -> tuple[Version, ...]:
    query = select(protocol_versions).where(protocol_versions.c.experiment_id == experiment_id)
    return tuple(
        Version(
            row.version,
            row.from_day,
            row.text,
            stored_protocol(row.text),
            row.reason,
            row.made_by,
            dt.datetime.fromisoformat(row.made_at),
        )
        for row in connection.execute(query.order_by(protocol_versions.c.version))
    )


def _shifts(connection: Connection, experiment_id: int) -> tuple[Shift, ...]:
    query = select(shifts).where(shifts.c.experiment_id == experiment_id).order_by(shifts.c.id)
    return tuple(
        Shift(
            row.from_date,
            row.days,
            row.block,
            row.reason,
            row.made_by,
            dt.datetime.fromisoformat(row.made_at),
        )
        for row in connection.execute(query)
    )


def create(connection: Connection, experiment: Experiment, user: str) -> ExperimentTransaction:
    """Store a new experiment's whole design. A name that is taken is refused."""
    if connection.execute(_BY_NAME, {"name": experiment.name}).first():
        raise Conflict(f"There is already an experiment '{experiment.name}'. Choose another name.")
    values = {key: getattr(experiment, key) for key in ("name", "start", "seed", "simulated", "closed")}
    connection.execute(experiments.insert(), {**values, "edition": "", **signature(user)})
    transaction = open_experiment(connection, experiment.name, user)
    for version in experiment.versions:
        transaction = add_version(transaction, version)
    for shift in experiment.shifts:
        transaction = add_shift(transaction, shift)
    return add_cultures(transaction, experiment.cultures.values())


def add_version(transaction: ExperimentTransaction, version: Version) -> ExperimentTransaction:
    """Store a version of the protocol."""
    row = transaction.signed(
        version=version.number, from_day=version.from_day, text=version.text, reason=version.reason
    )
    transaction.connection.execute(protocol_versions.insert(), row)
    return _changed(transaction)


def add_shift(transaction: ExperimentTransaction, shift: Shift) -> ExperimentTransaction:
    """Store a shift of the schedule."""
    row = transaction.signed(
        from_date=shift.from_date, days=shift.days, block=shift.block, reason=shift.reason
    )
    transaction.connection.execute(shifts.insert(), row)
    return _changed(transaction)


def add_cultures(transaction: ExperimentTransaction, new: Iterable[Culture]) -> ExperimentTransaction:
    """Store new cultures."""
    rows = [{"experiment_id": transaction.id, "name": culture.id, **_columns(culture)} for culture in new]
    if rows:
        transaction.connection.execute(cultures.insert(), rows)
    return _changed(transaction)


def update_culture(transaction: ExperimentTransaction, culture: Culture) -> ExperimentTransaction:
    """Store a culture as it now is. The caller says what changed in the trail."""
    change = cultures.update().where(cultures.c.id == transaction.culture_ids[culture.id])
    transaction.connection.execute(change.values(_columns(culture)))
    return _changed(transaction)


def withdraw_cultures(transaction: ExperimentTransaction, which: Collection[str]) -> ExperimentTransaction:
    """Take cultures that were never set up out of the design. Their rows stay, for the trail."""
    ids = [transaction.culture_ids[name] for name in which]
    transaction.connection.execute(cultures.update().where(cultures.c.id.in_(ids)).values(withdrawn=True))
    return _changed(transaction)


def set_closed(transaction: ExperimentTransaction, closed: bool) -> ExperimentTransaction:
    """Close the experiment, or open it again."""
    return _changed(transaction, closed=closed)


def _columns(culture: Culture) -> dict[str, object]:
    return {name: getattr(culture, name) for name in _CULTURE_FIELDS}


def _changed(transaction: ExperimentTransaction, **values: object) -> ExperimentTransaction:
    # Random, not counted up: a count could be used again after a rollback.
    change = experiments.update().where(experiments.c.id == transaction.id)
    transaction.connection.execute(change.values(edition=os.urandom(8).hex(), **values))
    return open_experiment(transaction.connection, transaction.experiment.name, transaction.user)
