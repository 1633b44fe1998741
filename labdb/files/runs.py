"""Rows as people lay them out: totals, headings, and names written once above a run."""

import re
from collections.abc import Container
from itertools import pairwise

from labdb.files import names
from labdb.files.cells import number_in
from labdb.files.columns import Columns
from labdb.files.table import Table
from labdb.words import some_of

_SPREADS = re.compile("sd|se|sem|stdev|stddev|variance|median|min|minimum|max|maximum")
_SUBTOTAL = re.compile(r".+ (?:sub)?totals?:?|totals? (?:\(.*\)|(?:for|of|all)\b.*)", re.IGNORECASE)
_DITTOS = frozenset({'"', "''", "”", "“", "〃", "ditto", "Ditto"})


def tidy_rows(columns: Columns) -> None:
    """Drop the totals, and give every row the names that were written once above a run of rows."""
    table = columns.table
    keys = [*columns.culture, *columns.free(*names.CULTURES, *names.DESIGN)]
    keys += [i for i in (columns.time, columns.stage) if i is not None]
    totals = _labelled(columns, keys, names.TOTALS) | _subtotals(columns, keys)
    # Only beside a total or a mean is 'SD' or 'Max' surely no culture.
    totals |= _labelled(columns, keys, _SPREADS) if totals else _unlabelled(columns, keys)
    if totals:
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
    named = names.role_of(columns.table.headers[column]) in names.CULTURES or column in columns.culture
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


def _labelled(columns: Columns, keys: list[int], labels: re.Pattern[str]) -> set[int]:
    cells, found = columns.table.columns, set()
    for i in {*keys, *columns.free()}:
        words = {
            text for text in set(cells[i]) if text[:1].isalpha() and labels.fullmatch(names.folded(text))
        }
        for row in (row for row, text in enumerate(cells[i] if words else ()) if text in words):
            # A culture may be called 'Sum'; its rows then have their times.
            timed = (
                columns.time is not None
                and cells[columns.time][row]
                and i not in (columns.time, columns.stage)
            )
            leads = i in keys or not any(cells[key][row] for key in keys)
            if leads and (not timed or "total" in cells[i][row].casefold()):
                found.add(row)
    return found


def _subtotals(columns: Columns, keys: list[int]) -> set[int]:
    """Rows such as 'B2 Total', which a spreadsheet puts below each group. They have no time."""
    cells, found = columns.table.columns, set()
    for i in keys:
        if words := set(filter(_SUBTOTAL.fullmatch, set(cells[i]))):
            found |= {row for row, text in enumerate(cells[i]) if text in words}
    time = columns.time
    return {
        row for row in found if time is None or not cells[time][row] or _SUBTOTAL.fullmatch(cells[time][row])
    }


def _unlabelled(columns: Columns, keys: list[int]) -> set[int]:
    """A last row that has no name and no time, and holds the sums of the counts above it."""
    cells, last = columns.table.columns, len(columns.table.lines) - 1
    if not keys or last < 2 or any(cells[key][last] for key in keys):
        return set()
    counts = ([number_in(text, ".") or 0 for text in cells[i]] for i in columns.counts)
    return {last} if all(sum(each[:-1]) == each[-1] for each in counts) else set()


def _take_headings(columns: Columns, keys: list[int]) -> None:
    """A row of one cell names the rows below it, where they have no name of their own."""
    table = columns.table
    rows = {line: row for row, line in enumerate(table.lines)}
    starts = {}
    for line, (column, text) in table.asides.items():
        below = next((rows[each] for each in range(line + 1, line + 5) if each in rows), None)
        if below is not None and not text.startswith("# "):
            starts[below] = line, column, text
    unnamed = not columns.moments and not columns.culture and not columns.free(*names.CULTURES)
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
