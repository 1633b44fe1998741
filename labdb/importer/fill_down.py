"""Rows as people lay them out: totals, headings, and names written once above a run."""

from collections.abc import Container
from itertools import pairwise

from labdb.importer import header_synonyms
from labdb.importer.cells import number_in
from labdb.importer.columns import Columns
from labdb.importer.table import Table
from labdb.importer.totals import total_rows
from labdb.words import some_of

_DITTOS = frozenset({'"', "''", "”", "“", "〃", "ditto", "Ditto"})


def tidy_rows(columns: Columns) -> None:
    """Drop the totals, and give every row the names that were written once above a run of rows."""
    table = columns.table
    keys = [*columns.culture, *columns.free(*header_synonyms.CULTURES, *header_synonyms.DESIGN)]
    keys += [i for i in (columns.time, columns.stage) if i is not None]
    if totals := total_rows(columns, keys):
        table.remarks.append(
            f"Left out as totals: row {some_of(str(table.lines[i]) for i in sorted(totals))}."
        )
        table.keep([row for row in range(len(table.lines)) if row not in totals])
    _take_headings(columns, keys)
    for i in keys:
        if not _DITTOS.isdisjoint(table.columns[i]):
            _repeat_above(table, i, _DITTOS, "A ditto mark")
        if _is_written_once(columns, i):
            _repeat_above(table, i, {""}, "An empty cell")


def _is_written_once(columns: Columns, column: int) -> bool:
    """Whether the empty cells continue a run. A few among names that recur are slips."""
    cells = columns.table.columns[column]
    empty = cells.count("")
    if not empty or not cells[0] or (column == columns.time and cells[1]):
        return False
    if 3 * empty >= len(cells):
        return not any(a and a == b for a, b in pairwise(cells))
    named = (
        header_synonyms.role_of(columns.table.headers[column]) in header_synonyms.CULTURES
        or column in columns.culture
    )
    times = () if columns.time is None else columns.table.columns[columns.time]
    # A run that goes back in time is another culture, whose name was forgotten.
    onward = all(
        (number_in(before) or 0) < (number_in(time) or 0)
        for name, (before, time) in zip(cells[1:], pairwise(times), strict=False)
        if not name
    )
    return named and bool(times) and onward and len(set(cells)) - 1 == len(cells) - empty


def _repeat_above(table: Table, column: int, marks: Container[str], what: str) -> None:
    last = ""
    table.columns[column] = [last := last if text in marks else text for text in table.columns[column]]
    table.remarks.append(f"{what} under '{table.name(column)}' is taken to repeat the one above.")


def _take_headings(columns: Columns, keys: list[int]) -> None:
    """A row of one cell names the rows below it, where they have no name of their own."""
    table = columns.table
    rows = {line: row for row, line in enumerate(table.lines)}
    starts = {}
    for line, (column, text) in table.asides.items():
        below = next((rows[each] for each in range(line + 1, line + 5) if each in rows), None)
        if below is not None and not text.startswith("# "):
            starts[below] = line, column, text
    unnamed = not columns.moments and not columns.culture and not columns.free(*header_synonyms.CULTURES)
    if unnamed and 0 in starts and len(table.lines) > len(starts):
        keys.append(table.append("heading", [""] * len(table.lines)))
        columns.culture = [columns.take(keys[-1], "culture")]
        starts = {row: (line, keys[-1], text) for row, (line, _, text) in starts.items()}
    for column in {column for _, column, _ in starts.values()}.intersection(keys):
        cells = table.columns[column] = list(table.columns[column])
        for row, (line, own, text) in starts.items():
            if own == column and not cells[row]:
                cells[row] = text
                del table.asides[line]
    if table.asides:
        lines = some_of(f"row {line} ({text[:30]!r})" for line, (_, text) in table.asides.items())
        table.remarks.append(f"Left out as remarks: {lines}.")
