"""Checks on the words, names and dates that people give, or that a script takes from a table."""

import datetime as dt
import re
import unicodedata
from collections.abc import Iterable

from labdb.errors import LabError
from labdb.experiment.experiment import Experiment
from labdb.protocol.label_codes import holds_code

# Control characters could drive a terminal, and lone surrogates cannot be stored.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff]")
_MAX_NAME, _MAX_TEXT = 200, 10_000


def _as_text(value: object) -> str:
    """In a table an empty cell is NaN or NA, and the bottle 7 may have become 7.0."""
    text = str(value).strip()
    if isinstance(value, str):
        return text
    return "" if text in ("None", "nan", "<NA>") else text.removesuffix(".0")


def clean_text(text: str | None, what: str, *, required: bool = False, longest: int = _MAX_TEXT) -> str:
    """Text without its outer spaces. `what` names it in a refusal."""
    text = _as_text(text)
    if required and not text:
        raise LabError(f"The {what} is empty. Give one.")
    if len(text) > longest:
        raise LabError(f"The {what} is longer than {longest} characters. Shorten it.")
    if _UNPRINTABLE.search(text):
        raise LabError(f"The {what} holds a character that cannot be printed. Type it again.")
    return text


def clean_name(name: str, what: str) -> str:
    """Accents are composed, so that a name typed on macOS is the same one on Windows."""
    name = clean_text(name, what, required=True, longest=_MAX_NAME)
    if re.search(r"[\t\r\n]", name):
        raise LabError(f"The {what} holds a tab or a line break. Keep it to one line.")
    return unicodedata.normalize("NFC", name)


def culture_named(experiment: Experiment, name: str) -> str:
    """The id of a culture of this experiment."""
    return experiment.culture(clean_name(name, "culture")).id


def cultures_named(experiment: Experiment, names: Iterable[str] | None) -> list[str] | None:
    """The ids of some cultures, each once, or None for all. One name is not a list of its letters."""
    if names is None:
        return None
    several = names if isinstance(names, Iterable) and not isinstance(names, str) else [names]
    return list(dict.fromkeys(culture_named(experiment, name) for name in several)) or None


def clean_note(note: str | None, what: str = "note") -> str:
    """A person's own words, if any. A scanner types into whatever is open, and that says nothing."""
    note = clean_text(note, what)
    if holds_code(note):
        raise LabError(f"That is a bottle's label, not a {what}. Say it in words.", cause="label-code")
    return note


def clean_reason(reason: str | None, change: str) -> str:
    """The reason that `change` must have."""
    if not _as_text(reason):
        raise LabError(f"{change} needs a reason, which stays in the trail. Give one.", cause="reason-needed")
    return clean_note(reason, "reason")


def parse_date(date: dt.date | str | None) -> dt.date:
    """A local date, today's by default. Only year-month-day is taken, since 01/02 has two readings."""
    if date is None:
        return dt.date.today()
    try:
        day = dt.date.fromisoformat(date.strip() if isinstance(date, str) else str(date)[:10])
    except ValueError:
        raise LabError(f"'{date}' is not a date. Write it as year-month-day: 2026-03-31.") from None
    if not 1800 <= day.year <= 2200:
        raise LabError(f"{day} is not a likely date. Check the year.")
    return day
