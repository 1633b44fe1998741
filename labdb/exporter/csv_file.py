"""CSV that a spreadsheet can open safely: users' text never becomes a formula."""

import csv
import datetime as dt
import io
from collections.abc import Iterable, Sequence

from labdb.importer.cells.formula_guard import guarded


def csv_text(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """None is an empty cell. Only text is guarded, so the number -12 stays a number."""
    out = io.StringIO()
    writer = csv.writer(out)
    writer.writerow(map(guarded, columns))
    writer.writerows([_cell(value) for value in row] for row in rows)
    return out.getvalue()


def _cell(value: object) -> object:
    if isinstance(value, str):
        return guarded(value)
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if isinstance(value, dt.datetime):
        return value.astimezone(dt.UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
    return None if value != value else value
