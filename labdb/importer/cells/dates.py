"""Dates and months as spreadsheets spell them."""

import datetime as dt
import re
from collections.abc import Collection

from labdb.errors import LabError

_MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_CLOCK = r"(?:[ T]+[0-9]{1,2}:[0-9]{2}[0-9:.]*(?: ?[ap]m)?(?: ?z| ?[+-][0-9:]{2,5})?)?"
_DATES = [
    re.compile(pattern + _CLOCK, re.IGNORECASE)
    for pattern in (
        r"(?P<stored>)(?P<y>[0-9]{4})[-/.](?P<m>[0-9]{1,2})[-/.](?P<d>[0-9]{1,2})",
        r"(?P<d>[0-9]{1,2})\. ?(?P<m>[0-9]{1,2})\. ?(?P<y>[0-9]{4}|[0-9]{2})",
        r"(?P<first>[0-9]{1,2})[-/](?P<second>[0-9]{1,2})[-/](?P<y>[0-9]{4}|[0-9]{2})",
        r"(?P<d>[0-9]{1,2})(?:st|nd|rd|th|\.)?[- /]?(?P<name>[a-z]{3,9})[-/ .,]{0,2}(?P<y>[0-9]{4}|[0-9]{2})",
        r"(?P<name>[a-z]{3,9})\.?[- ](?P<d>[0-9]{1,2})(?:st|nd|rd|th)?[-, ]{1,2}(?P<y>[0-9]{4})",
    )
]
_YEARLESS = [
    re.compile(r"(?P<d>[0-9]{1,2})(?:st|nd|rd|th|\.)?[- /]?(?P<name>[a-z]{3,9})\.?", re.IGNORECASE),
    re.compile(r"(?P<name>[a-z]{3,9})\.?[- ](?P<d>[0-9]{1,2})(?:st|nd|rd|th)?", re.IGNORECASE),
]
_CALENDAR_MONTHS = [
    re.compile(r"(?P<y>[12][0-9]{3})[-/ ](?P<m>[0-9]{1,2}|[a-z]{3,9})", re.IGNORECASE),
    re.compile(r"(?P<m>[0-9]{1,2}|[a-z]{3,9})\.?[-/ ](?P<y>[12][0-9]{3})", re.IGNORECASE),
]


def _parts(text: str, forms: list[re.Pattern[str]] = _DATES) -> dict[str, str]:
    return next((match.groupdict() for form in forms if (match := form.fullmatch(text))), {})


def month_named(text: str) -> int | None:
    """1 for 'Jan' or 'January'."""
    name = text.casefold().rstrip(".")
    return next((n for n, month in enumerate(_MONTHS, 1) if len(name) > 2 and month.startswith(name)), None)


def calendar_month(text: str) -> int | None:
    """'2025-03' or 'Mar 2025', as the months since the year 0."""
    if not (parts := _parts(text, _CALENDAR_MONTHS)):
        return None
    month = int(parts["m"]) if parts["m"].isdigit() else month_named(parts["m"])
    return 12 * int(parts["y"]) + month - 1 if month and month <= 12 else None


def is_date(text: str) -> bool:
    """Whether a cell is written like a date with its year."""
    return len(text) >= 6 and bool(_parts(text))


def is_yearless(text: str) -> bool:
    """Whether a cell is written like '3-Mar'."""
    return month_named(_parts(text, _YEARLESS).get("name", "")) is not None


def is_stored_date(text: str) -> bool:
    """Whether it is written year first, as a workbook's real dates are given."""
    return "stored" in _parts(text)


def orders_of(texts: Collection[str]) -> dict[str, str]:
    """An example of each way in which day and month are written: 'dmy', 'mdy', or 'either'."""
    examples: dict[str, str] = {}
    for text in sorted(texts):
        if "first" in (parts := _parts(text)):
            first, second = int(parts["first"]), int(parts["second"])
            if first > 12 >= second:
                examples.setdefault("dmy", text)
            elif second > 12 >= first:
                examples.setdefault("mdy", text)
            elif first != second and first <= 12:
                examples.setdefault("either", text)
    return examples


def date_in(text: str, order: str, *, swapped: bool = False, start: dt.date | None = None) -> dt.date:
    """The date in a cell. With `swapped`, a stored date's day and month change places.

    A date without its year is the first such date from `start` on.
    """
    # Eight digits are a date only where one is expected.
    parts = _parts(re.sub(r"^([0-9]{4})([0-9]{2})([0-9]{2})$", r"\1-\2-\3", text))
    if not parts and start and is_yearless(text):
        parts = _parts(text, _YEARLESS)
        is_next_year = (month_named(parts["name"]), int(parts["d"])) < (start.month, start.day)
        parts["y"] = str(start.year + is_next_year)
    if "first" in parts:
        parts[order[0]], parts[order[1]] = parts["first"], parts["second"]
    if swapped and "stored" in parts:
        parts["d"], parts["m"] = parts["m"], parts["d"]
    if "name" in parts:
        parts["m"] = str(month_named(parts["name"]) or 0)
    try:
        year = int(parts["y"])
        if len(parts["y"]) == 2:
            # A count cannot lie far ahead, so the century is the latest that puts it in the past.
            year += 2000 if 2000 + year <= dt.date.today().year + 1 else 1900
        date = dt.date(year, int(parts["m"]), int(parts["d"]))
    except (KeyError, ValueError):
        advice = "Format its cell as a date, or write it" if text.isdigit() else "Write it with its year,"
        raise LabError(f"'{text[:40]}' is not a date. {advice} as in 2026-03-31.", cause="time") from None
    if not 1800 <= year <= 2200:
        raise LabError(f"'{text}' is not a likely date. Check the year.", cause="time")
    return date
