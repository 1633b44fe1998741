"""Checks on the words and dates that people give."""

import datetime as dt
import re
import unicodedata

from labdb.errors import LabError

# Control characters could drive a terminal, and lone surrogates cannot be stored.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff]")
_LONGEST_NAME, _LONGEST_TEXT = 200, 10_000


def clean_text(text: str | None, what: str, *, required: bool = False, longest: int = _LONGEST_TEXT) -> str:
    text = (text or "").strip()
    if required and not text:
        raise LabError(f"The {what} is empty. Give one.")
    if len(text) > longest:
        raise LabError(f"The {what} is longer than {longest} characters. Shorten it.")
    if _UNPRINTABLE.search(text):
        raise LabError(f"The {what} holds a character that cannot be printed. Type it again.")
    return text


def clean_name(name: str, what: str) -> str:
    """Accents are composed, so that a name typed on macOS is the same one on Windows."""
    name = clean_text(str(name), what, required=True, longest=_LONGEST_NAME)
    if re.search(r"[\t\r\n]", name):
        raise LabError(f"The {what} holds a tab or a line break. Keep it to one line.")
    return unicodedata.normalize("NFC", name)


def clean_reason(reason: str | None, change: str) -> str:
    if not (reason or "").strip():
        raise LabError(f"{change} needs a reason, which stays in the trail. Give one.")
    return clean_text(reason, "reason")


def parse_date(date: dt.date | str | None) -> dt.date:
    """A local date, today's by default. Only year-month-day is taken, since 01/02 has two readings."""
    if date is None:
        return dt.date.today()
    try:
        day = dt.date.fromisoformat(date.strip() if isinstance(date, str) else date.isoformat()[:10])
    except ValueError:
        raise LabError(f"'{date}' is not a date. Write it as year-month-day: 2026-03-31.") from None
    if not 1800 <= day.year <= 2200:
        raise LabError(f"{day} is not a likely date. Check the year.")
    return day
