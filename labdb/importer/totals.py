"""Rows that sum up other rows, and so are no census."""

import re
from collections import defaultdict
from decimal import Decimal

from labdb.importer import header_synonyms
from labdb.importer.cells import number_in
from labdb.importer.columns import Columns

_SPREADS = re.compile("sd|se|sem|stdev|stddev|variance|median|min|minimum|max|maximum")
_SUBTOTAL = re.compile(r".+ (?:sub)?totals?:?|totals? (?:\(.*\)|(?:for|of|all)\b.*)", re.IGNORECASE)
_OVERALL = re.compile("sum|mean|average|avg|all|overall", re.IGNORECASE)


def total_rows(columns: Columns, keys: list[int]) -> set[int]:
    """`keys` are the columns that say which census a row is."""
    totals = _labelled(columns, keys, header_synonyms.TOTALS) | _subtotals(columns, keys)
    # Only beside a total or a mean is 'SD' or 'Max' surely no culture.
    totals |= _labelled(columns, keys, _SPREADS) if totals else _unlabelled(columns, keys)
    return totals | _of_each_census(columns, keys, totals)


def _of_each_census(columns: Columns, keys: list[int], totals: set[int]) -> set[int]:
    """Rows called 'Sum', 'Mean' or 'All' that have a time. Only arithmetic tells them from a culture."""
    cells, found = columns.table.columns, defaultdict(set)
    moment = [i for i in (columns.time, columns.stage) if i is not None]
    for i in set(keys).difference(moment):
        if words := set(filter(_OVERALL.fullmatch, set(cells[i]))):
            for row, text in enumerate(cells[i]):
                if text in words and row not in totals:
                    found[text].add(row)
    if not found:
        return set()
    others, left_out = defaultdict(list), totals.union(*found.values())
    for row in set(range(len(columns.table.lines))) - left_out:
        others[tuple(cells[i][row] for i in moment)].append(row)

    def sums_up(row: int, column: int) -> bool:
        rows, value = others[tuple(cells[i][row] for i in moment)], number_in(cells[column][row], ".")
        counts = [count for each in rows if (count := number_in(cells[column][each], ".")) is not None]
        if len(rows) < 2 or value is None or not counts:
            return len(rows) > 1 and value is None
        return value == sum(counts) or abs(value - Decimal(sum(counts)) / len(counts)) <= Decimal("0.5")

    summing = (
        rows for rows in found.values() if all(sums_up(row, i) for row in rows for i in columns.counts)
    )
    return set().union(*summing)


def _labelled(columns: Columns, keys: list[int], labels: re.Pattern[str]) -> set[int]:
    cells, found = columns.table.columns, set()
    for i in {*keys, *columns.free()}:
        words = {
            text
            for text in set(cells[i])
            if text[:1].isalpha() and labels.fullmatch(header_synonyms.folded(text))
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
