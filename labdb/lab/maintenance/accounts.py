"""Who may use the server. Passwords are kept as Argon2id hashes, logins and tokens as SHA-256 hashes."""

import datetime as dt
import hashlib
import secrets
import unicodedata
from contextlib import suppress
from dataclasses import replace
from functools import cache
from threading import BoundedSemaphore

from argon2 import PasswordHasher
from argon2.exceptions import VerificationError

from labdb.errors import Conflict, LabError, unknown
from labdb.lab.inputs import clean_name
from labdb.lab.session import Lab
from labdb.store import accounts
from labdb.store.accounts import Account as Account

# Each may do all that those before it may.
ROLES = ("viewer", "technician", "scientist")
LOGIN_HOURS = 12
SHORTEST_PASSWORD, _LONGEST_PASSWORD = 8, 1000

_HASHER = PasswordHasher()
# A hash takes 64 MB, so a crowd of logins must queue.
_HASHING = BoundedSemaphore(2)


def add_user(lab: Lab, name: str, password: str, role: str = "technician") -> Account:
    """From the first account on, the server asks everyone to log in."""
    account, hashed = Account(clean_name(name, "name"), _checked_role(role)), _hashed_password(password)
    with lab.database.write() as connection:
        for other in accounts.listed(connection, _now()):
            if other.name.casefold() == account.name.casefold():
                raise Conflict(f"There is already an account '{other.name}'. Choose another name.")
        accounts.add(connection, account.name, role, hashed, lab.user)
    return account


def list_users(lab: Lab) -> list[Account]:
    with lab.database.read() as connection:
        return accounts.listed(connection, _now())


def has_users(lab: Lab) -> bool:
    """Disabled accounts count, so that disabling the last one never throws the server open."""
    with lab.database.read() as connection:
        return accounts.any_exist(connection)


def change_user(
    lab: Lab, name: str, *, role: str | None = None, password: str | None = None, active: bool | None = None
) -> Account:
    """A new password ends the account's logins; disabling it ends its tokens too."""
    values = {
        "role": None if role is None else _checked_role(role),
        "password_hash": None if password is None else _hashed_password(password),
        "active": active,
    }
    if not (given := {key: value for key, value in values.items() if value is not None}):
        raise LabError("That changes nothing. Give a role or a password, or enable or disable the account.")
    with lab.database.write() as connection:
        name = _named(accounts.listed(connection, _now()), name).name
        accounts.change(connection, name, **given)
        if active is False:
            accounts.revoke(connection, name)
        elif password is not None:
            accounts.revoke(connection, name, kind="login")
        return _named(accounts.listed(connection, _now()), name)


def add_token(lab: Lab, name: str, label: str, days: int | None = None) -> str:
    """A secret by which a script acts as that account. It cannot be shown again."""
    label, secret = clean_name(label, "token's label"), f"labdb_{secrets.token_urlsafe(32)}"
    if days is not None and not 1 <= days <= 36_500:
        raise LabError("A token lasts from 1 to 36500 days, or for ever if no days are given.")
    with lab.database.write() as connection:
        account = _named(accounts.listed(connection, _now()), name)
        if not account.active:
            raise LabError(f"The account {account.name} is disabled. Enable it first.")
        if label in account.tokens:
            raise Conflict(
                f"{account.name} has a token '{label}' already. Revoke it, or choose another label."
            )
        until = None if days is None else _now() + dt.timedelta(days=days)
        accounts.grant(connection, account.name, "token", label, _digest(secret), until, lab.user)
    return secret


def revoke_token(lab: Lab, name: str, label: str) -> Account:
    label = clean_name(label, "token's label")
    with lab.database.write() as connection:
        account = _named(accounts.listed(connection, _now()), name)
        if label not in account.tokens:
            raise unknown("token", label, account.tokens, otherwise=f"{account.name} has none.")
        accounts.revoke(connection, account.name, kind="token", label=label)
    return replace(account, tokens=tuple(each for each in account.tokens if each != label))


def log_in(lab: Lab, name: str, password: str) -> str | None:
    """The secret of a new login, or None. A wrong name takes as long as a wrong password."""
    wanted = clean_name(name, "name").casefold()
    with lab.database.read() as connection:
        names = (each.name for each in accounts.listed(connection, _now()))
        name = next((each for each in names if each.casefold() == wanted), "")
        hashed = accounts.password_hash(connection, name)
    right = False
    with _HASHING, suppress(VerificationError):
        right = _HASHER.verify(hashed or _decoy(), _encoded(password))
    if not (right and hashed):
        return None
    secret, until = secrets.token_urlsafe(32), _now() + dt.timedelta(hours=LOGIN_HOURS)
    with lab.database.write() as connection:
        if accounts.password_hash(connection, name) != hashed:
            return None
        accounts.forget_expired(connection, _now())
        accounts.grant(connection, name, "login", "", _digest(secret), until, name)
    return secret


def log_out(lab: Lab, secret: str) -> None:
    with lab.database.write() as connection:
        accounts.forget(connection, _digest(secret))


def holder_of(lab: Lab, kind: str, secret: str) -> Account | None:
    """The account behind a "login" or a "token" that is still in date."""
    with lab.database.read() as connection:
        return accounts.holder(connection, kind, _digest(secret), _now())


def _named(known: list[Account], name: str) -> Account:
    name = clean_name(name, "name")
    for account in known:
        if account.name.casefold() == name.casefold():
            return account
    raise unknown("account", name, (each.name for each in known), otherwise="Make one with labdb user add.")


def _checked_role(role: str) -> str:
    if role not in ROLES:
        raise unknown("role", role, ROLES)
    return role


def _hashed_password(password: str) -> str:
    if not SHORTEST_PASSWORD <= len(password) <= _LONGEST_PASSWORD:
        raise LabError(
            f"A password has {SHORTEST_PASSWORD} to {_LONGEST_PASSWORD} characters. A few words will do."
        )
    return _HASHER.hash(_encoded(password))


def _encoded(secret: str) -> bytes:
    """Accents are composed, since keyboards differ in how they send them."""
    return unicodedata.normalize("NFC", secret).encode(errors="surrogatepass")


def _digest(secret: str) -> str:
    return hashlib.sha256(_encoded(secret)).hexdigest()


@cache
def _decoy() -> str:
    return _HASHER.hash(secrets.token_bytes())


def _now() -> dt.datetime:
    return dt.datetime.now(dt.UTC)
