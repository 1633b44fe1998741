"""Numbers and dates as spreadsheets spell them."""

import datetime as dt
import re
import unicodedata
from collections.abc import Collection
from decimal import Decimal

from labdb.errors import LabError
from labdb.protocol.counts import MISSING_MARKS

_MORE_MARKS = frozenset({"#n/a", "n.a.", "--", "nd", "n.d.", "n/d", "nc", "not counted", "no data"})
_NUMBER = re.compile(r"[+-]?(?:[0-9]{1,20}(?:\.[0-9]{0,20})?|\.[0-9]{1,20})(?:[eE][+-]?[0-9]{1,2})?")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([ '’.,])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)[.,][0-9]+)?")
_EITHER = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")

_MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_CLOCK = r"(?:[ T]+[0-9]{1,2}:[0-9]{2}[0-9:.]*(?: ?[ap]m)?(?: ?z| ?[+-][0-9:]{2,5})?)?"
_DATES = [
    re.compile(pattern + _CLOCK, re.IGNORECASE)
    for pattern in (
        r"(?P<y>[0-9]{4})[-/.](?P<m>[0-9]{1,2})[-/.](?P<d>[0-9]{1,2})",
        r"(?P<d>[0-9]{1,2})\. ?(?P<m>[0-9]{1,2})\. ?(?P<y>[0-9]{4}|[0-9]{2})",
        r"(?P<first>[0-9]{1,2})[-/](?P<second>[0-9]{1,2})[-/](?P<y>[0-9]{4}|[0-9]{2})",
        r"(?P<d>[0-9]{1,2})(?:st|nd|rd|th|\.)?[- /]?(?P<name>[a-z]{3,9})[-/ .,]{0,2}(?P<y>[0-9]{4}|[0-9]{2})",
        r"(?P<name>[a-z]{3,9})\.?[- ](?P<d>[0-9]{1,2})(?:st|nd|rd|th)?[-, ]{1,2}(?P<y>[0-9]{4})",
    )
]


def is_missing(text: str) -> bool:
    mark = text.casefold()
    return mark in MISSING_MARKS or mark in _MORE_MARKS


def number_in(text: str, decimal: str | None = None) -> Decimal | None:
    """The number in a cell. Only where the `decimal` mark is known can the other one part thousands."""
    text = text if text.isascii() else _plain(text)
    if (grouped := _GROUPED.fullmatch(text)) and grouped[1] not in (decimal or ".,"):
        text = text.replace(grouped[1], "")
    if decimal != ".":
        text = text.replace(",", ".")
    return Decimal(text) if _NUMBER.fullmatch(text) else None


def _plain(text: str) -> str:
    """Full-width digits and no-break spaces become plain ones; a footnote's ² must not become a digit."""
    if any(unicodedata.category(char) == "No" for char in text):
        return text
    return unicodedata.normalize("NFKC", text).replace("−", "-")


def decimal_mark(counts: Collection[str], separator: str | None) -> str | None:
    """Whether the point or the comma marks decimals, judged by the distinct counts of a file.

    None where a count such as 1.000 could be either one or a thousand.
    """
    doubtful = [text for text in counts if _EITHER.fullmatch(text)]
    for text in sorted(text for text in counts if not text.isdigit() and not _EITHER.fullmatch(text)):
        if match := re.fullmatch(r"[0-9.,'’\s]*([.,])[0-9]+", text):
            return {".": ",", ",": "."}[match[1]] if text.count(match[1]) > 1 else match[1]
    marks = {text[-4] for text in doubtful}
    if separator in (None, ",") or not marks:
        return "."
    ungrouped = any(len(text) > 3 and text.isdigit() for text in counts)
    # Those who part cells with semicolons mostly write decimals with a comma.
    if len(marks) > 1 or (separator, marks) == (";", {","}):
        return None
    if ungrouped or all(text.endswith("000") for text in doubtful):
        return None
    # Animals come whole, so 3.721 among whole numbers, none of four digits, is thousands.
    return "," if marks == {"."} else "."


def _date_parts(text: str) -> dict[str, str] | None:
    return next((match.groupdict() for form in _DATES if (match := form.fullmatch(text))), None)


def is_date(text: str) -> bool:
    return len(text) >= 6 and _date_parts(text) is not None


def date_order(texts: Collection[str]) -> str:
    """'dmy' or 'mdy', the same for the whole file. Refuses dates that can be read both ways."""
    parts = {text: found for text in texts if (found := _date_parts(text)) and "first" in found}
    pairs = {text: (int(found["first"]), int(found["second"])) for text, found in parts.items()}
    day_first = sorted(text for text, (first, second) in pairs.items() if first > 12 >= second)
    month_first = sorted(text for text, (first, second) in pairs.items() if second > 12 >= first)
    both = sorted(
        text for text, (first, second) in pairs.items() if first != second and max(first, second) <= 12
    )
    advice = "Give --dates dmy if the day comes first, or --dates mdy if the month does."
    if day_first and month_first:
        raise LabError(
            f"The dates {day_first[0]} and {month_first[0]} are written in different orders. {advice}"
        )
    if both and not day_first and not month_first:
        raise LabError(f"The date {both[0]} can be read in two ways. {advice}")
    return "mdy" if month_first else "dmy"


def date_in(text: str, order: str) -> dt.date:
    # Eight digits are a date only where one is expected.
    parts = _date_parts(re.sub(r"^([0-9]{4})([0-9]{2})([0-9]{2})$", r"\1-\2-\3", text)) or {}
    if "first" in parts:
        parts[order[0]], parts[order[1]] = parts["first"], parts["second"]
    if name := parts.get("name", "").casefold():
        parts["m"] = next((str(i) for i, month in enumerate(_MONTHS, 1) if month.startswith(name)), "0")
    try:
        year = int(parts["y"])
        if len(parts["y"]) == 2:
            # A count cannot lie far ahead, so the century is the latest that puts it in the past.
            year += 2000 if 2000 + year <= dt.date.today().year + 1 else 1900
        date = dt.date(year, int(parts["m"]), int(parts["d"]))
    except (KeyError, ValueError):
        advice = "Format its cell as a date, or write it" if text.isdigit() else "Write it with its year,"
        raise LabError(f"'{text[:40]}' is not a date. {advice} as in 2026-03-31.") from None
    if not 1800 <= year <= 2200:
        raise LabError(f"'{text}' is not a likely date. Check the year.")
    return date
