"""Bad cells, gathered so that all of them are named in one go."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from labdb.errors import Conflict, LabError
from labdb.importer.table import Table, letter
from labdb.words import amount

T = TypeVar("T")
MAX_SHOWN = 1_000


class Problems:
    def __init__(self, table: Table) -> None:
        self.table = table
        self.count = self.conflicts = 0
        self._found: list[tuple[int, int, str]] = []

    def add(self, line: int, column: int | None, message: object, *, conflict: bool = False) -> None:
        self.count += 1
        self.conflicts += conflict
        if self.count <= MAX_SHOWN:
            self._found.append((line, -1 if column is None else column, str(message)))

    def parsed(
        self, column: int, parse: Callable[[str], T], cells: Sequence[str] | None = None
    ) -> list[T | None]:
        """A column's values, with None for each cell that `parse` refuses. Each text is parsed once."""
        cells = self.table.columns[column] if cells is None else cells
        values: dict[str, T | None] = {}
        errors = {}
        for text in set(cells):
            try:
                values[text] = parse(text)
            except LabError as error:
                values[text], errors[text] = None, str(error)
        if errors:
            for line, text in zip(self.table.lines, cells, strict=True):
                if text in errors:
                    self.add(line, column, errors[text])
        return list(map(values.__getitem__, cells))

    def check(self) -> None:
        if not self.count:
            return
        lines = [f"Nothing was imported: {self.table.place} has {amount(self.count, 'problems')}."]
        for line, column, message in sorted(self._found):
            header = self.table.headers[column][:40] if column >= 0 else ""
            where = f", column {letter(column)}{f' ({header})' if header else ''}" if column >= 0 else ""
            shown = "".join(char if char.isprintable() else repr(char)[1:-1] for char in message)
            lines.append(f"  Row {line}{where}: {shown}")
        if self.count > MAX_SHOWN:
            lines.append(f"  And {self.count - MAX_SHOWN} more.")
        if self.conflicts:
            lines.append(
                "If the file is right, give --reason TEXT: its values are then stored as corrections."
            )
        raise (Conflict if self.conflicts else LabError)("\n".join(lines))
