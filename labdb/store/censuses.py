"""Revisions of censuses. They are added, and never changed."""

import datetime as dt
from collections.abc import Collection, Iterable
from dataclasses import replace
from functools import cache
from itertools import islice
from typing import Any

from sqlalchemy import Executable, bindparam, exists, func, select

from labdb.experiment.census import Census
from labdb.experiment.record import Record
from labdb.store import census_rows
from labdb.store.census_rows import PlainRow
from labdb.store.tables.censuses import open_censuses, requests, revisions
from labdb.store.tables.experiments import cultures
from labdb.store.transaction import ExperimentTransaction

_BATCH = 5_000

_r = revisions.c
_ALL = select(*(_r[name] for name in census_rows.COLUMNS))
_IN_EXPERIMENT = _r.experiment_id == bindparam("experiment")
_AT_PLACE = (_r.culture_id == bindparam("culture")) & (_r.day == bindparam("on"))
_NEXT_REVISION = select(func.coalesce(func.max(_r.revision), 0) + 1).where(_AT_PLACE)


def _is_current(table: Any) -> Any:
    newer = revisions.alias()
    same = (newer.c.culture_id == table.c.culture_id) & (newer.c.day == table.c.day)
    return (table.c.status != "void") & ~exists().where(same, newer.c.revision > table.c.revision)


_CURRENT = _ALL.where(_is_current(revisions)).order_by(_r.culture_id, _r.day)
_BETWEEN = _r.day.between(bindparam("first"), bindparam("last"))
_OF_CULTURES = _r.culture_id.in_(bindparam("cultures", expanding=True))
_CURRENT_IN_EXPERIMENT = _CURRENT.where(_IN_EXPERIMENT, _BETWEEN)
_CURRENT_OF_CULTURES = _CURRENT.where(_OF_CULTURES, _BETWEEN)


def current(
    transaction: ExperimentTransaction,
    names: Collection[str] | None = None,
    first_day: int = 0,
    last_day: int = 2**31 - 1,
) -> list[Census]:
    """The current censuses of some or all cultures between two days, by culture and day; none is void."""
    days = {"first": first_day, "last": last_day}
    if names is None:
        return _read(transaction, _CURRENT_IN_EXPERIMENT, experiment=transaction.id, **days)
    return _read(
        transaction, _CURRENT_OF_CULTURES, cultures=[transaction.culture_ids[name] for name in names], **days
    )


def record(transaction: ExperimentTransaction, names: Collection[str] | None = None) -> Record:
    """The whole experiment, or some of its cultures, in one query."""
    series: dict[str, list[Census]] = {
        name: [] for name in (transaction.experiment.cultures if names is None else names)
    }
    for census in current(transaction, names):
        series[census.culture].append(census)
    return Record(transaction.experiment, series)


def latest(transaction: ExperimentTransaction) -> dict[str, Census]:
    """Each culture's last census, found by index however long the series are."""
    inner = revisions.alias()
    last = select(inner.c.id).where(inner.c.culture_id == cultures.c.id, _is_current(inner))
    ids = select(last.order_by(inner.c.day.desc()).limit(1).scalar_subquery())
    query = _ALL.where(_r.id.in_(ids.select_from(cultures).where(cultures.c.experiment_id == transaction.id)))
    return {census.culture: census for census in _read(transaction, query)}


def last_counted(transaction: ExperimentTransaction, culture: str, before_day: int) -> Census | None:
    """A culture's last counted census before a day, however long ago."""
    own = (_r.culture_id == transaction.culture_ids[culture]) & (_r.day < before_day)
    query = _ALL.where(own, _r.status != "missed", _is_current(revisions)).order_by(_r.day.desc()).limit(1)
    return next(iter(_read(transaction, query)), None)


def unconfirmed(
    transaction: ExperimentTransaction, culture: str | None = None, *, of_stopped: bool = False
) -> list[Census]:
    """The censuses that are waiting or pending. Nothing is left to do for one whose culture has stopped."""
    if culture is None:
        found = _read(transaction, _open_query(of_one_culture=False), experiment=transaction.id)
    else:
        found = _read(transaction, _open_query(of_one_culture=True), culture=transaction.culture_ids[culture])
    bottles = transaction.experiment.cultures
    return [census for census in found if of_stopped or bottles[census.culture].runs_on(census.day)]


