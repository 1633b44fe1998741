"""Bad cells, gathered so that one short refusal names every cause."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeVar

from labdb.advice import Message, WayOut
from labdb.errors import LabError
from labdb.importer.options import joined
from labdb.importer.refusals import ImportConflict, ImportRefusal
from labdb.importer.table.table import Table, letter
from labdb.words import amount, in_runs, listing, some_of

T = TypeVar("T")
MAX_LINES = 20
_EXAMPLES, _MAX_WAYS_OUT = 3, 3
# A front end may give a way out two lines: its words, and then a command.
_LINES_OF_A_WAY_OUT = 2

_TITLES = {
    "shifted": "Rows that do not match the header",
    "error-cell": "Cells in error, or never calculated",
    "fraction": "Counts that are not whole",
    "negative": "Negative counts",
    "count": "Cells that are no count",
    "time": "Cells that are no time",
    "stage": "Unknown stages",
    "unplaced": "Counts with no culture or no time",
    "twice": "Censuses listed twice",
    "part-empty": "Sums with an empty part",
    "name": "Names that cannot be used",
    "culture": "Cultures that the experiment does not have",
    "schedule": "Censuses off the schedule",
    "differs": "Values that differ from the record",
    "struck-out": "Censuses that were voided or moved",
    "restated": "Censuses that were imported in the other sense",
}
_CONFLICTS = ("differs", "struck-out", "restated")


class _BadCell(NamedTuple):
    line: int
    column: int
    message: Message


class Problems:
    """What is wrong with a table's cells. `check` raises the refusal, if anything is."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self._found: dict[tuple[int, int, str], _BadCell] = {}

    def add(self, row: int, column: int | None, message: str, cause: str = "") -> None:
        """`row` counts the table's rows from 0. The cause is the message's own, if it has one."""
        if column in self.table.origins:
            column = self.table.origins[column][row]
        self.add_at_line(self.table.lines[row], column, message, cause)

    def add_at_line(self, line: int, column: int | None, message: str, cause: str = "") -> None:
        """As `add`, by the sheet's own row number and column."""
        own = message.cause if isinstance(message, Message) else ""
        place = -1 if column is None or self.table.is_implied(column) else column
        self._found[line, place, message] = _BadCell(line, place, Message(message, cause=own or cause))

    def parsed(
        self, column: int, parse: Callable[[str], T], cause: str, cells: Sequence[str] | None = None
    ) -> list[T | None]:
        """A column's values, with None for each cell that `parse` refuses. Each text is parsed once."""
        cells = self.table.columns[column] if cells is None else cells
        values, errors = parse_all(cells, parse)
        for row, text in enumerate(cells if errors else ()):
            if text in errors:
                self.add(row, column, errors[text], cause)
        return values

    def optional(self, column: int, parse: Callable[[str], T]) -> list[T | None]:
        """As `parsed`, for a column that is not needed: its faults are left out, with a remark."""
        table, cells = self.table, self.table.columns[column]
        values, errors = parse_all(cells, parse)
        if errors:
            rows = [row for row, text in enumerate(cells) if text in errors]
            lines = some_of(in_runs(dict.fromkeys(str(table.lines[row]) for row in rows)), 4)
            remark = (
                f"Under '{table.name(column)}', row {lines} could not be read, and nothing is kept of it:"
            )
            table.remarks.append(Message(remark, errors[cells[rows[0]]]))
        return values

    def check(self) -> None:
        """Raise one refusal for all the problems so far, grouped by cause."""
        if not self._found:
            return
        cells = sorted(self._found.values())
        groups: dict[str, list[_BadCell]] = defaultdict(list)
        for cell in cells:
            groups[cell.message.cause].append(cell)
        ways_out = _ways_out(cells)
        room = MAX_LINES - 2 - _LINES_OF_A_WAY_OUT * len(ways_out)
        lines = [line for cause, group in groups.items() for line in self._in_full(cause, group)]
        is_cut = any(len(group) > _EXAMPLES for group in groups.values())
        if len(lines) > room:
            lines, is_cut = [self._in_brief(cause, group) for cause, group in groups.items()], True
        if len(lines) > room:
            lines[room - 1 :] = [f"And {amount(len(lines) - room + 1, 'more causes')}."]
        heading = f"Nothing was imported: {self.table.place} has {amount(len(cells), 'problems')}."
        parts: list[str | WayOut] = ["\n".join([heading, *lines])]
        for way_out in ways_out + ([WayOut("List them all", all_problems=True)] if is_cut else []):
            parts += ["\n", way_out]
        kind = ImportConflict if groups.keys() & _CONFLICTS else ImportRefusal
        refusal = kind(*parts, cause=next(iter(groups)) if len(groups) == 1 else "bad-cells")
        refusal.problems = list(map(self._line, cells))
        raise refusal

    def _in_full(self, cause: str, group: list[_BadCell]) -> list[str]:
        title = f"{_TITLES.get(cause, 'Other problems')}: {len(group):,}"
        examples = [f"  {self._line(cell)}" for cell in group[:_EXAMPLES]]
        return [title + (", such as these" if len(group) > _EXAMPLES else ""), *examples]

    def _in_brief(self, cause: str, group: list[_BadCell]) -> str:
        others = [f"row {cell.line}" for cell in group[1:_EXAMPLES]]
        also = f" Likewise {listing(others)}." if others else ""
        return f"{_TITLES.get(cause, 'Other problems')}: {len(group):,}. {self._line(group[0])}{also}"

    def _line(self, cell: _BadCell) -> str:
        where = f"Row {cell.line}"
        if cell.column >= 0:
            header = self.table.sheet_headers[cell.column][:40]
            where += f", column {letter(cell.column)}" + (f" ({header})" if header else "")
        text = " ".join(part for part in cell.message.parts if isinstance(part, str))
        if not text.isprintable():
            text = "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)
        return f"{where}: {text}"


def parse_all(cells: Sequence[str], parse: Callable[[str], T]) -> tuple[list[T | None], dict[str, Message]]:
    """Each cell's value or None, and the refusal of each text that has none."""
    values: dict[str, T | None] = {}
    errors = {}
    for text in set(cells):
        try:
            values[text] = parse(text)
        except LabError as error:
            values[text], errors[text] = None, error.message
    return list(map(values.__getitem__, cells)), errors


def _ways_out(cells: list[_BadCell]) -> list[WayOut]:
    """Options that each mend one cause are joined, since none would get the file in by itself."""
    sole: dict[str, WayOut] = {}
    others: dict[str, WayOut] = {}
    for message in {id(cell.message.parts): cell.message for cell in cells}.values():
        for way_out in message.ways_out:
            is_sole = len(message.ways_out) == 1 and way_out.action is None
            (sole if is_sole else others).setdefault(way_out.text, way_out)
    mending = list(sole.values())[:5]
    arguments: dict[str, Any] = {}
    for way_out in mending:
        arguments |= joined(arguments, way_out.arguments)
    texts = [way_out.text for way_out in mending]
    text = "; ".join([*texts[:1], *(later[0].lower() + later[1:] for later in texts[1:])])
    rivals = [
        way_out
        if way_out.action
        else WayOut(way_out.text, **arguments | joined(arguments, way_out.arguments))
        for way_out in others.values()
    ]
    return [*([WayOut(text, **arguments)] if mending else []), *rivals][:_MAX_WAYS_OUT]
