"""Revisions of censuses. They are added, and never changed."""

import datetime as dt
import json
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from functools import lru_cache
from hashlib import blake2b
from itertools import islice
from typing import Any

from sqlalchemy import Executable, bindparam, exists, func, select

from labdb.experiment.census import Census
from labdb.experiment.record import Record
from labdb.protocol.instruction import Instruction
from labdb.store.tables.censuses import open_censuses, revisions
from labdb.store.tables.experiments import cultures
from labdb.store.transaction import ExperimentTransaction, to_json

_BATCH = 5_000
_READ = (
    *("culture_id", "number", "day", "status", "counted", "imposed", "returned", "adjustment", "instruction"),
    *("rates", "medium_g", "date", "counted_by", "note", "protocol_version", "revision", "action"),
    *("made_by", "made_at", "reason"),
)

_r = revisions.c
_ALL = select(*(_r[name] for name in _READ))
_IN_BOOK = _r.experiment_id == bindparam("transaction")
_AT_PLACE = (_r.culture_id == bindparam("culture")) & (_r.day == bindparam("on"))
_NEXT_REVISION = select(func.coalesce(func.max(_r.revision), 0) + 1).where(_AT_PLACE)


def _is_current(table: Any) -> Any:
    newer = revisions.alias()
    same = (newer.c.culture_id == table.c.culture_id) & (newer.c.day == table.c.day)
    return (table.c.status != "void") & ~exists().where(same, newer.c.revision > table.c.revision)


_CURRENT = _ALL.where(_is_current(revisions)).order_by(_r.culture_id, _r.day)
_BETWEEN = _r.day.between(bindparam("first"), bindparam("last"))
_OF_CULTURES = _r.culture_id.in_(bindparam("cultures", expanding=True))
_CURRENT_IN_BOOK, _CURRENT_OF_CULTURES = (
    _CURRENT.where(_IN_BOOK, _BETWEEN),
    _CURRENT.where(_OF_CULTURES, _BETWEEN),
)


def current(
    transaction: ExperimentTransaction,
    names: Collection[str] | None = None,
    first_day: int = 0,
    last_day: int = 2**31 - 1,
) -> list[Census]:
    """The current censuses of some or all cultures between two days, by culture and day; none is void."""
    days = {"first": first_day, "last": last_day}
    if names is None:
        return _read(transaction, _CURRENT_IN_BOOK, transaction=transaction.id, **days)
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


def unconfirmed(transaction: ExperimentTransaction, culture: str | None = None) -> list[Census]:
    """The censuses that are waiting or pending."""
    own: Any
    if culture is None:
        own = open_censuses.c.culture_id.in_(
            select(cultures.c.id).where(cultures.c.experiment_id == transaction.id)
        )
    else:
        own = open_censuses.c.culture_id == transaction.culture_ids[culture]
    # Not a join, which SQLite would start from the revisions and so read them all.
    inner = revisions.alias()
    place = (inner.c.culture_id == open_censuses.c.culture_id) & (inner.c.day == open_censuses.c.day)
    newest = select(inner.c.id).where(place).order_by(inner.c.revision.desc()).limit(1).scalar_subquery()
    ids = select(newest).select_from(open_censuses).where(own)
    return _read(transaction, _ALL.where(_r.id.in_(ids)).order_by(_r.culture_id, _r.day))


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
    query = select(_r.id).where(_AT_PLACE, _r.request == request)
    return bool(
        transaction.connection.execute(
            query, {"culture": transaction.culture_ids[culture], "on": day}
        ).first()
    )


def append(
    transaction: ExperimentTransaction,
    census: Census,
    action: str,
    reason: str = "",
    request: str | None = None,
) -> Census:
    """Store the next revision of a census, signed by the transaction's user, and return it as stored."""
    place = {"culture": transaction.culture_ids[census.culture], "on": census.day}
    revision, signed = (
        transaction.connection.execute(_NEXT_REVISION, place).scalar_one(),
        transaction.signed(),
    )
    at = dt.datetime.fromisoformat(signed["made_at"])
    census = replace(census, revision=revision, action=action, reason=reason, user=transaction.user, at=at)
    _insert(transaction, [census], signed, request)
    if revision > 1:
        here = (open_censuses.c.culture_id == place["culture"]) & (open_censuses.c.day == census.day)
        transaction.connection.execute(open_censuses.delete().where(here))
    _note_open(transaction, [census])
    return census