@cache
def _open_query(*, of_one_culture: bool) -> Executable:
    """Built once, since building it takes longer than running it, and every save runs it."""
    all_cultures = select(cultures.c.id).where(cultures.c.experiment_id == bindparam("experiment"))
    culture_id = open_censuses.c.culture_id
    own = culture_id == bindparam("culture") if of_one_culture else culture_id.in_(all_cultures)
    # Not a join, which SQLite would start from the revisions and so read them all.
    inner = revisions.alias()
    place = (inner.c.culture_id == culture_id) & (inner.c.day == open_censuses.c.day)
    newest = select(inner.c.id).where(place).order_by(inner.c.revision.desc()).limit(1).scalar_subquery()
    ids = select(newest).select_from(open_censuses).where(own)
    return _ALL.where(_r.id.in_(ids)).order_by(_r.culture_id, _r.day)


def history(
    transaction: ExperimentTransaction, culture: str | None = None, day: int | None = None
) -> list[Census]:
    """Every revision, void ones too, in the order in which they were made."""
    query = _ALL.where(
        _r.experiment_id == transaction.id
        if culture is None
        else _r.culture_id == transaction.culture_ids[culture]
    )
    return _read(transaction, (query if day is None else query.where(_r.day == day)).order_by(_r.id))


def has_request(transaction: ExperimentTransaction, culture: str, day: int, request: str) -> bool:
    """Whether a revision of this census was stored under a request key."""
    query = select(_r.id).where(_AT_PLACE, _r.request == request)
    place = {"culture": transaction.culture_ids[culture], "on": day}
    return transaction.connection.execute(query, place).first() is not None


def claim_request(transaction: ExperimentTransaction, key: str, digest: str) -> str | None:
    """The digest of what a request key was first sent with. A new key is noted, and gives None."""
    known = select(requests.c.digest).where(requests.c.experiment_id == transaction.id, requests.c.key == key)
    first: str | None = transaction.connection.scalar(known)
    if first is None:
        row = {"experiment_id": transaction.id, "key": key, "digest": digest}
        transaction.connection.execute(requests.insert(), row)
    return first


def append(
    transaction: ExperimentTransaction,
    census: Census,
    action: str,
    reason: str = "",
    request: str | None = None,
) -> Census:
    """Store the next revision of a census, signed by the transaction's user, and return it as stored."""
    place = {"culture": transaction.culture_ids[census.culture], "on": census.day}
    revision = transaction.connection.execute(_NEXT_REVISION, place).scalar_one()
    made_at = transaction.signed()["made_at"]
    at = dt.datetime.fromisoformat(made_at)
    census = replace(census, revision=revision, action=action, reason=reason, user=transaction.user, at=at)
    census_rows.insert(transaction, [census_rows.row_of(transaction, census, made_at)], request)
    if revision > 1:
        here = (open_censuses.c.culture_id == place["culture"]) & (open_censuses.c.day == census.day)
        transaction.connection.execute(open_censuses.delete().where(here))
    _note_open(transaction, [census])
    return census


def append_many(transaction: ExperimentTransaction, censuses: Iterable[Census]) -> None:
    """Store censuses in bulk, with their own revision, action and reason, in places with no open one."""
    made_at, rest = transaction.signed()["made_at"], iter(censuses)
    while batch := list(islice(rest, _BATCH)):
        census_rows.insert(transaction, [census_rows.row_of(transaction, one, made_at) for one in batch])
        _note_open(transaction, batch)


def append_plain(transaction: ExperimentTransaction, rows: Iterable[PlainRow]) -> None:
    """Store in bulk censuses that are done and have only numbers, without building a `Census` for each."""
    made_at, rest = transaction.signed()["made_at"], iter(rows)
    while batch := list(islice(rest, _BATCH)):
        census_rows.insert_by_column(transaction, census_rows.plain_columns(transaction, batch, made_at))


def _note_open(transaction: ExperimentTransaction, censuses: list[Census]) -> None:
    ids = transaction.culture_ids
    rows = [{"culture_id": ids[census.culture], "day": census.day} for census in censuses if census.is_open]
    if rows:
        transaction.connection.execute(open_censuses.insert(), rows)


def _read(transaction: ExperimentTransaction, query: Executable, **parameters: Any) -> list[Census]:
    rows = transaction.connection.execute(query, parameters).all()
    return [census_rows.census_of(row, transaction.culture_names) for row in rows]
