"""Rows that sum up other rows, and so are no census."""

import re
from collections import defaultdict
from collections.abc import Callable
from decimal import Decimal

from labdb.importer.cells.numbers import number_in
from labdb.importer.plan.draft import Draft
from labdb.importer.vocabulary.roles import TOTALS, folded

_SPREADS = re.compile("sd|se|sem|stdev|stddev|variance|median|min|minimum|max|maximum")
_SUBTOTAL = re.compile(r".+ (?:sub)?totals?:?|totals? (?:\(.*\)|(?:for|of|all)\b.*)", re.IGNORECASE)
_OVERALL = re.compile("sum|mean|average|avg|all|overall", re.IGNORECASE)


def total_rows(draft: Draft, keys: list[int]) -> set[int]:
    """The rows of totals, means and the like. `keys` are the columns that say which census a row is."""
    totals = _labelled(draft, keys, TOTALS) | _subtotals(draft, keys)
    # Only beside a total or a mean is 'SD' or 'Max' surely no culture.
    totals |= _labelled(draft, keys, _SPREADS) if totals else _unlabelled(draft, keys)
    return totals | _of_each_census(draft, keys, totals)


def _rows_where(draft: Draft, column: int, is_label: Callable[[str], object]) -> list[int]:
    labels = set(filter(is_label, draft.values(column)))
    return [row for row, text in enumerate(draft.table.columns[column]) if text in labels] if labels else []


def _counts(draft: Draft, keys: list[int]) -> list[int]:
    """The columns of counts; while those are not settled, all that may be."""
    known = [*draft.counts, *draft.moments] or draft.free("count")
    return known or [i for i in draft.free(None) if i not in keys and draft.is_numeric(i)]


def _labelled(draft: Draft, keys: list[int], labels: re.Pattern[str]) -> set[int]:
    cells, time, found = draft.table.columns, draft.time, set()
    for i in {*keys, *draft.free()}:
        for row in _rows_where(draft, i, lambda text: text[:1].isalpha() and labels.fullmatch(folded(text))):
            # A culture may be called 'Sum'; its rows then have their times.
            is_timed = time is not None and cells[time][row] and i not in (time, draft.stage_column)
            leads = i in keys or not any(cells[key][row] for key in keys)
            if leads and (not is_timed or "total" in cells[i][row].casefold()):
                found.add(row)
    return found


def _subtotals(draft: Draft, keys: list[int]) -> set[int]:
    """Rows such as 'B2 Total', which a spreadsheet puts below each group. They have no time."""
    found = {row for i in keys for row in _rows_where(draft, i, _SUBTOTAL.fullmatch)}
    if draft.time is None:
        return found
    times = draft.table.columns[draft.time]
    return {row for row in found if not times[row] or _SUBTOTAL.fullmatch(times[row])}


def _unlabelled(draft: Draft, keys: list[int]) -> set[int]:
    """A last row that has no name and no time, and holds the sums of the counts above it."""
    cells, last = draft.table.columns, len(draft.table) - 1
    if not keys or last < 2 or any(cells[key][last] for key in keys):
        return set()
    filled = [i for i in _counts(draft, keys) if cells[i][last]]
    columns = [[number_in(text, ".") or 0 for text in cells[i]] for i in filled]
    return {last} if columns and all(sum(counts[:-1]) == counts[-1] for counts in columns) else set()


def _of_each_census(draft: Draft, keys: list[int], totals: set[int]) -> set[int]:
    """Rows called 'Sum', 'Mean' or 'All' that have a time. Only arithmetic tells them from a culture."""
    cells, by_label = draft.table.columns, defaultdict(set)
    moment = [i for i in (draft.time, draft.stage_column) if i is not None]
    for i in set(keys).difference(moment):
        for row in set(_rows_where(draft, i, _OVERALL.fullmatch)) - totals:
            by_label[cells[i][row]].add(row)
    if not by_label:
        return set()
    others = defaultdict(list)
    for row in set(range(len(draft.table))).difference(totals, *by_label.values()):
        others[tuple(cells[i][row] for i in moment)].append(row)

    def sums_up(row: int, column: int) -> bool:
        rows, value = others[tuple(cells[i][row] for i in moment)], number_in(cells[column][row], ".")
        counts = [count for other in rows if (count := number_in(cells[column][other], ".")) is not None]
        if len(rows) < 2 or value is None or not counts:
            return len(rows) > 1 and value is None
        return value == sum(counts) or abs(value - Decimal(sum(counts)) / len(counts)) <= Decimal("0.5")

    columns = _counts(draft, keys)
    return set().union(
        *(rows for rows in by_label.values() if all(sums_up(r, i) for r in rows for i in columns))
    )
