"""Rows as people lay them out: totals, headings, and names written once above a run."""

from collections.abc import Container
from itertools import pairwise

from labdb.importer.cells.numbers import number_in
from labdb.importer.plan.draft import Draft
from labdb.importer.plan.totals import total_rows
from labdb.importer.table.table import Table
from labdb.importer.vocabulary.roles import CULTURES, DESIGN
from labdb.words import some_of

_DITTOS = frozenset({'"', "''", "”", "“", "〃", "„", "ditto", "Ditto", '-"-', '-""-'})


def tidy_rows(draft: Draft) -> None:
    """Drop the totals, and give every row the names that were written once above a run of rows."""
    table = draft.table
    keys = [*draft.culture, *_naming(draft), *draft.free(*DESIGN)]
    keys += [i for i in (draft.time, draft.stage_column) if i is not None]
    if totals := total_rows(draft, keys):
        lines = dict.fromkeys(str(table.lines[row]) for row in sorted(totals))
        draft.remark(f"Left out as totals: row {some_of(lines)}.")
        table.keep([row for row in range(len(table)) if row not in totals])
    _take_headings(draft, keys)
    for i in range(len(table.columns)):
        if i not in draft.counts and not _DITTOS.isdisjoint(draft.values(i)):
            _repeat_above(table, i, _DITTOS, "A ditto mark")
        if i in keys and _is_written_once(draft, i):
            _repeat_above(table, i, {""}, "An empty cell")


def _naming(draft: Draft) -> list[int]:
    """The free columns whose headers speak of a culture."""
    return [i for i in draft.free() if draft.role(i) in CULTURES or draft.hint(i) in ("vessel", "landscape")]


def _is_written_once(draft: Draft, column: int) -> bool:
    """Whether the empty cells continue a run. A few among names that recur are slips."""
    cells = draft.table.columns[column]
    empty = cells.count("")
    if not empty or not cells[0] or (column == draft.time and cells[1]):
        return False
    if 3 * empty >= len(cells):
        return not any(a and a == b for a, b in pairwise(cells))
    if draft.time is None or column not in (*draft.culture, *_naming(draft)):
        return False
    # A run that goes back in time is another culture, whose name was forgotten.
    steps = zip(cells[1:], pairwise(draft.table.columns[draft.time]), strict=True)
    onward = all((number_in(a) or 0) < (number_in(b) or 0) for name, (a, b) in steps if not name)
    return onward and len(set(cells)) - 1 == len(cells) - empty


def _repeat_above(table: Table, column: int, marks: Container[str], what: str) -> None:
    last = ""
    table.fill(column, [last := last if text in marks else text for text in table.columns[column]])
    table.remarks.append(f"{what} under '{table.name(column)}' is taken to repeat the one above.")


def _take_headings(draft: Draft, keys: list[int]) -> None:
    """A row of one cell names the rows below it, where they have no name of their own."""
    table = draft.table
    if not table.asides:
        return
    rows = {line: row for row, line in reversed(list(enumerate(table.lines)))}
    starts = {}
    for line, (column, text) in table.asides.items():
        below = next((rows[later] for later in range(line + 1, line + 5) if later in rows), None)
        if below is not None and not text.startswith("# "):
            starts[below] = line, column, text
    is_unnamed = not draft.moments and not draft.culture and not _naming(draft)
    if is_unnamed and 0 in starts and len(table) > len(starts):
        keys.append(table.append("heading", [""] * len(table)))
        draft.culture = [draft.take(keys[-1], "culture")]
        starts = {row: (line, keys[-1], text) for row, (line, _, text) in starts.items()}
    for column in {column for _, column, _ in starts.values()}.intersection(keys):
        cells = list(table.columns[column])
        for row, (line, own, text) in starts.items():
            if own == column and not cells[row]:
                cells[row] = text
                del table.asides[line]
        table.fill(column, cells)
    if table.asides:
        lines = some_of(f"row {line} ({text[:30]!r})" for line, (_, text) in table.asides.items())
        draft.remark(f"Left out as remarks: {lines}.")
