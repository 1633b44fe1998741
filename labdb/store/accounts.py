"""Accounts, and their logins and tokens."""

import datetime as dt
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection, bindparam, or_, select

from labdb.serialise import Serialisable
from labdb.store.tables.accounts import accounts, credentials
from labdb.store.transaction import signature

_a, _c = accounts.c, credentials.c
_ANY = select(_a.id).limit(1)
_IN_DATE = or_(_c.expires_at.is_(None), _c.expires_at > bindparam("now"))
_HOLDER = (
    select(_a.name, _a.role, _a.active)
    .join_from(accounts, credentials)
    .where(_c.secret_hash == bindparam("secret"), _c.kind == bindparam("kind"), _a.active, _IN_DATE)
)


@dataclass(frozen=True)
class Account(Serialisable):
    """Someone who may log in. `tokens` holds the labels of the tokens in date, where accounts are listed."""

    name: str
    role: str
    active: bool = True
    tokens: tuple[str, ...] = ()


def any_exist(connection: Connection) -> bool:
    """Whether there is any account, even a disabled one."""
    return connection.execute(_ANY).first() is not None


def listed(connection: Connection, now: dt.datetime) -> list[Account]:
    """The accounts, oldest first, with the tokens that are in date at `now`."""
    tokens = connection.execute(
        select(_c.account_id, _c.label).where(_c.kind == "token", _IN_DATE).order_by(_c.id),
        {"now": _stamp(now)},
    ).all()
    return [
        Account(row.name, row.role, row.active, tuple(label for owner, label in tokens if owner == row.id))
        for row in connection.execute(select(accounts).order_by(_a.id))
    ]


def password_hash(connection: Connection, name: str) -> str | None:
    """None if there is no such account, or it is disabled."""
    hashed: str | None = connection.scalar(select(_a.password_hash).where(_a.name == name, _a.active))
    return hashed


def add(connection: Connection, name: str, role: str, hashed: str, user: str) -> None:
    """Store a new account, made by `user`."""
    row = {"name": name, "role": role, "password_hash": hashed, "active": True, **signature(user)}
    connection.execute(accounts.insert(), row)


def change(connection: Connection, name: str, **values: Any) -> None:
    """Set some of an account's columns."""
    connection.execute(accounts.update().where(_a.name == name).values(**values))


def grant(
    connection: Connection,
    name: str,
    kind: str,
    label: str,
    hashed: str,
    until: dt.datetime | None,
    user: str,
) -> None:
    """Store the hash of a new login, token or calendar key."""
    row = {"kind": kind, "label": label, "secret_hash": hashed, "expires_at": until and _stamp(until)}
    connection.execute(credentials.insert().values(account_id=_id_of(name), **row, **signature(user)))


def holder(connection: Connection, kind: str, hashed: str, now: dt.datetime) -> Account | None:
    """The active account that holds this credential, if it is in date."""
    row = connection.execute(_HOLDER, {"secret": hashed, "kind": kind, "now": _stamp(now)}).first()
    return Account(*row) if row else None


def revoke(connection: Connection, name: str, **having: str) -> None:
    """Remove an account's credentials: all, or those with the given kind and label."""
    matching = (_c[column] == value for column, value in having.items())
    connection.execute(credentials.delete().where(_c.account_id == _id_of(name), *matching))


def forget(connection: Connection, hashed: str) -> None:
    """Remove the credential with this hash."""
    connection.execute(credentials.delete().where(_c.secret_hash == hashed))


def forget_expired(connection: Connection, now: dt.datetime) -> None:
    """Remove all credentials that are out of date."""
    connection.execute(credentials.delete().where(_c.expires_at <= _stamp(now)))


def _id_of(name: str) -> Any:
    return select(_a.id).where(_a.name == name).scalar_subquery()


def _stamp(moment: dt.datetime) -> str:
    """Of one length and in UTC, so that stamps compare as text."""
    return moment.astimezone(dt.UTC).isoformat(timespec="microseconds")
