"""Refusals. Each message names the cause and the way out, and can be shown as it is."""

from collections.abc import Iterable, Mapping
from difflib import get_close_matches

from labdb.words import some_of


class LabError(Exception):
    """labdb refused, and wrote nothing."""


class NotFound(LabError):
    """The thing named does not exist."""


class Conflict(LabError):
    """The record already holds something else in that place."""


class Unavailable(LabError):
    """The database cannot be used just now: unreachable, locked, read-only or full."""


def nearest(name: str, known: Iterable[str]) -> str | None:
    """The known name most like `name`, if any is like it at all."""
    folded = {other.casefold(): other for other in known}
    wanted = name.strip().casefold()
    matches = get_close_matches(wanted.lstrip("0") or wanted, folded, n=1, cutoff=0.5)
    return folded.get(wanted) or (folded[matches[0]] if matches else None)


def unknown(
    kind: str,
    name: str,
    known: Iterable[str],
    *,
    otherwise: str = "",
    aliases: Mapping[str, str] | None = None,
) -> NotFound:
    """The refusal for a name that does not exist.

    `otherwise` is the advice when none does; `aliases` are other words that point to known names.
    """
    names, aliases = list(known), aliases or {}
    message = f"There is no {kind} '{name[:200]}'."
    if guess := nearest(name[:200], [*names, *aliases]):
        message += f" Did you mean '{aliases.get(guess, guess)}'?"
    return NotFound(f"{message} Known: {some_of(names, 12)}." if names else f"{message} {otherwise}".strip())