def append_many(transaction: ExperimentTransaction, censuses: Iterable[Census]) -> None:
    """Store censuses in bulk, with their own revision, action and reason, in places with no open one."""
    signed, rest = transaction.signed(), iter(censuses)
    while batch := list(islice(rest, _BATCH)):
        _insert(transaction, batch, signed)
        _note_open(transaction, batch)


def _note_open(transaction: ExperimentTransaction, censuses: list[Census]) -> None:
    rows = [
        {"culture_id": transaction.culture_ids[census.culture], "day": census.day}
        for census in censuses
        if census.status in ("waiting", "pending")
    ]
    if rows:
        transaction.connection.execute(open_censuses.insert(), rows)


def checksum(row: Mapping[str, Any]) -> str:
    """Of a revision as stored, so that a change made behind labdb's back can be found."""
    return _digest([str(row[name]) for name in _READ])


def _digest(texts: Iterable[str]) -> str:
    return blake2b("\x1f".join(texts).encode(), digest_size=12).hexdigest()


def _insert(
    transaction: ExperimentTransaction,
    censuses: list[Census],
    signed: Mapping[str, Any],
    request: str | None = None,
) -> None:
    """Straight to the driver: SQLAlchemy's work on each parameter would double the time of an import."""
    rows, ids, by, at = [], transaction.culture_ids, signed["made_by"], signed["made_at"]
    for census in censuses:
        counted = _counts(census.counted)
        imposed = counted if census.imposed == census.counted else _counts(census.imposed)
        # In the order of _READ.
        values = (
            ids[census.culture],
            census.number,
            census.day,
            census.status,
            counted,
            imposed,
            imposed if census.returned == census.imposed else _counts(census.returned),
            None if census.adjustment is None else _counts(census.adjustment),
            census.instruction and to_json(census.instruction.to_json()),
            to_json(census.rates) if census.rates else "{}",
            None if census.medium_g is None else float(census.medium_g),
            census.date and census.date.isoformat(),
            census.counted_by,
            census.note,
            census.protocol_version,
            census.revision,
            census.action,
            by,
            at,
            census.reason,
        )
        rows.append((*values, _digest(map(str, values)), transaction.id, request))
    columns = [f'"{name}"' for name in (*_READ, "checksum", "experiment_id", "request")]
    marks = ["?" if transaction.connection.dialect.paramstyle == "qmark" else "%s"] * len(columns)
    statement = f"INSERT INTO {revisions.name} ({', '.join(columns)}) VALUES ({', '.join(marks)})"
    transaction.connection.exec_driver_sql(statement, rows)


def _counts(counts: Mapping[str, int | None]) -> str:
    """The same text as `to_json` gives, in a third of the time."""
    if not counts:
        return "{}"
    values = tuple(counts.values())
    return to_json(counts) if None in values else _template(tuple(counts)) % values


@lru_cache(maxsize=256)
def _template(stages: tuple[str, ...]) -> str:
    return "{" + ",".join(f"{to_json(stage).replace('%', '%%')}:%d" for stage in stages) + "}"


def _read(_transaction: ExperimentTransaction, query: Executable, /, **parameters: Any) -> list[Census]:
    """Columns come in the order of `Census`'s fields."""
    names, censuses = _transaction.culture_names, []
    rows: Any = _transaction.connection.execute(query, parameters).all()
    for row in rows:
        culture, number, day, status, *texts = row[:10]
        counted, imposed, returned, adjustment, instruction, rates = json.loads(
            f"[{','.join([text or 'null' for text in texts])}]"
        )
        states = (
            counted,
            imposed,
            returned,
            adjustment,
            instruction and Instruction.from_json(instruction),
            rates,
        )
        trail: Any = (*row[10:18], dt.datetime.fromisoformat(row[18]), row[19])
        censuses.append(Census(names[culture], number, day, status, *states, *trail))
    return censuses
