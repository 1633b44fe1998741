"""Numbers as spreadsheets spell them, and the marks that stand in for one."""

import re
import unicodedata
from decimal import Decimal

from labdb.importer.cells.spelling import UNCALCULATED
from labdb.protocol.counts import MISSING_MARKS

_MORE_MARKS = frozenset({"#n/a", "n.a.", "--", "nd", "n.d.", "n/d", "nc", "not counted", "no data"})
_NUMBER = re.compile(r"[+-]?(?:[0-9]{1,20}(?:\.[0-9]{0,20})?|\.[0-9]{1,20})(?:[eE][+-]?[0-9]{1,2})?")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([ '’.,])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)[.,][0-9]+)?")
_ERROR = re.compile(rf"#(?:[A-Z][A-Z/0]+[!?]|N/A|NV|##+|GETTING_DATA)|Err:[0-9]{{3}}|{UNCALCULATED}")
# 1.234 or 1,234: a thousand and more, or a little over one.
TWO_READINGS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")


def is_missing(text: str) -> bool:
    """Whether a cell is empty, or holds a usual mark for that, such as NA."""
    mark = text.casefold()
    return mark in MISSING_MARKS or mark in _MORE_MARKS


def is_error(text: str) -> bool:
    """Whether a cell holds a spreadsheet's error, such as #DIV/0!, or a formula with no result."""
    return _ERROR.fullmatch(text) is not None


def is_value(text: str) -> bool:
    """Whether a cell holds a number, or the mark of a missing one."""
    return is_missing(text) or number_in(text) is not None


def number_in(text: str, decimal: str | None = None) -> Decimal | None:
    """The number in a cell. Only where the `decimal` mark is known can the other one part thousands."""
    text = text if text.isascii() else _plain(text)
    if (grouped := _GROUPED.fullmatch(text)) and grouped[1] not in (decimal or ".,"):
        text = text.replace(grouped[1], "")
    if decimal != ".":
        text = text.replace(",", ".")
    return Decimal(text) if _NUMBER.fullmatch(text) else None


def rough_number(text: str) -> float | None:
    """A cell's number with either decimal mark: good enough to judge a column by, but not to store."""
    number = number_in(text, ".")
    if number is None:
        number = number_in(text, ",")
    return None if number is None else float(number)


def _plain(text: str) -> str:
    """Full-width digits and no-break spaces become plain ones; a footnote's ² must not become a digit."""
    if any(unicodedata.category(char) == "No" for char in text):
        return text
    return unicodedata.normalize("NFKC", text).replace("−", "-")
