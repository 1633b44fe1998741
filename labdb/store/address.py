"""Where a database is, and what to call it. No name or message made here holds a password."""

import os
import re
from pathlib import Path, PurePath
from urllib.parse import quote

from sqlalchemy import URL, make_url
from sqlalchemy.exc import ArgumentError

from labdb.errors import LabError

_UNREADABLE = (
    "That database address cannot be read. Give a file, or postgresql://USER:PASSWORD@HOST/NAME, "
    "with any @, / or ? in the password written as %40, %2F or %3F."
)
# Meant for a server, but mistyped. Taken for a file, it would be shown with its password.
_MISTYPED = re.compile(r"(?i)^\s*postgres(ql)?(\+\w+)?:|\bpassword\s*=|^[^/\\]*[^/\\]{2}:[^\\]*@")


def locate(where: str | os.PathLike[str]) -> Path | URL:
    """A SQLite file, or a PostgreSQL database."""
    text = os.fspath(where)
    scheme, is_url, rest = text.strip().partition("://")
    if not is_url:
        if _MISTYPED.search(text):
            raise LabError(_UNREADABLE)
        return _file(text)
    backend = scheme.lower().partition("+")[0]
    if backend == "sqlite":
        return _file(rest.removeprefix("/"))
    if backend not in ("postgres", "postgresql"):
        raise LabError(
            "labdb works with SQLite and PostgreSQL only. Give a file, or a postgresql:// address."
        )
    return _server(rest)


def _file(text: str) -> Path:
    if text in ("", ":memory:"):
        raise LabError("A lab's record must outlast the program. Give the name of a file, such as lab.db.")
    return Path(os.path.expanduser(text))  # noqa: PTH111 - Path's own raises on a name such as ~lab.db


def _server(rest: str) -> URL:
    # Where it is not plain which part is the password, a piece of it could be shown as the host.
    if re.search("[@/?].*@", rest, re.DOTALL):
        raise LabError(_UNREADABLE)
    try:
        url = make_url(f"postgresql+psycopg://{rest}")
    except (ArgumentError, ValueError):
        raise LabError(_UNREADABLE) from None
    if "password" in url.query:
        url = url.set(password=url.normalized_query["password"][-1]).difference_update_query(["password"])
    return url


def name_of(place: Path | URL) -> str:
    if isinstance(place, Path):
        return str(place)
    return URL.create(
        "postgresql", place.username, None, place.host, place.port, place.database
    ).render_as_string()


def without_secrets(text: str, place: Path | URL) -> str:
    """A driver's words, which may quote any part of the address."""
    if isinstance(place, URL):
        secrets = (
            place.password,
            os.environ.get("PGPASSWORD"),
            *place.normalized_query.get("sslpassword", ()),
        )
        for secret in filter(None, secrets):
            text = text.replace(secret, "***")
    return text


def file_uri(path: PurePath, mode: str) -> str:
    """An absolute path as SQLite takes it. The host stays empty, so a Windows share has four slashes."""
    text = path.as_posix()
    return f"file://{'' if text.startswith('/') else '/'}{quote(os.fsencode(text), safe='/:')}?mode={mode}"
