"""A typed value, from a workbook or a data frame, as the text of a cell."""

import datetime as dt
import unicodedata

# What stands in for a formula that has no result.
UNCALCULATED = "#UNCALCULATED"


def text_of(value: object) -> str:
    """Whole numbers have no point, and dates are written year first."""
    if isinstance(value, str):
        return unicodedata.normalize("NFC", value.strip())
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else f"{value:.15g}"
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, dt.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return str(value)
