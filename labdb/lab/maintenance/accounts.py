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

from labdb.advice import WayOut
from labdb.errors import Conflict, LabError, unknown
from labdb.lab.inputs import clean_name
from labdb.lab.session import Lab
from labdb.store import accounts
from labdb.store.accounts import Account as Account

# Each may do all that those before it may.
ROLES = ("viewer", "technician", "scientist", "admin")
LOGIN_HOURS = 12
MIN_PASSWORD, MAX_PASSWORD = 8, 1000

_HASHER = PasswordHasher()
# A hash takes 64 MB, so a crowd of logins must queue.
_HASHING = BoundedSemaphore(2)


def add_user(lab: Lab, name: str, password: str, role: str = "technician") -> Account:
    """Make an account. From the first one on, the server asks everyone to log in.

    `name` goes in the trail. `password` has 8 characters or more. `role` is "viewer", "technician",
    "scientist" or "admin".

    Example: `labdb.add_user(lab, "maria", "flour and yeast", "scientist")`
    """
    account, hashed = Account(clean_name(name, "name"), _checked_role(role)), _hashed_password(password)
    with lab.database.write() as connection:
        for other in accounts.listed(connection, _now()):
            if other.name.casefold() == account.name.casefold():
                raise Conflict(f"There is already an account '{other.name}'. Choose another name.")
        accounts.add(connection, account.name, role, hashed, lab.user)
    return account


def list_users(lab: Lab) -> list[Account]:
    """The accounts, oldest first, each with its role and the labels of its tokens.

    Example: `[account.name for account in labdb.list_users(lab)]`
    """
    with lab.database.read() as connection:
        return accounts.listed(connection, _now())


def has_users(lab: Lab) -> bool:
    """Whether the lab has accounts. Disabled ones count, so that disabling all does not open the server."""
    with lab.database.read() as connection:
        return accounts.any_exist(connection)


def change_user(
    lab: Lab, name: str, *, role: str | None = None, password: str | None = None, active: bool | None = None
) -> Account:
    """Give the account `name` another `role` or `password`, or disable it with `active=False`.

    A new password ends the account's logins; disabling it ends its tokens and its calendar link too.

    Example: `labdb.change_user(lab, "maria", role="admin")`
    """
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
    """Make a secret by which a script acts as the account `name`. It cannot be shown again.

    `label` says what it is for. It lasts for `days`, or else until it is revoked.

    Example: `token = labdb.add_token(lab, "maria", "counting-machine", days=365)`
    """
    label, secret = clean_name(label, "token's label"), f"labdb_{secrets.token_urlsafe(32)}"
    if days is not None and not 1 <= days <= 36_500:
        raise LabError("A token lasts from 1 to 36500 days, or for ever if no days are given.")
    with lab.database.write() as connection:
        account = _named(accounts.listed(connection, _now()), name)
        if not account.active:
            raise LabError(f"The account {account.name} is disabled. Enable it first.", cause="disabled")
        if label in account.tokens:
            raise Conflict(
                f"{account.name} has a token '{label}' already. Revoke it, or choose another label."
            )
        until = None if days is None else _now() + dt.timedelta(days=days)
        accounts.grant(connection, account.name, "token", label, _digest(secret), until, lab.user)
    return secret


def revoke_token(lab: Lab, name: str, label: str) -> Account:
    """End the token with this `label` of the account `name`.

    Example: `labdb.revoke_token(lab, "maria", "counting-machine")`
    """
    label = clean_name(label, "token's label")
    with lab.database.write() as connection:
        account = _named(accounts.listed(connection, _now()), name)
        if label not in account.tokens:
            raise unknown("token", label, account.tokens, otherwise=f"{account.name} has none.")
        accounts.revoke(connection, account.name, kind="token", label=label)
    return replace(account, tokens=tuple(other for other in account.tokens if other != label))


def new_calendar_key(lab: Lab) -> str:
    """A secret that opens the calendar, and nothing else, for the lab's user. It ends their earlier one."""
    secret = secrets.token_urlsafe(32)
    with lab.database.write() as connection:
        name = _named(accounts.listed(connection, _now()), lab.user).name
        accounts.revoke(connection, name, kind="calendar")
        accounts.grant(connection, name, "calendar", "", _digest(secret), None, name)
    return secret


def log_in(lab: Lab, name: str, password: str) -> str | None:
    """The secret of a new login, or None. A wrong name takes as long as a wrong password."""
    wanted = clean_name(name, "name").casefold()
    with lab.database.read() as connection:
        names = (account.name for account in accounts.listed(connection, _now()))
        name = next((known for known in names if known.casefold() == wanted), "")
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
    """End the login with this secret."""
    with lab.database.write() as connection:
        accounts.forget(connection, _digest(secret))


def holder_of(lab: Lab, kind: str, secret: str) -> Account | None:
    """The account behind a "login", a "token" or a "calendar" key that is still in date."""
    with lab.database.read() as connection:
        return accounts.holder(connection, kind, _digest(secret), _now())


def with_article(role: str) -> str:
    """'a viewer', 'an admin'."""
    return f"an {role}" if role[0] in "aeiou" else f"a {role}"


def _named(known: list[Account], name: str) -> Account:
    name = clean_name(name, "name")
    for account in known:
        if account.name.casefold() == name.casefold():
            return account
    names = (account.name for account in known)
    raise unknown("account", name, names, otherwise=WayOut("Make one", "add_user"))


def _checked_role(role: str) -> str:
    if role not in ROLES:
        raise unknown("role", role, ROLES)
    return role


def _hashed_password(password: str) -> str:
    if not MIN_PASSWORD <= len(password) <= MAX_PASSWORD:
        raise LabError(f"A password has {MIN_PASSWORD} to {MAX_PASSWORD} characters. A few words will do.")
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
