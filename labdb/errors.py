"""Refusals. Each message names the cause and the way out, and can be shown as it is."""

from collections.abc import Iterable, Mapping
from difflib import get_close_matches

from labdb.advice import Message, WayOut, in_python, worded
from labdb.words import some_of


class LabError(Exception):
    """labdb refused, and wrote nothing.

    `message` says why in plain words, and holds the `cause` and the `ways_out` as data. `str(error)`
    adds the Python keywords that take each way out, so other front ends use `message`.
    """

    def __init__(self, *parts: str | WayOut | None, cause: str = "") -> None:
        self.message = Message(*parts, cause=cause)
        super().__init__(self.message)

    def __str__(self) -> str:
        return worded(self.message, in_python)

    @property
    def cause(self) -> str:
        """A short name for the cause, where code may need to tell it from others."""
        return self.message.cause

    @property
    def ways_out(self) -> list[WayOut]:
        """What can be done about it, the likeliest first."""
        return self.message.ways_out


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
    otherwise: str | WayOut = "",
    aliases: Mapping[str, str] | None = None,
) -> NotFound:
    """The refusal for a name that does not exist.

    `otherwise` is the advice when none does; `aliases` are other words that point to known names.
    """
    names, aliases = list(known), aliases or {}
    message = f"There is no {kind} '{name[:200]}'."
    if guess := nearest(name[:200], [*names, *aliases]):
        message += f" Did you mean '{aliases.get(guess, guess)}'?"
    return NotFound(message, f"Known: {some_of(names, 12)}." if names else otherwise)
