"""What the drivers' errors mean to the person at the bench. Each text follows the database's name."""

from labdb.advice import Message, WayOut

LOCKED = "is locked by another program. Close it, or wait for it to finish, and try again."
_FULL = "is on a full disk. Free some space and try again; nothing was written."
_DAMAGED = Message(
    "is damaged.", WayOut("Bring back a backup, which keeps the damaged file too", "restore_lab")
)
_LOGIN = "refused the login. Check the user name and the password."
_CUT_OFF = "broke off the connection. When it is back, look whether your last entry was saved."

_SQLITE = {
    "SQLITE_NOTADB": Message(
        "is not a labdb database.",
        WayOut("Check its path, which may come from LABDB_DB", db=...),
        WayOut("If that is right, bring back a backup", "restore_lab"),
    ),
    "SQLITE_BUSY": LOCKED,
    "SQLITE_LOCKED": LOCKED,
    "SQLITE_READONLY": "is read-only. Give yourself write access to the file and its folder.",
    "SQLITE_FULL": _FULL,
    "SQLITE_IOERR": "could not be read or written. Check that its disk is connected and not full.",
    "SQLITE_CANTOPEN": "cannot be opened. Check that the folder exists and that you may write to it.",
    "SQLITE_CORRUPT": _DAMAGED,
}

# By SQLSTATE.
_POSTGRESQL = {
    "55P03": LOCKED,
    "40P01": LOCKED,
    "53100": _FULL,
    "25006": "is read-only. Ask its administrator for write access.",
    "25P03": _CUT_OFF,
    "42501": "is read-only or closed to this user. Only the database's owner can create or upgrade a lab, "
    "and others need grants to use it. Ask its administrator.",
    "22P05": Message("cannot store that text.", WayOut("Move the lab to a UTF8 database", "copy_lab")),
    "XX001": _DAMAGED,
    "XX002": _DAMAGED,
}

# libpq gives no code for a failed connection, only words. The first match counts.
_REFUSALS = {
    "does not support SSL": "does not offer TLS, which the address asks for. "
    "Have its administrator turn TLS on, or change sslmode in the address.",
    "certificate": "has a TLS certificate that cannot be verified, or wants one from you. "
    "Check the host name, and sslmode, sslrootcert and sslcert in the address.",
    "authentication failed": _LOGIN,
    "no password supplied": _LOGIN,
    'role "': _LOGIN,
    "no encryption": "does not let this user in from this computer without TLS. "
    "Add ?sslmode=require to the address, or ask its administrator.",
    "pg_hba.conf": "does not let this user in from this computer. Ask its administrator.",
    'database "': "is not on that server, or is closed to you. Check the name, or have it created.",
    "too many": "has too many connections. Try again in a moment.",
    "SSL": "answered, but TLS could not be agreed. Check sslmode in the address, and the server's TLS.",
    "invalid": "has an option that PostgreSQL does not know. Check what follows the ? in the address.",
}
_UNREACHABLE = "cannot be reached. Check the address, the network and that the server is running."


def sqlite_code(error: BaseException) -> str:
    """The primary code: SQLITE_IOERR for SQLITE_IOERR_WRITE."""
    return "_".join((getattr(error, "sqlite_errorname", None) or "").split("_")[:2])


def explain(error: BaseException, *, connecting: bool = False, cut_off: bool = False) -> str | None:
    """What an error means, if that is known. `connecting`: a server was never reached; `cut_off`: lost."""
    if known := _SQLITE.get(sqlite_code(error)) or _POSTGRESQL.get(getattr(error, "sqlstate", None) or ""):
        return known
    if connecting:
        return next((text for words, text in _REFUSALS.items() if words in str(error)), _UNREACHABLE)
    return _CUT_OFF if cut_off else None
